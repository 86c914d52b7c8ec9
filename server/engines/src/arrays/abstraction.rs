//! The abstract program: the original, in which reads agree with the cells that are tracked.

use std::collections::BTreeMap;

use holds_ir::{Access, Action, Base, Comparison, Expr, NodeId, Procedure, Scalar};

use super::ghost::{
    self, ADDRESS, INDEX, address, agreement, compare, converted, load, select, store,
};
use super::site::{Array, Site};
use crate::memory::{Content, Destination, Footprint, Size, Stability, Write};
use crate::{CheckRef, CheckSite, Job, Member};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// The paper's: an element of an array, as one function names it.
    Element { function: usize, array: Array, index: i128 },
    /// The one that a site reaches for the last time before the check fails. It stands for any cell,
    /// since its address is guessed at the start, and a failure counts only if the guess was right.
    Last { site: usize },
}

/// The ghosts of a [`Cell::Last`].
struct Prophecy<'a> {
    site: &'a Site,
    address: Access,
    value: Access,
    reached: Access,
}

/// Where a run shows the address and the index of a site, and what it writes.
pub struct Probe {
    pub node: NodeId,
    pub address: Access,
    pub index: Access,
    pub written: Option<Access>,
}

pub struct Abstraction {
    /// Its members are those of the footprints.
    pub job: Job,
    /// For each site.
    pub probes: Vec<Probe>,
    /// For each member, the original node that each of its own nodes starts from.
    pub origins: Vec<BTreeMap<NodeId, NodeId>>,
}

/// The functions that are analysed together, as they are.
pub struct Original<'a> {
    pub job: &'a Job,
    pub members: &'a [&'a Member],
    pub footprints: &'a [Footprint<'a>],
    pub sites: &'a [Site],
    /// Of the first function.
    pub stability: &'a Stability<'a>,
}

