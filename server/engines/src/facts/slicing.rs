//! One path through a formula, reduced to what it says of some variables.

use std::collections::BTreeSet;

use holds_logic::{Cube, Formula, Model, Symbol, Term, implicant};

use crate::budget::MAX_CUBE;
use crate::model::Transition;

/// What the path that `model` takes through `state` says of the `kept` variables, with `subjects`
/// standing for their values after. Parts that no hidden symbol links to a subject are left out.
pub fn path_taken(
    state: &Transition,
    subjects: &[Symbol],
    kept: &dyn Fn(Symbol) -> bool,
    model: &Model,
    unwrap: bool,
) -> Option<Cube> {
    let values: Vec<Term> = subjects.iter().map(|subject| state.value(*subject)).collect();
    let (literals, values) = implicant(&state.guard, &values, model, unwrap);
    let hidden = |formula: &Formula| -> BTreeSet<Symbol> {
        formula.symbols().into_iter().filter(|symbol| !kept(*symbol)).collect()
    };
    let mut chosen: Vec<Formula> = subjects
        .iter()
        .zip(&values)
        .map(|(subject, value)| Formula::equal(&(*subject).into(), value))
        .collect();
    let mut linked: BTreeSet<Symbol> = chosen.iter().flat_map(hidden).collect();
    let mut pending: Vec<_> =
        literals.into_iter().map(|literal| (hidden(&literal), literal)).collect();
    loop {
        let before = chosen.len();
        pending.retain(|(symbols, literal)| {
            let belongs = symbols.is_empty() || !symbols.is_disjoint(&linked);
            if belongs {
                linked.extend(symbols);
                chosen.push(literal.clone());
            }
            !belongs
        });
        if chosen.len() > MAX_CUBE {
            return None;
        }
        if chosen.len() == before {
            return Some(
                Cube::new(chosen.iter().flat_map(|formula| formula.conjuncts().to_vec()))
                    .projected(kept),
            );
        }
    }
}
