//! A failing run, placed in the user's text, and what it takes to compile it.

use std::collections::BTreeSet;
use std::path::Path;

use holds_engines::{Counterexample, Event};
use holds_ir::{Action, Expr, NodeId, Procedure, Symbol};
use holds_syntax::{Options, Span, Translation};

use super::function::{Function, Location};
use crate::link::closure;

#[derive(Clone, Copy)]
pub struct Failure<'a> {
    pub run: &'a Counterexample,
    /// Where the run starts.
    pub entry: Function<'a>,
}

pub struct Waypoint<'a> {
    pub function: &'a str,
    pub location: Location<'a>,
    pub event: &'a Event,
    /// For a branch whose condition is at the location, its truth. Otherwise the location is
    /// where the branch leads.
    pub truth: Option<bool>,
}

/// The files that the entry's own has to be linked with, and what none of them defines.
pub struct Linkage<'a> {
    pub files: Vec<&'a Path>,
    /// Those of libraries are left out.
    pub functions: BTreeSet<&'a Symbol>,
    /// With their sizes.
    pub globals: BTreeSet<(&'a Symbol, u64)>,
}

impl<'a> Failure<'a> {
    /// A branch that the text does not show is left out.
    pub fn path(&self) -> Vec<Waypoint<'a>> {
        let symbols = &self.entry.progress.program().plan.symbols;
        let mut function = self.entry;
        let waypoints = self.run.path.iter().filter_map(|(symbol, event)| {
            let resolved = symbols.resolve(function.placed.unit, symbol);
            function = function.other(*resolved.candidates().first()?)?;
            let source = function.source();
            let (span, truth) = match event {
                Event::Branch { from, to } => branch(&function, *from, *to)?,
                Event::Loop { index, .. } => (source.loops.get(*index)?.header, None),
                Event::Call { call, .. } | Event::Returned { call, .. } => {
                    (source.calls.get(call.index())?.call, None)
                }
                Event::Descent { .. } | Event::Cycle { .. } | Event::Omitted(_) => {
                    (source.name, None)
                }
            };
            Some(Waypoint {
                function: function.name(),
                location: function.locate(span),
                event,
                truth,
            })
        });
        waypoints.collect()
    }

    pub fn procedure(&self) -> &'a Procedure {
        self.entry.procedure().expect("it has been run")
    }

    /// Of the entry's unit, like the next.
    pub fn translation(&self) -> &'a Translation {
        &self.entry.placed.source.translation
    }

    pub fn options(&self) -> &'a Options {
        &self.entry.placed.source.options
    }

    pub fn linkage(&self) -> Linkage<'a> {
        let program = self.entry.progress.program();
        let (symbols, own) = (&program.plan.symbols, self.entry.placed.unit);
        let globals = |unit: usize| {
            program.sources[unit]
                .translation
                .unit
                .globals
                .iter()
                .filter(|it| it.symbol.is_external())
        };
        let definer = |symbol: &Symbol| {
            let defines = |&unit: &usize| {
                globals(unit).any(|it| it.symbol == *symbol && it.initializers.is_some())
            };
            (0..program.sources.len()).find(defines)
        };
        let mentioned =
            |unit: usize| BTreeSet::from_iter(program.sources[unit].profile.mentioned_functions());
        let needed = closure(program.sources.len(), [own], |unit| {
            let functions = mentioned(unit)
                .into_iter()
                .filter(|it| !symbols.lacks_a_body(unit, it))
                .filter_map(|it| symbols.resolve(unit, it).candidates().first().copied());
            let undefined = globals(unit).filter(|it| it.initializers.is_none());
            let definers = undefined.filter_map(|it| definer(&it.symbol));
            functions.map(|it| symbols.definitions[it].unit).chain(definers).collect()
        });
        let mut linkage =
            Linkage { files: Vec::new(), functions: BTreeSet::new(), globals: BTreeSet::new() };
        for (unit, source) in program.sources.iter().enumerate().filter(|it| needed[it.0]) {
            let is_own =
                |it: &Symbol| it.is_external() && !source.vocabulary().is_of_library(&it.name);
            linkage.files.extend((unit != own).then(|| &*source.translation.files[0].path));
            linkage.functions.extend(mentioned(unit).into_iter().filter(|&it| {
                is_own(it)
                    && symbols.lacks_a_body(unit, it)
                    && globals(unit).all(|global| global.symbol != *it)
            }));
            let undefined =
                globals(unit).filter(|it| is_own(&it.symbol) && definer(&it.symbol).is_none());
            linkage.globals.extend(undefined.map(|it| (&it.symbol, it.size.unwrap_or(0))));
        }
        linkage
    }
}

fn branch(function: &Function, from: NodeId, to: NodeId) -> Option<(Span, Option<bool>)> {
    let source = function.source();
    let edges = Vec::from_iter(function.procedure()?.edges.iter().filter(|it| it.from == from));
    if let [first, second] = edges[..]
        && let (Action::Assume(condition), Action::Assume(Expr::Not(_))) =
            (&first.action, &second.action)
        && let Some(value) =
            source.values.iter().find(|it| it.node == from && it.expr == *condition)
    {
        return (first.to != second.to).then_some((value.span, Some(first.to == to)));
    }
    Some((source.statements.iter().rfind(|it| it.1 == to)?.0, None))
}
