//! One function's bounds, for its callers and for people.

use holds_ir::{IntType, Scalar};
use holds_logic::{Formula, Int, Substitution, Symbol};

use super::cost::Cost;
use super::counts::{Counts, least};
use super::extent::Extent;
use super::flow::{Flow, Ghost};
use super::laps::Spot;
use super::phrase::{estimate, linear, phrase};
use super::stored::{Costs, Estimates};
use super::{Bound, Bounds, LoopBound, Obstacle, Resource};
use crate::budget::MAX_RANKINGS_COMPARED;
use crate::facts::{Namer, Vocabulary};
use crate::memory::Footprint;
use crate::{Builtin, Fact};

/// A recursive function's costs are `known` already, from its SCC.
pub fn analyse(
    flow: &mut Flow,
    namer: Namer,
    footprint: &Footprint,
    known: Option<&Costs>,
) -> (Costs, Bounds) {
    let (model, mut on_entry) = (namer.model, namer.on_entry());
    flow.inputs = on_entry.words.keys().copied().collect();
    flow.measure_strings(footprint, namer.stability);
    let mut counts = Counts::new(flow);
    if model.paths.cycles.keys().any(|head| counts.of_cycle(*head).is_err())
        && counts.flow.assume_tests()
    {
        counts = Counts::new(flow);
    }
    let (estimates, costs): (Estimates, _) = match known {
        Some(known) => {
            let own = model.paths.cycles.keys().find_map(|head| counts.of_cycle(*head).err());
            let obstacle =
                |it| own.filter(|_| it == Resource::Steps).unwrap_or(Obstacle::Recursion);
            (known.in_own_model(model, obstacle), known.clone())
        }
        None => {
            let (estimates, _) = counts.estimates();
            let is_linear = estimates[&Resource::Steps]
                .1
                .as_ref()
                .is_ok_and(|it| it.growth().polynomial_degree() == Some(1));
            let amortised = (is_linear && !model.outputs.is_empty())
                .then(|| counts.amortised_steps())
                .flatten();
            let costs = Costs::new(&estimates, amortised.as_ref(), model);
            (estimates, costs)
        }
    };
    let loops = namer.procedure.loops.iter().map(|found| {
        let (head, mut vocabulary) =
            (found.head.index(), namer.inside(found.head.index(), Some(found)));
        add_lengths(&mut vocabulary, counts.flow);
        let potentials =
            counts.laps.laws.get(&head).map_or(&[][..], |it| &it.potentials[&Ghost::Laps(head)]);
        let variant = potentials.iter().find_map(|potential| match &potential.parts[..] {
            [(_, term)] => {
                linear(&term.plus(Int::ONE - &potential.divisor), &vocabulary).map(|it| it.0)
            }
            _ => phrase(&potential.cost().scaled(&potential.divisor, &Int::ONE), &vocabulary),
        });
        let iterations =
            counts.iterations(head, &vocabulary).and_then(|it| estimate(&it, &vocabulary).ok());
        LoopBound { iterations, variant }
    });
    let loops = loops.collect();
    add_lengths(&mut on_entry, counts.flow);
    let resources = estimates.into_iter().map(|(resource, (lower, upper))| {
        let upper = upper.and_then(|it| estimate(&it, &on_entry));
        (resource, Bound { upper, lower: lower.and_then(|it| estimate(&it, &on_entry).ok()) })
    });
    (costs, Bounds { resources: resources.collect(), loops })
}

fn add_lengths(vocabulary: &mut Vocabulary, flow: &Flow) {
    for (string, mut word) in vocabulary.words.clone() {
        let length = Ghost::Length(string.index()).symbol();
        if flow.inputs.contains(&length) {
            word.fact = Fact::Apply(Builtin::Length, vec![word.fact]);
            word.ty = Scalar::Int(IntType { bits: 64, signed: false });
            vocabulary.words.insert(length, word);
        }
    }
}

impl Counts<'_, '_> {
    /// Over the named variables that the cycle leaves alone.
    fn iterations(&mut self, head: usize, vocabulary: &Vocabulary) -> Option<Cost> {
        let (model, arrival) =
            (self.flow.model(), self.laps.paths.get(&Spot::Arrival(head))?.clone());
        let in_all = self.of_cycle(head).ok().filter(|it| phrase(it, vocabulary).is_some());
        if self.flow.around(head).len() == 1 && in_all.is_some() {
            return in_all;
        }
        let written = model.written_in(&model.paths.cycles[&head]);
        let is_current = |it: Symbol| {
            Ghost::is(it)
                || self.flow.function.liveness.is_live(head, it)
                    && !matches!(vocabulary.words[&it].fact, Fact::AtEntry(_))
        };
        let fixed = Vec::from_iter(
            vocabulary.words.keys().copied().filter(|it| !written.contains(it) && is_current(*it)),
        );
        // Only what gives the counters their first values matters, so the bound reads like the loop's own test.
        let known = fixed.iter().map(|it| Formula::equal(&(*it).into(), &arrival.value(*it)));
        let (near, given) = (Formula::all(known), arrival.guard.clone());
        let options = self.local(head).into_iter().take(MAX_RANKINGS_COMPARED).flat_map(|cost| {
            [near.clone(), near.and(&given)].map(|given| {
                let mut extent = Extent {
                    given: &given,
                    is_base: &|it| fixed.contains(&it),
                    solver: self.flow.solver,
                };
                cost.lifted(&mut |term, divisor| {
                    let mut on_arrival =
                        Substitution::new(|it| (!fixed.contains(&it)).then(|| arrival.value(it)));
                    extent.share(&on_arrival.term(term), divisor)
                })
            })
        });
        least(Vec::from_iter(options).into_iter().chain([in_all]))
    }
}
