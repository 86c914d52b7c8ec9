//! Expressions without effects.

use serde::{Deserialize, Serialize};

use crate::{Access, FloatType, IntType, Name, Place, PointerType, Scalar, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum UnaryOp {
    Negate,
    Complement,
}

/// C's operators. Unsigned results wrap; a signed result that does not fit is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// As a condition, an expression of any type is true when it differs from zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Expr {
    /// `value` is as [`IntType::wrap`] leaves it.
    Int {
        value: i128,
        ty: IntType,
    },
    /// `bits` are those of the value as an `f64`.
    Float {
        bits: u64,
        ty: FloatType,
    },
    Null(PointerType),
    /// A value that the program chooses freely: `__VERIFIER_nondet_*`.
    Input(Scalar),
    /// A definite value that is not modelled, such as `va_arg`. The interpreter stops at it.
    Unmodelled(Scalar),
    Load(Box<Access>),
    /// `&place`. An array that decays is the address of its element 0.
    Address {
        place: Box<Place>,
        ty: PointerType,
    },
    Function {
        symbol: Symbol,
        ty: PointerType,
    },
    Unary {
        op: UnaryOp,
        ty: Scalar,
        operand: Box<Expr>,
    },
    /// Both operands have type `ty`, except that a shift count has any integer type.
    Binary {
        op: BinaryOp,
        ty: Scalar,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// The `int` 0 or 1. The operands are both pointers, or have one arithmetic type.
    Compare {
        op: Comparison,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// The `int` 0 or 1.
    Not(Box<Expr>),
    /// The `int` 0 or 1; evaluates the second operand only if the first is true.
    And(Box<Expr>, Box<Expr>),
    /// The `int` 0 or 1; evaluates the second operand only if the first is false.
    Or(Box<Expr>, Box<Expr>),
    /// Evaluates one branch. Both have the same type.
    Select {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// Any conversion but pointer to pointer. Integers wrap; to [`IntType::BOOL`] it tests for zero.
    Convert {
        to: Scalar,
        operand: Box<Expr>,
    },
    /// The same address as a pointer to another type, whether the source writes the cast or not.
    /// `spelling` is the type as C writes it in a cast. Qualifiers alone make no cast.
    Cast {
        to: PointerType,
        spelling: Name,
        operand: Box<Expr>,
    },
    /// `pointer + index * stride` bytes, where `index` has any integer type.
    /// `p - i` has a negative stride.
    Offset {
        pointer: Box<Expr>,
        index: Box<Expr>,
        stride: i64,
    },
    /// `(left - right) / stride`, for pointers into one array. `stride` is positive.
    Distance {
        ty: IntType,
        left: Box<Expr>,
        right: Box<Expr>,
        stride: u64,
    },
}

impl Expr {
    pub fn int(value: i128, ty: IntType) -> Self {
        Self::Int { value: ty.wrap(value), ty }
    }

    pub fn ty(&self) -> Scalar {
        match self {
            Self::Int { ty, .. } | Self::Distance { ty, .. } => Scalar::Int(*ty),
            Self::Float { ty, .. } => Scalar::Float(*ty),
            Self::Null(ty)
            | Self::Address { ty, .. }
            | Self::Function { ty, .. }
            | Self::Cast { to: ty, .. } => Scalar::Pointer(*ty),
            Self::Input(ty)
            | Self::Unmodelled(ty)
            | Self::Unary { ty, .. }
            | Self::Binary { ty, .. }
            | Self::Convert { to: ty, .. } => *ty,
            Self::Load(access) => access.ty,
            Self::Compare { .. } | Self::Not(_) | Self::And(..) | Self::Or(..) => Scalar::INT,
            Self::Select { then: inner, .. } | Self::Offset { pointer: inner, .. } => inner.ty(),
        }
    }

    /// The place that this expression itself loads from or takes the address of.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Load(access) => Some(&access.place),
            Self::Address { place, .. } => Some(place),
            _ => None,
        }
    }

    /// The immediate subexpressions, those inside its place included.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Int { .. }
            | Self::Float { .. }
            | Self::Null(_)
            | Self::Input(_)
            | Self::Unmodelled(_)
            | Self::Function { .. } => Vec::new(),
            Self::Load(access) => access.place.operands().collect(),
            Self::Address { place, .. } => place.operands().collect(),
            Self::Unary { operand, .. }
            | Self::Not(operand)
            | Self::Convert { operand, .. }
            | Self::Cast { operand, .. } => vec![operand],
            Self::Binary { left, right, .. }
            | Self::Compare { left, right, .. }
            | Self::And(left, right)
            | Self::Or(left, right)
            | Self::Offset { pointer: left, index: right, .. }
            | Self::Distance { left, right, .. } => vec![left, right],
            Self::Select { condition, then, otherwise } => vec![condition, then, otherwise],
        }
    }

    /// This expression and all that it contains, outermost first.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operands().into_iter().rev());
            Some(next)
        })
    }
}
