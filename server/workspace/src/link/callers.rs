//! Who can call each function, and so for which entry states its checks must hold.
//!
//! A function is [`Callers::Known`] only if every call that can reach it is a resolved direct call.

use holds_engines::{Callers, Start};
use holds_ir::Symbol;

use super::graph::{Graph, closure};
use super::libc::is_allocator;
use super::profile::{UnitProfile, is_main};
use super::symbols::{Definition, FunctionId, Symbols};

/// Each list is indexed by [`FunctionId`].
pub struct Reach {
    /// Some run may enter it. Without an entry point, that is every function.
    pub live: Vec<bool>,
    /// It may be entered other than by a resolved call or the start of the program, even if no code
    /// outside the units names it.
    pub escapes: Vec<bool>,
    /// The live functions whose calls resolve to it.
    pub called_by: Vec<Vec<FunctionId>>,
    pub callers: Vec<Callers>,
    /// Where a real run can start. Others are judged for every input only for want of knowing
    /// their callers.
    pub starts: Vec<Option<Start>>,
}

impl Reach {
    pub fn new(
        units: &[&UnitProfile],
        symbols: &Symbols,
        graph: &Graph,
        entry: Option<&str>,
    ) -> Self {
        let definitions = &symbols.definitions;
        let functions = || 0..definitions.len();
        let is_entry = |function: FunctionId| match entry {
            Some(name) => &*definitions[function].symbol.name == name,
            None => is_main(&definitions[function].symbol),
        };
        let loose = let_loose_by_units(units, symbols);
        let let_loose: Vec<_> = functions().map(|it| let_loose_by(it, symbols, graph)).collect();

        let roots = functions().filter(|&it| entry.is_none() || is_entry(it));
        let live = closure(definitions.len(), roots.chain(loose.iter().copied()), |function| {
            [&graph.calls[function].resolved[..], &let_loose[function]].concat()
        });
        let mut escapes: Vec<_> = definitions.iter().map(|it| it.replaceable).collect();
        for &function in loose.iter().chain(let_loose.iter().flatten()) {
            escapes[function] = true;
        }
        let mut called_by = vec![Vec::new(); definitions.len()];
        for caller in functions().filter(|&it| live[it]) {
            for &callee in &graph.calls[caller].resolved {
                called_by[callee].push(caller);
            }
        }

        let under_main = under_own_main(units, symbols, graph);
        // A deferred check names its function by symbol, so it must not leave the unit in which
        // that symbol denotes one definition.
        let crossed = graph.reach(functions().filter(|&callee| {
            called_by[callee].iter().any(|&it| definitions[it].unit != definitions[callee].unit)
        }));
        let has_constructors = units.iter().any(|profile| profile.may_run_before_main());
        let mut callers = vec![Callers::Any; definitions.len()];
        let mut starts = vec![None; definitions.len()];
        for members in &graph.components {
            let mut all_callers = members.iter().flat_map(|&member| &called_by[member]);
            let called_from_outside = all_callers.any(|caller| !members.contains(caller));
            for &member in members {
                let symbol = &definitions[member].symbol;
                let in_sight = !symbol.is_external() || under_main[member] || entry.is_some();
                let ambiguous = crossed[member] && symbols.named(symbol).len() > 1;
                let is_unused = members.len() == 1 && !called_from_outside && !escapes[member];
                if is_entry(member) {
                    starts[member] = (!has_constructors).then_some(Start::Program);
                    let again = escapes[member] || !called_by[member].is_empty();
                    let fresh = !again && !has_constructors;
                    callers[member] = if fresh { Callers::Start } else { Callers::Restart };
                } else if called_from_outside && in_sight && !escapes[member] && !ambiguous {
                    callers[member] = Callers::Known;
                } else if is_main(symbol) {
                    callers[member] = Callers::Restart;
                } else if entry.is_none() && (!in_sight || is_unused) {
                    starts[member] = Some(Start::Call);
                }
            }
        }
        Self { live, escapes, called_by, callers, starts }
    }
}

fn denoted<'a>(
    symbols: &Symbols,
    unit: usize,
    names: impl IntoIterator<Item = &'a Symbol>,
) -> Vec<FunctionId> {
    names.into_iter().flat_map(|name| symbols.resolve(unit, name).candidates().to_vec()).collect()
}

/// The functions that can run whichever other functions do.
fn let_loose_by_units(units: &[&UnitProfile], symbols: &Symbols) -> Vec<FunctionId> {
    let of_unit = |(index, profile): (usize, &&UnitProfile)| {
        let unit = &profile.unit;
        let stray = unit.unlowered.iter().filter(|text| text.function.is_none());
        let names = (profile.addressed.iter().chain(&unit.exported).chain(&unit.constructors))
            .chain(stray.flat_map(|text| &text.mentions));
        denoted(symbols, index, names)
    };
    let called_by_libc =
        (0..symbols.definitions.len()).filter(|&it| is_allocator(&symbols.definitions[it].symbol));
    units.iter().enumerate().flat_map(of_unit).chain(called_by_libc).collect()
}

/// The functions that `function` can cause to run, other than by a resolved call.
fn let_loose_by(function: FunctionId, symbols: &Symbols, graph: &Graph) -> Vec<FunctionId> {
    let definition = &symbols.definitions[function];
    let names = definition.body.iter().flat_map(|it| &it.addressed).chain(&definition.mentions);
    let mut loose = denoted(symbols, definition.unit, names);
    loose.extend(&graph.calls[function].opaque_targets);
    loose
}

/// Whether each function is reached from a `main` in its own file, or one that has it as a header.
fn under_own_main(units: &[&UnitProfile], symbols: &Symbols, graph: &Graph) -> Vec<bool> {
    let mut under = vec![false; symbols.definitions.len()];
    for &main in symbols.named(&Symbol::external("main")) {
        for (function, reached) in graph.reach([main]).into_iter().enumerate() {
            let Definition { symbol, unit, .. } = &symbols.definitions[function];
            under[function] |= reached
                && *unit == symbols.definitions[main].unit
                && !units[*unit].apart_from_main.contains(symbol);
        }
    }
    under
}
