//! Tests an error trace of the abstract program in the theory of arrays.
//!
//! The axioms are instantiated on the trace's own addresses: a read gives what the last access of
//! its address left there. An instance that is broken names the cells to track.

use holds_ir::Expr;
use holds_logic::Int;

use super::abstraction::{Cell, Original};
use super::ghost::INDEX;
use super::site::Array;

/// One visit of a site.
pub struct Event {
    pub site: usize,
    /// Absent for the visits of a whole loop at once.
    pub cell: Option<Visited>,
}

pub struct Visited {
    pub address: Int,
    pub index: Int,
    /// Absent for a read that nothing depends on.
    pub value: Option<Int>,
}

pub struct Trace<'a> {
    pub original: &'a Original<'a>,
    pub events: Vec<Event>,
}

impl Trace<'_> {
    /// The cells that could rule the trace out, the likeliest first: those of broken axioms, and then
    /// those of reads that a loop, or the memory at the start, may contradict.
    pub fn culprits(&self) -> Vec<Cell> {
        let (mut broken, mut doubted) = (Vec::new(), Vec::new());
        for (position, read) in self.events.iter().enumerate().rev() {
            let is_used = read.cell.as_ref().is_none_or(|cell| cell.value.is_some());
            if self.original.sites[read.site].is_write || !is_used {
                continue;
            }
            match (self.source(position), &read.cell) {
                (Some(source), Some(own)) => match &self.events[source].cell {
                    Some(other) if other.value == own.value => {}
                    _ => broken.extend(self.cells(position, source)),
                },
                (Some(source), None) => doubted.extend(self.cells(position, source)),
                (None, _) => doubted.extend(self.element(position).map(|cell| (true, cell))),
            }
        }
        [&mut broken, &mut doubted]
            .into_iter()
            .for_each(|all| all.sort_by_key(|(is_last_resort, _)| *is_last_resort));
        broken.into_iter().chain(doubted).map(|(_, cell)| cell).collect()
    }

    /// The last event before a read that may have left a value at its address.
    fn source(&self, position: usize) -> Option<usize> {
        let (Original { sites, footprints, .. }, read) = (self.original, &self.events[position]);
        self.events[..position].iter().rposition(|event| {
            let (site, own) = (&sites[event.site], &sites[read.site]);
            own.may_meet(site.function, &site.region, footprints)
                && match (&event.cell, &read.cell) {
                    (Some(other), Some(cell)) => {
                        other.address == cell.address && other.value.is_some()
                    }
                    (None, _) => true,
                    (Some(_), None) => site.is_write,
                }
        })
    }

    /// An element that the text names comes first, and any other is a last resort: a symbolic cell serves for
    /// arrays of every size.
    fn cells(&self, read: usize, source: usize) -> Vec<(bool, Cell)> {
        let is_literal = |position: &usize| {
            let access = &self.original.sites[self.events[*position].site].access;
            matches!(Array::of(access), Some((_, Expr::Int { .. })))
        };
        let function = |position: usize| self.original.sites[self.events[position].site].function;
        let is_local = function(read) == function(source);
        let named = [source, read].into_iter().filter(|it| is_local && is_literal(it));
        let last = [read, source].into_iter().filter_map(|position| {
            let (event, later) = (&self.events[position], &self.events[position + 1..]);
            let is_last = event.cell.is_some() && later.iter().all(|it| it.site != event.site);
            is_last.then_some(Cell::Last { site: event.site })
        });
        let named = named.filter_map(|position| self.element(position));
        named
            .chain(last)
            .map(|cell| (false, cell))
            .chain(self.element(read).map(|cell| (true, cell)))
            .collect()
    }

    fn element(&self, position: usize) -> Option<Cell> {
        let event = &self.events[position];
        let site = &self.original.sites[event.site];
        let index = i128::try_from(&event.cell.as_ref()?.index).ok()?;
        Some(Cell::Element { function: site.function, array: Array::of(&site.access)?.0, index })
    }

    /// The elements that the first function reads before anything writes them, with their values.
    pub fn inputs(&self) -> Vec<(Expr, Int)> {
        let inputs = self.events.iter().enumerate().filter_map(|(position, event)| {
            let Cell::Element { function: 0, array, index } = self.element(position)? else {
                return None;
            };
            let place = array.at(Expr::int(index, INDEX));
            let place = self
                .original
                .stability
                .on_entry(&place.place)
                .map(|it| holds_ir::Access { place: it, ..place })?;
            let is_first =
                !self.original.sites[event.site].is_write && self.source(position).is_none();
            Some((
                Expr::Load(place.into()),
                event.cell.as_ref()?.value.clone().filter(|_| is_first)?,
            ))
        });
        inputs.collect()
    }
}
