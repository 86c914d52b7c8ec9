//! Lexicographic and multiphase rankings, for a cycle that no one potential pays for.

use holds_logic::{Formula, Fraction, Int, Term};

use super::cost::Cost;
use super::counts::{Counts, least};
use super::laps::Spot;
use super::ranking::{Potential, Ranker, positive_change};
use crate::budget::{
    MAX_RANKING_PHASES, MAX_RANKINGS_COMPARED, MAX_SPLITTING_TESTS, MAX_STEADY_DISTANCES,
};
use crate::model::Transition;
use crate::paths::Node;

impl Counts<'_, '_> {
    /// A test that no lap changes splits the cycle in two.
    pub fn in_phases(&mut self, head: Node, body: &Transition) -> Option<Cost> {
        let is_fixed = |test: &Formula| {
            test.symbols().iter().all(|it| !it.is_fresh() && !body.updates.contains_key(it))
        };
        let mut fixed = body.walk().comparisons;
        fixed.retain(|test| {
            is_fixed(test)
                && [test.clone(), test.negated()].iter().all(|it| !self.holds(&body.guard, it))
        });
        let mut split = fixed.iter().take(MAX_SPLITTING_TESTS).filter_map(|test| {
            let [first, second] =
                [test.clone(), test.negated()].map(|it| self.lexicographic(head, body.given(&it)));
            Some(first?.greater(&second?))
        });
        let split = split.next().filter(|_| self.around(Spot::Arrival(head)).is_empty());
        least([split, self.lexicographic(head, body.clone())])
    }

    /// Takes off the laps that lessen a distance which none of the rest increases, until a potential
    /// pays for all that are left. Those taken off earlier may refill a later potential.
    fn lexicographic(&mut self, head: Node, mut rest: Transition) -> Option<Cost> {
        let (spot, distances) = (Spot::Arrival(head), self.laps.laps[&head].distances.clone());
        let mut earlier: Vec<(Transition, Cost)> = Vec::new();
        for _ in 0..MAX_RANKING_PHASES {
            let symbols = &mut *self.flow.symbols;
            let ranked = self.flow.solver.assuming(&rest.guard, |solver| {
                Ranker { lap: &rest, distances: &distances, solver, symbols }
                    .potentials(&Term::int(1))
            });
            let change = |it: &Term| positive_change(&rest, it);
            let steady = distances.iter().filter(|it| {
                ranked.is_empty()
                    && self.holds(&rest.guard, &Formula::non_positive(&change(it)))
                    && !self.holds(&rest.guard, &Formula::zero(&change(it)))
            });
            let steady = Vec::from_iter(
                steady.take(MAX_STEADY_DISTANCES).map(|it| Potential::of(it.clone(), Int::ONE)),
            );
            let options =
                ranked.iter().chain(&steady).take(MAX_RANKINGS_COMPARED).filter_map(|potential| {
                    let guard = if earlier.is_empty() && !ranked.is_empty() {
                        rest.guard.clone()
                    } else {
                        Formula::constant(true)
                    };
                    let stock =
                        if earlier.is_empty() { potential.cost() } else { potential.stock() };
                    let mut count = self.over_visits(spot, &guard, &stock)?;
                    for (laps, own) in &earlier {
                        count = count.plus(&own.times(&self.refill(head, laps, potential)?));
                    }
                    Some((potential, count))
                });
            let (potential, count) = options.min_by_key(|(_, count)| count.growth())?;
            if !ranked.is_empty() {
                return Some(earlier.iter().fold(count, |sum, (_, own)| sum.plus(own)));
            }
            let falls = Formula::less(&rest.term_after(&potential.value()), &potential.value());
            earlier.push((Transition { guard: rest.guard.and(&falls), ..rest.clone() }, count));
            rest.guard = rest.guard.and(&falls.negated());
        }
        None
    }

    /// The most that one of the laps adds to a potential, in laps that this pays for.
    fn refill(&mut self, head: Node, laps: &Transition, potential: &Potential) -> Option<Cost> {
        let before = self.laps.paths[&Spot::At(head)].clone();
        let after = before.then(laps, self.flow.symbols);
        potential.parts.iter().try_fold(Cost::int(0), |sum, (factor, term)| {
            let (old, new) = (before.term_after(term), after.term_after(term));
            let mut most =
                |term: &Term| self.flow.extent(&after.guard, |it| it.share(term, &Int::ONE));
            let added = least([most(&(&new - &old)), most(&new)])?;
            Some(sum.plus(&Cost(
                added.0.times(&Fraction::new(&Term::int(factor.clone()), &potential.divisor)),
            )))
        })
    }
}
