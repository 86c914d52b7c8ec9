//! Which objects each pointer may point into, and which objects escape.
//!
//! Flow-insensitive, and exact only for locals whose address is never taken. Any other pointer is
//! [`Root::Unknown`], and whatever is stored where such a pointer could come from escapes.

use std::collections::BTreeSet;

use holds_ir::{
    Action, Argument, Base, Call, CallId, Expr, IntType, LocalId, Place, Procedure, Scalar, Symbol,
};
use serde::{Deserialize, Serialize};

use super::library::{Returns, Writes, may_convert};
use super::{Callees, Target};
use crate::Job;

/// A set of objects.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Root {
    Local(LocalId),
    Global(Symbol),
    /// Allocated by this call, during this activation.
    Allocation(CallId),
    /// What this parameter points into on entry.
    Parameter(usize),
    /// Every object that has escaped.
    Unknown,
    /// The globals that code out of sight may write by name.
    UnseenGlobals,
    AllGlobals,
}

pub type Roots = BTreeSet<Root>;

impl Root {
    pub fn errno() -> Self {
        Self::Global(Symbol::external("errno"))
    }

    /// Whether it is gone, or new to the caller, once the function returns.
    pub fn is_own(&self) -> bool {
        matches!(self, Self::Local(_) | Self::Allocation(_))
    }
}

pub struct Pointers<'a> {
    job: &'a Job,
    /// For each scalar local that no pointer can reach, what it may point into.
    private: Vec<Option<Roots>>,
    escaped: Roots,
}

impl<'a> Pointers<'a> {
    pub fn new(procedure: &'a Procedure, callees: Callees<'a>) -> Self {
        let private =
            procedure.locals.iter().map(|local| local.scalar.map(|_| Roots::new())).collect();
        let mut pointers = Self { job: callees.job, private, escaped: Roots::new() };
        for action in procedure.actions() {
            let addressed = action.expressions().filter_map(|expr| match expr {
                Expr::Address { place, .. } => Some(&**place),
                _ => None,
            });
            let as_bytes =
                action.places().into_iter().filter(|_| !matches!(action, Action::Store { .. }));
            for place in addressed.chain(as_bytes) {
                if let Base::Local(local) = place.base {
                    pointers.private[local.index()] = None;
                }
            }
        }
        for (index, parameter) in procedure.parameters().iter().enumerate() {
            if parameter.scalar.is_some_and(Scalar::is_pointer) {
                pointers.assign(LocalId(index as u32), [Root::Parameter(index)].into());
            }
        }
        let mut known = usize::MAX;
        while known != pointers.size() {
            known = pointers.size();
            procedure.actions().for_each(|action| pointers.follow(action, callees));
        }
        let returned = procedure.result.and_then(|result| pointers.private[result.index()].clone());
        pointers.escaped.extend(returned.into_iter().flatten());
        pointers
    }

    fn size(&self) -> usize {
        self.private.iter().flatten().map(Roots::len).sum()
    }

    fn assign(&mut self, local: LocalId, roots: Roots) {
        self.private[local.index()].as_mut().unwrap_or(&mut self.escaped).extend(roots);
    }

    fn escape(&mut self, value: &Expr) {
        let roots = self.of_value(value);
        self.escaped.extend(roots);
    }

    fn follow(&mut self, action: &'a Action, callees: Callees<'a>) {
        for expr in action.expressions() {
            match expr {
                Expr::Convert { to, operand } if *to != Scalar::Int(IntType::BOOL) => {
                    self.escape(operand)
                }
                _ => {}
            }
        }
        match action {
            Action::Store { target, value } => match target.place.base {
                Base::Local(local) => self.assign(local, self.of_value(value)),
                _ => self.escape(value),
            },
            Action::Call(call) => self.follow_call(call, &callees.target(call)),
            Action::Unmodelled { arguments, .. } => {
                arguments.iter().for_each(|argument| self.escape(argument))
            }
            _ => {}
        }
    }

