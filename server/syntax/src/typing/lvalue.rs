//! Expressions that designate objects, their addresses and sizes, and assignment to them.

use std::sync::Arc;

use holds_ir::BinaryOp;

use super::{Typed, Typing, UNKNOWN_TYPE};
use crate::ast::{Expr, ExprKind, Update, VariableId};
use crate::token::Atom;
use crate::types::{Layout, Length, Shape, Type};

/// The variable that the lvalue is, or is a part of.
fn variable_around(mut object: &Expr) -> Option<VariableId> {
    while let ExprKind::Member(outer, ..) | ExprKind::Element(outer, _) = &object.kind {
        object = outer;
    }
    match object.kind {
        ExprKind::Variable(id) | ExprKind::CompoundLiteral(id, _) => Some(id),
        _ => None,
    }
}

impl Typing<'_> {
    pub fn deref(&mut self, pointer: Expr) -> Typed {
        let pointer = self.value(pointer)?;
        if self.is_opaque(&pointer) {
            return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![pointer], Type::opaque()));
        }
        let Some(ty) = pointer.ty.pointee().cloned() else {
            return Err(format!(
                "a value of type `{}` is used as a pointer",
                self.spell(&pointer.ty)
            ));
        };
        Ok(match pointer.kind {
            ExprKind::Address(lvalue) => *lvalue,
            _ => Expr::new(ExprKind::Deref(pointer.into()), ty),
        })
    }

    pub fn address(&mut self, lvalue: Expr) -> Typed {
        let ty = lvalue.ty.clone().pointer();
        if let Some(id) = variable_around(&lvalue) {
            self.variables[id.0].address_taken = true;
        }
        match lvalue.kind {
            ExprKind::Deref(pointer) => return self.convert(*pointer, &ty),
            _ if !lvalue.is_lvalue() && self.is_opaque(&lvalue) => {
                return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![lvalue], ty));
            }
            _ if !lvalue.is_lvalue() || lvalue.bit_field().is_some() => {
                return Err("`&` is applied to something that has no address".into());
            }
            _ => {}
        }
        Ok(Expr::new(ExprKind::Address(lvalue.into()), ty))
    }

    pub fn subscript(&mut self, base: Expr, index: Expr) -> Typed {
        if base.ty.is_array() && index.ty.integer().is_some() {
            let index = self.promoted(index)?;
            return self.element(base, index);
        }
        let pointer = self.arithmetic(BinaryOp::Add, base, index)?;
        self.deref(pointer)
    }

    pub(super) fn element(&mut self, array: Expr, index: Expr) -> Typed {
        let Shape::Array(element, _) = &array.ty.shape else { return Err("no array".into()) };
        let element = Type::clone(element);
        if !array.ty.has_variable_size() && self.types.size(&element).is_some() {
            return Ok(Expr::new(ExprKind::Element(array.into(), index.into()), element));
        }
        let whole = match array.kind {
            ExprKind::Deref(pointer) => *pointer,
            _ => self.address(array)?,
        };
        let mut pointer = self.convert(whole, &element.clone().pointer())?;
        if index.constant() != Some(0) {
            pointer = self.arithmetic(BinaryOp::Add, pointer, index)?;
        }
        Ok(Expr::new(ExprKind::Deref(pointer.into()), element))
    }

    pub fn member(&mut self, mut record: Expr, name: Atom) -> Typed {
        if self.is_opaque(&record) {
            return Ok(Expr::unmodelled(UNKNOWN_TYPE, vec![record], Type::opaque()));
        }
        let no_member = |ty| format!("`{}` has no member `{}`", self.spell(ty), self.atoms[name]);
        for index in
            self.types.find_member(&record.ty, name).ok_or_else(|| no_member(&record.ty))?
        {
            let layout = self.types.layout(&record.ty).ok_or_else(String::new)?.clone();
            record = Self::nth_member(record, layout, index);
        }
        Ok(record)
    }

    fn nth_member(record: Expr, layout: Arc<Layout>, index: usize) -> Expr {
        let may_alias = if layout.may_alias { Type::MAY_ALIAS } else { 0 };
        let ty = layout.members[index].ty.clone().qualified(record.ty.qualifiers | may_alias);
        Expr::new(ExprKind::Member(record.into(), layout, index), ty)
    }

    /// `sizeof`, which reads the lengths of arrays of variable size.
    pub fn size_of(&mut self, ty: &Type) -> Typed {
        let size_t = self.types.size_t();
        match (&ty.shape, self.types.size(ty)) {
            (_, Some(size)) => Ok(Expr::int(size.into(), size_t)),
            (Shape::Void | Shape::Function(_), _) => Ok(Expr::int(1, size_t)),
            (Shape::Array(element, length), _) => {
                let length = match *length {
                    Length::Fixed(length) => Expr::int(length.into(), size_t),
                    Length::Variable(id) => self.length(id.0)?,
                    Length::Incomplete => return Err("the size of an array is unknown".into()),
                };
                let element = self.size_of(element)?;
                let size = self.arithmetic(BinaryOp::Multiply, length, element)?;
                self.convert(size, &size_t.into())
            }
            _ => Ok(Expr::unmodelled(UNKNOWN_TYPE, Vec::new(), size_t)),
        }
    }

    fn length(&self, variable: usize) -> Typed {
        (variable < self.variables.len())
            .then(|| self.read(VariableId(variable)))
            .ok_or_else(|| "the length of an array is out of scope".into())
    }

    pub fn assign(&mut self, target: Expr, value: Expr) -> Typed {
        if self.is_opaque(&target) {
            return self.write_opaque(target, value);
        }
        self.require_assignable(&target)?;
        let (ty, bit_field) = (target.ty.unqualified(), target.bit_field());
        let value = self.convert(value, &ty)?;
        self.as_bit_field(Expr::new(ExprKind::Assign(target.into(), value.into()), ty), bit_field)
    }

    /// `target op= operand`
    pub fn update(&mut self, op: BinaryOp, target: Expr, operand: Expr, yields_old: bool) -> Typed {
        if self.is_opaque(&target) {
            return self.write_opaque(target, operand);
        }
        self.require_assignable(&target)?;
        let (ty, bit_field) = (target.ty.unqualified(), target.bit_field());
        let mut operand = self.value(operand)?;
        let old = self.as_bit_field(Expr::new(ExprKind::Old, ty.clone()), bit_field)?;
        let right = match operand.kind {
            ExprKind::Int(_) | ExprKind::Float(_) => operand.clone(),
            _ if self.is_opaque(&operand) => std::mem::replace(&mut operand, Expr::truth(false)),
            _ => Expr::new(ExprKind::Operand, operand.ty.clone()),
        };
        let result = self.arithmetic(op, old, right)?;
        let result = self.convert(result, &ty)?;
        let update = Update { target, operand, result, yields_old };
        self.as_bit_field(Expr::new(ExprKind::Update(update.into()), ty), bit_field)
    }

    fn write_opaque(&mut self, target: Expr, value: Expr) -> Typed {
        // Nothing that is modelled can read a variable of unknown type, except through its address.
        let writes = !matches!(target.kind, ExprKind::Variable(_)) || target.ty.has(Type::ATOMIC);
        let (ty, operands) = (target.ty.unqualified(), vec![target, self.value(value)?]);
        Ok(Expr::new(ExprKind::Unmodelled { what: UNKNOWN_TYPE, operands, writes }, ty))
    }

    fn require_assignable(&mut self, target: &Expr) -> Typed<()> {
        if let Some(id) = variable_around(target) {
            self.variables[id.0].assigned = true;
        }
        let storable = target.ty.is_scalar() || self.types.layout(&target.ty).is_some();
        if target.is_lvalue() && storable {
            return Ok(());
        }
        Err("something that is not a variable or object is assigned to".into())
    }
}
