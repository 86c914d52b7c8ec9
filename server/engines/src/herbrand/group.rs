//! Several functions in one calculus, where their calls of each other go by their bodies.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::Symbol;

use super::calculus::{Calculus, Graph, Interface, Variables};
use super::lower::{self, Lowered, Lowering};
use super::packed::{Equalities, Ports};
use super::purity::{self, Assumed, Signature};
use super::scalars::{Scalars, globals};
use crate::budget::HERBRAND_WORK;
use crate::memory::{Callees, Footprint};
use crate::{Engine, Job, Summary};

pub struct Member<'a> {
    pub scalars: Scalars<'a>,
    pub lowered: Lowered,
    pub ports: Ports,
    pub interface: Interface,
}

/// All members have the same globals, with the same numbers.
pub struct Group<'a> {
    pub members: Vec<Member<'a>>,
    /// The number of the first member's transformer, which is still to be computed.
    pub first: usize,
    /// The globals that no member writes. A parameter is no constant, since each activation has its own.
    pub constants: Variables,
}

impl<'a> Group<'a> {
    pub fn new(footprints: &'a [Footprint<'a>], assumed: Assumed, calculus: &mut Calculus) -> Self {
        let globals = globals(&Vec::from_iter(footprints));
        let mut all = Vec::from_iter(footprints.iter().map(|it| Scalars::new(it, globals.clone())));
        let shared = all[0].global_variables();
        let written = all.iter().fold(0, |all, it| all | it.written & shared);
        let mut callees = lower::Callees::new();
        for scalars in &mut all {
            scalars.written |= written;
            lower::import(scalars, calculus, &mut callees);
        }
        let (first, constants) = (calculus.transformers.len(), shared & !written);
        for (index, scalars) in (first..).zip(&all) {
            callees.insert(scalars.footprint.procedure.symbol.clone(), (index, scalars.ports().0));
        }
        let members = all.into_iter().map(|scalars| {
            let (callees, (ports, interface)) = (&callees, scalars.ports());
            let lowered =
                Lowering { scalars: &scalars, calculus, callees, assumed, constants }.lower();
            Member { scalars, lowered, ports, interface }
        });
        Self { members: members.collect(), first, constants }
    }

    pub fn procedures(&self) -> Vec<(&Graph, &Interface)> {
        self.members.iter().map(|member| (&member.lowered.graph, &member.interface)).collect()
    }
}

/// Gives what the members of a recursive SCC assume of each other their transformers and purity.
pub fn summarise_cycle(job: &Job, assumed: &mut BTreeMap<Symbol, Arc<Summary>>) {
    if !job.settings.engines.contains(&Engine::Herbrand) {
        return;
    }
    let callees = Callees { job, members: assumed, open: &BTreeSet::new() };
    let procedures = || job.members.iter().map(|member| &member.procedure);
    let footprints = Vec::from_iter(procedures().map(|it| Footprint::new(it, callees)));
    // Each member reaches every other, so all are pure or none is.
    let mut pure =
        Vec::from_iter(procedures().filter_map(|it| Some((it.symbol.clone(), Signature::of(it)?))));
    if footprints.iter().any(|footprint| purity::judge(footprint, &pure).is_none()) {
        pure.clear();
    }
    let mut calculus = Calculus::default();
    let group = Group::new(&footprints, &pure, &mut calculus);
    calculus.refuel(HERBRAND_WORK * footprints.len());
    calculus.summarise(&group.procedures(), true);
    let found = Vec::from_iter(group.members.iter().enumerate().map(|(index, member)| {
        let (transformer, pure) = (&calculus.transformers[group.first + index], pure.get(index));
        Equalities::new(&calculus, transformer, &member.ports, pure.map(|it| it.1.clone()))
    }));
    for (procedure, equalities) in procedures().zip(found) {
        assumed
            .entry(procedure.symbol.clone())
            .and_modify(|it| Arc::make_mut(it).equalities = equalities);
    }
}
