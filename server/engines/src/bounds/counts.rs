//! How often each place is visited in one activation, over the inputs.
//!
//! A cost inside nested cycles is paid either anew on each visit, or by a potential of one of the
//! cycles around it. Of these bounds, the one that grows least is kept.

use std::collections::BTreeMap;

use holds_logic::{Arithmetic, Formula, Int, Satisfiability, Symbol, Term};

use super::Obstacle;
use super::cost::{Cost, Factor};
use super::extent::Extent;
use super::flow::{Flow, Ghost, is_variable};
use super::laps::{Laps, Spot, Work};
use super::ranking::Potential;
use super::steps::works;
use crate::budget::{MAX_LAWS_ASSUMED, MAX_RANKINGS_COMPARED, NARROW_BITS};
use crate::model::Transition;
use crate::paths::Node;

pub type Found = Result<Cost, Obstacle>;

/// The first of those that grow least.
pub fn least(options: impl IntoIterator<Item = Option<Cost>>) -> Option<Cost> {
    options.into_iter().flatten().min_by_key(Cost::growth)
}

pub struct Counts<'f, 'a> {
    pub flow: &'f mut Flow<'a>,
    pub laps: Laps,
    pub works: BTreeMap<usize, Work>,
    known: BTreeMap<Node, Found>,
}

impl<'f, 'a> Counts<'f, 'a> {
    pub fn new(flow: &'f mut Flow<'a>) -> Self {
        let works = works(flow);
        Self { laps: Laps::new(flow, &works), flow, works, known: BTreeMap::new() }
    }

    /// The cycles that a spot lies in, innermost first.
    pub fn around(&self, spot: Spot) -> Vec<Node> {
        match spot {
            Spot::Arrival(head) => self.flow.around(head).split_off(1),
            Spot::At(node) => self.flow.around(node),
        }
    }

    pub fn visits(&mut self, spot: Spot) -> Found {
        let Some(&head) = self.around(spot).first() else { return Ok(Cost::int(1)) };
        let (laps, entries) = (self.of_cycle(head)?, self.visits(Spot::Arrival(head))?);
        // A lap that does not go round may still come by. Its potential may have allowed for it.
        let path = self.laps.laps[&head].paths[&spot].clone();
        let potentials = self.laps.laws[&head].potentials[&Ghost::Laps(head)].clone();
        let paid = potentials.iter().take(MAX_LAWS_ASSUMED).map(|potential| {
            let is_paid =
                Formula::at_most(&Term::int(potential.divisor.clone()), &potential.value());
            self.holds(&path.guard, &is_paid).then(|| self.over_laps(head, potential.cost()))?
        });
        let paid = Vec::from_iter(paid);
        Ok(least(paid.into_iter().chain([Some(laps.plus(&entries))])).expect("the last is there"))
    }

    pub fn holds(&mut self, given: &Formula, claim: &Formula) -> bool {
        let entails = |solver: &mut holds_logic::Solver| solver.entails(claim).holds();
        self.flow.solver.assuming(given, |solver| solver.focused(&claim.symbols(), entails))
    }

    /// The sum, over the visits of a spot where `guard` holds, of a monotone cost of the state there.
    pub fn over_visits(&mut self, spot: Spot, guard: &Formula, cost: &Cost) -> Option<Cost> {
        let path =
            self.laps.paths[&spot].then(&Transition::assume(guard.clone()), self.flow.symbols);
        let most = self.by_own_tests(spot, guard, cost).or_else(|| self.flow.lift(&path, cost))?;
        if most.is_zero() {
            return Some(most);
        }
        let product = self.visits(spot).ok()?.times(&most);
        least([
            self.triangular(spot, &path, cost)
                .filter(|it| it.0.numerator().symbols() == product.0.numerator().symbols()),
            Some(product),
        ])
    }

