//! Statements, and the body of a function.

use std::sync::LazyLock;

use super::{
    Annotations, Clause, EntityId, Expr, Extent, Initializer, LabelId, VariableId, Wording,
};
use crate::token::{Atom, Token};
use crate::types::Type;
use crate::{LoopSource, Span};

#[derive(Clone, Debug)]
pub enum Stmt {
    /// A statement or declaration of the text starts here.
    Start(Extent),
    Expr(Expr),
    /// An ACSL `assert`.
    Clause(Box<Clause>),
    Declare(VariableId, Option<Initializer>),
    /// The call to make when the variable goes out of scope.
    Cleanup(VariableId, Expr),
    Block(Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    Label(LabelId),
    Goto(LabelId),
    /// `goto *p`: to any label whose address is taken.
    ComputedGoto,
    /// To any of these labels, or on to the next statement.
    MayGoto(Vec<LabelId>),
    Break,
    Continue,
    Return(Option<Expr>),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub condition: Expr,
    pub step: Option<Expr>,
    pub body: Vec<Stmt>,
    pub tests_first: bool,
    /// What each name declared in the function denotes at the head.
    pub scope: Vec<(Atom, Denotation)>,
    pub source: LoopSource,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Denotation {
    Variable(VariableId),
    Entity(EntityId),
    Other,
}

#[derive(Clone, Debug)]
pub struct Switch {
    pub value: Expr,
    pub labels: SwitchLabels,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, Default)]
pub struct SwitchLabels {
    /// Disjoint ranges, both ends included.
    pub cases: Vec<(i128, i128, LabelId)>,
    /// Cases whose value is unknown.
    pub unknown: Vec<LabelId>,
    pub default: Option<LabelId>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Option<Atom>,
    /// The name in its declaration, unless a macro supplies it.
    pub span: Option<Span>,
    pub ty: Type,
    pub address_taken: bool,
    /// It, or a part of it, is assigned to by name.
    pub assigned: bool,
}

impl Variable {
    pub fn set_name(&mut self, name: Token) {
        (self.name, self.span) =
            (Some(name.atom), (!name.has(Token::EXPANDED)).then(|| name.span()));
    }
}

#[derive(Clone, Debug)]
pub struct Label {
    pub name: Atom,
    pub placed: bool,
    pub address_taken: bool,
    /// The variables with a cleanup that are in scope at it.
    pub cleanups: Vec<VariableId>,
}

#[derive(Debug)]
pub struct Body {
    pub result: Type,
    pub variables: Vec<Variable>,
    pub labels: Vec<Label>,
    pub parameters: Vec<VariableId>,
    pub statements: Vec<Stmt>,
    /// Absent in a system header.
    pub wording: Option<Wording>,
    pub annotations: Annotations,
}

impl Body {
    pub fn new() -> Self {
        Self {
            result: Type::void(),
            variables: Vec::new(),
            labels: Vec::new(),
            parameters: Vec::new(),
            statements: Vec::new(),
            wording: None,
            annotations: Annotations::default(),
        }
    }

    /// What surrounds the initialiser of an object of static storage.
    pub fn empty() -> &'static Self {
        static EMPTY: LazyLock<Body> = LazyLock::new(Body::new);
        &EMPTY
    }
}
