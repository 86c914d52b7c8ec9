//! Small procedures, written as lists of actions.

use std::sync::Arc;

use super::super::{Inputs, Interpreter, Limits, Memory, Program, Question, Stop, Value};
use crate::{
    Access, Action, Argument, Base, BinaryOp, Call, CallId, Callee, Comparison, Edge, Expr,
    IntType, Local, LocalId, NodeId, Place, PointerType, Procedure, Scalar, Symbol, Unit,
};

pub const POINTER_TYPE: PointerType = PointerType { bits: 64, stride: 4 };
pub const POINTER: Scalar = Scalar::Pointer(POINTER_TYPE);
pub const INT: Scalar = Scalar::INT;

pub fn int(value: i128) -> Expr {
    Expr::int(value, IntType::INT)
}

pub fn local(index: u32) -> Place {
    Place::whole(Base::Local(LocalId(index)))
}

pub fn pointee(pointer: Expr) -> Place {
    Place::whole(Base::Pointee(pointer))
}

pub fn load(place: Place, ty: Scalar) -> Expr {
    Expr::Load(Box::new(Access::plain(place, ty)))
}

pub fn address(place: Place) -> Expr {
    Expr::Address { place: Box::new(place), ty: POINTER_TYPE }
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr::Binary { op, ty: left.ty(), left: Box::new(left), right: Box::new(right) }
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    Expr::Compare { op: Comparison::Equal, left: Box::new(left), right: Box::new(right) }
}

pub fn store(place: Place, value: Expr) -> Action {
    Action::Store { target: Access::plain(place, value.ty()), value }
}

pub fn call(name: &str, arguments: Vec<Expr>, result: Option<u32>) -> Action {
    Action::Call(Call {
        frame: None,
        id: CallId(0),
        callee: Callee::Direct(Symbol::external(name)),
        arguments: arguments.into_iter().map(Argument::Scalar).collect(),
        result: result.map(LocalId),
    })
}

/// `f`, whose last local is its result. Edges are `(from, action, to)`.
pub fn graph(locals: &[Scalar], edges: Vec<(u32, Action, u32)>) -> Procedure {
    let local = |&ty: &Scalar| Local { name: None, size: ty.size(), scalar: Some(ty), scope: 0..0 };
    let edge = |(from, action, to)| Edge { from: NodeId(from), to: NodeId(to), action };
    Procedure {
        symbol: Symbol::external("f"),
        locals: locals.iter().map(local).collect(),
        parameter_count: 0,
        result: Some(LocalId(locals.len() as u32 - 1)),
        node_count: edges.len() + 2,
        edges: edges.into_iter().map(edge).collect(),
        checks: Vec::new(),
        loops: Vec::new(),
        unsequenced: Vec::new(),
    }
}

pub fn straight(locals: &[Scalar], actions: Vec<Action>) -> Procedure {
    let inner = 2..actions.len() as u32 + 1;
    let (from, to) = ([0].into_iter().chain(inner.clone()), inner.chain([1]));
    graph(locals, from.zip(actions).zip(to).map(|((from, it), to)| (from, it, to)).collect())
}

pub fn unit(procedure: Procedure) -> Unit {
    Unit { procedures: vec![Arc::new(procedure)], ..Unit::default() }
}

/// Answers 1, 2, 3 and so on.
#[derive(Default)]
pub struct Counting(pub i128);

impl Inputs for Counting {
    fn choose(&mut self, _: Question<'_>, _: &mut Memory<'_>) -> Option<Value> {
        self.0 += 1;
        Some(Value::Int(self.0))
    }
}

pub fn run_unit(unit: &Unit, arguments: &[Value]) -> Stop {
    let program = Program::link([unit]);
    let limits = Limits { fuel: 1_000_000, ..Limits::default() };
    let function = Symbol::external("f");
    Interpreter::new(&program, limits).call(&function, arguments, &mut Counting(0), &mut ())
}

pub fn run(procedure: Procedure) -> Stop {
    run_unit(&unit(procedure), &[])
}

pub fn returned(value: i128) -> Stop {
    Stop::Returned(Some(Value::Int(value)))
}
