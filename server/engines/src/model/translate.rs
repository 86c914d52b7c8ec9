//! Builds the model: first the terms of every edge, which settles the cells, then their updates.

use std::collections::BTreeSet;

use holds_ir::{Access, Action, Base, CheckId, CheckKind, Expr, Place, Procedure};
use holds_logic::{Formula, Symbols, Term};
use rustc_hash::FxHashMap;

use super::calls::Invocation;
use super::cells::{Cells, stored_type};
use super::order::add_copies;
use super::updates::{Extent, Store, Stored, forgotten};
use super::values::converted;
use super::{Charge, Edge, Model, Obligation, OpenCall, Origin, Purpose, Transition};
use crate::memory::{
    Content, Destination, Footprint, Size, Stability, Write, is_fixed_path, within,
};
use crate::paths::PathExpressions;
use crate::{Callers, CheckRef, CheckSite, Loss};

/// An edge before the cells are settled.
pub struct Draft {
    guard: Formula,
    pub stores: Vec<Store>,
    call: Option<OpenCall>,
    charge: Option<Charge>,
}

impl Model {
    pub fn new<'a>(
        footprint: &'a Footprint<'a>,
        stability: &'a Stability<'a>,
        purpose: Purpose,
        symbols: &'a mut Symbols,
    ) -> Self {
        let procedure = footprint.procedure;
        let mut cells = Cells::new(footprint, stability, symbols);
        cells.reserve();
        cells.terms = purpose.detail.keeps_terms.then(FxHashMap::default);
        cells.defined = purpose.detail.is_strict.then(Vec::new);
        let mut obligations = Vec::new();
        let (clauses, is_stand_in) =
            (Vec::from_iter(procedure.clause_ids()), procedure.is_stand_in());
        let mut drafts = Vec::from_iter(procedure.actions().enumerate().map(|(index, action)| {
            cells.is_mathematical =
                is_stand_in || clauses.iter().any(|id| procedure.serves(action, *id));
            cells.draft(index, purpose, &mut obligations)
        }));
        cells.is_mathematical = false;
        let terms = cells.terms.take().unwrap_or_default();
        cells.add_frames(&mut obligations);
        cells.follow_copies(&mut drafts);

        for (draft, races) in drafts.iter_mut().zip(&footprint.races) {
            draft.stores.extend(races.left.iter().map(forgotten));
        }
        let updates = cells.updates(&Vec::from_iter(drafts.iter().map(|it| &it.stores[..])));
        let mut edges = Vec::new();
        for ((edge, draft), updates) in procedure.edges.iter().zip(&mut drafts).zip(updates) {
            let transition = Transition { guard: draft.guard.clone(), updates };
            edges.push(Edge {
                from: edge.from.index(),
                to: edge.to.index(),
                transition,
                call: draft.call.take(),
                charge: draft.charge.take(),
            });
        }
        let mut entry = procedure.node_count;
        let origins = add_copies(procedure, &mut edges, &mut obligations, &mut entry);
        edges.push(Edge {
            from: entry,
            to: Procedure::ENTRY.index(),
            transition: cells.start(purpose.callers),
            call: None,
            charge: None,
        });

        let outputs = cells.outputs(&drafts, purpose.is_recursive);
        let exported: BTreeSet<&Access> = cells.exported_accesses(&drafts, &outputs);
        let effects = footprint.effects(|write| match &write.destination {
            Destination::Scalar(access) => exported.contains(access),
            _ => false,
        });
        let ends: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let heads = procedure.loops.iter().map(|found| found.head.index()).collect();
        let Cells { variables, losses, .. } = cells;
        Self {
            variables,
            node_count: entry + 1,
            entry,
            exit: Procedure::EXIT.index(),
            edges,
            origins,
            paths: PathExpressions::new(entry, &ends, &heads),
            obligations,
            outputs,
            effects,
            terms,
            losses,
        }
    }
}

impl<'a> Cells<'a> {
    /// There is room for only so many cells: those of the checks come first, then the fixed places
    /// that are written.
    fn reserve(&mut self) {
        let procedure = self.footprint.procedure;
        for (index, parameter) in procedure.parameters().iter().enumerate() {
            let place = Place::whole(Base::Local(holds_ir::LocalId(index as u32)));
            parameter.scalar.map(|ty| self.access(&Access::plain(place, ty)));
        }
        for action in procedure.actions() {
            if let Action::Check { condition, .. } = action {
                self.condition(condition);
            }
        }
        for action in procedure.actions() {
            match action {
                Action::Store { target, .. }
                    if target.place.operands().count() <= 1
                        && !matches!(target.place.base, Base::Local(_)) =>
                {
                    self.stability.on_entry(&target.place).map(|_| self.access(target));
                }
                _ => {}
            }
        }
    }

