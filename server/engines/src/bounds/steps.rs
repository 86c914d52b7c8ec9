//! Steps and frames of one activation with its callees. Open calls count as those without a body.

use std::collections::BTreeMap;

use holds_ir::Expr;
use holds_logic::{Affine, Arithmetic, Constraint, Formula, Fraction, Int, Term, convex_hull};

use super::Resource;
use super::cost::Cost;
use super::counts::{Counts, Found};
use super::flow::{Flow, Ghost};
use super::laps::{Spot, Work};
use crate::model::Charge;

/// The calls whose steps are not constant.
pub fn works(flow: &mut Flow) -> BTreeMap<usize, Work> {
    let works = flow.charges().filter_map(|(edge, charge)| {
        let Charge::Call(call) = charge else { return None };
        let cost = flow.upper_at(call, Resource::Steps).filter(|it| it.as_constant().is_none())?;
        let law = flow.amortised_at(call);
        Some((
            edge,
            Work::new(cost, flow, |gain| Formula::all(law.map(|it| it.bounding(gain, false)))),
        ))
    });
    works.collect()
}

impl Counts<'_, '_> {
    /// The steps that an edge takes at once: its call, and its callee's if they are constant.
    fn weight(&self, edge: usize, charge: &Charge) -> Found {
        let inner = match charge {
            Charge::Call(_) if self.works.contains_key(&edge) => Some(Cost::int(0)),
            Charge::Call(call) => self.flow.upper_at(call, Resource::Steps),
            Charge::Unbounded => None,
            _ => Some(Cost::int(0)),
        };
        Ok(inner.ok_or(self.flow.blame_call(edge))?.plus(&Cost::int(1)))
    }

    /// The sum over an edge's visits of a monotone cost of the state before it.
    pub fn over_edge(&mut self, edge: usize, cost: &Cost) -> Found {
        let spot = Spot::At(self.flow.model().edges[edge].from);
        let own = match cost.as_constant() {
            Some(_) => Some(self.visits(spot)?.times(cost)),
            None => self.over_visits(spot, &Formula::constant(true), cost),
        };
        let own =
            own.ok_or_else(|| self.visits(spot).err().unwrap_or(self.flow.blame_call(edge)))?;
        self.with_copies(edge, cost, own)
    }

    /// In another order of evaluation, the edge may come before a call that never returns. That
    /// happens once, even in a loop, unless the operand has a loop of its own.
    fn with_copies(&mut self, edge: usize, cost: &Cost, own: Cost) -> Found {
        let is_repeated = !self.flow.around(self.flow.model().edges[edge].from).is_empty();
        self.flow.copies(edge).skip(1).try_fold(own, |all, copy| {
            let is_in_cycle = !self.flow.around(self.flow.model().edges[copy].to).is_empty();
            let once = self
                .before(copy, cost)
                .filter(|_| !is_in_cycle)
                .ok_or(self.flow.blame_call(edge))?;
            Ok(if is_repeated { all.plus(&once) } else { all.greater(&once) })
        })
    }

    fn before(&mut self, edge: usize, cost: &Cost) -> Option<Cost> {
        match self.laps.paths.get(&Spot::At(self.flow.model().edges[edge].from)).cloned() {
            Some(path) => self.flow.lift(&path, cost),
            None => Some(Cost::int(0)),
        }
    }

    pub fn steps(&mut self) -> Found {
        let charges = Vec::from_iter(self.flow.charges());
        let weights: Vec<_> =
            charges.iter().map(|(edge, it)| self.weight(*edge, it)).collect::<Result<_, _>>()?;
        let mut total = Cost::int(0);
        for head in self.flow.model().paths.cycles.keys() {
            total = total.plus(&self.of_cycle(*head)?);
        }
        for ((edge, _), weight) in charges.iter().zip(&weights) {
            total = total.plus(&self.over_edge(*edge, weight)?);
            if let Some(cost) = self.works.get(edge).map(|work| work.cost.clone()) {
                let own = self.of_work(*edge)?;
                total = total.plus(&self.with_copies(*edge, &cost, own)?);
            }
        }
        Ok(total)
    }

