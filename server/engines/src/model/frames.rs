//! The obligations of `assigns` clauses: each write must lie in a location that is listed.
//!
//! A function's locations are read on entry. A loop's count only if the loop cannot move them.

use std::collections::BTreeSet;

use holds_ir::{Action, Base, Expr, Extent, Location, NodeId, Place, Procedure, Step};
use holds_logic::{Formula, Term};

use super::cells::Cells;
use super::{Obligation, Origin};
use crate::memory::{Destination, Footprint, Root, Size, Write};
use crate::{CheckRef, CheckSite};

/// Bytes from an address on. Without a size, to the end of their object.
struct Stretch {
    start: Term,
    size: Option<Term>,
}

impl Stretch {
    fn contains(&self, inner: &Self) -> Formula {
        let ends = match (&inner.size, &self.size) {
            (_, None) => Formula::constant(true),
            (None, _) => Formula::constant(false),
            (Some(own), Some(size)) => {
                Formula::at_most(&(&inner.start + own), &(&self.start + size))
            }
        };
        Formula::at_most(&self.start, &inner.start).and(&ends)
    }
}

impl Cells<'_> {
    pub(super) fn add_frames(&mut self, obligations: &mut Vec<Obligation>) {
        let (footprint, procedure) = (self.footprint, self.footprint.procedure);
        for (own, edge) in procedure.edges.iter().enumerate() {
            let Action::Check { id, .. } = edge.action else { continue };
            let Some(clause) = procedure.clause(id) else { continue };
            let Some(frame) = &clause.frame else { continue };
            let head = clause.of_loop.map(|index| procedure.loops[index].head);
            let edges = head.map_or_else(
                || Vec::from_iter(0..procedure.edges.len()),
                |head| repeated(procedure, head, own),
            );
            let stays = |it: &&Location| head.is_none() || stays(footprint, it, &edges);
            let frame = Vec::from_iter(frame.iter().filter(stays));
            let objects = BTreeSet::from_iter(frame.iter().filter_map(|it| object(footprint, it)));
            let is_allowed = |root: &Root| match root {
                _ if objects.contains(root) => true,
                Root::Local(local) if head.is_some() => {
                    let local = &procedure.locals[local.index()];
                    local.name.is_none() || local.scope.start > own
                }
                _ => head.is_none() && root.is_own(),
            };
            for &index in &edges {
                let writes = footprint.writes[index].iter();
                for write in writes.filter(|it| !it.region.roots.iter().all(is_allowed)) {
                    let node = procedure.edges[index].from.index();
                    (self.node, self.unsettled) = (node, Some(&footprint.races[index].read));
                    obligations.push(Obligation {
                        check: CheckRef {
                            function: procedure.symbol.clone(),
                            site: CheckSite::Own(id),
                        },
                        origin: Origin::Own,
                        node,
                        edge: index,
                        reached: Some(Formula::constant(true)),
                        fails: self.lies_in(write, &frame, head.is_none()).negated(),
                        is_of_overflow: false,
                        loss: None,
                    });
                }
            }
        }
    }

    fn lies_in(&mut self, write: &Write, frame: &[&Location], on_entry: bool) -> Formula {
        let (place, size) = match &write.destination {
            Destination::Scalar(access) => (&access.place, Some(Term::int(access.size()))),
            Destination::Bytes(place, Size::Exactly(size)) => (place, Some(Term::int(*size))),
            Destination::Bytes(place, Size::Counted(size)) => (place, Some(self.value(size))),
            Destination::Bytes(place, Size::Unbounded) => (place, None),
            Destination::Region => return Formula::constant(false),
        };
        let mut any = size.as_ref().map_or(Formula::constant(false), Formula::zero);
        let exact = Stretch { start: self.span(place).address, size };
        let array = self.array_around(place);
        let pointers = Vec::from_iter(origins(place).map(|it| self.span(&it).address));
        for location in frame {
            let start = match on_entry {
                true => self.address_on_entry(&location.place),
                false => self.span(&location.place).address,
            };
            let size = match &location.extent {
                Extent::Place(size) => Some(Term::int(*size)),
                Extent::Bytes(size) if on_entry => Some(self.value_on_entry(size)),
                Extent::Bytes(size) => Some(self.value(size)),
                Extent::Onwards => None,
                Extent::Bits(bits) => {
                    if matches!(&write.destination, Destination::Scalar(it) if it.bit_field == Some(*bits))
                    {
                        any = any.or(&Formula::equal(&exact.start, &start));
                    }
                    continue;
                }
                Extent::Object => {
                    any = pointers.iter().fold(any, |any, it| any.or(&Formula::equal(it, &start)));
                    continue;
                }
            };
            let listed = Stretch { start, size };
            any = array.iter().chain([&exact]).fold(any, |any, it| any.or(&listed.contains(it)));
        }
        any
    }

    /// The variable or member array that a write to the place stays inside.
    fn array_around(&mut self, place: &Place) -> Option<Stretch> {
        let at = place.path.iter().position(|step| matches!(step, Step::Index { .. }))?;
        let Step::Index { stride, length, .. } = place.path[at] else { return None };
        let array = Place { base: place.base.clone(), path: place.path[..at].to_vec() };
        (at > 0 || !matches!(place.base, Base::Pointee(_))).then(|| Stretch {
            start: self.span(&array).address,
            size: length.map(|length| Term::int(length.saturating_mul(stride))),
        })
    }
}

/// What each pointer points to that the place is reached from by arithmetic alone.
fn origins(place: &Place) -> impl Iterator<Item = Place> {
    let first = if let Base::Pointee(pointer) = &place.base { Some(pointer) } else { None };
    let pointers = std::iter::successors(first, |pointer| match pointer {
        Expr::Offset { pointer: inner, .. } | Expr::Cast { operand: inner, .. } => Some(inner),
        _ => None,
    });
    pointers.map(|pointer| Place::whole(Base::Pointee(pointer.clone())))
}

/// The one object that the location is the whole of.
fn object(footprint: &Footprint, location: &Location) -> Option<Root> {
    let Location { place, extent, .. } = location;
    let is_variable = place.path.is_empty() && !matches!(place.base, Base::Pointee(_));
    let mut roots = footprint.pointers.of_place(place);
    let root = roots.pop_first().filter(|_| roots.is_empty())?;
    let is_one = matches!(root, Root::Local(_) | Root::Global(_) | Root::Parameter(_));
    (is_one && (is_variable || *extent == Extent::Object)).then_some(root)
}

/// Whether none of the edges can change where the location lies.
fn stays(footprint: &Footprint, location: &Location, edges: &[usize]) -> bool {
    location.operands().flat_map(Expr::descendants).all(|part| {
        let Expr::Load(access) = part else { return true };
        let (read, mut writes) =
            (footprint.region(access), edges.iter().flat_map(|index| &footprint.writes[*index]));
        !writes.any(|write| footprint.may_meet(&write.region, &read))
    })
}

/// The edges on the ways round a loop. `first` is one that comes before its body.
fn repeated(procedure: &Procedure, head: NodeId, first: usize) -> Vec<usize> {
    let mut incoming = vec![Vec::new(); procedure.node_count];
    for (index, edge) in procedure.edges.iter().enumerate() {
        incoming[edge.to.index()].push(index);
    }
    let mut pending = std::mem::take(&mut incoming[head.index()]);
    pending.retain(|index| *index >= first);
    let mut found = Vec::new();
    while let Some(index) = pending.pop() {
        found.push(index);
        pending.append(&mut incoming[procedure.edges[index].from.index()]);
    }
    found
}
