//! A function or one of its loops: the edges that it runs, and the names that mean one place
//! throughout.

use std::collections::BTreeSet;

use holds_ir::{Access, Base, Expr, Local, Loop, Place};

use crate::Fact;
use crate::facts::Namer;
use crate::fixpoint::Invariants;
use crate::memory::{Footprint, Region, Root};
use crate::model::Function;
use crate::paths::Cycle;

pub struct Scope<'a> {
    pub namer: Namer<'a>,
    pub footprint: &'a Footprint<'a>,
    pub function: &'a Function,
    pub forward: &'a Invariants,
    /// Indexes the procedure's, in order.
    pub edges: Vec<usize>,
    of_loop: Option<&'a Loop>,
    written: BTreeSet<&'a Region>,
}

impl<'a> Scope<'a> {
    pub fn new(
        namer: Namer<'a>,
        footprint: &'a Footprint<'a>,
        function: &'a Function,
        forward: &'a Invariants,
        of_loop: Option<(&'a Loop, &Cycle)>,
    ) -> Self {
        let mut edges = Vec::from_iter(0..namer.procedure.edges.len());
        if let Some((_, cycle)) = of_loop {
            let copies = namer.model.edges.iter().zip(&namer.model.origins);
            let within = copies.filter(|it| it.0.lies_in(cycle)).map(|it| *it.1);
            edges = Vec::from_iter(BTreeSet::from_iter(within));
        }
        let writes = edges.iter().flat_map(|&edge| &footprint.writes[edge]);
        let written = writes.map(|it| &it.region).collect();
        Self {
            namer,
            footprint,
            function,
            forward,
            edges,
            of_loop: of_loop.map(|it| it.0),
            written,
        }
    }

    /// Whether a write to it can be seen afterwards.
    pub fn outlives(&self, root: &Root) -> bool {
        match (self.of_loop, root) {
            (None, _) => !root.is_own(),
            (Some(found), Root::Local(local)) => {
                let Local { name, scope, .. } = &self.namer.procedure.locals[local.index()];
                let is_outer = self.edges.first().is_some_and(|&first| scope.start < first);
                name.is_some() && (found.visible.contains(local) || is_outer)
            }
            (Some(_), _) => true,
        }
    }

    /// Nothing if the place may move.
    pub fn name(&self, place: &Place) -> Option<Fact> {
        if !place.operands().flat_map(Expr::descendants).all(|part| match part {
            Expr::Load(access) => self.is_fixed(access),
            _ => true,
        }) {
            return None;
        }
        match self.of_loop {
            Some(found) => self.namer.place_at_head(place, found),
            None => self.namer.place_on_entry(&self.namer.stability.on_entry(place)?),
        }
    }

    /// Whether it has one value wherever the scope reads it.
    pub fn is_fixed(&self, access: &Access) -> bool {
        let stability = self.namer.stability;
        if self.of_loop.is_none() {
            return matches!(access.place.base, Base::Local(local) if stability.alias(local).is_some())
                || stability.is_unwritten(access);
        }
        let read = self.footprint.region(access);
        !access.volatile && !self.written.iter().any(|it| self.footprint.may_meet(it, &read))
    }
}