    fn follow_call(&mut self, call: &Call, target: &Target) {
        let mut first = Roots::new();
        for (index, argument) in call.arguments.iter().enumerate() {
            let Argument::Scalar(value) = argument else { continue };
            if index == 0 {
                first = self.of_value(value);
            }
            let borrowed = match target {
                Target::Summarised { summary, .. } => summary.effects.borrowed.contains(&index),
                // A formatted `%p` can be scanned back.
                Target::Library(_, function) => match function.writes {
                    Writes::EndPointer | Writes::Resume => index != 0,
                    Writes::Formatted { format, .. } => {
                        index <= format
                            || matches!(&call.arguments[format], Argument::Scalar(text) if !may_convert(self.job, text, b'p'))
                    }
                    _ => true,
                },
                Target::Unseen { .. } => false,
            };
            if !borrowed {
                self.escape(value);
            }
        }
        let allocation = Root::Allocation(call.id);
        let returned = match target {
            Target::Library(_, function) => match function.returns {
                Returns::FirstArgument | Returns::Inside => first,
                Returns::Allocation | Returns::StackAllocation => [allocation].into(),
                Returns::Reallocation => first.into_iter().chain([allocation]).collect(),
                Returns::Errno => [Root::errno()].into(),
                _ => [Root::Unknown].into(),
            },
            _ => [Root::Unknown].into(),
        };
        if let Some(result) = call.result {
            self.assign(result, returned);
        }
    }

    pub fn is_private(&self, local: LocalId) -> bool {
        self.private[local.index()].is_some()
    }

    /// The private local that is this place.
    pub fn private_local(&self, place: &Place) -> Option<LocalId> {
        match place.base {
            Base::Local(local) if self.is_private(local) => Some(local),
            _ => None,
        }
    }

    pub fn has_escaped(&self, root: &Root) -> bool {
        self.escaped.contains(root)
    }

    /// Empty for a value that is no pointer, or is null.
    pub fn of_value(&self, value: &Expr) -> Roots {
        match value {
            _ if !value.ty().is_pointer() => Roots::new(),
            Expr::Null(_) | Expr::Function { .. } => Roots::new(),
            Expr::Address { place, .. } => self.of_place(place),
            Expr::Cast { operand, .. } | Expr::Offset { pointer: operand, .. } => {
                self.of_value(operand)
            }
            Expr::Select { then, otherwise, .. } => {
                &self.of_value(then) | &self.of_value(otherwise)
            }
            Expr::Load(access) => (self.private_local(&access.place))
                .and_then(|local| self.private[local.index()].clone())
                .unwrap_or_else(|| [Root::Unknown].into()),
            _ => [Root::Unknown].into(),
        }
    }

    pub fn of_place(&self, place: &Place) -> Roots {
        match &place.base {
            Base::Local(local) => [Root::Local(*local)].into(),
            Base::Global(symbol) => [Root::Global(symbol.clone())].into(),
            Base::Pointee(pointer) => self.of_value(pointer),
        }
    }

    /// Whether a write to one of `written` may change one of `read`.
    pub fn may_meet(&self, written: &Roots, read: &Roots) -> bool {
        written.iter().any(|a| read.iter().any(|b| self.includes(a, b) || self.includes(b, a)))
    }

    /// Whether an object of `specific` may be among those of `general`, and may be written.
    fn includes(&self, general: &Root, specific: &Root) -> bool {
        let usage = match specific {
            Root::Global(symbol) => self.job.globals.get(symbol),
            _ => None,
        };
        if usage.is_some_and(|usage| usage.global.constant) {
            return false;
        }
        match (general, specific) {
            _ if general == specific => true,
            (Root::Unknown | Root::Parameter(_), Root::Global(_)) => {
                *specific != Root::errno() && usage.is_none_or(|usage| usage.addressed)
                    || self.has_escaped(specific)
            }
            (Root::Unknown, Root::Local(_) | Root::Allocation(_)) => self.has_escaped(specific),
            (Root::Unknown | Root::Parameter(_), Root::Parameter(_)) => true,
            (Root::UnseenGlobals, Root::Global(_)) => {
                usage.is_none_or(|usage| usage.written_by_unseen)
            }
            (Root::AllGlobals, Root::Global(_)) => true,
            (Root::UnseenGlobals | Root::AllGlobals, Root::Unknown | Root::Parameter(_)) => true,
            _ => false,
        }
    }
}
