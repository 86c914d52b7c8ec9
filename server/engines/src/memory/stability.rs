//! Which values stay as they were on entry, so that a caller can name what they lead to.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Access, Action, Base, Expr, LocalId, NodeId, Place, Procedure};

use super::rebase::{Binding, rebase, rebase_place};
use super::{Footprint, Region, Root};

/// For each node, whether a path from `starts` leads to it without the edge `avoided`.
pub fn reachable(
    procedure: &Procedure,
    starts: impl IntoIterator<Item = NodeId>,
    avoided: Option<usize>,
) -> Vec<bool> {
    let mut successors = vec![Vec::new(); procedure.node_count];
    for (index, edge) in procedure.edges.iter().enumerate() {
        if Some(index) != avoided {
            successors[edge.from.index()].push(edge.to);
        }
    }
    let mut reached = vec![false; procedure.node_count];
    let mut pending: Vec<NodeId> = starts.into_iter().collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node.index()], true) {
            pending.extend(&successors[node.index()]);
        }
    }
    reached
}

/// A pointer local with one assignment, whose value is decided on entry.
struct Alias {
    /// Over the state on entry.
    value: Expr,
    /// For each node, whether a run can get there before the assignment.
    unassigned: Vec<bool>,
}

pub struct Stability<'a> {
    footprint: &'a Footprint<'a>,
    /// All writes but those of private locals.
    written: BTreeSet<Region>,
    assigned: BTreeSet<LocalId>,
    aliases: BTreeMap<LocalId, Alias>,
}

impl<'a> Stability<'a> {
    pub fn new(footprint: &'a Footprint<'a>) -> Self {
        let procedure = footprint.procedure;
        let mut stability = Self {
            footprint,
            written: BTreeSet::new(),
            assigned: BTreeSet::new(),
            aliases: BTreeMap::new(),
        };
        let mut assignments = BTreeMap::<LocalId, Vec<usize>>::new();
        for (index, writes) in footprint.writes.iter().enumerate() {
            for write in writes {
                match write.region.roots.first() {
                    Some(Root::Local(local)) if footprint.pointers.is_private(*local) => {
                        stability.assigned.insert(*local);
                        if !matches!(procedure.edges[index].action, Action::Declare(_)) {
                            assignments.entry(*local).or_default().push(index);
                        }
                    }
                    _ => drop(stability.written.insert(write.region.clone())),
                }
            }
        }
        let mut single: Vec<(usize, LocalId)> = (assignments.into_iter())
            .filter(|(local, edges)| edges.len() == 1 && local.index() >= procedure.parameter_count)
            .map(|(local, edges)| (edges[0], local))
            .collect();
        single.sort();
        single.into_iter().for_each(|(edge, local)| stability.add_alias(local, edge));
        stability
    }

    fn add_alias(&mut self, local: LocalId, index: usize) {
        let (footprint, procedure) = (self.footprint, self.footprint.procedure);
        let edge = &procedure.edges[index];
        let Action::Store { target, value } = &edge.action else { return };
        if !target.ty.is_pointer() || target.volatile {
            return;
        }
        let unchanged_so_far =
            |access: &Access| match footprint.pointers.private_local(&access.place) {
                Some(local) => self.aliases.contains_key(&local) || !self.assigned.contains(&local),
                None => {
                    let region = footprint.region(access);
                    let writers =
                        (procedure.edges.iter().zip(&footprint.writes).zip(&footprint.races))
                            .filter(|((_, writes), races)| {
                                writes
                                    .iter()
                                    .map(|write| &write.region)
                                    .chain(&races.left)
                                    .any(|written| footprint.may_meet(written, &region))
                            })
                            .map(|((edge, _), _)| edge.to);
                    footprint.races[index].read.is_empty()
                        && !reachable(procedure, writers, None)[edge.from.index()]
                }
            };
        let decided = value.descendants().all(|part| match part {
            Expr::Load(access) => !access.volatile && unchanged_so_far(access),
            Expr::Input(_) | Expr::Unmodelled(_) => false,
            _ => true,
        });
        if let Some(value) = rebase(value, &|local| Some(self.binding(local))).filter(|_| decided) {
            self.aliases.insert(
                local,
                Alias { value, unassigned: reachable(procedure, [Procedure::ENTRY], Some(index)) },
            );
        }
    }

    fn binding(&self, local: LocalId) -> Binding {
        match self.aliases.get(&local) {
            Some(alias) => Binding::Value(alias.value.clone()),
            None => Binding::Storage(Place::whole(Base::Local(local))),
        }
    }

    /// What the local is another name for, as an expression to be evaluated on entry.
    pub fn alias(&self, local: LocalId) -> Option<&Expr> {
        self.aliases.get(&local).map(|alias| &alias.value)
    }

    /// Whether [`Self::alias`] may not yet be true of the local at `node`.
    pub fn is_premature(&self, local: LocalId, node: usize) -> bool {
        self.aliases
            .get(&local)
            .is_some_and(|alias| alias.unassigned.get(node).copied().unwrap_or(true))
    }

    /// Whether nothing in the procedure can write it, wherever it is.
    pub fn is_unwritten(&self, access: &Access) -> bool {
        match self.footprint.pointers.private_local(&access.place) {
            Some(local) => !self.assigned.contains(&local),
            None => {
                let region = self.footprint.region(access);
                !self.written.iter().any(|written| self.footprint.may_meet(written, &region))
            }
        }
    }

    /// The place without aliases, if it is then made of parameters and globals alone.
    pub fn on_entry(&self, place: &Place) -> Option<Place> {
        let place = rebase_place(place, &|local| Some(self.binding(local)))?;
        let procedure = self.footprint.procedure;
        let is_passed = |place: &Place| match place.base {
            Base::Local(local) => local.index() < procedure.parameter_count,
            _ => true,
        };
        let known_to_caller = is_passed(&place)
            && place.operands().flat_map(Expr::descendants).all(|part| match part {
                Expr::Load(access) => is_passed(&access.place) && !access.volatile,
                Expr::Address { place, .. } => !matches!(place.base, Base::Local(_)),
                Expr::Input(_) | Expr::Unmodelled(_) => false,
                _ => true,
            });
        known_to_caller.then_some(place)
    }
}
