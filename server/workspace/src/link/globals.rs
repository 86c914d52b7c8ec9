//! What the whole program does with each global, and what can be trusted of its contents.

use std::sync::Arc;

use holds_engines::{GlobalUse, World};
use holds_ir::{Global, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::callers::Reach;
use super::graph::Graph;
use super::profile::{UnitProfile, is_main};
use super::symbols::Symbols;
use crate::digest::Digest;

struct Merged {
    global: Arc<Global>,
    /// Present if the units agree on its contents.
    contents: Option<Digest>,
    defined: bool,
}

pub struct Globals {
    merged: FxHashMap<Symbol, Merged>,
    addressed: FxHashSet<Symbol>,
    written_by_unseen: FxHashSet<Symbol>,
    world: World,
}

/// A global as one job sees it.
pub struct GlobalInJob {
    pub usage: GlobalUse,
    /// Stands for the initialisers, which can be long.
    pub contents: Option<Digest>,
}

impl Globals {
    pub fn new(
        units: &[&UnitProfile],
        symbols: &Symbols,
        graph: &Graph,
        reach: &Reach,
        world: World,
    ) -> Self {
        let definitions = &symbols.definitions;
        let named_by_unseen = units.iter().flat_map(|UnitProfile { unit, .. }| {
            unit.unlowered.iter().flat_map(|text| &text.mentions).chain(&unit.exported)
        });
        let mut written_by_unseen: FxHashSet<_> = named_by_unseen.cloned().collect();
        let mut addressed = written_by_unseen.clone();
        addressed.extend(units.iter().flat_map(|unit| &unit.addressed).cloned());

        let called_by_unseen = graph.reach((0..definitions.len()).filter(|&function| {
            let symbol = &definitions[function].symbol;
            let visible = world == World::Open && symbol.is_external() && !is_main(symbol);
            reach.escapes[function] || visible
        }));
        for (definition, unseen) in definitions.iter().zip(called_by_unseen) {
            let Some(body) = &definition.body else { continue };
            addressed.extend(body.addressed.iter().cloned());
            if unseen {
                written_by_unseen.extend(body.written.iter().cloned());
            }
        }

        let merged = merge_units(units, symbols);
        Self { merged, addressed, written_by_unseen, world }
    }

    /// Initialisers are left out unless the job reads them, so that editing one dirties few jobs.
    pub fn in_job(&self, symbol: &Symbol, starts_program: bool) -> GlobalInJob {
        let (global, contents) = match self.merged.get(symbol) {
            Some(Merged { global, contents: Some(contents), .. })
                if global.constant || starts_program =>
            {
                (global.clone(), Some(*contents))
            }
            merged => (Arc::new(declaration(symbol, merged.map(|it| &*it.global))), None),
        };
        let visible = self.world == World::Open && symbol.is_external();
        let usage = GlobalUse {
            global,
            addressed: visible || self.addressed.contains(symbol),
            written_by_unseen: visible || self.written_by_unseen.contains(symbol),
        };
        GlobalInJob { usage, contents }
    }
}

fn declaration(symbol: &Symbol, like: Option<&Global>) -> Global {
    Global {
        symbol: symbol.clone(),
        size: like.and_then(|it| it.size),
        scalar: like.and_then(|it| it.scalar),
        constant: like.is_some_and(|it| it.constant),
        initializers: None,
    }
}

fn merge_units(units: &[&UnitProfile], symbols: &Symbols) -> FxHashMap<Symbol, Merged> {
    let beside_main = |defined: bool| -> FxHashSet<&Symbol> {
        let programs = units.iter().filter(|profile| profile.defines_main());
        let globals = programs.flat_map(|profile| &profile.unit.globals);
        globals.filter(|it| it.initializers.is_some() == defined).map(|it| &it.symbol).collect()
    };
    // Two units with a `main` are never linked, so neither's definition serves the other.
    let in_other_program = &beside_main(true) & &beside_main(false);
    let mut merged = FxHashMap::default();
    for profile in units {
        for (global, &digest) in profile.unit.globals.iter().zip(&profile.global_digests) {
            let symbol = &global.symbol;
            let defined = global.initializers.is_some() && !in_other_program.contains(symbol);
            let trusted = defined && !symbols.in_stray_text.contains(symbol);
            let mut this =
                Merged { global: global.clone(), contents: trusted.then_some(digest), defined };
            if let Some(earlier) = merged.remove(symbol) {
                this = merge(earlier, this);
            }
            merged.insert(symbol.clone(), this);
        }
    }
    merged
}

/// A definition outranks a declaration. Of two that differ, only what they share is kept.
fn merge(one: Merged, other: Merged) -> Merged {
    match (one.defined, other.defined) {
        (true, false) => one,
        (false, true) => other,
        _ if one.global == other.global => one,
        (defined, _) => {
            let (one, other) = (&one.global, &other.global);
            let global = Global {
                size: one.size.filter(|_| one.size == other.size),
                scalar: one.scalar.filter(|_| one.scalar == other.scalar),
                constant: one.constant && other.constant,
                ..declaration(&one.symbol, None)
            };
            Merged { global: Arc::new(global), contents: None, defined }
        }
    }
}
