//! Underapproximation over the integers: true solutions, and exact parts of projections around them.
//!
//! Whatever is returned here implies the formula that it came from, with the hidden symbols
//! existentially quantified. For linear formulas finitely many such parts make up the projection.

mod conjunction;
mod linearise;
#[cfg(test)]
mod tests;
mod valuation;

pub use conjunction::{Conjunction, Literal};
pub use valuation::Valuation;

use crate::limits::MAX_PROJECTION_PARTS;
use crate::{Arithmetic, Formula, Int, Range, Satisfiability, Solver, Symbol, Symbols};

pub enum Solution {
    /// Unlike a [`Model`](crate::Model), it satisfies the formula with every operation exact.
    Found(Valuation),
    None,
    Unknown,
}

impl Solution {
    pub fn found(self) -> Option<Valuation> {
        if let Self::Found(valuation) = self { Some(valuation) } else { None }
    }
}

impl Solver {
    pub fn solve(&mut self, formula: &Formula) -> Solution {
        match self.satisfy_exactly(formula) {
            Satisfiability::Unsatisfiable => Solution::None,
            Satisfiability::Unknown => Solution::Unknown,
            Satisfiability::Satisfiable(model) => {
                let values = formula.symbols().into_iter().map(|it| (it, model.of(&it.into())));
                let mut valuation = Valuation::from_iter(values);
                match valuation.truth(formula) {
                    Some(true) => Solution::Found(valuation),
                    _ => Solution::Unknown,
                }
            }
        }
    }

    /// A solution in which each of the symbols in turn is as near to zero as it can be.
    pub fn solve_small(&mut self, formula: &Formula, symbols: &[Symbol]) -> Option<Valuation> {
        let (mut best, mut formula) = (self.solve(formula).found()?, formula.clone());
        for symbol in symbols {
            let at_most = |limit: &Int| {
                Formula::within(&(*symbol).into(), &Range::new(-limit, limit.clone()))
            };
            let mut least = Int::ZERO;
            while least < best.of(*symbol).magnitude() {
                let most = best.of(*symbol).magnitude();
                let limit = match least.is_zero() {
                    true => Int::ZERO,
                    false => Int::min((&least + most) / 2, &least * &least + 3),
                };
                match self.solve(&formula.and(&at_most(&limit))).found() {
                    Some(smaller) => best = smaller,
                    None => least = limit + 1,
                }
            }
            formula = formula.and(&at_most(&best.of(*symbol).magnitude()));
        }
        Some(best)
    }

    /// Whether, wherever `premise` holds, some values of the other symbols satisfy `claim`.
    /// It is false where that cannot be shown.
    pub fn entails_some(
        &mut self,
        premise: &Formula,
        claim: &Formula,
        hidden: &dyn Fn(Symbol) -> bool,
        symbols: &mut Symbols,
    ) -> bool {
        let mut uncovered = premise.clone();
        for _ in 0..MAX_PROJECTION_PARTS {
            let point = match self.solve(&uncovered) {
                Solution::Found(point) => point,
                answer => return matches!(answer, Solution::None),
            };
            let here = point.fixing(claim.symbols().into_iter().filter(|it| !hidden(*it)));
            let part = self.solve(&claim.and(&here)).found().and_then(|mut valuation| {
                Conjunction::projection(claim, hidden, &mut valuation, symbols)
            });
            let Some(part) = part else { break };
            uncovered = uncovered.and(&part.formula().negated());
        }
        false
    }
}
