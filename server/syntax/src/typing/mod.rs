//! C's rules for the types of expressions: each operation builds a typed node or says why not.
//!
//! An operand of opaque type makes the operation [`ExprKind::Unmodelled`].

mod constant;
mod conversion;
mod lvalue;
mod modular;
mod operator;

use crate::ast::{Expr, ExprKind, Variable, VariableId};
use crate::token::Interner;
use crate::types::{Type, Types};

/// The error is a reason for the user.
pub type Typed<T = Expr> = Result<T, String>;

const UNKNOWN_TYPE: &str = "a value of unknown type";

pub struct Typing<'a> {
    pub types: Types,
    pub atoms: &'a Interner,
    /// Those of the item that is being read.
    pub variables: Vec<Variable>,
    /// In ACSL, integers are promoted to a type that is wide enough never to wrap.
    pub mathematical: bool,
}

impl Typing<'_> {
    pub fn temporary(&mut self, ty: Type) -> VariableId {
        self.variables.push(Variable {
            name: None,
            span: None,
            ty,
            address_taken: false,
            assigned: false,
        });
        VariableId(self.variables.len() - 1)
    }

    pub fn variable(&self, id: VariableId) -> Expr {
        Expr::new(ExprKind::Variable(id), self.variables[id.0].ty.clone())
    }

    pub fn read(&self, id: VariableId) -> Expr {
        Expr::new(ExprKind::Load(self.variable(id).into()), self.variables[id.0].ty.clone())
    }

    /// A new temporary, and the assignment of `value` to it.
    pub fn keep(&mut self, value: Expr) -> (VariableId, Expr) {
        let ty = value.ty.clone();
        let id = self.temporary(ty.clone());
        (id, Expr::new(ExprKind::Assign(self.variable(id).into(), value.into()), ty))
    }

    pub fn is_opaque(&self, expr: &Expr) -> bool {
        self.types.is_opaque(&expr.ty)
    }

    fn spell(&self, ty: &Type) -> String {
        self.types.spell(ty, self.atoms)
    }
}
