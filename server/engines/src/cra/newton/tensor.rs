//! The tensor-product domain of CRA (example 4.10), over the interfaces of functions.
//!
//! A *relation* is a formula over a function's inputs and outputs. A *tensored transition* leads from
//! the inputs and outputs of an activation to those of one inside it: forwards along the paths before
//! the call, and backwards along those after. So the ordinary star serves for the tensored one.

use std::collections::BTreeMap;

use holds_logic::{Formula, Substitution, Symbol, Symbols, Term};

use crate::fixpoint::Band;
use crate::model::{Edge, Function, Transition};

/// What an open call gives each variable of its callee's interface.
fn actuals(edge: &Edge, callee: &Function) -> BTreeMap<Symbol, Term> {
    let call = edge.call.as_ref().expect("it is open");
    callee
        .interface()
        .zip(
            call.arguments
                .iter()
                .cloned()
                .chain(call.results.iter().map(|result| (*result).into())),
        )
        .collect()
}

/// What the call's edge must meet for its callee to keep the relation.
pub fn called(
    edge: &Edge,
    callee: &Function,
    relation: &Formula,
    symbols: &mut Symbols,
) -> Formula {
    let actuals = actuals(edge, callee);
    Substitution::new(|symbol| {
        Some(actuals.get(&symbol).cloned().unwrap_or_else(|| symbols.fresh(symbol.domain()).into()))
    })
    .formula(relation)
}

/// Names what passes through the call, in [`Band::Passed`].
pub fn hole(edge: &Edge, callee: &Function) -> Formula {
    Formula::all(
        actuals(edge, callee)
            .iter()
            .map(|(variable, actual)| Formula::equal(&Band::Passed.of(*variable).into(), actual)),
    )
}

/// The paths through a function, with all but its interface hidden. If they go through a [`hole`],
/// it updates `inner` to what passed there.
pub fn close(
    function: &Function,
    paths: &Transition,
    inner: Option<&Function>,
    symbols: &mut Symbols,
) -> Transition {
    let outputs = function.model.outputs.iter().map(|output| output.variable);
    let updates = inner
        .into_iter()
        .flat_map(Function::interface)
        .map(|variable| (variable, Band::Passed.of(variable).into()));
    let whole = Transition { guard: paths.image(outputs), updates: updates.collect() };
    whole
        .hiding(|symbol| function.interface().all(|own| own != symbol), symbols)
        .solved_for(Symbol::is_fresh)
}

/// `inner ⋉ around`
pub fn detensor(inner: &Formula, around: &Transition, symbols: &mut Symbols) -> Formula {
    around.guard.and(&around.afterwards(symbols).formula(inner))
}

/// Drops what it still updates of the functions that it has passed through.
pub fn ending_in(mut tensored: Transition, function: &Function) -> Transition {
    tensored.updates.retain(|variable, value| {
        function.interface().any(|own| own == *variable) && value.as_symbol() != Some(*variable)
    });
    tensored
}
