//! Ways to build the star of a body from the stars of simpler bodies: by unrolling a short loop, by
//! splitting it into phases, and by taking several iterations as one.

use holds_logic::{
    Arithmetic, Atom, Compound, Domain, Formula, Operator, Satisfiability, Shape, Solver, Symbols,
    Term, affine_hull,
};

use super::congruences::Congruences;
use super::conserved::Conserved;
use super::geometric::Geometric;
use super::guards::Guards;
use super::potentials::Potentials;
use super::recurrences::Recurrences;
use super::stable::StablePredicates;
use super::{LoopAbstraction, both, is_idle, tests, written};
use crate::budget::{
    MAX_CONVEX_DIMENSIONS, MAX_PERIOD, MAX_PHASE_TESTS, MAX_STRONG_BODY, MAX_UNROLLED,
    MAX_UNROLLINGS, STRONG_STAR_WORK,
};
use crate::model::Transition;

pub struct Iterating<'a> {
    pub solver: &'a mut Solver,
    pub symbols: &'a mut Symbols,
}

impl Iterating<'_> {
    /// `depth` is how many more times the body may be taken apart.
    pub fn star(&mut self, body: &Transition, depth: usize) -> Transition {
        if is_idle(body, self.solver) {
            return Transition::identity();
        }
        let body = &self.determined(body);
        let k = Term::from(self.symbols.fresh(Domain::Natural));
        let plain = self.solver.assuming(&body.guard, |solver| {
            <(Recurrences, (Guards, (Congruences, StablePredicates)))>::of_body(body, solver)
        });
        let (open, size, plain) =
            (plain.0.open(), body.walk().size(), plain.after(&k, self.symbols));
        if open == 0 || size > MAX_STRONG_BODY {
            return plain;
        }
        let symbols = &mut *self.symbols;
        self.solver.attempting(STRONG_STAR_WORK, |solver| {
            let mut this = Iterating { solver, symbols };
            let unrolled = this.trip_count(&plain, &k, size).map(|count| this.at_most(count, body));
            let deeper = depth.checked_sub(1);
            unrolled
                .or_else(|| this.in_phases(body, deeper?))
                .or_else(|| this.periodic(body, open, deeper?))
                .unwrap_or_else(|| {
                    let more = this.solver.assuming(&body.guard, |solver| {
                        <(Potentials, (Geometric, Conserved))>::of_body(body, solver)
                    });
                    both(plain, &more.after(&k, this.symbols), &k)
                })
        })
    }

    /// The body without the fresh factors that its guard decides, such as an inner loop's count.
    fn determined(&mut self, body: &Transition) -> Transition {
        let walk = body.walk();
        let products = walk.monomials.iter().filter(|monomial| {
            monomial.factors().len() > 1
                || matches!(
                    monomial.as_atom().and_then(Atom::as_compound),
                    Some(Compound::Apply(Operator::Power, ..))
                )
        });
        let factors = std::collections::BTreeSet::from_iter(
            products.flat_map(|product| product.symbols()).filter(|symbol| symbol.is_fresh()),
        );
        if factors.is_empty() || factors.len() > MAX_CONVEX_DIMENSIONS {
            return body.clone();
        }
        let variables =
            walk.symbols.iter().filter(|symbol| !symbol.is_fresh()).take(2 * MAX_CONVEX_DIMENSIONS);
        let dimensions =
            Vec::from_iter(factors.iter().chain(variables).map(|symbol| Term::from(*symbol)));
        let equations =
            self.solver.assuming(&body.guard, |solver| affine_hull(solver, &dimensions));
        let known = Formula::all(equations.iter().map(|form| Formula::zero(&form.at(&dimensions))));
        Transition { guard: body.guard.and(&known), updates: body.updates.clone() }
            .solved_for(|symbol| factors.contains(&symbol))
    }

    fn is_possible(&mut self, transition: &Transition) -> bool {
        !matches!(self.solver.satisfy(&transition.guard), Satisfiability::Unsatisfiable)
    }

    /// The most iterations that there can be, if they are few.
    fn trip_count(&mut self, plain: &Transition, k: &Term, size: usize) -> Option<usize> {
        self.solver.assuming(&plain.guard, |solver| {
            let mut is_within =
                |count: &usize| solver.entails(&Formula::at_most(k, &Term::int(*count))).holds();
            (1..=MAX_UNROLLINGS.min(MAX_UNROLLED / size.max(1)))
                .rev()
                .take_while(|count| is_within(count))
                .last()
        })
    }

    fn at_most(&mut self, count: usize, body: &Transition) -> Transition {
        (0..count).fold(Transition::identity(), |rest, _| {
            let longer = body.then(&rest, self.symbols);
            Transition::join(&[&Transition::identity(), &longer], |_| true, self.symbols)
        })
    }

    /// Splits on a test that, once true or once false, stays so.
    fn in_phases(&mut self, body: &Transition, depth: usize) -> Option<Transition> {
        let changing = written(body);
        let candidates = tests(body).into_iter().flat_map(|test| match test.shape() {
            Shape::Zero(term) if !test.symbols().is_disjoint(&changing) => {
                vec![test.clone(), Formula::non_positive(&term.plus(1))]
            }
            Shape::NonPositive(_) => vec![test.clone().min(test.negated())],
            _ => vec![test],
        });
        let (mut tried, fixed) = (Vec::new(), body.guard.conjuncts());
        for test in
            candidates.filter(|test| !fixed.contains(test) && !fixed.contains(&test.negated()))
        {
            if tried.contains(&test) || tried.len() == MAX_PHASE_TESTS {
                continue;
            }
            let halves = [test.clone(), test.negated()].map(|side| body.given(&side));
            tried.push(test);
            if !halves.iter().all(|half| self.is_possible(half)) {
                continue;
            }
            for [early, late] in [[0, 1], [1, 0]].map(|order| order.map(|side| &halves[side])) {
                let going_back = late.then(early, self.symbols);
                if !self.is_possible(&going_back) {
                    return Some(
                        self.star(early, depth).then(&self.star(late, depth), self.symbols),
                    );
                }
            }
        }
        None
    }

    /// Takes one period as the body, if that leaves fewer variables `open`.
    fn periodic(&mut self, body: &Transition, open: usize, depth: usize) -> Option<Transition> {
        let walk = body.walk();
        let moduli = walk.monomials.iter().filter_map(|monomial| {
            match monomial.as_atom()?.as_compound()? {
                Compound::Apply(Operator::Modulo | Operator::Remainder, _, by) => {
                    usize::try_from(by.as_constant()?.magnitude()).ok()
                }
                _ => None,
            }
        });
        let period = moduli.filter(|modulus| (2..=MAX_PERIOD).contains(modulus)).max().unwrap_or(2);
        let whole = (1..period).fold(body.clone(), |whole, _| whole.then(body, self.symbols));
        if period * walk.size() > MAX_STRONG_BODY
            || self
                .solver
                .assuming(&whole.guard, |solver| Recurrences::equations(&whole, solver))
                .open()
                >= open
        {
            return None;
        }
        Some(self.star(&whole, depth.min(1)).then(&self.at_most(period - 1, body), self.symbols))
    }
}
