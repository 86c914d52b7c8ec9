//! A procedure as a graph of transitions over integer variables. Every run is a run of its model.
//!
//! A pointer is its address. Memory is followed in *cells*: a cell is a variable that always equals
//! what is stored at some address, such as `s->top`. A write updates each cell that it may reach,
//! and a read without a cell gives any value.

mod calls;
mod cells;
mod charges;
mod contact;
mod defined;
mod frames;
mod globals;
mod liveness;
mod losses;
mod order;
mod outputs;
mod plainness;
mod program;
mod start;
mod transition;
mod translate;
mod updates;
mod values;

use std::collections::BTreeSet;

pub use charges::{CallCharge, Charge};
use holds_ir::{Access, CallId, Expr, IntType, Scalar};
use holds_logic::{Atom, Domain, Formula, Range, Symbol, Term};
pub use liveness::Liveness;
pub use outputs::is_shallow;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{Dfs, Walker};
pub use plainness::Plainness;
pub use program::{Function, Program, call_graph};
use rustc_hash::FxHashMap;
pub use transition::Transition;
pub use values::constant;

use crate::interface::summary::Effects;
use crate::paths::{Cycle, Node, PathExpressions};
use crate::{Callers, CheckRef, Loss};

#[derive(Clone, Debug)]
pub enum Meaning {
    /// What these expressions give now. They are other names for one cell or address.
    Current(Vec<Expr>),
    /// What the variable's `input` gave on entry, where that may have changed since.
    Initial,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub symbol: Symbol,
    pub ty: Scalar,
    pub meaning: Meaning,
    /// If it never changes and the caller decides it: what it is on entry.
    pub input: Option<Expr>,
    /// Absent unless it is a cell in memory.
    pub address: Option<Term>,
    /// The variables that its address depends on.
    pub located_by: BTreeSet<Symbol>,
    /// The values that its C type can hold.
    pub capacity: Range,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub transition: Transition,
    pub call: Option<OpenCall>,
    /// Present for each call, if bounds are looked for.
    pub charge: Option<Charge>,
}

impl Edge {
    pub fn lies_in(&self, cycle: &Cycle) -> bool {
        cycle.members.contains(&self.from) && cycle.members.contains(&self.to)
    }
}

/// A call whose callee is not summarised. The edge's transition lets it return any values.
#[derive(Clone, Debug)]
pub struct OpenCall {
    pub id: CallId,
    pub callee: holds_ir::Symbol,
    /// For the inputs of the callee's interface, over the state before.
    pub arguments: Vec<Term>,
    /// The fresh symbols that stand for its outputs in the transition.
    pub results: Vec<Symbol>,
    /// Another edge makes the same call, from these states and maybe more.
    pub has_copy: bool,
}

#[derive(Clone, Copy)]
pub struct Purpose {
    pub callers: Callers,
    /// Its outputs must not lead to ever more, as those behind `p->next` would.
    pub is_recursive: bool,
    pub detail: Detail,
}

/// What a model has only on request.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    pub keeps_terms: bool,
    pub keeps_charges: bool,
    /// An edge can be taken only where its integer arithmetic is defined. Such a model lacks the
    /// runs that overflow, so it serves only to find runs.
    pub is_strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// An assert that may serve as a precondition.
    Opening,
    /// A `requires`, which is one whoever calls.
    Required,
    Own,
    /// Deferred by a callee.
    Inherited,
}

/// Something to prove at a node. The formulas are over the state there.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub check: CheckRef,
    pub origin: Origin,
    pub node: Node,
    /// The edge that it comes from.
    pub edge: usize,
    /// Absent if being unreachable is what the check asks for.
    pub reached: Option<Formula>,
    pub fails: Formula,
    /// It is about the first overflow, so every variable still fits its type.
    pub is_of_overflow: bool,
    pub loss: Option<Loss>,
}

/// A cell that the caller can see when the procedure returns.
#[derive(Clone, Debug)]
pub struct Output {
    pub variable: Symbol,
    /// Its place is evaluated on entry.
    pub access: Access,
    pub is_result: bool,
}

