//! Which functions and objects a unit needs, and the translation that holds them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{Symbol, Unit, Unlowered};
use rustc_hash::FxHashMap;

use super::data;
use super::function::{Lowered, Lowering, SourceMap};
use super::reusable::Reusable;
use super::symbols::Symbols;
use crate::ast::{Defined, EntityId, Function, Item, Linkage};
use crate::parse::{Program, StandIn};
use crate::preprocess::Sources;
use crate::token::Interner;
use crate::{FileId, FunctionSource, Note, Options, Translation};

pub fn lower(
    mut program: Program,
    sources: Sources,
    atoms: &Interner,
    options: &Options,
    reusable: &mut Reusable,
) -> Translation {
    for &(name, target) in &sources.weak {
        if let Some(id) = program.linked.get(&atoms[name]) {
            let entity = &mut program.entities[id.0];
            (entity.traits.weak, entity.alias) = (true, target.or(entity.alias));
        }
    }
    for &(old, new) in &sources.renamed {
        if let Some(id) = program.linked.get(&atoms[old]) {
            program.entities[id.0].link_name.get_or_insert_with(|| atoms[new].clone());
        }
    }
    let scope = sources.files[FileId::MAIN.index()].path.to_string_lossy().into();
    let mut builder = Builder {
        symbols: Symbols::new(&program, atoms, &options.extra_checks, scope),
        sources: &sources,
        unit: Unit::default(),
        functions: BTreeMap::new(),
        notes: Vec::new(),
    };
    builder.mention_roots();
    builder.lower_mentioned(reusable);
    let mut used_notes = std::mem::take(&mut builder.notes);
    let (unit, functions) = builder.finish();
    let Sources { files, missing, mut notes, .. } = sources;
    notes.append(&mut program.notes);
    notes.append(&mut used_notes);
    let mut seen = BTreeSet::new();
    notes.retain(|note| seen.insert((note.span, note.message.clone())));
    Translation { unit, functions, files, missing, notes }
}

struct Builder<'a> {
    symbols: Symbols<'a>,
    sources: &'a Sources,
    unit: Unit,
    /// By the position of the item.
    functions: BTreeMap<usize, (&'a Function, Result<Lowered, String>)>,
    /// Those of the stand-ins that are used.
    notes: Vec<Note>,
}

impl<'a> Builder<'a> {
    /// Mentions what is needed even if nothing refers to it.
    fn mention_roots(&mut self) {
        let program = self.symbols.program;
        for (index, entity) in program.entities.iter().enumerate() {
            let id = EntityId(index);
            let is_object = !matches!(entity.definition, Defined::Elsewhere | Defined::Function);
            if is_object && !matches!(entity.linkage, Linkage::Within(_)) {
                self.symbols.mention(id);
            }
            if entity.traits.constructor {
                self.unit.constructors.push(self.symbols.mention(id));
            }
            let exported =
                entity.traits.exported && !matches!(entity.definition, Defined::Elsewhere);
            let target = entity.alias.and_then(|name| self.symbols.named(name));
            for id in target.into_iter().chain(exported.then_some(id)) {
                self.unit.exported.push(self.symbols.mention(id));
            }
        }
        let targets =
            self.sources.weak.iter().filter_map(|&(_, target)| self.symbols.named(target?));
        for id in targets.collect::<Vec<_>>() {
            self.unit.exported.push(self.symbols.mention(id));
        }
        for item in &program.items {
            let Some(function) = &item.function else {
                self.skip(item, None);
                continue;
            };
            let entity = self.symbols.entity(function.entity);
            let is_emitted = entity.linkage == Linkage::External && entity.traits.emitted;
            if is_emitted || function.name.file == FileId::MAIN {
                self.symbols.mention(function.entity);
            }
        }
    }