impl Original<'_> {
    pub fn abstraction(&self, cells: &[Cell], check: &CheckRef) -> Abstraction {
        let mut job = Job { members: Vec::new(), ..self.job.clone() };
        let prophecies = Vec::from_iter(cells.iter().filter_map(|cell| {
            let Cell::Last { site: number } = cell else { return None };
            let site = &self.sites[*number];
            let mut ghost =
                |name: &str, ty| ghost::global(&mut job, &format!("{name} {number}"), ty);
            let (address, reached) = (ghost("address", ADDRESS), ghost("reached", ADDRESS));
            Some(Prophecy { site, address, reached, value: ghost("value", site.access.ty) })
        }));
        let (mut probes, mut origins) = (Vec::new(), Vec::new());
        for (function, member) in self.members.iter().enumerate() {
            let mut procedure = Procedure::clone(&member.procedure);
            let (mut actions, mut own) = (BTreeMap::<NodeId, Vec<Action>>::new(), Vec::new());
            for site in self.sites.iter().filter(|site| site.function == function) {
                let actions = actions.entry(site.node).or_default();
                let probe = self.visit(site, cells, &prophecies, &mut procedure, actions);
                own.push((actions.len() - 1, probe));
            }
            for (index, edge) in procedure.edges.iter_mut().enumerate() {
                let updates = prophecies
                    .iter()
                    .flat_map(|it| self.updates(it, function, index, &edge.action));
                actions.entry(edge.from).or_default().extend(updates);
                if let Action::Check { id, condition } = &mut edge.action
                    && (&check.function, check.site) == (&procedure.symbol, CheckSite::Own(*id))
                {
                    for Prophecy { address, reached, .. } in &prophecies {
                        let is_wrong = compare(load(address), Comparison::NotEqual, load(reached));
                        *condition = Expr::Or(is_wrong.into(), condition.clone().into());
                    }
                }
            }
            let chains = ghost::insert(&mut procedure, actions);
            probes
                .extend(own.into_iter().map(|(at, it)| Probe { node: chains[&it.node][at], ..it }));
            origins
                .push(chains.iter().map(|(node, chain)| (chain[chain.len() - 1], *node)).collect());
            job.members.push(Member { procedure: procedure.into(), callers: member.callers });
        }
        Abstraction { job, probes, origins }
    }

    /// Adds what goes before a site. The last action is the probe's.
    fn visit(
        &self,
        site: &Site,
        cells: &[Cell],
        prophecies: &[Prophecy],
        procedure: &mut Procedure,
        actions: &mut Vec<Action>,
    ) -> Probe {
        let (here, element) = (address(&site.access.place), Array::of(&site.access));
        let [address, index] = [ADDRESS, Scalar::Int(INDEX)].map(|ty| ghost::local(procedure, ty));
        let own_index = element.as_ref().map_or(Expr::int(0, INDEX), |(_, index)| index.clone());
        actions
            .extend([store(&address, here.clone()), store(&index, converted(own_index, index.ty))]);
        let written = site.is_write.then(|| ghost::local(procedure, site.access.ty));
        for edge in procedure.edges.iter_mut().filter(|edge| edge.from == site.node) {
            if let (Some(written), Action::Store { value, .. }) = (&written, &mut edge.action) {
                actions.push(store(written, std::mem::replace(value, load(written))));
            }
        }
        for cell in cells.iter().filter(|_| !site.is_write) {
            if let (Cell::Element { function, array, index }, Some((own, _))) = (cell, &element)
                && (*function, array) == (site.function, own)
            {
                let cell = array.at(Expr::int(*index, INDEX));
                actions.push(agreement(&site.access, ghost::address(&cell.place), load(&cell)));
            }
        }
        for Prophecy { site: tracked, address, value, reached } in prophecies {
            actions.extend(std::ptr::eq(*tracked, site).then(|| store(reached, here.clone())));
            let is_unchecked = matches!(site.access.place.base, Base::Pointee(Expr::Offset { .. }));
            let (own, theirs) = (tracked.region.class, site.region.class);
            let is_covered = (own == theirs || own.covers(theirs) && !is_unchecked)
                && is_alike(&site.access, value);
            if !site.is_write
                && is_covered
                && tracked.may_meet(site.function, &site.region, self.footprints)
            {
                actions.push(agreement(&site.access, load(address), load(value)));
            }
        }
        actions.push(Action::Skip);
        Probe { node: site.node, address, index, written }
    }

    /// What keeps the cell's value right across an edge. A member that it calls does so itself.
    fn updates(
        &self,
        cell: &Prophecy,
        function: usize,
        index: usize,
        action: &Action,
    ) -> Vec<Action> {
        let footprint = &self.footprints[function];
        let is_inside = |write: &Write| {
            write.in_callee.is_some()
                && matches!(action, Action::Call(call) if self.members.iter().any(|member| {
                    call.callee == holds_ir::Callee::Direct(member.procedure.symbol.clone())
                }))
                && !matches!(&write.destination, Destination::Scalar(access) if is_result(action, access))
        };
        let writes = footprint.writes[index].iter().filter(|write| {
            !is_inside(write) && cell.site.may_meet(function, &write.region, self.footprints)
        });
        let (any, old) = (Expr::Input(cell.value.ty), load(&cell.value));
        let values = writes.map(|write| match (&write.destination, &write.content, action) {
            (Destination::Scalar(_), _, Action::Store { target, value })
                if is_alike(target, &cell.value)
                    && target.bit_field.is_none()
                    && !target.is_punned() =>
            {
                let is_here =
                    compare(address(&target.place), Comparison::Equal, load(&cell.address));
                select(is_here, converted(value.clone(), cell.value.ty), old.clone())
            }
            (Destination::Bytes(place, size), Content::Zero, _) => {
                let after = |pointer: Expr, bytes| Expr::Offset {
                    pointer: pointer.into(),
                    index: Box::new(bytes),
                    stride: 1,
                };
                let size = match size {
                    Size::Exactly(bytes) => Expr::int((*bytes).into(), INDEX),
                    Size::Counted(bytes) => bytes.clone(),
                    Size::Unbounded => return any.clone(),
                };
                let (start, end) = (address(place), after(address(place), size));
                let own_size = Expr::int(cell.value.size().into(), INDEX);
                let (own_start, own_end) =
                    (load(&cell.address), after(load(&cell.address), own_size));
                let at_most = |a: &Expr, b: &Expr| {
                    Box::new(compare(a.clone(), Comparison::LessOrEqual, b.clone()))
                };
                let inside = Expr::And(at_most(&start, &own_start), at_most(&own_end, &end));
                let outside = Expr::Or(at_most(&own_end, &start), at_most(&end, &own_start));
                let zero = converted(Expr::int(0, INDEX), cell.value.ty);
                select(inside, zero, select(outside, old.clone(), any.clone()))
            }
            _ => any.clone(),
        });
        values.map(|value| store(&cell.value, value)).collect()
    }
}

fn is_result(action: &Action, access: &Access) -> bool {
    matches!(action, Action::Call(call) if call.result.map(Base::Local).as_ref() == Some(&access.place.base))
}

/// Whether both are integers of one width.
fn is_alike(access: &Access, other: &Access) -> bool {
    matches!((access.ty, other.ty), (Scalar::Int(a), Scalar::Int(b)) if a.bits == b.bits)
}
