//! Ghost variables, and ghost code between a procedure's edges.

use std::collections::BTreeMap;

use holds_ir::{
    Access, Action, Base, Comparison, Edge, Expr, Global, IntType, Local, LocalId, NodeId, Place,
    PointerType, Procedure, Scalar, Step, Symbol,
};

use crate::{GlobalUse, Job};

pub const INDEX: IntType = IntType { bits: 64, signed: true };
const POINTER: PointerType = PointerType { bits: 64, stride: 1 };
pub const ADDRESS: Scalar = Scalar::Pointer(POINTER);

/// A global that holds any value at the start, and that only ghost code reaches.
pub fn global(job: &mut Job, name: &str, ty: Scalar) -> Access {
    let symbol = Symbol { name: name.into(), scope: Some("ghost".into()) };
    let (size, scalar) = (Some(ty.size()), Some(ty));
    let global =
        Global { symbol: symbol.clone(), size, scalar, constant: false, initializers: None };
    let usage = GlobalUse { global: global.into(), addressed: false, written_by_unseen: false };
    job.globals.insert(symbol.clone(), usage);
    Access::plain(Place::whole(Base::Global(symbol)), ty)
}

pub fn is_ghost(expr: &Expr) -> bool {
    expr.descendants().filter_map(Expr::place).any(|place| {
        matches!(&place.base, Base::Global(symbol) if symbol.scope.as_deref() == Some("ghost"))
    })
}

pub fn local(procedure: &mut Procedure, ty: Scalar) -> Access {
    let (size, scalar) = (ty.size(), Some(ty));
    procedure.locals.push(Local { name: None, size, scalar, scope: 0..0 });
    Access::plain(Place::whole(Base::Local(LocalId(procedure.locals.len() as u32 - 1))), ty)
}

pub fn load(access: &Access) -> Expr {
    Expr::Load(access.clone().into())
}

pub fn address(place: &Place) -> Expr {
    Expr::Address { place: place.clone().into(), ty: POINTER }
}

pub fn compare(left: Expr, op: Comparison, right: Expr) -> Expr {
    Expr::Compare { op, left: left.into(), right: right.into() }
}

pub fn converted(value: Expr, to: Scalar) -> Expr {
    if value.ty() == to { value } else { Expr::Convert { to, operand: value.into() } }
}

pub fn select(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::Select { condition: condition.into(), then: then.into(), otherwise: otherwise.into() }
}

pub fn store(target: &Access, value: Expr) -> Action {
    Action::Store { target: target.clone(), value }
}

/// That what is read has the value of a cell, if it lies at that cell's address.
pub fn agreement(read: &Access, cell_address: Expr, cell_value: Expr) -> Action {
    let elsewhere = compare(address(&read.place), Comparison::NotEqual, cell_address);
    let agrees = compare(load(read), Comparison::Equal, converted(cell_value, read.ty));
    // A cell in a member array does not follow the writes to other members, where it may stray.
    let members = read.place.path.iter().skip_while(|step| !matches!(step, Step::Field(_)));
    let strays = members.flat_map(|step| {
        let Step::Index { index, length, .. } = step else { return Vec::new() };
        let index = || converted(index.clone(), Scalar::Int(INDEX));
        let beyond = length
            .iter()
            .map(|it| compare(index(), Comparison::GreaterOrEqual, Expr::int((*it).into(), INDEX)));
        beyond.chain([compare(index(), Comparison::Less, Expr::int(0, INDEX))]).collect()
    });
    Action::Assume(
        strays.chain([elsewhere]).fold(agrees, |rest, it| Expr::Or(it.into(), rest.into())),
    )
}

/// Makes runs take the actions on leaving each node, and gives the nodes before and after each of
/// them. The procedure's own nodes keep their numbers.
pub fn insert(
    procedure: &mut Procedure,
    mut actions: BTreeMap<NodeId, Vec<Action>>,
) -> BTreeMap<NodeId, Vec<NodeId>> {
    let (mut edges, mut moved) = (Vec::new(), Vec::new());
    let mut chains = BTreeMap::<NodeId, Vec<NodeId>>::new();
    for edge in std::mem::take(&mut procedure.edges) {
        moved.push(edges.len());
        let chain = chains.entry(edge.from).or_insert(vec![edge.from]);
        for action in actions.remove(&edge.from).into_iter().flatten() {
            let to = NodeId(procedure.node_count as u32);
            procedure.node_count += 1;
            edges.push(Edge { from: chain[chain.len() - 1], to, action });
            chain.push(to);
        }
        edges.push(Edge { from: chain[chain.len() - 1], ..edge });
    }
    moved.push(edges.len());
    procedure.edges = edges;
    let scopes = procedure.locals.iter_mut().map(|local| &mut local.scope);
    scopes.for_each(|range| *range = moved[range.start]..moved[range.end]);
    for group in &mut procedure.unsequenced {
        group.end = moved[group.end];
        let ranges = group.operands.iter_mut().map(|operand| &mut operand.edges);
        ranges.for_each(|range| *range = moved[range.start]..moved[range.end]);
    }
    chains
}
