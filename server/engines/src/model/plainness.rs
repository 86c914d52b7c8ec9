//! Where a model is exact: the edges that do nothing but integer arithmetic on named variables.

use std::collections::BTreeSet;

use holds_ir::{Access, Action, Argument, Base, Expr, LocalId, Procedure, Scalar};
use holds_logic::{Atom, Symbol, Term};

use super::{Meaning, Model};
use crate::budget::MAX_MEMORY_CELLS;
use crate::paths::Node;

/// A *plain* access is to a whole integer global, or to such a local whose address is never taken.
/// A plain edge has no other, so its transition in a strict model has just the runs of the program.
pub struct Plainness<'a> {
    procedure: &'a Procedure,
    model: &'a Model,
    addressed: BTreeSet<LocalId>,
}

impl<'a> Plainness<'a> {
    pub fn new(procedure: &'a Procedure, model: &'a Model) -> Self {
        let addressed = procedure.actions().flat_map(Action::expressions).filter_map(|expr| {
            let Expr::Address { place, .. } = expr else { return None };
            if let Base::Local(local) = place.base { Some(local) } else { None }
        });
        Self { procedure, model, addressed: addressed.collect() }
    }

    pub fn of_access(&self, access: &Access) -> bool {
        let is_named = match &access.place.base {
            Base::Local(local) => !self.addressed.contains(local),
            Base::Global(_) => true,
            Base::Pointee(_) => false,
        };
        is_named
            && matches!(access.ty, Scalar::Int(_))
            && *access
                == Access::plain(holds_ir::Place::whole(access.place.base.clone()), access.ty)
    }

    /// For an open call, it says nothing of the callee.
    pub fn of_edge(&self, index: usize) -> bool {
        let (edge, model) = (&self.model.edges[index], self.model);
        let fresh = edge.transition.walk().symbols.into_iter().filter(|symbol| symbol.is_fresh());
        let mut fresh =
            fresh.filter(|symbol| edge.call.iter().all(|call| !call.results.contains(symbol)));
        let Some(action) = self.procedure.edges.get(index).map(|edge| &edge.action) else {
            return edge.from == model.entry && fresh.next().is_none();
        };
        let is_plain = match action {
            Action::Skip | Action::Assume(_) | Action::Check { .. } => true,
            Action::Declare(local) => self.procedure.locals[local.index()].scalar.is_some(),
            Action::Store { target, .. } => self.of_access(target),
            Action::Call(call) => {
                let is_scalar = |argument| matches!(argument, &Argument::Scalar(_));
                edge.call.is_some() && call.arguments.iter().all(is_scalar)
            }
            Action::Zero { .. } | Action::Copy { .. } | Action::Unmodelled { .. } => false,
        };
        let is_integer = |expr: &Expr| match expr {
            Expr::Load(access) => self.of_access(access),
            Expr::Unmodelled(_) => false,
            _ => matches!(expr.ty(), Scalar::Int(_)),
        };
        is_plain
            && model.variables.len() < MAX_MEMORY_CELLS
            && action.expressions().all(is_integer)
            && fresh.all(|symbol| !model.losses.contains_key(&Atom::Symbol(symbol)))
    }

    /// Whether the edge forgets no value, and has no choice that depends on aliasing.
    pub fn is_lossless(&self, index: usize) -> bool {
        let edge = &self.model.edges[index];
        let is_result = |atom: &Atom| {
            edge.call.iter().flat_map(|it| &it.results).any(|it| *atom == Atom::Symbol(*it))
        };
        let all = edge.transition.walk().monomials;
        all.iter()
            .filter_map(|it| it.as_atom())
            .all(|atom| is_result(atom) || !self.model.losses.contains_key(atom))
    }

    /// The plain access that gives the variable's value at a node.
    pub fn access(&self, variable: Symbol, node: Node) -> Option<&'a Access> {
        let variable = self.model.variable(variable);
        let names = match &variable.meaning {
            _ if node == self.model.entry => variable.input.as_slice(),
            Meaning::Current(names) => names,
            Meaning::Initial => &[],
        };
        names.iter().find_map(|name| match name {
            Expr::Load(access) if self.of_access(access) => Some(&**access),
            _ => None,
        })
    }

    /// Where each plain variable is read. A global may be read anywhere.
    pub fn read(&self) -> Vec<(Node, Symbol)> {
        let mut read = Vec::new();
        for variable in &self.model.variables {
            let Some(access) = self.access(variable.symbol, self.model.exit) else { continue };
            let reads = |expr: &Expr| matches!(expr, Expr::Load(own) if **own == *access);
            let is_global = matches!(access.place.base, Base::Global(_));
            let edges = self.procedure.edges.iter();
            let edges = edges.filter(|edge| is_global || edge.action.expressions().any(reads));
            read.extend(edges.map(|edge| (edge.from.index(), variable.symbol)));
        }
        read
    }

    /// The values that are chosen on an edge, in order.
    pub fn draws(&self, index: usize) -> Vec<Term> {
        let edge = &self.model.edges[index];
        let mut walk = edge.transition.walk();
        edge.call.iter().flat_map(|call| &call.arguments).for_each(|argument| walk.term(argument));
        let action = self.procedure.edges.get(index).map(|edge| &edge.action);
        let is_drawn =
            |symbol: &Symbol| match (action, self.model.losses.get(&Atom::Symbol(*symbol))) {
                (None, _) => false,
                (_, None) => edge.call.iter().all(|call| !call.results.contains(symbol)),
                (_, Some(loss)) => *loss == crate::Loss::Volatile,
            };
        match action {
            Some(Action::Call(call)) if edge.call.is_none() => {
                let is_result = |variable: &Symbol| {
                    let access = self.access(*variable, edge.to);
                    access.is_some_and(|it| {
                        Some(&it.place.base) == call.result.map(Base::Local).as_ref()
                    })
                };
                let updates = edge.transition.updates.iter();
                updates.filter(|(variable, _)| is_result(variable)).map(|it| it.1.clone()).collect()
            }
            _ => walk
                .symbols
                .into_iter()
                .filter(|it| it.is_fresh() && is_drawn(it))
                .map(Term::from)
                .collect(),
        }
    }
}
