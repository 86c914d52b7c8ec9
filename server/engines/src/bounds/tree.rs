//! Sums over the activations of a recursion. Where callees share out a size among them, each level
//! costs that size once.

use std::collections::BTreeMap;

use holds_logic::{Arithmetic, Int, Term};

use super::cost::Cost;
use super::counts::least;
use super::extent::Extent;
use super::recursion::Activation;
use super::stored::Estimates;
use super::{Obstacle, Resource};
use crate::model::Transition;

/// Of the tree of activations below one call.
pub struct Shape {
    /// These two count descents.
    pub depth: Option<Cost>,
    pub least_depth: Option<Cost>,
    /// Any number of descents.
    pub reached: Transition,
    pub branching: Option<usize>,
    pub halved: Option<Term>,
    /// The callees of an activation share out less than all of it.
    pub size: Option<Term>,
}

impl Shape {
    fn activations(&self) -> Option<Cost> {
        let (branching, one) = (Int::from(self.branching?), Cost::int(1));
        let inner = match (&self.size, &self.halved) {
            _ if branching <= Int::ONE => self.depth.clone()?,
            (Some(size), _) => Cost::positive(size),
            // Each level doubles so many times, and there are at most log2(size) + 1.
            (_, Some(size)) => (0..(&branching - Int::ONE).bits()).fold(one.clone(), |all, _| {
                all.times(&Cost::positive(size).scaled(&2.into(), &Int::ONE))
            }),
            _ => self.depth.as_ref()?.power(&branching)?,
        };
        Some(inner.scaled(&branching.max(Int::ONE), &Int::ONE).plus(&one))
    }

    /// The most that a monotone cost is in any activation.
    fn most(&self, cost: &Cost, extent: &mut Extent) -> Option<Cost> {
        cost.lifted(&mut |term, divisor| extent.share(&self.reached.term_after(term), divisor))
    }

    /// Its sum over all activations.
    fn total(&self, cost: &Cost, extent: &mut Extent) -> Option<Cost> {
        if cost.is_zero() {
            return Some(cost.clone());
        }
        let product = self.activations()?.times(&self.most(cost, extent)?);
        least([Some(product), self.by_levels(cost)])
    }

    /// For a cost that is linear in the size.
    fn by_levels(&self, cost: &Cost) -> Option<Cost> {
        let (size, own) = (self.size.as_ref()?, Cost::positive(self.size.as_ref()?));
        let in_size = cost.lifted(&mut |term, _| {
            let (monomial, unit) = size.summands().first()?;
            let factor = term.coefficient(monomial)? / unit;
            let rest = (term - &size.scaled(&factor)).as_constant()?.clone();
            factor
                .positive()
                .then(|| own.scaled(&factor, &Int::ONE).plus(&Cost::int(rest.max(Int::ZERO))))
        });
        let in_size = in_size.filter(|it| it.growth() == own.growth())?;
        let fixed = in_size.lifted(&mut |_, _| Some(Cost::int(0)))?;
        let varying = in_size.plus(&fixed.negated());
        let is_linear = varying
            .0
            .numerator()
            .summands()
            .iter()
            .all(|it| own.0.numerator().coefficient(&it.0).is_some());
        let levels = self.depth.as_ref().filter(|_| is_linear)?.plus(&Cost::int(1));
        Some(varying.times(&levels).plus(&fixed.times(&self.activations()?)))
    }

    pub fn estimates(&self, all: &[Activation], extent: &mut Extent) -> Estimates {
        let own = |resource| {
            let mut costs = all.iter().map(|it| it.own[&resource].1.as_ref().ok());
            costs.try_fold(Cost::int(0), |most, own| Some(most.greater(&own?.monotone())))
        };
        let floor = |resource| {
            let floors = all.iter().map(|it| it.own[&resource].0.as_ref()?.as_constant());
            floors.min().flatten().filter(|it| !it.negative()).map(Cost::int)
        };
        let (one, least_depth) = (Cost::int(1), self.least_depth.clone().unwrap_or(Cost::int(0)));
        let levels = self.depth.as_ref().map(|depth| depth.plus(&one));
        let mut found = BTreeMap::new();
        let steps = own(Resource::Steps).and_then(|it| self.total(&it, extent));
        found.insert(Resource::Steps, (Some(least_depth.clone()), steps));
        let above = own(Resource::StackDepth).and_then(|it| self.most(&it, extent));
        let frames = self.depth.as_ref().zip(above).map(|(depth, above)| depth.plus(&above));
        found.insert(Resource::StackDepth, (Some(least_depth.plus(&one)), frames));
        for [last, peak] in
            [[Resource::Heap, Resource::HeapPeak], [Resource::Ticks, Resource::TicksPeak]]
        {
            let kept = own(last).and_then(|it| self.total(&it, extent));
            let highest = own(peak).and_then(|own| match &kept {
                // Only the activations that have not returned hold anything.
                Some(kept) if kept.is_zero() && !own.is_zero() => {
                    Some(levels.as_ref()?.times(&self.most(&own, extent)?))
                }
                _ => self.total(&own, extent),
            });
            let at_calls = all.iter().map(|it| it.ticks_at_calls.clone()).min().flatten();
            let at_calls = at_calls
                .filter(|it| !it.negative() && last == Resource::Ticks && floor(last).is_some());
            let least_peak = at_calls
                .zip(floor(peak))
                .map(|(each, own)| least_depth.times(&Cost::int(each)).plus(&own));
            found.insert(last, (floor(last).map(|each| each.times(&least_depth.plus(&one))), kept));
            found.insert(peak, (least_peak, highest));
        }
        found
            .into_iter()
            .map(|(resource, (lower, upper))| (resource, (lower, upper.ok_or(Obstacle::Recursion))))
            .collect()
    }
}
