//! Which definition a function's name denotes in each unit.
//!
//! The units may make up several programs, so a name resolves only where every way of linking them
//! gives the same definition.

use std::sync::Arc;

use holds_ir::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::libc::Hooks;
use super::profile::{ProcedureProfile, UnitProfile};

/// Indexes [`Symbols::definitions`].
pub type FunctionId = usize;

pub struct Definition {
    pub symbol: Symbol,
    pub unit: usize,
    /// Absent if it could not be lowered.
    pub body: Option<Arc<ProcedureProfile>>,
    /// What it names, if it could not be lowered.
    pub mentions: Vec<Symbol>,
    pub replaceable: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Resolution {
    Defined(FunctionId),
    /// It may be any of these, or code that cannot be read.
    Opaque(Vec<FunctionId>),
    Absent,
}

impl Resolution {
    pub fn candidates(&self) -> &[FunctionId] {
        match self {
            Self::Defined(function) => std::slice::from_ref(function),
            Self::Opaque(functions) => functions,
            Self::Absent => &[],
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    /// For each unit in turn, its procedures in order and then its unlowered functions.
    pub definitions: Vec<Definition>,
    /// Where each unit's definitions start.
    pub first_of_unit: Vec<FunctionId>,
    by_symbol: FxHashMap<Symbol, Vec<FunctionId>>,
    /// What contracts give. One counts only for a symbol that has no definition.
    stand_ins: FxHashMap<Symbol, Vec<FunctionId>>,
    defines_main: Vec<bool>,
    hooks: Hooks,
    /// What unreadable text outside any known function names, and so may define.
    pub in_stray_text: FxHashSet<Symbol>,
}

impl Symbols {
    pub fn new(units: &[&UnitProfile]) -> Self {
        let mut symbols = Self::default();
        for (index, profile) in units.iter().enumerate() {
            symbols.first_of_unit.push(symbols.definitions.len());
            symbols.defines_main.push(profile.defines_main());
            let mut define = |symbol: &Symbol, body: Option<Arc<ProcedureProfile>>, mentions| {
                let is_stand_in = body.as_ref().is_some_and(|it| it.is_stand_in);
                let names =
                    if is_stand_in { &mut symbols.stand_ins } else { &mut symbols.by_symbol };
                let same_name = names.entry(symbol.clone()).or_default();
                same_name.push(symbols.definitions.len());
                let replaceable = profile.unit.replaceable.contains(symbol);
                let symbol = symbol.clone();
                let definition = Definition { symbol, unit: index, body, mentions, replaceable };
                symbols.definitions.push(definition);
            };
            for body in &profile.procedures {
                define(&body.procedure.symbol, Some(body.clone()), Vec::new());
            }
            for text in &profile.unit.unlowered {
                match &text.function {
                    Some(symbol) => define(symbol, None, text.mentions.clone()),
                    None => symbols.in_stray_text.extend(text.mentions.iter().cloned()),
                }
            }
        }
        symbols.hooks = Hooks::new(units, symbols.by_symbol.keys());
        symbols
    }

    pub fn named(&self, symbol: &Symbol) -> &[FunctionId] {
        self.by_symbol.get(symbol).map_or(&[], Vec::as_slice)
    }

    pub fn resolve(&self, unit: usize, symbol: &Symbol) -> Resolution {
        let all = self.named(symbol);
        let is_own = |&function: &FunctionId| self.definitions[function].unit == unit;
        let is_bound = all.iter().any(|it| is_own(it) && !self.definitions[*it].replaceable);
        let candidates: Vec<_> = all.iter().copied().filter(|it| !is_bound || is_own(it)).collect();
        match candidates[..] {
            [] if !self.in_stray_text.contains(symbol) && !self.hooks.affect(symbol) => {
                let mut stand_ins = self.stand_ins.get(symbol).into_iter().flatten().copied();
                let usable = stand_ins.find(|&it| self.is_usable_from(unit, &self.definitions[it]));
                usable.map_or(Resolution::Absent, Resolution::Defined)
            }
            [only] if self.is_usable_from(unit, &self.definitions[only]) => {
                Resolution::Defined(only)
            }
            _ => Resolution::Opaque(candidates),
        }
    }

    /// Whether no unit defines the function, with or without a contract.
    pub fn lacks_a_body(&self, unit: usize, symbol: &Symbol) -> bool {
        self.named(symbol).is_empty()
            && !matches!(self.resolve(unit, symbol), Resolution::Opaque(_))
    }

    fn is_usable_from(&self, unit: usize, definition: &Definition) -> bool {
        let other_program = definition.unit != unit
            && self.defines_main[unit]
            && self.defines_main[definition.unit];
        definition.body.is_some() && !definition.replaceable && !other_program
    }
}