    /// A constant that the tests of a lap alone give a cost.
    fn by_own_tests(&mut self, spot: Spot, guard: &Formula, cost: &Cost) -> Option<Cost> {
        let Spot::Arrival(head) = spot else { return None };
        let known = self.flow.invariants.get(&head).map_or(&[][..], Formula::conjuncts);
        let given =
            &Formula::all(guard.conjuncts().iter().filter(|it| !known.contains(it)).cloned());
        let is_wide = |it: Symbol| {
            it.domain().range().high.is_none_or(|most| most.bits() > usize::from(NARROW_BITS))
        };
        (!given.is_true() && cost.0.numerator().symbols().into_iter().all(is_wide)).then_some(())?;
        let mut extent = Extent { given, is_base: &|_| false, solver: self.flow.solver };
        cost.lifted(&mut |term, divisor| extent.share(term, divisor))
    }

    /// Where a linear cost differs from lap to lap, its sum is at most that of 1, 2, 3 and so on.
    fn triangular(&mut self, spot: Spot, path: &Transition, cost: &Cost) -> Option<Cost> {
        let (head, [(monomial, factor)]) =
            (*self.around(spot).first()?, cost.0.numerator().summands())
        else {
            return None;
        };
        let Factor::Positive(term, divisor) = Factor::of(monomial.as_atom()?) else { return None };
        let lap = &self.laps.laps[&head];
        let own = lap.paths[&spot].term_after(term);
        let is_plain = divisor.is_one() && own.symbols().iter().all(|it| !it.is_fresh());
        let (guard, next) = (lap.body.guard.clone(), lap.body.term_after(&own));
        let moves = is_plain
            && next != own
            && (self.holds(&guard, &Formula::less(&own, &next))
                || self.holds(&guard, &Formula::less(&next, &own)));
        let most = self.flow.lift(path, &Cost::positive(term)).filter(|_| moves)?;
        let visits = self.visits(spot).ok()?;
        (most.0.numerator().symbols() == visits.0.numerator().symbols()).then_some(())?;
        let varying = self
            .visits(Spot::Arrival(head))
            .ok()?
            .times(&most.triangle())
            .scaled(factor, &Int::ONE);
        let fixed = visits.scaled(cost.0.numerator().constant(), &Int::ONE);
        Some(varying.plus(&fixed).scaled(&Int::ONE, cost.0.denominator()))
    }

    /// The sum of a cost over the entries of a cycle that start a lap.
    fn over_laps(&mut self, head: Node, cost: Cost) -> Option<Cost> {
        // A visit in a lap that does not go round has passed only the tests that lead to it.
        self.over_visits(Spot::Arrival(head), &Formula::constant(true), &cost)
    }

    pub fn of_cycle(&mut self, head: Node) -> Found {
        if let Some(known) = self.known.get(&head) {
            return known.clone();
        }
        let found = self.rank(head).ok_or_else(|| {
            let outer = self.visits(Spot::Arrival(head)).err();
            outer.unwrap_or(self.flow.blame_cycle(head))
        });
        self.known.insert(head, found.clone());
        found
    }

    /// Over the state on arrival, bounds on the laps that follow.
    pub fn local(&self, head: Node) -> Vec<Cost> {
        let Some(lap) = self.laps.laps.get(&head) else { return Vec::new() };
        let halved = lap.halved.iter().map(Cost::halvings);
        halved
            .chain(self.laps.laws[&head].potentials[&Ghost::Laps(head)].iter().map(Potential::cost))
            .collect()
    }

    fn rank(&mut self, head: Node) -> Option<Cost> {
        let (spot, body) = (Spot::Arrival(head), self.laps.laps.get(&head)?.body.clone());
        let first_lap = self.laps.paths[&spot].then(&body, self.flow.symbols);
        if matches!(self.flow.solver.satisfy(&first_lap.guard), Satisfiability::Unsatisfiable) {
            return Some(Cost::int(0));
        }
        let options = self
            .local(head)
            .into_iter()
            .take(MAX_RANKINGS_COMPARED)
            .map(|it| self.over_visits(spot, &body.guard, &it));
        let own = least(Vec::from_iter(options)).or_else(|| self.in_phases(head, &body));
        self.amortised(spot, Spot::At(head), Ghost::Laps(head), None, own)
    }

