//! C's operations as uninterpreted operators. Each gives one value for the same operands.

use holds_ir::{Access, BinaryOp, Comparison, Expr, FloatType, Scalar, Symbol, UnaryOp};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    Constant(Expr),
    /// What a variable holds on entry.
    Initial(Access),
    Unary(UnaryOp, Scalar),
    Binary(BinaryOp, Scalar),
    /// With the type of its operands.
    Compare(Comparison, Scalar),
    Not,
    And,
    Or,
    Select,
    Convert {
        from: Scalar,
        to: Scalar,
    },
    Offset(i64),
    Distance(u64),
    /// Of a pure function.
    Call(Symbol),
}

/// The IR does not tell apart all constants of the other floating formats.
pub fn is_followed(ty: Scalar) -> bool {
    !matches!(ty, Scalar::Float(FloatType::Other { .. }))
}

impl Operator {
    /// What an expression applies to its operands. Nothing for a read, an address or a pointer cast.
    pub fn of(expr: &Expr) -> Option<Self> {
        let operator = match expr {
            Expr::Int { .. } | Expr::Float { .. } | Expr::Null(_) | Expr::Function { .. } => {
                Self::Constant(expr.clone())
            }
            Expr::Unary { op, ty, .. } => Self::Unary(*op, *ty),
            Expr::Binary { op, ty, .. } => Self::Binary(*op, *ty),
            Expr::Compare { op, left, .. } => Self::Compare(*op, left.ty()),
            Expr::Not(_) => Self::Not,
            Expr::And(..) => Self::And,
            Expr::Or(..) => Self::Or,
            Expr::Select { .. } => Self::Select,
            Expr::Convert { to, operand } => Self::Convert { from: operand.ty(), to: *to },
            Expr::Offset { stride, .. } => Self::Offset(*stride),
            Expr::Distance { stride, .. } => Self::Distance(*stride),
            Expr::Input(_)
            | Expr::Unmodelled(_)
            | Expr::Load(_)
            | Expr::Address { .. }
            | Expr::Cast { .. } => return None,
        };
        is_followed(expr.ty()).then_some(operator)
    }

    /// Whether the other engines follow it through a loop.
    pub fn is_additive(&self) -> bool {
        use BinaryOp::{Add, Subtract};
        matches!(
            self,
            Self::Constant(_)
                | Self::Initial(_)
                | Self::Offset(_)
                | Self::Distance(_)
                | Self::Binary(Add | Subtract, Scalar::Int(_))
                | Self::Convert { from: Scalar::Int(_), to: Scalar::Int(_) }
        )
    }
}