    fn draft(
        &mut self,
        index: usize,
        purpose: Purpose,
        obligations: &mut Vec<Obligation>,
    ) -> Draft {
        let procedure = self.footprint.procedure;
        let edge = &procedure.edges[index];
        (self.node, self.unsettled) = (edge.from.index(), Some(&self.footprint.races[index].read));
        let mut invocation = match &edge.action {
            Action::Assume(condition) => Invocation::guarded(self.condition(condition)),
            Action::Check { id, condition } => {
                Invocation::guarded(self.check(index, *id, condition, purpose.callers, obligations))
            }
            Action::Call(call) => self.invoke(call, index),
            _ => Invocation::guarded(Formula::constant(true)),
        };
        let charge = match &edge.action {
            Action::Call(call) if purpose.detail.keeps_charges => {
                Some(self.charge(call, &invocation.values))
            }
            _ => None,
        };
        obligations.append(&mut invocation.obligations);
        let stores = self.footprint.writes[index]
            .iter()
            .map(|write| self.store(write, &invocation.values))
            .collect();
        if self.terms.is_some() {
            edge.action.operands().into_iter().for_each(|operand| _ = self.value(operand));
            (self.node, self.unsettled) = (edge.to.index(), None);
            if let Action::Store { target, .. } = &edge.action {
                self.value(&Expr::Load(target.clone().into()));
            }
        }
        if self.defined.is_some() && matches!(edge.action, Action::Call(_)) {
            edge.action.operands().into_iter().for_each(|operand| _ = self.value(operand));
        }
        let defined = Formula::all(self.defined.iter_mut().flat_map(|all| all.drain(..)));
        Draft { guard: invocation.guard.and(&defined), stores, call: invocation.open, charge }
    }

    /// Adds the obligation of the check on an edge, and gives what the runs that pass it meet.
    fn check(
        &mut self,
        index: usize,
        id: CheckId,
        condition: &Expr,
        callers: Callers,
        obligations: &mut Vec<Obligation>,
    ) -> Formula {
        let procedure = self.footprint.procedure;
        let (check, holds) = (&procedure.checks[id.index()], self.condition(condition));
        obligations.push(Obligation {
            check: CheckRef { function: procedure.symbol.clone(), site: CheckSite::Own(id) },
            origin: match (check.opening, check.kind) {
                (true, CheckKind::Requires) => Origin::Required,
                (true, _) => Origin::Opening,
                (false, _) => Origin::Own,
            },
            node: procedure.edges[index].from.index(),
            edge: index,
            reached: (check.kind != CheckKind::Error).then(|| Formula::constant(true)),
            fails: holds.negated().and(&Formula::all(self.defined.iter().flatten().cloned())),
            is_of_overflow: check.kind == CheckKind::Overflow,
            loss: None,
        });
        let is_assumed = check.clause.is_none() || check.is_precondition(callers == Callers::Any);
        if !is_assumed {
            self.defined.iter_mut().for_each(Vec::clear);
        }
        if is_assumed { holds } else { Formula::constant(true) }
    }

    fn store(&mut self, write: &Write, results: &[Term]) -> Store {
        let result = |index: usize| {
            results.get(index).cloned().map_or(Stored::Arbitrary(None), Stored::Value)
        };
        let stored = match (&write.content, &write.destination) {
            (Content::Value(value), Destination::Scalar(access)) => {
                Stored::Value(converted(&self.value(value), access.ty, stored_type(access)))
            }
            (Content::Output(index), _) => result(*index),
            (Content::Returned, _) => result(0),
            (Content::Zero, _) => Stored::Zero,
            (Content::ZeroMembers, _) => Stored::ZeroMembers,
            (Content::Value(_), _) => Stored::Arbitrary(Some(Loss::UntrackedRead)),
            (Content::Arbitrary(loss), _) => Stored::Arbitrary(loss.clone()),
        };
        let extent = match &write.destination {
            Destination::Scalar(access) => {
                let (cell, span) = self.access(access);
                Extent::Scalar { access: access.clone(), cell, span }
            }
            Destination::Bytes(place, size) => Extent::Bytes {
                address: self.span(place).address,
                size: match size {
                    Size::Exactly(bytes) => Some(Term::int(*bytes)),
                    Size::Counted(count) => {
                        Some(self.value(count)).filter(|count| count.range().is_natural())
                    }
                    Size::Unbounded => None,
                },
            },
            Destination::Region => Extent::Region,
        };
        Store { region: write.region.clone(), extent, stored, in_callee: write.in_callee }
    }

    /// Makes each copy of a record carry the cells inside it, adding the ones that this needs.
    fn follow_copies(&mut self, drafts: &mut [Draft]) {
        let mut carried = BTreeSet::new();
        let mut next = 0;
        while let Some(access) = self.cells.get(next).map(|cell| cell.access.clone()) {
            next += 1;
            for (index, edge) in self.footprint.procedure.edges.iter().enumerate() {
                let Action::Copy { target, source, .. } = &edge.action else { continue };
                let inside = |outer: &Place| {
                    access
                        .place
                        .path
                        .strip_prefix(&outer.path[..])
                        .filter(|_| access.place.base == outer.base)
                };
                let Some(path) = inside(target).or(inside(source)) else { continue };
                let part = |outer: &Place| Access { place: within(outer, path), ..access };
                if is_fixed_path(path) && carried.insert((index, part(target))) {
                    let write = Write {
                        region: self.footprint.region(&part(target)),
                        destination: Destination::Scalar(part(target)),
                        content: Content::Value(Expr::Load(Box::new(part(source)))),
                        in_callee: None,
                    };
                    self.unsettled = Some(&self.footprint.races[index].read);
                    drafts[index].stores.push(self.store(&write, &[]));
                }
            }
        }
    }
}
