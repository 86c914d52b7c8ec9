//! Recurrence inequations on potentials: how far each test is from turning false, or 0 if it is.
//!
//! They give amortised facts, such as that a loop which moves `x` or `y` towards its limit runs at
//! most `max(0, n - x) + max(0, m - y)` times.

use std::collections::BTreeSet;

use holds_logic::{Constraint, Formula, Int, Shape, Solver, Symbol, Symbols, Term, convex_hull};

use super::{LoopAbstraction, anything, irregular, tests, written};
use crate::budget::{MAX_CONVEX_DIMENSIONS, MAX_POTENTIALS};
use crate::model::Transition;

pub struct Potentials {
    written: BTreeSet<Symbol>,
    /// Each form with the most that one iteration adds to it.
    bounds: Vec<(Term, Int)>,
}

impl LoopAbstraction for Potentials {
    fn of_body(body: &Transition, solver: &mut Solver) -> Self {
        let distances = tests(body).into_iter().filter_map(|test| match test.shape() {
            Shape::NonPositive(term) if term.is_linear_in_variables() => Some((-term).plus(1)),
            _ => None,
        });
        let mut distances: Vec<Term> = distances.collect();
        distances.retain(|distance| {
            !solver
                .entails(
                    &Formula::at_most(&distance.positive_part(), &body.term_after(distance))
                        .or(&Formula::non_positive(distance)),
                )
                .holds()
        });
        // A test may be handed on from one variable to another.
        let handed_on = distances.iter().map(|distance| body.term_after(distance));
        let handed_on = Vec::from_iter(handed_on.filter(|next| {
            next.is_linear_in_variables()
                && distances.iter().all(|own| own.summands() != next.summands())
        }));
        let mut forms = Vec::from_iter(
            distances.iter().chain(&handed_on).take(MAX_POTENTIALS).map(Term::positive_part),
        );
        let count = forms.len();
        let counters = irregular(body)
            .into_iter()
            .filter(|variable| distances.iter().all(|own| !own.symbols().contains(variable)));
        forms.extend(counters.take(MAX_CONVEX_DIMENSIONS * 3 / 4 - count).map(Term::from));
        let changes = Vec::from_iter(forms.iter().map(|form| &body.term_after(form) - form));
        let faces = if count == 0 { Vec::new() } else { convex_hull(solver, &changes) };
        let bounds = faces
            .iter()
            .filter(|face| face.form().coefficients[..count].iter().any(|own| !own.is_zero()))
            .flat_map(|face| {
                let (form, most) =
                    (face.form().at(&forms).plus(-&face.form().constant), -&face.form().constant);
                let other_side = matches!(face, Constraint::Zero(_)).then(|| (-&form, -&most));
                other_side.into_iter().chain([(form, most)])
            });
        Self { written: written(body), bounds: bounds.collect() }
    }

    fn after(&self, k: &Term, symbols: &mut Symbols) -> Transition {
        anything(&self.written, symbols, |all| {
            Formula::all(self.bounds.iter().map(|(form, most)| {
                Formula::at_most(&all.term_after(form), &(form + &k.scaled(most)))
            }))
        })
    }
}
