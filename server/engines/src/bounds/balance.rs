//! Resources that are taken and given back: ticks, and bytes of the heap.
//!
//! The balance is a ghost variable that the loops' summaries follow like any other. Where they lose
//! it, all that is ever taken bounds it.

use std::collections::BTreeMap;
use std::rc::Rc;

use holds_logic::{Domain, Formula, Int, Term};

use super::Resource;
use super::cost::Cost;
use super::counts::{Counts, Found};
use super::flow::{Flow, Ghost};
use crate::model::{Charge, Transition};
use crate::paths::Evaluation;

/// What an edge does to the balance.
struct Entry {
    /// The edge's own transition, with the ghosts.
    transition: Transition,
    /// A monotone bound on how far above its start the balance gets meanwhile.
    rise: Option<Cost>,
    least_rise: Option<Cost>,
}

/// Each pair is of a lower and an upper bound.
pub struct Balance {
    pub last: (Option<Cost>, Found),
    pub peak: (Option<Cost>, Found),
    /// The least balance at an open call, if that is a constant.
    pub at_open_calls: Option<Int>,
}

impl Flow<'_> {
    fn entry(
        &mut self,
        edge: usize,
        charge: &Charge,
        [last, peak]: [Resource; 2],
    ) -> Option<Entry> {
        let (mut transition, is_heap) = (self.edges[edge].clone(), last == Resource::Heap);
        let mut least_rise = None;
        let rise = match charge {
            Charge::Tick { amount, .. } if !is_heap => {
                Ghost::Balance.add(amount, &mut transition);
                least_rise = Some(Cost(amount.clone().into()));
                Some(Cost::positive(amount))
            }
            Charge::Allocate { size, address, old } if is_heap => {
                if let Some(old) = old {
                    self.release(old, &Formula::zero(address).negated(), &mut transition);
                }
                let unknown = Term::from(self.symbols.fresh(Domain::Natural));
                let bytes = size.clone().unwrap_or(unknown);
                // A failed `realloc` leaves the old block, which then is never seen to be freed.
                Ghost::Balance.add(&bytes, &mut transition);
                transition.updates.extend([
                    (Ghost::Address(edge).symbol(), address.clone()),
                    (Ghost::Size(edge).symbol(), bytes),
                ]);
                size.as_ref().map(Cost::positive)
            }
            Charge::Free(address) if is_heap => {
                self.release(address, &Formula::constant(true), &mut transition);
                Some(Cost::int(0))
            }
            Charge::Call(call) => {
                let (most, rise) = (self.upper_at(call, last), self.upper_at(call, peak));
                let least = self.lower_at(call, last);
                if [&most, &rise]
                    .into_iter()
                    .chain((!is_heap).then_some(&least))
                    .all(|it| it.as_ref().is_some_and(Cost::is_zero))
                {
                    return None;
                }
                let change = Term::from(self.symbols.fresh(Domain::Integer));
                let bounds = most
                    .iter()
                    .map(|it| it.bounding(&change, false))
                    .chain(least.map(|it| it.bounding(&change, true)));
                transition.guard = Formula::all(bounds).and(&transition.guard);
                Ghost::Balance.add(&change, &mut transition);
                least_rise = self.lower_at(call, peak);
                rise.as_ref().map(Cost::monotone)
            }
            Charge::Unbounded => {
                Ghost::Balance.add(&self.symbols.fresh(Domain::Integer).into(), &mut transition);
                None
            }
            _ => return None,
        };
        Some(Entry { transition, rise, least_rise })
    }

    /// Only a block that this activation allocated last at some call is credited.
    fn release(&self, address: &Term, when: &Formula, transition: &mut Transition) {
        let mut is_open = when.clone();
        for (edge, _) in self.charges().filter(|(_, it)| matches!(it, Charge::Allocate { .. })) {
            let is_own =
                is_open.and(&Formula::equal(address, &Ghost::Address(edge).symbol().into()));
            let size = Term::from(Ghost::Size(edge).symbol());
            Ghost::Balance.add(&Term::choice(&is_own, &-&size, &Term::zero()), transition);
            transition
                .updates
                .insert(Ghost::Size(edge).symbol(), Term::choice(&is_own, &Term::zero(), &size));
            is_open = is_open.and(&is_own.negated().or(&Formula::zero(&size)));
        }
    }

    /// The paths to each of the edges, and to the exit.
    fn follow(
        &mut self,
        entries: &BTreeMap<usize, Entry>,
        wanted: &[usize],
    ) -> (Vec<Rc<Transition>>, Rc<Transition>) {
        let (model, mut edges) = (self.model(), self.edges.clone());
        let start = self.function.outgoing[model.entry][0];
        for (edge, entry) in entries {
            edges[*edge] = entry.transition.clone();
            let ghosts = entry.transition.updates.keys().filter(|it| Ghost::is(**it));
            edges[start].updates.extend(ghosts.map(|ghost| (*ghost, Term::zero())));
        }
        edges[start].updates.insert(Ghost::Balance.symbol(), Term::zero());
        let mut stars = self.stars.clone();
        stars.retain(|head, _| {
            entries.keys().all(|it| !model.edges[*it].lies_in(&model.paths.cycles[head]))
        });
        let plain = std::mem::replace(&mut self.stars, stars);
        let (mut paths, algebra) = (Evaluation::new(&model.paths), &mut self.algebra(&edges));
        let before = wanted.iter().map(|edge| paths.to(model.edges[*edge].from, algebra)).collect();
        let returned = paths.to(model.exit, algebra);
        self.stars = plain;
        (before, returned)
    }
}