    fn lower_mentioned(&mut self, reusable: &mut Reusable) {
        let mut definitions: FxHashMap<EntityId, Vec<(&Item, &Function)>> = FxHashMap::default();
        for item in &self.symbols.program.items {
            if let Some(function) = &item.function {
                definitions.entry(function.entity).or_default().push((item, function));
            }
        }
        while let Some(id) = self.symbols.pending.pop() {
            if self.symbols.entity(id).ty.signature().is_none() {
                let global = data::global(&mut self.symbols, id, &mut self.unit.unlowered);
                self.unit.globals.push(Arc::new(global));
            }
            let all = definitions.remove(&id).unwrap_or_default();
            if let Some(stand_in) = self.symbols.program.stand_ins.get(&id)
                && all.is_empty()
            {
                self.lower_stand_in(stand_in);
            }
            for &(item, function) in &all {
                let lowered = match (&self.sources.refusal, &function.body) {
                    (Some(reason), _) | (_, Err(reason)) => Err(reason.clone()),
                    _ if all.len() > 1 => {
                        Err(format!("`{}` is defined twice", self.symbols.entity(id).name))
                    }
                    _ if let Some(name) = self.defined_too_late(item) => {
                        Err(format!("it calls `{name}` before its definition can be seen"))
                    }
                    (None, Ok(body)) => {
                        reusable.lower(&mut self.symbols, (function, body), item.position)
                    }
                };
                if lowered.is_err() {
                    self.skip(item, Some(id));
                }
                self.functions.insert(item.position, (function, lowered));
            }
        }
    }

    fn lower_stand_in(&mut self, StandIn { function, position, notes }: &'a StandIn) {
        self.notes.extend_from_slice(notes);
        if let (None, Ok(body)) = (&self.sources.refusal, &function.body)
            && !body.annotations.contract.is_empty()
            && let Ok(lowered) =
                Lowering::new(&mut self.symbols, body).function(function, *position)
        {
            self.functions.insert(*position, (function, Ok(lowered)));
        }
    }

    /// A function that the item took to have no definition, and that has one.
    fn defined_too_late(&self, item: &Item) -> Option<&'a str> {
        let taken = &self.symbols.program.taken_as_undefined;
        let names = item.names.iter().filter(|it| taken.contains(&(item.position, it.0)));
        let mut entities =
            names.filter_map(|it| Some(self.symbols.entity(self.symbols.named(it.0)?)));
        entities.find(|it| matches!(it.definition, Defined::Function)).map(|it| &*it.name)
    }

    /// Records an item that is not lowered, with all that it names.
    fn skip(&mut self, item: &Item, function: Option<EntityId>) {
        let mut mentions = Vec::new();
        for &(name, called) in &item.names {
            match self.symbols.named(name) {
                Some(id) => mentions.push(self.symbols.mention(id)),
                None if called => mentions.push(Symbol::external(&self.symbols.atoms[name])),
                None => {}
            }
        }
        let function = function.map(|id| self.symbols.symbol(id));
        if function.is_some() || !mentions.is_empty() {
            self.unit.unlowered.push(Unlowered { function, mentions });
        }
    }

    fn finish(self) -> (Unit, Vec<FunctionSource>) {
        let Self { symbols, mut unit, functions, .. } = self;
        let mut sources = Vec::with_capacity(functions.len());
        for (function, lowered) in functions.into_values() {
            let (symbol, entity) =
                (symbols.symbol(function.entity), symbols.entity(function.entity));
            if lowered.is_ok()
                && symbol.is_external()
                && (entity.traits.weak || !entity.traits.emitted)
            {
                unit.replaceable.push(symbol.clone());
            }
            let (procedure, map) = match lowered {
                Ok(Lowered { procedure, map }) => {
                    unit.procedures.push(procedure);
                    (Ok(unit.procedures.len() - 1), map)
                }
                Err(reason) => (
                    Err(reason),
                    SourceMap { checks: function.checks.clone(), ..SourceMap::default() },
                ),
            };
            let SourceMap { checks, loops, calls, values, statements } = map;
            let Function { name, definition, braces: body, .. } = *function;
            let signature = function.signature.clone();
            sources.push(FunctionSource {
                symbol,
                name,
                definition,
                body,
                signature,
                procedure,
                checks,
                loops,
                calls,
                values,
                statements,
            });
        }
        unit.globals.extend(symbols.strings.into_values());
        unit.globals.sort_by(|a, b| {
            (&a.symbol, a.initializers.is_none()).cmp(&(&b.symbol, b.initializers.is_none()))
        });
        unit.globals.dedup_by(|a, b| a.symbol == b.symbol);
        (unit, sources)
    }
}
