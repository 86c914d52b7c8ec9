//! What linking needs to know of a unit, gathered in one pass so that relinking reads no IR.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_ir::{Base, Callee, Datum, Expr, Global, Place, Procedure, Symbol, Unit};
use holds_syntax::Translation;
use rustc_hash::FxHashMap;

use crate::digest::Digest;
use crate::project::is_c_source;

pub struct ProcedureProfile {
    pub procedure: Arc<Procedure>,
    pub digest: Digest,
    pub is_stand_in: bool,
    pub callees: BTreeSet<Symbol>,
    /// The functions and globals whose address it takes.
    pub addressed: BTreeSet<Symbol>,
    pub globals: BTreeSet<Symbol>,
    /// The globals that it writes by name.
    pub written: BTreeSet<Symbol>,
}

pub struct UnitProfile {
    pub unit: Unit,
    pub procedures: Vec<Arc<ProcedureProfile>>,
    /// Indexed like [`Unit::globals`].
    pub global_digests: Vec<Digest>,
    /// The functions and globals whose address an initialiser takes.
    pub addressed: BTreeSet<Symbol>,
    /// The functions of other C files than that of `main`, as when a test includes a library.
    pub apart_from_main: BTreeSet<Symbol>,
}

impl UnitProfile {
    /// The procedures that it shares with `earlier` are not read again.
    pub fn new(translation: &Translation, earlier: Option<&Self>) -> Self {
        let known = earlier.into_iter().flat_map(|it| &it.procedures);
        let known = FxHashMap::from_iter(known.map(|it| (Arc::as_ptr(&it.procedure), it)));
        let profile = |procedure| match known.get(&Arc::as_ptr(procedure)) {
            Some(&known) => known.clone(),
            None => Arc::new(profile(procedure)),
        };
        let unit = &translation.unit;
        let initial = unit.globals.iter().flat_map(|it| initial_values(it));
        Self {
            procedures: unit.procedures.iter().map(profile).collect(),
            global_digests: unit.globals.iter().map(Digest::of).collect(),
            addressed: initial.filter_map(address_of).cloned().collect(),
            apart_from_main: apart_from_main(translation),
            unit: unit.clone(),
        }
    }

    /// Besides constructors, a table that is placed for the linker, as in `.init_array`, may have
    /// its functions run first.
    pub fn may_run_before_main(&self) -> bool {
        let mut placed =
            self.unit.globals.iter().filter(|it| self.unit.exported.contains(&it.symbol));
        let is_function = |value: &Expr| matches!(value, Expr::Function { .. });
        !self.unit.constructors.is_empty() || placed.any(|it| initial_values(it).any(is_function))
    }

    /// Every function that it calls or takes the address of, among other symbols.
    pub fn mentioned_functions(&self) -> impl Iterator<Item = &Symbol> {
        let lowered = self.procedures.iter().flat_map(|it| it.callees.iter().chain(&it.addressed));
        let unlowered = self.unit.unlowered.iter().flat_map(|text| &text.mentions);
        lowered.chain(unlowered).chain(&self.addressed)
    }

    pub fn defines_main(&self) -> bool {
        let lowered = self.unit.procedures.iter().map(|procedure| &procedure.symbol);
        let unlowered = self.unit.unlowered.iter().filter_map(|text| text.function.as_ref());
        lowered.chain(unlowered).any(is_main)
    }
}

pub fn is_main(symbol: &Symbol) -> bool {
    symbol.is_external() && &*symbol.name == "main"
}

fn apart_from_main(translation: &Translation) -> BTreeSet<Symbol> {
    let functions = &translation.functions;
    let Some(main) = functions.iter().find(|it| is_main(&it.symbol)) else {
        return BTreeSet::new();
    };
    let is_apart = |file| file != main.name.file && is_c_source(&translation.file(file).path);
    functions.iter().filter(|it| is_apart(it.name.file)).map(|it| it.symbol.clone()).collect()
}

fn profile(procedure: &Arc<Procedure>) -> ProcedureProfile {
    let callees = procedure.calls().filter_map(|call| match &call.callee {
        Callee::Direct(symbol) => Some(symbol),
        Callee::Indirect(_) => None,
    });
    let expressions = procedure.actions().flat_map(|action| action.expressions());
    let written = procedure.actions().filter_map(|action| global_of(action.target()?));
    ProcedureProfile {
        digest: Digest::of(procedure),
        is_stand_in: procedure.is_stand_in(),
        callees: callees.cloned().collect(),
        addressed: expressions.filter_map(address_of).cloned().collect(),
        globals: procedure.globals().cloned().collect(),
        written: written.cloned().collect(),
        procedure: procedure.clone(),
    }
}

pub fn initial_values(global: &Global) -> impl Iterator<Item = &Expr> {
    let values = global.initializers.iter().flatten().filter_map(|it| match &it.datum {
        Datum::Scalar { value, .. } => Some(value),
        Datum::Bytes(_) => None,
    });
    values.flat_map(Expr::descendants)
}

pub fn address_of(expression: &Expr) -> Option<&Symbol> {
    match expression {
        Expr::Function { symbol, .. } => Some(symbol),
        Expr::Address { place, .. } => global_of(place),
        _ => None,
    }
}

fn global_of(place: &Place) -> Option<&Symbol> {
    match &place.base {
        Base::Global(symbol) => Some(symbol),
        Base::Local(_) | Base::Pointee(_) => None,
    }
}
