//! The code that a run from one function can reach, and its key.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_engines::{Code, Start};
use holds_ir::{Expr, Global, Symbol, Unit, Unlowered};

use crate::digest::Digest;
use crate::limits::APPEAL_SIZE;
use crate::link::{Circle, FunctionId, Plan, Resolution, address_of, initial_values};
use crate::program::Program;

/// Absent unless a real run can start in the function.
pub fn assemble(program: &Program, function: FunctionId) -> Option<(Digest, Code)> {
    let plan = &program.plan;
    let start = plan.reach.starts[function]?;
    let (circle, Mentions { functions, globals }) = reach(plan, function);
    let units =
        BTreeSet::from_iter(circle.members.iter().map(|&it| plan.symbols.definitions[it].unit));
    let vocabularies = || units.iter().map(|&unit| program.sources[unit].vocabulary());
    let is_free = |it: &Symbol| {
        it.is_external()
            && !vocabularies().any(|words| words.lacks_a_header || words.is_of_library(&it.name))
    };

    let mut unit = Unit::default();
    unit.procedures.extend(circle.members.iter().map(|&it| plan.body(it).procedure.clone()));
    let mut free_functions = BTreeSet::new();
    for (symbol, meanings) in functions {
        match Vec::from_iter(meanings)[..] {
            [Meaning::Defined(it)] if circle.contains(it) => {}
            [Meaning::Absent] => free_functions.extend(is_free(&symbol).then_some(symbol)),
            _ => unit.unlowered.push(Unlowered { function: Some(symbol), mentions: Vec::new() }),
        }
    }

    let has_constructors = program.sources.iter().any(|it| it.profile.may_run_before_main());
    let (mut free_globals, mut global_keys) = (BTreeSet::new(), Vec::new());
    for (symbol, (mut global, mut contents)) in globals {
        // A static has only the values that the program's own code gives it.
        if start == Start::Call && !global.constant && (symbol.is_external() || has_constructors) {
            (global, contents) = (plan.globals.in_job(&symbol, false).usage.global, None);
            free_globals.extend(is_free(&symbol).then_some(symbol));
        }
        global_keys.push((contents, contents.is_none().then(|| global.clone())));
        unit.globals.push(global);
    }

    let may_alias = !vocabularies().any(|it| it.may_restrict_pointers);
    let may_pass_null = !vocabularies().any(|it| it.may_forbid_null);
    let has_bools = vocabularies().any(|it| it.has_bools);
    let has_bool_pointers = vocabularies().any(|it| it.has_bool_pointers);
    let bodies = Vec::from_iter(circle.members.iter().map(|&it| plan.body(it).digest));
    let freedom = (
        start,
        &free_globals,
        &free_functions,
        may_alias,
        may_pass_null,
        has_bools,
        has_bool_pointers,
    );
    let key = Digest::of(&(bodies, global_keys, &unit.unlowered, freedom));
    Some((
        key,
        Code {
            start,
            unit,
            free_globals,
            free_functions,
            may_alias,
            may_pass_null,
            has_bools,
            has_bool_pointers,
        },
    ))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Meaning {
    Defined(FunctionId),
    Opaque,
    Absent,
}

#[derive(Default)]
struct Mentions {
    /// With what each means where it is mentioned.
    functions: BTreeMap<Symbol, BTreeSet<Meaning>>,
    globals: BTreeMap<Symbol, (Arc<Global>, Option<Digest>)>,
}

/// Follows calls, the addresses of functions, and initialisers.
fn reach(plan: &Plan, function: FunctionId) -> (Circle<'_>, Mentions) {
    let (mut circle, mut mentions) =
        (Circle::below(plan, function, APPEAL_SIZE), Mentions::default());
    let mut visited = 0;
    while let Some(&member) = circle.members.get(visited) {
        visited += 1;
        let (body, unit) = (plan.body(member), plan.symbols.definitions[member].unit);
        let addressed = body.addressed.difference(&body.globals);
        let mut functions = Vec::from_iter(body.callees.iter().chain(addressed).cloned());
        let mut globals = Vec::from_iter(body.globals.iter().cloned());
        while let Some(symbol) = globals.pop() {
            if mentions.globals.contains_key(&symbol) {
                continue;
            }
            let global = plan.globals.in_job(&symbol, true);
            for value in initial_values(&global.usage.global) {
                let list =
                    if let Expr::Function { .. } = value { &mut functions } else { &mut globals };
                list.extend(address_of(value).cloned());
            }
            mentions.globals.insert(symbol, (global.usage.global, global.contents));
        }
        for symbol in functions {
            let meaning = match plan.symbols.resolve(unit, &symbol) {
                Resolution::Defined(it) => {
                    circle = circle.with(it);
                    Meaning::Defined(it)
                }
                Resolution::Opaque(_) => Meaning::Opaque,
                Resolution::Absent => Meaning::Absent,
            };
            mentions.functions.entry(symbol).or_default().insert(meaning);
        }
    }
    (circle, mentions)
}