pub struct Model {
    /// Indexed by symbol.
    pub variables: Vec<Variable>,
    /// The procedure's nodes keep their numbers.
    pub node_count: usize,
    /// Its one edge gives every variable that can change its first value.
    pub entry: Node,
    pub exit: Node,
    /// The procedure's edges come first, in order.
    pub edges: Vec<Edge>,
    /// For each edge but the last, the procedure's edge that it is, or is a copy of.
    pub origins: Vec<usize>,
    pub paths: PathExpressions,
    pub obligations: Vec<Obligation>,
    pub outputs: Vec<Output>,
    pub effects: Effects,
    /// On request, the value of each integer expression at each node that reads or has stored it.
    pub terms: FxHashMap<(Node, Expr), Term>,
    /// Why each atom that stands for forgotten values does.
    losses: FxHashMap<Atom, Loss>,
}

impl Model {
    pub fn variable(&self, symbol: Symbol) -> &Variable {
        &self.variables[symbol.index()]
    }

    /// That the inputs fit their types. It is not part of a summary, where it would cut off the runs
    /// of a caller that overflows.
    pub fn typed_inputs(&self, among: &BTreeSet<Symbol>) -> Formula {
        let inputs =
            among.iter().filter(|symbol| !symbol.is_fresh()).map(|symbol| self.variable(*symbol));
        Formula::all(
            inputs
                .filter(|variable| variable.input.is_some())
                .map(|input| Formula::within(&input.symbol.into(), &input.capacity)),
        )
    }

    /// In nodes, over all edges.
    pub fn size(&self) -> usize {
        self.edges.iter().map(|edge| edge.transition.walk().size()).sum()
    }

    /// The variable that always has the expression's value.
    pub fn named(&self, expr: &Expr) -> Option<&Variable> {
        let is_named =
            |it: &&Variable| matches!(&it.meaning, Meaning::Current(names) if names.contains(expr));
        self.variables.iter().find(is_named)
    }

    /// The value of an integer expression at a node, if the terms were kept and it has one.
    pub fn term_at(&self, node: Node, expr: &Expr) -> Option<Term> {
        let constant = || self.named(expr).filter(|variable| variable.input.is_some());
        self.terms.get(&(node, expr.clone())).cloned().or_else(|| Some(constant()?.symbol.into()))
    }

    /// The nodes from which a path leads to `node`, itself included.
    pub fn leading_to(&self, node: Node) -> BTreeSet<Node> {
        self.closure(node, |edge| (edge.to, edge.from))
    }

    pub fn following(&self, node: Node) -> BTreeSet<Node> {
        self.closure(node, |edge| (edge.from, edge.to))
    }

    fn closure(&self, start: Node, step: impl Fn(&Edge) -> (Node, Node)) -> BTreeSet<Node> {
        let mut graph = DiGraphMap::<Node, ()>::from_edges(self.edges.iter().map(step));
        graph.add_node(start);
        Dfs::new(&graph, start).iter(&graph).collect()
    }

    pub fn written_in(&self, cycle: &Cycle) -> BTreeSet<Symbol> {
        self.edges_within(&cycle.members)
            .flat_map(|edge| edge.transition.updates.keys().copied())
            .collect()
    }

    pub fn edges_within<'a>(&'a self, nodes: &'a BTreeSet<Node>) -> impl Iterator<Item = &'a Edge> {
        self.edges.iter().filter(|edge| nodes.contains(&edge.from) && nodes.contains(&edge.to))
    }
}

/// Exactly the values of a type.
pub fn type_domain(ty: Scalar) -> Domain {
    match ty {
        Scalar::Int(IntType { bits, signed: true }) => Domain::Signed { bits },
        Scalar::Int(IntType { bits, signed: false }) => Domain::Unsigned { bits },
        Scalar::Pointer(_) => Domain::Natural,
        Scalar::Float(_) => Domain::Integer,
    }
}

/// The values of a variable of a type. Signed arithmetic is mathematical, so it has no bounds.
fn variable_domain(ty: Scalar) -> Domain {
    match type_domain(ty) {
        Domain::Signed { bits } if bits >= IntType::INT.bits => Domain::Integer,
        domain => domain,
    }
}
