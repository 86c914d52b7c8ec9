//! What a call uses of the resources that have bounds.

use std::sync::Arc;

use holds_ir::{Argument, Call, Callee, Expr, Scalar};
use holds_logic::{Domain, Symbol, Term};

use super::cells::Cells;
use crate::bounds::{Costs, Measure};
use crate::memory::library::{self, Returns, Writes};
use crate::memory::{Target, at_call};

/// The name of the function whose argument counts the user's own resource.
const TICK: &str = "tick";

/// What these return is released by `free`, and they have no model.
const OTHER_ALLOCATORS: [&str; 10] = [
    "asprintf",
    "getdelim",
    "getline",
    "memalign",
    "posix_memalign",
    "realpath",
    "reallocarray",
    "valloc",
    "vasprintf",
    "wcsdup",
];

/// The IR does not tell a pointer to a function from one to `void`.
fn may_be_function(value: &Expr) -> bool {
    match value {
        Expr::Cast { operand, .. } => may_be_function(operand),
        Expr::Null(_) | Expr::Address { .. } => false,
        _ => matches!(value.ty(), Scalar::Pointer(ty) if ty.stride == 0),
    }
}

/// Terms are over the state before the call, and its edge's fresh symbols.
#[derive(Clone, Debug)]
pub enum Charge {
    Call(CallCharge),
    Tick {
        amount: Term,
        has_body: bool,
    },
    /// `old` is released if the allocation succeeds.
    Allocate {
        size: Option<Term>,
        address: Term,
        old: Option<Term>,
    },
    Free(Term),
    Length {
        string: Term,
        length: Term,
    },
    /// One step: an open call, or one of a function without a body.
    Step,
    /// Code of the program may run that is not known here.
    Unbounded,
}

#[derive(Clone, Debug)]
pub struct CallCharge {
    pub costs: Arc<Costs>,
    /// For each of their measures; the pointer for a length.
    pub values: Vec<Option<Term>>,
}

impl Charge {
    /// The variables that must not be sliced away before it.
    pub fn read(&self) -> impl Iterator<Item = Symbol> {
        let terms: Vec<&Term> = match self {
            Self::Call(call) => call.values.iter().flatten().collect(),
            Self::Tick { amount: term, .. }
            | Self::Free(term)
            | Self::Length { string: term, .. } => vec![term],
            Self::Allocate { size, old, .. } => size.iter().chain(old).collect(),
            Self::Step | Self::Unbounded => Vec::new(),
        };
        terms.into_iter().flat_map(Term::symbols)
    }
}

impl<'a> Cells<'a> {
    /// `results` are what the call gives.
    pub fn charge(&mut self, call: &'a Call, results: &[Term]) -> Charge {
        let scalars = call.arguments.iter().filter_map(|argument| match argument {
            Argument::Scalar(value) => Some(value),
            Argument::Record { .. } => None,
        });
        let arguments: Vec<&Expr> = scalars.collect();
        let name = if let Callee::Direct(symbol) = &call.callee { &*symbol.name } else { "" };
        if let (TICK, [amount]) = (name, &arguments[..])
            && matches!(amount.ty(), Scalar::Int(_))
            && !matches!(
                self.footprint.callees.target(call),
                Target::Summarised { is_open: true, .. }
            )
            && self.is_bare_tick(call)
        {
            let has_body = matches!(self.footprint.callees.target(call), Target::Summarised { .. });
            return Charge::Tick { amount: self.value(amount), has_body };
        }
        match self.footprint.callees.target(call) {
            Target::Summarised { is_open: true, .. } => Charge::Step,
            // A contract says nothing of what libc's own function allocates.
            Target::Summarised { summary, .. }
                if summary.is_of_stand_in && library::lookup(name, call).is_some() =>
            {
                Charge::Unbounded
            }
            Target::Summarised { summary, .. } if !summary.is_of_stand_in => {
                let values = summary.costs.measures.iter().map(|measure| match measure {
                    Measure::Value(input) | Measure::Length(input) => {
                        at_call(input, call).map(|it| self.value(&it))
                    }
                    Measure::Output(index) => results.get(*index).cloned(),
                });
                Charge::Call(CallCharge { values: values.collect(), costs: summary.costs.clone() })
            }
            Target::Library(_, function) => {
                let address = results
                    .first()
                    .cloned()
                    .unwrap_or_else(|| self.symbols.fresh(Domain::Natural).into());
                let mut argument = |index: usize| self.value(arguments[index]);
                match (name.trim_start_matches("__builtin_"), function.writes, function.returns) {
                    (_, Writes::Resume, _) => Charge::Unbounded,
                    ("malloc", ..) => {
                        Charge::Allocate { size: Some(argument(0)), address, old: None }
                    }
                    ("calloc", ..) => Charge::Allocate {
                        size: Some(&argument(0) * &argument(1)),
                        address,
                        old: None,
                    },
                    ("realloc", ..) => Charge::Allocate {
                        size: Some(argument(1)),
                        address,
                        old: Some(argument(0)),
                    },
                    (_, _, Returns::Allocation) => {
                        Charge::Allocate { size: None, address, old: None }
                    }
                    (_, Writes::Release, _) => Charge::Free(argument(0)),
                    ("strlen", ..) if !results.is_empty() => {
                        Charge::Length { string: argument(0), length: address }
                    }
                    _ => Charge::Step,
                }
            }
            Target::Summarised { .. } | Target::Unseen { .. } => {
                let is_opaque = match &call.callee {
                    Callee::Direct(symbol) => self.footprint.job().opaque.contains(symbol),
                    _ => true,
                };
                if is_opaque || arguments.iter().any(|it| may_be_function(it)) {
                    Charge::Unbounded
                } else if OTHER_ALLOCATORS.contains(&name) {
                    Charge::Allocate { size: None, address: Term::zero(), old: None }
                } else {
                    Charge::Step
                }
            }
        }
    }

    /// A `tick` with a body counts as one step only if that is what it takes.
    fn is_bare_tick(&self, call: &'a Call) -> bool {
        match self.footprint.callees.target(call) {
            Target::Summarised { summary, .. } => {
                summary.is_of_stand_in || summary.costs.takes_no_step()
            }
            _ => true,
        }
    }
}
