//! What a call returns and what it obliges the caller to prove.

use holds_ir::{Argument, Base, Call, Scalar, Symbol};
use holds_logic::{Atom, Formula, Packed, Range, Term};

use super::cells::Cells;
use super::{Obligation, OpenCall, Origin, type_domain};
use crate::memory::library::Returns;
use crate::memory::{Target, at_call};
use crate::{CheckRef, CheckSite, Loss, Summary};

/// The terms are over the state before the call.
pub struct Invocation {
    /// When it can return with these values.
    pub guard: Formula,
    /// The summary's outputs, or the one result of a library function.
    pub values: Vec<Term>,
    pub obligations: Vec<Obligation>,
    pub open: Option<OpenCall>,
}

impl Invocation {
    pub fn guarded(guard: Formula) -> Self {
        Self { guard, values: Vec::new(), obligations: Vec::new(), open: None }
    }
}

impl<'a> Cells<'a> {
    pub fn invoke(&mut self, call: &'a Call, edge: usize) -> Invocation {
        match self.footprint.callees.target(call) {
            Target::Summarised { symbol, summary, is_open } => {
                self.apply(call, summary, edge, symbol, is_open)
            }
            Target::Library(symbol, function) => {
                self.library(call, function.returns, &Loss::Library(symbol.clone()))
            }
            Target::Unseen { .. } => Invocation::guarded(Formula::constant(true)),
        }
    }

    fn apply(
        &mut self,
        call: &Call,
        summary: &Summary,
        edge: usize,
        callee: &Symbol,
        is_open: bool,
    ) -> Invocation {
        let node = self.node;
        let inputs: Vec<Term> = (summary.inputs.iter())
            .map(|input| match at_call(input, call) {
                Some(argument) => self.value(&argument),
                None => self.arbitrary(
                    input.ty(),
                    Some(&Loss::Unmodelled("argument of the wrong type".into())),
                ),
            })
            .collect();
        let function = &self.footprint.procedure.symbol;
        let mut instance = |packed: &Packed| {
            packed.unpack(|symbol| {
                if symbol.is_fresh() {
                    self.symbols.fresh(symbol.domain()).into()
                } else {
                    inputs[symbol.index()].clone()
                }
            })
        };
        let mut obligations = Vec::new();
        for (requirement, broken) in &summary.requirements {
            let check = CheckRef {
                function: function.clone(),
                site: CheckSite::Call { call: call.id, requirement: *requirement },
            };
            let (reached, fails) = (Some(Formula::constant(true)), instance(broken).0);
            obligations.push(Obligation {
                check,
                origin: Origin::Own,
                node,
                edge,
                reached,
                fails,
                is_of_overflow: false,
                loss: None,
            });
        }
        for deferred in &summary.deferred {
            let (reached, fails) =
                (Some(instance(&deferred.reached).0), instance(&deferred.fails).0);
            let (check, loss) = (deferred.check.clone(), deferred.loss.clone());
            obligations.push(Obligation {
                check,
                origin: Origin::Inherited,
                node,
                edge,
                reached,
                fails,
                is_of_overflow: false,
                loss,
            });
        }
        let (guard, values) =
            summary.transfer.as_ref().map_or((Formula::constant(true), Vec::new()), instance);
        for (value, output) in
            values.iter().zip(&summary.outputs).filter(|(value, _)| !inputs.contains(value))
        {
            let loss = match output.place.base {
                _ if is_open => Loss::RecursiveCall,
                Base::Local(_) => Loss::CalleeResult,
                _ => Loss::CalleeWrites,
            };
            self.losses.extend(
                value.as_symbol().map(|symbol| (Atom::Symbol(symbol), loss(callee.clone()))),
            );
        }
        let results = values.iter().filter_map(Term::as_symbol).collect();
        let open = is_open.then(|| OpenCall {
            id: call.id,
            callee: callee.clone(),
            arguments: inputs,
            results,
            has_copy: false,
        });
        Invocation { guard, values, obligations, open }
    }

    fn library(&mut self, call: &Call, returns: Returns, loss: &Loss) -> Invocation {
        let declared =
            call.result.and_then(|result| self.footprint.procedure.locals[result.index()].scalar);
        let Some(ty) = declared.filter(|_| returns != Returns::Never) else {
            return Invocation::guarded(Formula::constant(returns != Returns::Never));
        };
        let mut result = self.arbitrary(ty, Some(loss));
        let mut argument = |index: usize| match &call.arguments[index] {
            Argument::Scalar(value) => (self.value(value), value.ty()),
            Argument::Record { .. } => unreachable!("the call fits the function"),
        };
        let capacity = type_domain(ty).range();
        let mut guard = Formula::constant(true);
        // A result is described only if the declaration in sight gives it a type that can hold it.
        match (returns, ty) {
            (Returns::FirstArgument, Scalar::Pointer(_)) => result = argument(0).0,
            (Returns::Inside, Scalar::Pointer(_)) => {
                guard = Formula::zero(&result).or(&Formula::at_most(&argument(0).0, &result))
            }
            (Returns::StackAllocation | Returns::Errno, Scalar::Pointer(_)) => {
                guard = Formula::zero(&result).negated()
            }
            (Returns::Length, Scalar::Int(int)) if !int.signed && int.bits >= 64 => {
                guard = Formula::within(&result, &Range::new(0, i64::MAX - 1));
            }
            (Returns::Count { least, limit }, Scalar::Int(_)) => {
                let (limit, limit_type) = argument(limit);
                if capacity.contains(&least.into())
                    && ty.size() == limit_type.size()
                    && type_domain(limit_type).range().is_natural()
                {
                    guard = Formula::at_most(&Term::int(least), &result)
                        .and(&Formula::at_most(&result, &limit));
                }
            }
            (Returns::Between(low, high), Scalar::Int(_))
                if Range::new(low, high).is_within(&capacity) =>
            {
                guard = Formula::within(&result, &Range::new(low, high));
            }
            (Returns::Magnitude, Scalar::Int(int)) if int.signed => {
                let (value, value_type) = argument(0);
                if value_type == ty {
                    result = Term::choice(&Formula::less(&value, &Term::zero()), &-&value, &value);
                }
            }
            _ => {}
        }
        Invocation { values: vec![result], ..Invocation::guarded(guard) }
    }
}
