//! Halving and doubling: terms that one iteration scales by at most, or at least, a constant ratio.

use std::collections::BTreeSet;

use holds_logic::{
    Arithmetic, Constraint, Formula, Int, Shape, Solver, Symbol, Symbols, Term, convex_hull,
};

use super::{LoopAbstraction, anything, irregular, written};
use crate::budget::{MAX_POTENTIALS, MAX_RATIO};
use crate::model::Transition;

pub struct Geometric {
    written: BTreeSet<Symbol>,
    /// `(u, a, b)` says that `a * u' <= b * u`, where `a` and `b` are positive.
    ratios: Vec<(Term, Int, Int)>,
}

impl LoopAbstraction for Geometric {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let moving = irregular(body);
        let gaps = body
            .guard
            .conjuncts()
            .iter()
            .filter(|test| matches!(test.shape(), Shape::NonPositive(_)))
            .filter_map(Formula::literal_term)
            .filter(|term| {
                let mut symbols =
                    term.monomials().map(|own| own.as_symbol().filter(|symbol| !symbol.is_fresh()));
                term.summands().len() == 2
                    && symbols.all(|symbol| symbol.is_some_and(|symbol| moving.contains(&symbol)))
            });
        let mut ratios = Vec::new();
        for term in gaps
            .cloned()
            .chain(moving.iter().map(|variable| (*variable).into()))
            .take(MAX_POTENTIALS)
        {
            for face in convex_hull(solver, &[term.clone(), body.term_after(&term)]) {
                let ([before, after], constant) =
                    ([0, 1].map(|index| &face.form().coefficients[index]), &face.form().constant);
                let (a, b) = (after.magnitude(), before.magnitude());
                // A ratio such as 7 to 6 comes from the corner of some bounds.
                if (before * after).negative()
                    && a != b
                    && (a.is_one() || b.is_one())
                    && &a * &b <= Int::from(MAX_RATIO)
                {
                    let u = term
                        .scaled(&(after.signum() * (&a - &b).magnitude()))
                        .plus(constant * (&a - &b).signum());
                    ratios.extend(
                        matches!(face, Constraint::Zero(_)).then(|| (-&u, a.clone(), b.clone())),
                    );
                    ratios.push((u, a, b));
                }
            }
        }
        Self { written: written(body), ratios }
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        anything(&self.written, symbols, |all| {
            let scaled = |u: &Term, base: &Int| u * &Term::power(base, k);
            Formula::all(
                self.ratios.iter().map(|(u, a, b)| {
                    Formula::at_most(&scaled(&all.term_after(u), a), &scaled(u, b))
                }),
            )
        })
    }
}