    pub fn least_steps(&mut self) -> Cost {
        let (model, mut total) = (self.flow.model(), Cost::int(0));
        let returned = self.laps.paths[&Spot::At(model.exit)].clone();
        let mut add = |cost: Option<Cost>| {
            total = total.plus(&cost.filter(|it| it.monotone() == *it).unwrap_or(Cost::int(0)))
        };
        for head in model
            .paths
            .cycles
            .keys()
            .filter(|head| self.laps.laws.get(head).is_some_and(|it| !it.paces.is_empty()))
        {
            let floors = self
                .flow
                .extent(&returned.guard, |it| it.ceilings(&-&Ghost::Laps(*head).gain(&returned)));
            let floors = floors.iter().map(|it| Cost::share(&-it.numerator(), it.denominator()));
            add(floors.reduce(|all, one| all.greater(&one)));
        }
        for (edge, charge) in
            self.flow.charges().filter(|(edge, _)| self.flow.is_unavoidable(*edge))
        {
            add(Some(Cost::int(1)));
            let path = &self.laps.paths[&Spot::At(model.edges[edge].from)];
            let Charge::Call(call) = charge else { continue };
            add(self.flow.lower_at(call, Resource::Steps).and_then(|cost| {
                cost.lifted(&mut |term, divisor| {
                    let term = path.term_after(term);
                    let is_exact = term
                        .monomials()
                        .all(|it| it.as_symbol().is_some_and(|it| self.flow.inputs.contains(&it)));
                    Some(if is_exact { Cost::share(&term, divisor) } else { Cost::int(0) })
                })
            }));
        }
        total
    }

    /// Over the inputs and the outputs' variables, a bound on the steps of a run that returns. It
    /// lets a caller pay for them with what they take from its state.
    pub fn amortised_steps(&mut self) -> Option<Cost> {
        let model = self.flow.model();
        let returned = self.laps.paths[&Spot::At(model.exit)].clone();
        let mut steps = model
            .paths
            .cycles
            .keys()
            .fold(Term::zero(), |sum, it| &sum + &Ghost::Laps(*it).gain(&returned));
        for (edge, charge) in self.flow.charges() {
            let around = self.flow.around(model.edges[edge].from);
            let visits = around
                .iter()
                .fold(Term::int(1), |sum, it| &sum + &Ghost::Laps(*it).gain(&returned));
            let weight: Int = self.weight(edge, charge).ok()?.as_constant()?;
            steps = &(&steps + &visits.scaled(&weight)) + &Ghost::Work(edge).gain(&returned);
        }
        model.outputs.iter().find_map(|output| {
            let input = Expr::Load(output.access.clone().into());
            let before = Term::from(
                model.variables.iter().find(|it| it.input.as_ref() == Some(&input))?.symbol,
            );
            let dimensions = [steps.clone(), &returned.value(output.variable) - &before];
            let hull = self
                .flow
                .solver
                .assuming(&returned.guard, |solver| convex_hull(solver, &dimensions));
            hull.iter().find_map(|face| {
                let Affine { coefficients, constant } = face.form();
                let is_ceiling = coefficients[0].positive() || matches!(face, Constraint::Zero(_));
                let rest = (&Term::from(output.variable) - &before)
                    .scaled(&coefficients[1])
                    .plus(constant.clone());
                let is_useful = is_ceiling && coefficients.iter().all(|it| !it.is_zero());
                is_useful.then(|| Cost(Fraction::new(&-&rest, &coefficients[0])))
            })
        })
    }

    /// The frames above its own.
    pub fn frames_above(&mut self) -> Found {
        self.flow.charges().try_fold(Cost::int(0), |most, (edge, charge)| {
            let cost = match charge {
                Charge::Call(call) => self.flow.upper_at(call, Resource::StackDepth),
                Charge::Tick { has_body: true, .. } => Some(Cost::int(1)),
                Charge::Unbounded => None,
                _ => return Ok(most),
            };
            let cost = cost.ok_or(self.flow.blame_call(edge))?;
            self.flow.copies(edge).try_fold(most, |most, copy| {
                Ok(most.greater(&self.before(copy, &cost).ok_or(self.flow.blame_call(edge))?))
            })
        })
    }
}
