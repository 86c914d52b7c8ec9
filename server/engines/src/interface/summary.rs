//! All that callers learn of a function. It names no local, so most edits leave it as it was.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_ir::{Access, Base, CheckId, Expr, LocalId, Procedure, Symbol};
use holds_logic::{Formula, Packed, Symbols, Term};
use serde::{Deserialize, Serialize};

use crate::bounds::Costs;
use crate::herbrand::Equalities;
use crate::memory::{Class, Root};
use crate::model::{Model, Transition};
use crate::{CheckRef, Loss};

/// What a call may do to memory, whatever the values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Effects {
    /// Memory that it may write besides its outputs. No root is a local or an allocation.
    pub regions: BTreeSet<(Root, Class)>,
    /// The pointer parameters that it keeps no copy of.
    pub borrowed: BTreeSet<usize>,
}

impl Effects {
    pub fn none(procedure: &Procedure) -> Self {
        Self { regions: BTreeSet::new(), borrowed: (0..procedure.parameter_count).collect() }
    }

    pub fn join(&self, other: &Self) -> Self {
        Self { regions: &self.regions | &other.regions, borrowed: &self.borrowed & &other.borrowed }
    }

    pub fn any() -> Self {
        Self {
            regions: [Root::Unknown, Root::AllGlobals].map(|root| (root, Class::Bytes)).into(),
            borrowed: BTreeSet::new(),
        }
    }
}

/// A check inside the function that only its callers can settle.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Deferred {
    pub check: CheckRef,
    /// Over the inputs, like the next.
    pub reached: Packed,
    pub fails: Packed,
    pub loss: Option<Loss>,
}

/// Expressions and places are the callee's, and are evaluated before the call. In formulas,
/// variable `i` is the value of input `i`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub(crate) effects: Effects,
    pub(crate) inputs: Vec<Expr>,
    /// Parts of the result, and memory of the caller.
    pub(crate) outputs: Vec<Access>,
    /// When it can return, and the outputs' values then. Absent if it can always return.
    pub(crate) transfer: Option<Packed>,
    /// For each precondition, when it is broken.
    pub(crate) requirements: Vec<(CheckId, Packed)>,
    pub(crate) deferred: Vec<Deferred>,
    pub(crate) equalities: Equalities,
    pub(crate) costs: Arc<Costs>,
    /// It comes from a contract, and a call costs what one without a body does.
    pub(crate) is_of_stand_in: bool,
}

impl Summary {
    /// Stands for the result among the outputs. Any other local is a parameter.
    pub(crate) const RESULT: LocalId = LocalId(u32::MAX);

    /// True of every function.
    pub fn of_anything() -> Self {
        Self::of_effects(Effects::any())
    }

    /// Says nothing of values.
    pub(crate) fn of_effects(effects: Effects) -> Self {
        Self {
            effects,
            inputs: Vec::new(),
            outputs: Vec::new(),
            transfer: None,
            requirements: Vec::new(),
            deferred: Vec::new(),
            equalities: Equalities::default(),
            costs: Arc::default(),
            is_of_stand_in: false,
        }
    }

    /// Names the inputs and outputs, and lets each output have any value.
    pub(crate) fn interface(effects: Effects, inputs: Vec<Expr>, model: &Model) -> Self {
        let mut symbols = Symbols::default();
        let values = Vec::from_iter(
            model.outputs.iter().map(|output| symbols.fresh(output.variable.domain()).into()),
        );
        let transfer = Some(Packed::new(&Formula::constant(true), &values));
        Self { inputs, outputs: Self::outputs_of(model), transfer, ..Self::of_effects(effects) }
    }

    /// With the result's number the same whatever other locals there are.
    pub(crate) fn outputs_of(model: &Model) -> Vec<Access> {
        let outputs = model.outputs.iter().map(|output| {
            let mut access = output.access.clone();
            if output.is_result {
                access.place.base = Base::Local(Self::RESULT);
            }
            access
        });
        outputs.collect()
    }

    /// One of its formulas, over the variables of a model of its own function.
    pub(crate) fn in_own_model(
        &self,
        packed: &Packed,
        model: &Model,
        symbols: &mut Symbols,
    ) -> (Formula, Vec<Term>) {
        packed.unpack(|symbol| {
            let input = (!symbol.is_fresh()).then(|| &self.inputs[symbol.index()]);
            let own = input.and_then(|input| {
                model.variables.iter().find(|variable| variable.input.as_ref() == Some(input))
            });
            own.map_or_else(|| symbols.fresh(symbol.domain()), |variable| variable.symbol).into()
        })
    }

    /// The paths to the exit of such a model, if it has the same outputs.
    pub(crate) fn returning(&self, model: &Model, symbols: &mut Symbols) -> Option<Transition> {
        let transfer =
            self.transfer.as_ref().filter(|_| self.outputs == Self::outputs_of(model))?;
        let (guard, values) = self.in_own_model(transfer, model, symbols);
        Some(Transition {
            guard,
            updates: model.outputs.iter().map(|output| output.variable).zip(values).collect(),
        })
    }

    /// The globals that it mentions.
    pub fn globals(&self) -> Vec<Symbol> {
        let operands = self
            .inputs
            .iter()
            .chain(self.costs.inputs())
            .chain(self.outputs.iter().flat_map(|output| output.place.operands()));
        let places = (operands.flat_map(Expr::descendants).filter_map(Expr::place))
            .chain(self.outputs.iter().map(|output| &output.place));
        let read = places.filter_map(|place| match &place.base {
            Base::Global(symbol) => Some(symbol),
            Base::Local(_) | Base::Pointee(_) => None,
        });
        let written = self.effects.regions.iter().filter_map(|(root, _)| match root {
            Root::Global(symbol) => Some(symbol),
            _ => None,
        });
        let read = read.chain(self.equalities.globals());
        read.chain(written).cloned().collect::<BTreeSet<_>>().into_iter().collect()
    }
}
