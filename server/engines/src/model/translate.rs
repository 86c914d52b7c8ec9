//! Builds the model: first the terms of every edge, which settles the cells, then their updates.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Access, Action, Base, CheckKind, Place, Procedure};
use holds_logic::{Formula, Symbols, Term};

use super::calls::Invocation;
use super::cells::{Cells, Object, stored_type};
use super::updates::{Extent, Store, Stored, speaks_for};
use super::values::converted;
use super::{Edge, Model, Obligation, Origin, Output, globals};
use crate::budget::MAX_SEPARATED_OBJECTS;
use crate::memory::{Content, Destination, Footprint, Region, Size, Stability, Write, within};
use crate::paths::PathExpressions;
use crate::transition::Transition;
use crate::{Callers, CheckRef, CheckSite, Loss};

/// An edge before the cells are settled.
struct Draft {
    guard: Formula,
    stores: Vec<Store>,
}

impl Model {
    pub fn new<'a>(
        footprint: &'a Footprint<'a>,
        stability: &'a Stability<'a>,
        callers: Callers,
        symbols: &'a mut Symbols,
    ) -> Self {
        let procedure = footprint.procedure;
        let mut cells = Cells::new(footprint, stability, symbols);
        cells.reserve();
        let mut obligations = Vec::new();
        let mut drafts: Vec<Draft> =
            (0..procedure.edges.len()).map(|index| cells.draft(index, &mut obligations)).collect();
        cells.follow_copies(&mut drafts);

        let entry = procedure.node_count;
        let mut node_count = entry + 1;
        let mut edges = Vec::new();
        for ((edge, draft), races) in procedure.edges.iter().zip(&mut drafts).zip(&footprint.races)
        {
            let mut from = edge.from.index();
            if !races.is_empty() {
                let race = |region: &Region| Store {
                    region: region.clone(),
                    extent: Extent::Region,
                    stored: Stored::Arbitrary(Some(Loss::EvaluationOrder)),
                };
                let updates = cells.updates(&races.iter().map(race).collect::<Vec<_>>());
                edges.push(Edge {
                    from,
                    to: node_count,
                    transition: Transition { guard: Formula::constant(true), updates },
                });
                obligations
                    .iter_mut()
                    .filter(|obligation| obligation.node == from)
                    .for_each(|obligation| obligation.node = node_count);
                (from, node_count) = (node_count, node_count + 1);
                draft.stores.extend(races.iter().map(race));
            }
            let transition =
                Transition { guard: draft.guard.clone(), updates: cells.updates(&draft.stores) };
            edges.push(Edge { from, to: edge.to.index(), transition });
        }
        edges.push(Edge {
            from: entry,
            to: Procedure::ENTRY.index(),
            transition: cells.start(callers),
        });

        let outputs = cells.outputs(&drafts);
        let exported: BTreeSet<&Access> = cells.exported_accesses(&drafts, &outputs);
        let effects = footprint.effects(|write| matches!(&write.destination, Destination::Scalar(access) if exported.contains(access)));
        let ends: Vec<_> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let paths = PathExpressions::new(
            entry,
            &ends,
            &procedure.loops.iter().map(|found| found.head.index()).collect(),
        );
        let Cells { variables, losses, .. } = cells;
        Self {
            variables,
            node_count,
            entry,
            exit: Procedure::EXIT.index(),
            edges,
            paths,
            obligations,
            outputs,
            effects,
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

    fn draft(&mut self, index: usize, obligations: &mut Vec<Obligation>) -> Draft {
        let procedure = self.footprint.procedure;
        let edge = &procedure.edges[index];
        let mut invocation = match &edge.action {
            Action::Assume(condition) => Invocation::guarded(self.condition(condition)),
            Action::Check { id, condition } => {
                let (check, holds) = (&procedure.checks[id.index()], self.condition(condition));
                obligations.push(Obligation {
                    check: CheckRef {
                        function: procedure.symbol.clone(),
                        site: CheckSite::Own(*id),
                    },
                    origin: if check.opening { Origin::Opening } else { Origin::Own },
                    node: edge.from.index(),
                    reached: (check.kind != CheckKind::Error).then(|| Formula::constant(true)),
                    fails: holds.negated(),
                    loss: None,
                });
                Invocation::guarded(holds)
            }
            Action::Call(call) => self.invoke(call, edge.from.index()),
            _ => Invocation::guarded(Formula::constant(true)),
        };
        obligations.append(&mut invocation.obligations);
        let stores = self.footprint.writes[index]
            .iter()
            .map(|write| self.store(write, &invocation.values))
            .collect();
        Draft { guard: invocation.guard, stores }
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
        Store { region: write.region.clone(), extent, stored }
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
                let fixed = |step: &holds_ir::Step| !matches!(step, holds_ir::Step::Index { index, .. } if !matches!(index, holds_ir::Expr::Int { .. }));
                let part = |outer: &Place| Access { place: within(outer, path), ..access };
                if path.iter().all(fixed) && carried.insert((index, part(target))) {
                    let write = Write {
                        region: self.footprint.region(&part(target)),
                        destination: Destination::Scalar(part(target)),
                        content: Content::Value(holds_ir::Expr::Load(Box::new(part(source)))),
                    };
                    drafts[index].stores.push(self.store(&write, &[]));
                }
            }
        }
    }

    /// The first edge: the cells' values, and what is known of addresses.
    fn start(&mut self, callers: Callers) -> Transition {
        let mut updates = BTreeMap::new();
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let (variable, initial, ty) = (cell.variable, cell.initial, stored_type(&cell.access));
            if initial != Some(variable) {
                updates
                    .insert(variable, initial.map_or_else(|| self.arbitrary(ty, None), Term::from));
            }
        }
        let mut start = Transition { guard: Formula::constant(true), updates };
        let mut known = self.separation();
        for (index, cell) in self.cells.iter().enumerate() {
            let (Some(initial), Some(span)) = (cell.initial, &cell.span) else { continue };
            let given = cell.on_entry.as_ref().filter(|_| callers == Callers::Start);
            let value =
                given.and_then(|access| globals::initial_value(self.footprint.job(), access));
            known.extend(value.map(|value| Formula::equal(&initial.into(), &value)));
            // Two inputs at one address are equal.
            let twins = self.cells[..index].iter().filter(|other| {
                other.access.ty == cell.access.ty && other.access.bit_field == cell.access.bit_field
            });
            let twins = twins.filter(|other| {
                other.region.class == cell.region.class
                    || speaks_for(other, cell)
                    || speaks_for(cell, other)
            });
            for other in twins
                .filter(|other| self.footprint.may_meet(&other.region, &cell.region))
                .take(crate::budget::MAX_CELLS_CONSULTED)
            {
                let (Some(other_initial), Some(other_span)) = (other.initial, &other.span) else {
                    continue;
                };
                if cell.on_entry.is_some() && other.on_entry.is_some() {
                    let together = start.after(&Formula::equal(&span.address, &other_span.address));
                    known.push(
                        together.implies(&Formula::equal(&initial.into(), &other_initial.into())),
                    );
                }
            }
        }
        start.guard = Formula::all(known);
        start
    }

    /// That objects whose addresses the procedure uses as values are not at null, and lie apart.
    fn separation(&self) -> Vec<Formula> {
        let (job, procedure) = (self.footprint.job(), self.footprint.procedure);
        let mut known = Vec::new();
        let mut objects: Vec<(Term, Term)> = Vec::new();
        for (object, symbol) in &self.addresses {
            if matches!(&self.variables[symbol.index()].meaning, super::Meaning::Current(names) if names.is_empty())
            {
                continue;
            }
            // What is only declared may be weak and absent, or another name for some other object.
            let (size, may_be_merged) = match object {
                Object::Storage(Base::Local(local)) => {
                    (Some(procedure.locals[local.index()].size), false)
                }
                Object::Storage(Base::Global(symbol)) => {
                    match job.globals.get(symbol).map(|usage| &usage.global) {
                        Some(global) if global.initializers.is_some() || !symbol.is_external() => {
                            (global.size, global.constant)
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            let start = Term::from(*symbol);
            known.push(Formula::less(&Term::zero(), &start));
            if let Some(size) =
                size.filter(|_| !may_be_merged && objects.len() < MAX_SEPARATED_OBJECTS)
            {
                let end = start.plus(size);
                known.extend(objects.iter().map(|(from, to)| {
                    Formula::at_most(&end, from).or(&Formula::at_most(to, &start))
                }));
                objects.push((start, end));
            }
        }
        known
    }

    fn outputs(&self, drafts: &[Draft]) -> Vec<Output> {
        let result = self.footprint.procedure.result.map(Base::Local);
        let outputs = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| self.is_anchored(cell))
            .filter_map(|(index, cell)| {
                if Some(&cell.access.place.base) == result.as_ref() {
                    return Some(Output {
                        variable: cell.variable,
                        access: cell.access.clone(),
                        is_result: true,
                    });
                }
                let access = cell
                    .on_entry
                    .clone()
                    .filter(|access| !matches!(access.place.base, Base::Local(_)))?;
                let is_written = drafts
                    .iter()
                    .flat_map(|draft| &draft.stores)
                    .any(|store| self.surely_covers(store, index));
                is_written.then_some(Output { variable: cell.variable, access, is_result: false })
            });
        let mut outputs: Vec<Output> = outputs.collect();
        outputs.sort_by(|a, b| {
            (!a.is_result, order(&a.access)).cmp(&(!b.is_result, order(&b.access)))
        });
        outputs
    }

    /// The accesses whose writes the outputs account for.
    fn exported_accesses<'d>(
        &self,
        drafts: &'d [Draft],
        outputs: &[Output],
    ) -> BTreeSet<&'d Access> {
        let is_output = |index: usize| {
            outputs.iter().any(|output| output.variable == self.cells[index].variable)
        };
        let accesses =
            drafts.iter().flat_map(|draft| &draft.stores).filter_map(|store| match &store.extent {
                Extent::Scalar { access, cell: Some(index), .. } if is_output(*index) => {
                    Some(access)
                }
                _ => None,
            });
        accesses.collect()
    }
}

/// Members in the order of their declarations.
fn order(access: &Access) -> (&Base, Vec<u64>, &Access) {
    let offsets = access.place.path.iter().filter_map(|step| match step {
        holds_ir::Step::Field(field) => Some(field.offset),
        holds_ir::Step::Index { .. } => None,
    });
    (&access.place.base, offsets.collect(), access)
}
