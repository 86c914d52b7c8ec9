//! Expressions and initialisers. A node knows what its operands may do.

use std::sync::Arc;

use holds_ir::{BinaryOp, BitField, CheckKind, Comparison, UnaryOp};

use super::{EntityId, Extent, Stmt, VariableId};
use crate::token::Evaluation;
use crate::token::literal::Encoding;
use crate::types::{Integer, Layout, Member, Type};
use crate::{CallSource, CheckSource, limits};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Lowering it adds edges to the graph.
    pub has_effects: bool,
    /// It may write memory, call or jump.
    pub changes_state: bool,
    /// It needs the variables or labels of a function.
    pub uses_variables: bool,
    pub depth: u32,
    /// Where it is written, without parentheses. Absent for what is implicit.
    pub extent: Option<Extent>,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    // Lvalues and function designators.
    Variable(VariableId),
    Entity(EntityId),
    String(Arc<StringLiteral>),
    /// An array of variable size is always of this kind.
    Deref(Box<Expr>),
    /// The record need not be an lvalue.
    Member(Box<Expr>, Arc<Layout>, usize),
    Element(Box<Expr>, Box<Expr>),
    CompoundLiteral(VariableId, Box<Initializer>),

    /// An integer, or a null pointer.
    Int(i128),
    Float(f64),
    Input,
    /// An operation that is not modelled. It evaluates its operands and lets their pointers escape.
    /// Of opaque type, it also serves as an lvalue.
    Unmodelled {
        what: &'static str,
        operands: Vec<Expr>,
        writes: bool,
    },
    Load(Box<Expr>),
    Address(Box<Expr>),
    /// Between scalars, or to `void`.
    Convert(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// A pointer, an index and a stride.
    Offset(Box<Expr>, Box<Expr>, i64),
    Distance(Box<Expr>, Box<Expr>, u64),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Comma(Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    Update(Box<Update>),
    /// Inside [`Update::result`]: the target's old value.
    Old,
    /// Inside [`Update::result`]: the operand's value.
    Operand,
    Call(Box<Call>),
    Check(Box<Check>),
    Assume(Box<Expr>),
    Unreachable,
    /// A block, and the expression that ends it.
    Statements(Vec<Stmt>, Option<Box<Expr>>),
}

/// A compound assignment, increment or decrement.
#[derive(Clone, Debug)]
pub struct Update {
    pub target: Expr,
    pub operand: Expr,
    pub result: Expr,
    pub yields_old: bool,
}

#[derive(Clone, Debug)]
pub struct Call {
    /// A pointer to the function.
    pub callee: Expr,
    pub arguments: Vec<Expr>,
    pub source: CallSource,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub kind: CheckKind,
    pub condition: Expr,
    pub evaluation: Evaluation,
    pub source: CheckSource,
}

#[derive(Debug)]
pub struct StringLiteral {
    /// Without the terminator.
    pub units: Vec<u32>,
    pub encoding: Encoding,
    /// False where it holds the date or time of compilation.
    pub known: bool,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: impl Into<Type>) -> Self {
        use ExprKind as K;
        let mut changes_state = matches!(
            kind,
            K::Assign(..)
                | K::Update(_)
                | K::Call(_)
                | K::Assume(_)
                | K::Unreachable
                | K::Statements(..)
                | K::Unmodelled { writes: true, .. }
        ) || matches!(&kind, K::Load(lvalue) if lvalue.ty.has(Type::ATOMIC));
        let mut has_effects = match &kind {
            K::Load(lvalue) => lvalue.ty.is_volatile(),
            K::Input | K::Unmodelled { .. } | K::Check(_) | K::CompoundLiteral(..) => true,
            _ => changes_state,
        };
        let mut uses_variables =
            matches!(kind, K::Variable(_) | K::Statements(..) | K::CompoundLiteral(..));
        let mut depth = 1;
        let mut visit = |operand: &Expr| {
            has_effects |= operand.has_effects;
            changes_state |= operand.changes_state;
            uses_variables |= operand.uses_variables;
            depth = depth.max(operand.depth + 1);
        };
        match &kind {
            K::Deref(a) | K::Member(a, ..) | K::Load(a) | K::Address(a) | K::Convert(a) => visit(a),
            K::Unary(_, a) | K::Not(a) | K::Assume(a) | K::Statements(_, Some(a)) => visit(a),
            K::Element(a, b)
            | K::Binary(_, a, b)
            | K::Compare(_, a, b)
            | K::Offset(a, b, _)
            | K::Distance(a, b, _)
            | K::And(a, b)
            | K::Or(a, b)
            | K::Comma(a, b)
            | K::Assign(a, b) => [a, b].into_iter().for_each(|operand| visit(operand)),
            K::Conditional(a, b, c) => [a, b, c].into_iter().for_each(|operand| visit(operand)),
            K::Unmodelled { operands, .. } => operands.iter().for_each(visit),
            K::Update(update) => [&update.target, &update.operand].into_iter().for_each(visit),
            K::Call(call) => call.arguments.iter().chain([&call.callee]).for_each(visit),
            K::CompoundLiteral(_, initializer) => initializer.values.iter().for_each(visit),
            K::Check(check) => visit(&check.condition),
            _ => {}
        }
        has_effects |= depth >= limits::IR_EXPRESSION_DEPTH;
        Self {
            kind,
            ty: ty.into(),
            has_effects,
            changes_state,
            uses_variables,
            depth,
            extent: None,
        }
    }

    /// Sets the extent, unless a part of that text already means the same.
    pub fn written_at(mut self, extent: Extent) -> Self {
        self.extent.get_or_insert(extent);
        // The value of a bit-field is converted.
        if let ExprKind::Convert(inner) = &mut self.kind
            && matches!(inner.kind, ExprKind::Update(_))
        {
            inner.extent.get_or_insert(extent);
        }
        self
    }

    pub fn int(value: i128, ty: Integer) -> Self {
        Self::new(ExprKind::Int(ty.ir().wrap(value)), ty)
    }

    pub fn truth(value: bool) -> Self {
        Self::int(value.into(), Integer::INT)
    }

    /// Some value of the type, which depends on the operands.
    pub fn unmodelled(what: &'static str, operands: Vec<Expr>, ty: impl Into<Type>) -> Self {
        Self::new(ExprKind::Unmodelled { what, operands, writes: false }, ty)
    }

    /// Like [`Self::unmodelled`], and it may write what a function without a body may.
    pub fn unmodelled_write(what: &'static str, operands: Vec<Expr>, ty: impl Into<Type>) -> Self {
        Self::new(ExprKind::Unmodelled { what, operands, writes: true }, ty)
    }

    /// The value of an expression that has no need of one.
    pub fn nothing() -> Self {
        Self::truth(false).discarded()
    }

    pub fn discarded(self) -> Self {
        Self::new(ExprKind::Convert(self.into()), Type::void())
    }

    pub fn then(self, next: Self) -> Self {
        let ty = next.ty.clone();
        Self::new(ExprKind::Comma(self.into(), next.into()), ty)
    }

    pub fn constant(&self) -> Option<i128> {
        if let ExprKind::Int(value) = self.kind { self.ty.integer().map(|_| value) } else { None }
    }

    pub fn is_lvalue(&self) -> bool {
        use ExprKind as K;
        matches!(
            self.kind,
            K::Variable(_)
                | K::Entity(_)
                | K::String(_)
                | K::Deref(_)
                | K::Member(..)
                | K::Element(..)
                | K::CompoundLiteral(..)
        )
    }

    pub fn bit_field(&self) -> Option<BitField> {
        match &self.kind {
            ExprKind::Member(_, layout, index) => layout.members[*index].bit_field,
            _ => None,
        }
    }

    /// The function or object of static storage whose address this is.
    pub fn addressed_entity(&self) -> Option<EntityId> {
        match &self.kind {
            ExprKind::Address(lvalue) => match lvalue.kind {
                ExprKind::Entity(id) => Some(id),
                _ => None,
            },
            _ => None,
        }
    }
}

/// What is not set is zero. No entry is wholly overridden by a later one.
#[derive(Clone, Debug, Default)]
pub struct Initializer {
    /// Each is evaluated once, however many entries it has.
    pub values: Vec<Expr>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub path: Vec<Designator>,
    pub offset: u64,
    pub ty: Type,
    /// Indexes [`Initializer::values`]: a scalar, a record, or a string for an array.
    pub value: usize,
}

#[derive(Clone, Debug)]
pub enum Designator {
    Member(Arc<Layout>, usize),
    Element(u64),
}

impl Entry {
    pub fn member(&self) -> Option<&Member> {
        match self.path.last()? {
            Designator::Member(layout, index) => Some(&layout.members[*index]),
            Designator::Element(_) => None,
        }
    }
}
