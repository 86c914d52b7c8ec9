//! Calls, and operations that act like calls of a function without a body.

use holds_ir as ir;
use holds_ir::{Action, Argument, CallId, Callee, LocalId, Scalar};

use super::function::Lowering;
use super::order::Group;
use crate::ast::{Call, Defined, Expr, ExprKind};
use crate::types::Type;

impl<'a> Lowering<'a, '_> {
    pub fn call(&mut self, call: &'a Call, result: Option<LocalId>) {
        let direct = call.callee.addressed_entity();
        let entity = direct.map(|id| self.symbols.entity(id));
        if let (Some(entity), [condition], None) = (entity, &call.arguments[..], result)
            && &*entity.name == "assume"
            && matches!(entity.definition, Defined::Elsewhere)
            && condition.ty.is_scalar()
        {
            return self.assume(condition);
        }
        let mut group = Group::of(call.arguments.iter().chain([&call.callee]));
        let callee = match direct {
            Some(id) => Callee::Direct(self.symbols.mention(id)),
            None => Callee::Indirect(self.value_in(&mut group, &call.callee)),
        };
        // gcc evaluates arguments from right to left on x86.
        let mut arguments: Vec<_> =
            call.arguments.iter().rev().map(|it| self.argument(&mut group, it)).collect();
        arguments.reverse();
        self.close(group);
        if let Callee::Indirect(pointer) = &callee {
            self.require_pointer(None, &call.callee, pointer);
        }
        let id = CallId(self.calls.len() as u32);
        self.calls.push(call.source.clone());
        self.emit(Action::Call(ir::Call { id, callee, arguments, result, frame: None }));
        if entity.is_some_and(|entity| entity.traits.noreturn) {
            self.graph.fork([]);
        }
    }

    fn argument(&mut self, group: &mut Group, argument: &'a Expr) -> Argument {
        let types = self.symbols.types;
        if argument.ty.is_scalar() {
            return Argument::Scalar(self.value_in(group, argument));
        }
        if let Some(layout) = types.layout(&argument.ty) {
            return Argument::Record { place: self.record_in(group, argument), size: layout.size };
        }
        // A value of unknown type may point to whatever has escaped.
        self.effects_in(group, argument);
        Argument::Scalar(
            self.spill(ir::Expr::Unmodelled(Scalar::Pointer(types.pointer_to(&Type::void())))),
        )
    }

    pub fn unmodelled(&mut self, what: &str, operands: &'a [Expr], writes: bool) {
        let mut group = Group::of(operands);
        let arguments: Vec<_> =
            operands.iter().filter_map(|it| self.escaping(&mut group, it)).collect();
        self.close(group);
        if writes || !arguments.is_empty() {
            self.emit(Action::Unmodelled { what: what.into(), arguments });
        }
    }

    /// An access to an `_Atomic` object lets in what other threads have written.
    pub fn synchronise(&mut self, accessed: &Expr) {
        if accessed.ty.has(Type::ATOMIC) {
            let what = Action::SYNCHRONISATION.into();
            self.emit(Action::Unmodelled { what, arguments: Vec::new() });
        }
    }

    /// Evaluates an operand, and gives the pointer through which it could reach modelled memory.
    fn escaping(&mut self, group: &mut Group, operand: &'a Expr) -> Option<ir::Expr> {
        let types = self.symbols.types;
        let is_private = matches!(operand.kind, ExprKind::Variable(id)
            if !self.body.variables[id.0].address_taken);
        if operand.ty.is_scalar() {
            let value = self.value_in(group, operand);
            return (value.ty().is_pointer() && !matches!(value, ir::Expr::Null(_)))
                .then_some(value);
        }
        if operand.is_lvalue() && !is_private || types.layout(&operand.ty).is_some() {
            let place = self.place_in(group, operand).place.into();
            return Some(ir::Expr::Address { place, ty: types.pointer_to(&operand.ty) });
        }
        self.effects_in(group, operand);
        None
    }
}
