//! Sparse octagons (Miné): bounds on `±x ± y`, held only where the intervals do not imply them.
//!
//! Each new bound is closed with its neighbours. Nothing closes a widened value, so widening ends.

use super::intervals::Signed;
use super::linear::fitting;
use super::table::Table;
use super::{Constraint, Domain, Empty, Intervals, Linear, Renaming, Residue, Thresholds};
use crate::budget::{
    MAX_LOOSENED_BOUNDS, MAX_OCTAGON_NEIGHBOURS, MAX_OCTAGON_PAIRS, MAX_OCTAGON_SUMMANDS,
    NEAR_TYPE_LIMIT,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Octagons {
    pub intervals: Intervals,
    /// Each in both orders.
    pairs: Table<(Signed, Signed), i128>,
}

fn least(a: Option<i128>, b: Option<i128>) -> Option<i128> {
    a.into_iter().chain(b).min()
}

impl Octagons {
    fn implied(&self, a: Signed, b: Signed) -> Option<i128> {
        Some(self.intervals.bound(a)? + self.intervals.bound(b)?)
    }

    fn of_pair(&self, a: Signed, b: Signed) -> Option<i128> {
        least(self.pairs.get((a, b)), self.implied(a, b))
    }

    /// Whether it holds a bound on just this form that is as tight.
    pub fn holds(&self, form: &Linear) -> bool {
        let bound = match form.summands[..] {
            [only @ (_, 1 | -1)] => self.intervals.bound(Signed::of(only)),
            [a @ (_, 1 | -1), b @ (_, 1 | -1)] => self.pairs.get((Signed::of(a), Signed::of(b))),
            _ => None,
        };
        bound.is_some_and(|bound| bound + form.constant <= 0)
    }

    /// Each `other` with the bound on `side + other`.
    fn neighbours(&self, side: Signed) -> impl Iterator<Item = (Signed, i128)> {
        let entries = self.pairs.entries();
        let from = entries.partition_point(|((first, _), _)| *first < side);
        entries[from..]
            .iter()
            .take_while(move |((first, _), _)| *first == side)
            .map(|((_, other), bound)| (*other, *bound))
    }

    pub fn tighten(&mut self, side: Signed, bound: i128) -> Result<(), Empty> {
        if self.intervals.tighten(side, bound)? {
            for (other, sum) in Vec::from_iter(self.neighbours(side.opposite())) {
                self.intervals.tighten(other, sum + bound)?;
            }
        }
        Ok(())
    }

    /// `a + b <= bound`
    fn relate(&mut self, a: Signed, b: Signed, bound: i128) -> Result<(), Empty> {
        if self.of_pair(a, b).is_some_and(|known| known <= bound) || fitting(bound).is_none() {
            return Ok(());
        }
        if self.of_pair(a.opposite(), b.opposite()).is_some_and(|other| other + bound < 0) {
            return Err(Empty);
        }
        // What is at most `side` plus a constant.
        let below = |side: Signed| {
            Vec::from_iter(
                [(side, 0)]
                    .into_iter()
                    .chain(self.neighbours(side.opposite()).take(MAX_OCTAGON_NEIGHBOURS)),
            )
        };
        let (below_a, below_b) = (below(a), below(b));
        for (side, other) in [(a, b), (b, a)] {
            if let Some(slack) = self.intervals.bound(other.opposite()) {
                self.tighten(side, bound + slack)?;
            }
        }
        for ((x, from_a), (y, from_b)) in
            below_a.iter().flat_map(|x| below_b.iter().map(move |y| (*x, *y)))
        {
            let sum = bound + from_a + from_b;
            if x == y {
                self.tighten(x, sum.div_euclid(2))?;
            } else if x == y.opposite() && sum < 0 {
                return Err(Empty);
            } else if x.symbol() != y.symbol()
                && self.of_pair(x, y).is_none_or(|known| sum < known)
                && sum.abs() < NEAR_TYPE_LIMIT
                && self.pairs.entries().len() < 2 * MAX_OCTAGON_PAIRS
            {
                self.pairs.set((x, y), sum);
                self.pairs.set((y, x), sum);
            }
        }
        Ok(())
    }

    /// `form <= 0`, but only for what it says of single symbols.
    pub fn assume_bounds(&mut self, form: &Linear) -> Result<(), Empty> {
        if self.lower(form).is_some_and(|least| least > 0) {
            return Err(Empty);
        }
        self.intervals
            .consequences(form)
            .into_iter()
            .try_for_each(|(side, bound)| self.tighten(side, bound))
    }

    fn assume_non_positive(&mut self, form: &Linear) -> Result<(), Empty> {
        let form = form.clone().divided(form.content());
        self.assume_bounds(&form)?;
        if !(2..=MAX_OCTAGON_SUMMANDS).contains(&form.summands.len()) {
            return Ok(());
        }
        // `scale * (a + b) <= scale * (a + b) - form`, in which one of the two cancels.
        for (index, first) in form.summands.iter().enumerate() {
            if form.summands.len() > 2
                && let Some(most) = self.upper(&form.without(first.0).negated())
            {
                self.tighten(Signed::of(*first), most.div_euclid(first.1.abs()))?;
            }
            for second in &form.summands[..index] {
                let (a, b) = (Signed::of(*first), Signed::of(*second));
                let pair = Linear { summands: vec![b.summand(), a.summand()], constant: 0 };
                let scales = [first.1.abs(), second.1.abs()];
                for scale in &scales[..1 + usize::from(scales[0] != scales[1])] {
                    if let Some(most) =
                        pair.combine(*scale, &form, -1).and_then(|rest| self.upper(&rest))
                    {
                        self.relate(a, b, most.div_euclid(*scale))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn of_sum(&self, summands: &[(holds_logic::Symbol, i128)]) -> Option<i128> {
        let apart = self.intervals.of_sum(summands.iter().copied());
        if self.pairs.entries().is_empty() || !(2..=MAX_OCTAGON_SUMMANDS).contains(&summands.len())
        {
            return apart;
        }
        let pairs =
            (1..summands.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let paired = pairs.filter_map(|both| {
            let bound =
                self.pairs.get((Signed::of(summands[both[0]]), Signed::of(summands[both[1]])))?;
            let scale = summands[both[0]].1.abs().min(summands[both[1]].1.abs());
            let mut rest = summands.to_vec();
            both.into_iter().for_each(|at| rest[at].1 -= scale * rest[at].1.signum());
            rest.retain(|(_, own)| *own != 0);
            fitting(bound.checked_mul(scale)?.checked_add(self.of_sum(&rest)?)?)
        });
        least(apart, paired.min())
    }

    fn with_pairs(
        intervals: Intervals,
        pairs: impl Iterator<Item = ((Signed, Signed), i128)>,
    ) -> Self {
        let bare = Self { intervals, pairs: Table::default() };
        let needed = pairs.filter(|((a, b), bound)| {
            bound.abs() < NEAR_TYPE_LIMIT
                && bare.implied(*a, *b).is_none_or(|implied| *bound < implied)
        });
        Self {
            pairs: needed.flat_map(|((a, b), bound)| [((a, b), bound), ((b, a), bound)]).collect(),
            ..bare
        }
    }

    /// The pairs on which the join may say more than its intervals, with their bounds in the two.
    fn compared(&self, other: &Self) -> Vec<((Signed, Signed), [i128; 2])> {
        let tighter = |this: &Self, that: &Self| {
            let is_tighter = |(side, bound): &&(Signed, i128)| {
                bound.abs() < NEAR_TYPE_LIMIT
                    && that
                        .intervals
                        .bound(*side)
                        .is_some_and(|theirs| *bound < theirs && theirs < NEAR_TYPE_LIMIT)
            };
            Vec::from_iter(
                this.intervals
                    .bounds()
                    .iter()
                    .filter(is_tighter)
                    .map(|(side, _)| *side)
                    .take(MAX_LOOSENED_BOUNDS),
            )
        };
        let (here, there) = (tighter(self, other), tighter(other, self));
        let crossed = here.iter().flat_map(|a| there.iter().map(move |b| (*a.min(b), *a.max(b))));
        let held = self.pairs.entries().iter().chain(other.pairs.entries()).map(|(pair, _)| *pair);
        let mut pairs =
            Vec::from_iter(held.chain(crossed).filter(|(a, b)| a.symbol() < b.symbol()));
        pairs.sort();
        pairs.dedup();
        pairs
            .into_iter()
            .filter_map(|(a, b)| Some(((a, b), [self.of_pair(a, b)?, other.of_pair(a, b)?])))
            .collect()
    }
}

impl Domain for Octagons {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        match constraint {
            Constraint::NonPositive(form) => self.assume_non_positive(form),
            Constraint::Zero(form) => self
                .assume_non_positive(form)
                .and_then(|()| self.assume_non_positive(&form.negated())),
            Constraint::Multiple(..) => Ok(()),
        }
    }

    fn rename(&mut self, renaming: Renaming) {
        self.intervals.rename(renaming);
        self.pairs.rekey(|(a, b)| a.renamed(renaming).zip(b.renamed(renaming)));
    }

    fn join(&self, other: &Self) -> Self {
        let pairs =
            self.compared(other).into_iter().map(|(pair, [own, theirs])| (pair, own.max(theirs)));
        Self::with_pairs(self.intervals.join(&other.intervals), pairs)
    }

    fn constraints(&self) -> Vec<Constraint> {
        let pairs = self.pairs.entries().iter().filter(|((a, b), _)| a < b);
        let forms = pairs.map(|((a, b), bound)| Linear {
            summands: vec![a.summand(), b.summand()],
            constant: -bound,
        });
        self.intervals.constraints().into_iter().chain(forms.map(Constraint::NonPositive)).collect()
    }

    fn size(&self) -> usize {
        self.intervals.bounds().len() + self.pairs.entries().len() / 2
    }

    fn upper(&self, form: &Linear) -> Option<i128> {
        Some(self.of_sum(&form.summands)? + form.constant)
    }

    fn residue(&self, form: &Linear) -> Residue {
        self.intervals.residue(form)
    }

    /// A pair's only threshold is 0.
    fn widen(&self, new: &Self, thresholds: &Thresholds) -> Self {
        let pairs = self.compared(new).into_iter().filter_map(|(pair, [old, new])| {
            Some((pair, if new <= old { old } else { Some(0).filter(|_| new <= 0)? }))
        });
        Self::with_pairs(self.intervals.widen(&new.intervals, thresholds), pairs)
    }

    fn narrow(&self, new: &Self, thresholds: &Thresholds) -> Self {
        let better =
            new.pairs.entries().iter().filter(|(pair, bound)| {
                self.pairs.get(*pair).is_none_or(|old| old == 0 && *bound < 0)
            });
        Self {
            intervals: self.intervals.narrow(&new.intervals, thresholds),
            pairs: better.chain(self.pairs.entries()).copied().collect(),
        }
    }
}