    pub fn of_work(&mut self, edge: usize) -> Found {
        let (node, cost) = (self.flow.model().edges[edge].from, self.works[&edge].cost.clone());
        let own = self.over_visits(Spot::At(node), &Formula::constant(true), &cost);
        let found =
            self.amortised(Spot::At(node), Spot::At(node), Ghost::Work(edge), Some(&cost), own);
        found.ok_or_else(|| self.visits(Spot::At(node)).err().unwrap_or(self.flow.blame_call(edge)))
    }

    /// The least of `own` and of the bounds that the cycles around give the ghost. It is at its
    /// highest at `peak`, or by `pending` more.
    fn amortised(
        &mut self,
        spot: Spot,
        peak: Spot,
        ghost: Ghost,
        pending: Option<&Cost>,
        mut own: Option<Cost>,
    ) -> Option<Cost> {
        for head in self.around(spot) {
            let is_linear = |cost: &Cost| {
                cost.growth().polynomial_degree() <= Some(1) && cost.growth().base.is_none()
            };
            let Some(lap) =
                self.laps.laps.get(&head).filter(|_| !own.as_ref().is_some_and(is_linear))
            else {
                break;
            };
            let mut path = Transition::clone(&lap.paths[&peak]);
            if let Some(cost) = pending {
                let gain = Term::from(self.flow.symbols.fresh(holds_logic::Domain::Natural));
                path.guard = path.guard.and(&path.after(&cost.bounding(&gain, false)));
                ghost.add(&gain, &mut path);
            }
            let potentials =
                self.laps.laws[&head].potentials.get(&ghost).cloned().unwrap_or_default();
            let options = potentials
                .iter()
                .take(MAX_RANKINGS_COMPARED)
                .map(|it| self.paid(head, ghost, &path, it, Cost::int(it.per_lap.clone())));
            own = least([own].into_iter().chain(Vec::from_iter(options)));
            // What pays for one visit pays for all, if each lap is charged with what it puts back.
            if let (None, Ghost::Laps(inner)) = (&own, ghost) {
                let potential = self.laps.laws[&inner].potentials[&ghost].first()?.clone();
                let (before, body) =
                    (&self.laps.paths[&Spot::At(head)], &self.laps.laps[&head].body);
                let after = before.then(body, self.flow.symbols);
                let spent = (&ghost.gain(&after) - &ghost.gain(before)).scaled(&potential.divisor);
                let added = &(&after.term_after(&potential.value())
                    - &before.term_after(&potential.value()))
                    + &spent;
                let added = self.flow.extent(&after.guard, |it| it.share(&added, &Int::ONE));
                own = added.and_then(|added| self.paid(head, ghost, &path, &potential, added));
            }
        }
        own
    }

    /// All that the ghost gains in a cycle whose laps draw it from a potential, and `per_lap` more.
    /// `path` leads from the head to where the ghost is at its highest.
    fn paid(
        &mut self,
        head: Node,
        ghost: Ghost,
        path: &Transition,
        potential: &Potential,
        per_lap: Cost,
    ) -> Option<Cost> {
        let overdrawn = &ghost.gain(path).scaled(&potential.divisor) - &potential.value();
        let extra = Extent { given: &path.guard, is_base: &is_variable, solver: self.flow.solver }
            .share(&overdrawn, &Int::ONE)?;
        let stock = self.over_laps(head, potential.stock())?;
        // The lap that is under way may have drawn more than the potential has.
        let last = self.flow.lift(&self.laps.paths[&Spot::At(head)].clone(), &extra)?;
        let mut more = self.visits(Spot::Arrival(head)).ok()?.times(&last);
        if !per_lap.is_zero() {
            more = more.plus(&self.of_cycle(head).ok()?.times(&per_lap));
        }
        Some(stock.plus(&more.scaled(&Int::ONE, &potential.divisor)))
    }
}