impl Counts<'_, '_> {
    /// Open calls count for nothing.
    pub fn balance(&mut self, resources: [Resource; 2]) -> Balance {
        let charges = Vec::from_iter(self.flow.charges());
        let entries = charges
            .iter()
            .filter_map(|(edge, it)| Some((*edge, self.flow.entry(*edge, it, resources)?)));
        let entries = BTreeMap::from_iter(entries);
        let has_lower = resources[0] == Resource::Ticks;
        if entries.values().all(|it| it.rise.as_ref().is_some_and(Cost::is_zero))
            && (entries.is_empty() || !has_lower)
        {
            let nothing = || (Some(Cost::int(0)), Ok(Cost::int(0)));
            return Balance { last: nothing(), peak: nothing(), at_open_calls: Some(Int::ZERO) };
        }
        if let Some((edge, _)) = entries.iter().find(|(_, entry)| entry.rise.is_none()) {
            let unknown = || (None, Err(self.flow.blame_call(*edge)));
            return Balance { last: unknown(), peak: unknown(), at_open_calls: None };
        }
        let open = charges
            .iter()
            .map(|it| it.0)
            .filter(|edge| self.flow.model().edges[*edge].call.is_some());
        let wanted = Vec::from_iter(entries.keys().copied().chain(open));
        let (before, returned) = self.flow.follow(&entries, &wanted);
        let balance = |path: &Transition| path.value(Ghost::Balance.symbol());

        // In another order of evaluation the same entries reach another peak.
        let groups = self.flow.procedure.unsequenced.iter().flat_map(|group| &group.operands);
        let is_ordered =
            groups.flat_map(|it| it.edges.clone()).filter(|it| entries.contains_key(it)).count()
                < 2
                && entries.keys().all(|edge| self.flow.copies(*edge).count() == 1);
        let (mut peak, mut least_peak) = (is_ordered.then(|| Cost::int(0)), Cost::int(0));
        for ((edge, entry), path) in entries.iter().zip(&before) {
            let rise = Term::from(self.flow.symbols.fresh(Domain::Integer));
            let (high, is_at) = (&balance(path) + &rise, |cost: &Cost, is_lower| {
                path.guard.and(&path.after(&cost.bounding(&rise, is_lower)))
            });
            if let Some(cost) = entry.rise.as_ref().filter(|it| !it.is_zero() && peak.is_some()) {
                let own = self.flow.extent(&is_at(cost, false), |it| it.share(&high, &Int::ONE));
                peak = peak.zip(own).map(|(all, own)| all.greater(&own));
            }
            if let Some(cost) =
                entry.least_rise.as_ref().filter(|_| is_ordered && self.flow.is_unavoidable(*edge))
            {
                let own = self.flow.extent(&is_at(cost, true), |it| it.least(&high));
                least_peak = own
                    .iter()
                    .filter(|it| it.monotone() == **it)
                    .fold(least_peak, |all, own| all.greater(own));
            }
        }
        let peak = peak.map(Ok).unwrap_or_else(|| {
            let mut rises = entries.iter().filter_map(|(edge, it)| {
                Some((*edge, it.rise.as_ref().filter(|it| !it.is_zero())?))
            });
            rises.try_fold(Cost::int(0), |sum, (edge, rise)| {
                Ok(sum.plus(&self.over_edge(edge, rise)?))
            })
        });
        let (most, least) = self.flow.extent(&returned.guard, |it| {
            (
                it.most(&balance(&returned)),
                has_lower.then(|| it.least(&balance(&returned))).flatten(),
            )
        });
        let least_peak = least
            .iter()
            .filter(|it| it.monotone() == **it)
            .fold(least_peak, |all, own| all.greater(own));
        let at_open_calls = before[entries.len()..].iter().map(|path| {
            self.flow.extent(&path.guard, |it| it.least(&balance(path)))?.as_constant()
        });
        Balance {
            at_open_calls: at_open_calls.min().flatten().filter(|_| is_ordered),
            last: (least, most.map_or(peak.clone(), Ok)),
            peak: (has_lower.then_some(least_peak), peak),
        }
    }
}
