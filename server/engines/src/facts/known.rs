//! What is known, at a check that is not proved, of the variables that it tests.

use holds_logic::{Formula, Solver, Symbol};

use super::Vocabulary;
use super::comparison::add_chained;
use super::selection::{drop_implied, faces, is_natural, preference, relations};
use crate::Fact;
use crate::budget::{MAX_KNOWN_SHOWN, MAX_KNOWN_VARIABLES};
use crate::model::Transition;

pub fn known(
    condition: &Formula,
    reached: &Transition,
    vocabulary: &Vocabulary,
    solver: &mut Solver,
) -> Vec<Fact> {
    let variables: Vec<Symbol> = condition
        .symbols()
        .into_iter()
        .filter(|symbol| vocabulary.has(*symbol))
        .take(MAX_KNOWN_VARIABLES)
        .collect();
    let mut facts: Vec<Formula> =
        solver.assuming(&reached.image(variables.iter().copied()), |solver| {
            let mut all: Vec<Formula> =
                variables.iter().flat_map(|variable| faces(&[*variable], solver)).collect();
            if variables.len() > 1 {
                all.extend(relations(&variables, vocabulary, solver));
            }
            all
        });
    let is_address = |symbol: &Symbol| matches!(vocabulary.words[symbol].fact, Fact::Address(_));
    facts.retain(|fact| is_natural(fact, vocabulary) && !fact.symbols().iter().all(is_address));
    facts.sort_by_cached_key(preference);
    facts.dedup();
    drop_implied(&mut facts, Formula::clone, vocabulary, solver);
    let mut shown = Vec::new();
    for fact in facts.iter().take(MAX_KNOWN_SHOWN).filter_map(|fact| vocabulary.phrase(fact)) {
        add_chained(&mut shown, fact);
    }
    shown
}
