//! Translated files, and those of them that are linked together.

use std::sync::{Arc, OnceLock};

use holds_engines::Settings;
use holds_syntax::{FunctionSource, Options, Translation};
use rustc_hash::FxHashSet;

use crate::files::{Files, Identity, Lines};
use crate::link::{FunctionId, Plan, UnitProfile};
use crate::project::{Analysis, is_c_source};
use crate::vocabulary::Vocabulary;

/// One translation unit.
pub struct Source {
    pub translation: Translation,
    /// Indexed like [`Translation::files`].
    pub identities: Vec<Identity>,
    pub profile: UnitProfile,
    pub options: Options,
    /// The files that it read or looked for.
    pub depends_on: FxHashSet<Identity>,
    /// For each procedure, its index in [`Translation::functions`].
    sources_of_procedures: Vec<usize>,
    vocabulary: OnceLock<Vocabulary>,
    /// Indexed like [`Translation::files`], and filled on demand.
    pub lines: Vec<OnceLock<Lines>>,
}

impl Source {
    pub fn new(
        translation: Translation,
        options: Options,
        files: &Files,
        earlier: Option<&Self>,
    ) -> Self {
        let identities =
            Vec::from_iter(translation.files.iter().map(|it| files.identity(&it.path)));
        let missing = translation.missing.iter().map(|path| files.identity(path));
        let mut sources_of_procedures = vec![0; translation.unit.procedures.len()];
        for (index, function) in translation.functions.iter().enumerate() {
            if let Ok(procedure) = function.procedure {
                sources_of_procedures[procedure] = index;
            }
        }
        Self {
            profile: UnitProfile::new(&translation, earlier.map(|it| &it.profile)),
            depends_on: identities.iter().cloned().chain(missing).collect(),
            sources_of_procedures,
            vocabulary: OnceLock::new(),
            lines: vec![OnceLock::new(); identities.len()],
            identities,
            options,
            translation,
        }
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| Vocabulary::of(&self.translation))
    }

    pub fn is_one_of(&self, files: &[Identity]) -> bool {
        self.identities.first().is_some_and(|main| files.contains(main))
    }
}

pub struct Program {
    pub sources: Vec<Arc<Source>>,
    pub plan: Plan,
    pub settings: Settings,
}

/// A function's text in one unit of a program.
#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub unit: usize,
    pub source: &'a Source,
    pub text: &'a FunctionSource,
    /// Absent for a skipped function that linking knows only as stray text.
    pub id: Option<FunctionId>,
}

impl Placed<'_> {
    pub fn file(&self) -> &Identity {
        &self.source.identities[self.text.name.file.index()]
    }

    /// Whether it stands in one of `files`, or in a header of the user's that one of them includes.
    pub fn is_part_of(&self, files: &[Identity]) -> bool {
        let in_system = self.source.translation.file(self.text.name.file).system;
        files.contains(self.file()) || (!in_system && self.source.is_one_of(files))
    }
}

impl Program {
    pub fn link(sources: Vec<Arc<Source>>, entry: Option<&str>, analysis: &Analysis) -> Self {
        let units: Vec<_> = sources.iter().map(|source| &source.profile).collect();
        let plan = Plan::link(&units, entry);
        Self { settings: analysis.settings(plan.world), plan, sources }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.plan.symbols.definitions.iter().any(|definition| &*definition.symbol.name == name)
    }

    /// Whether other units may have the function's text too, each with callers of its own.
    pub fn is_shared(&self, id: FunctionId) -> bool {
        self.function(id).is_none_or(|function| {
            let path = &function.source.translation.file(function.text.name.file).path;
            let mut readers =
                self.sources.iter().filter(|it| it.identities.contains(function.file()));
            !is_c_source(path) || readers.nth(1).is_some()
        })
    }

    /// Every function, unit by unit and in the order of the text.
    pub fn functions(&self) -> impl Iterator<Item = Placed<'_>> {
        self.sources.iter().enumerate().flat_map(move |(unit, source)| {
            source.translation.functions.iter().map(move |text| self.place(unit, text))
        })
    }

    pub fn function(&self, id: FunctionId) -> Option<Placed<'_>> {
        let definition = &self.plan.symbols.definitions[id];
        let source = &self.sources[definition.unit];
        let functions = &source.translation.functions;
        let procedure = id - self.plan.symbols.first_of_unit[definition.unit];
        let text = match source.sources_of_procedures.get(procedure) {
            Some(&index) => functions.get(index),
            None => {
                functions.iter().find(|it| it.symbol == definition.symbol && it.procedure.is_err())
            }
        };
        Some(self.place(definition.unit, text?))
    }

    fn place<'a>(&'a self, unit: usize, text: &'a FunctionSource) -> Placed<'a> {
        let symbols = &self.plan.symbols;
        let id = match text.procedure {
            Ok(procedure) => Some(symbols.first_of_unit[unit] + procedure),
            Err(_) => symbols.named(&text.symbol).iter().copied().find(|&it| {
                symbols.definitions[it].unit == unit && symbols.definitions[it].body.is_none()
            }),
        };
        Placed { unit, source: &self.sources[unit], text, id }
    }
}
