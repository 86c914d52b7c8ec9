//! Intervals, widened with thresholds.

use std::collections::BTreeSet;

use holds_logic::{Domain as Values, Symbol};

use super::linear::fitting;
use super::table::Table;
use super::{Constraint, Domain, Empty, Linear, Renaming, Residue};
use crate::budget::MAX_THRESHOLDS_PER_SYMBOL;

/// A symbol or its negation. An interval is an upper bound on each of the two.
///
/// The sign is the lowest bit of one number, so that a step of a table's search is one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signed(u64);

impl Signed {
    pub fn of((symbol, coefficient): (Symbol, i128)) -> Self {
        Self(symbol.packed() << 1 | u64::from(coefficient < 0))
    }

    pub fn symbol(self) -> Symbol {
        Symbol::unpack(self.0 >> 1)
    }

    fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn summand(self) -> (Symbol, i128) {
        (self.symbol(), if self.is_negated() { -1 } else { 1 })
    }

    pub fn renamed(self, renaming: Renaming) -> Option<Self> {
        let (symbol, sign) = self.summand();
        Some(Self::of((renaming(symbol)?, sign)))
    }

    /// What the symbol's domain says.
    fn implicit_bound(self) -> Option<i128> {
        match self.symbol().domain() {
            Values::Natural | Values::Unsigned { .. } if self.is_negated() => Some(0),
            Values::Unsigned { bits } if bits <= 64 => Some((1 << bits) - 1),
            Values::Signed { bits } if bits <= 64 => {
                Some((1 << (bits - 1)) - i128::from(!self.is_negated()))
            }
            _ => None,
        }
    }
}

/// The bounds at which widening pauses.
#[derive(Default)]
pub struct Thresholds(BTreeSet<(Signed, i128)>);

impl Thresholds {
    const UNIVERSAL: [i128; 3] = [-1, 0, 1];

    /// The code tests the symbol against this value.
    pub fn add(&mut self, symbol: Symbol, value: i128) {
        for sign in [1, -1] {
            let side = Signed::of((symbol, sign));
            if self.0.range((side, i128::MIN)..=(side, i128::MAX)).count()
                < MAX_THRESHOLDS_PER_SYMBOL
            {
                self.0.extend(fitting(value).map(|value| (side, value * sign)));
            }
        }
    }

    fn at_least(&self, side: Signed, bound: i128) -> Option<i128> {
        let own = self.0.range((side, bound)..=(side, i128::MAX)).next().map(|(_, own)| *own);
        Self::UNIVERSAL.into_iter().filter(|own| *own >= bound).chain(own).min()
    }
}

/// Holds only bounds that are tighter than the symbols' domains.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intervals(Table<Signed, i128>);

impl Intervals {
    pub fn bound(&self, side: Signed) -> Option<i128> {
        self.0.get(side).or_else(|| side.implicit_bound())
    }

    pub fn bounds(&self) -> &[(Signed, i128)] {
        self.0.entries()
    }

    /// Says whether the bound is news.
    pub fn tighten(&mut self, side: Signed, bound: i128) -> Result<bool, Empty> {
        if self.bound(side).is_some_and(|known| known <= bound) || fitting(bound).is_none() {
            return Ok(false);
        }
        if self.bound(side.opposite()).is_some_and(|other| other + bound < 0) {
            return Err(Empty);
        }
        self.0.set(side, bound);
        Ok(true)
    }

    /// The symbols that have one value.
    pub fn constants(&self) -> impl Iterator<Item = (Symbol, i128)> {
        let points = self
            .bounds()
            .iter()
            .filter(|(side, bound)| self.bound(side.opposite()) == Some(-bound));
        points.map(|(side, bound)| (side.symbol(), bound * side.summand().1))
    }

    /// An upper bound of the sum.
    pub fn of_sum(&self, summands: impl IntoIterator<Item = (Symbol, i128)>) -> Option<i128> {
        summands.into_iter().try_fold(0, |sum: i128, summand| {
            fitting(
                sum.checked_add(self.bound(Signed::of(summand))?.checked_mul(summand.1.abs())?)?,
            )
        })
    }

    /// The bound that `form <= 0` puts on each of its symbols.
    pub fn consequences(&self, form: &Linear) -> Vec<(Signed, i128)> {
        let bounds = form.summands.iter().filter_map(|summand| {
            let others = form
                .summands
                .iter()
                .filter(|other| *other != summand)
                .map(|(symbol, own)| (*symbol, -own));
            Some((
                Signed::of(*summand),
                (self.of_sum(others)? - form.constant).div_euclid(summand.1.abs()),
            ))
        });
        bounds.collect()
    }

    fn from_bounds(bounds: impl Iterator<Item = (Signed, i128)>) -> Self {
        Self(
            bounds
                .filter(|(side, bound)| {
                    side.implicit_bound().is_none_or(|implicit| *bound < implicit)
                })
                .collect(),
        )
    }
}

impl Domain for Intervals {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        match constraint {
            Constraint::NonPositive(form) if self.lower(form).is_some_and(|least| least > 0) => {
                Err(Empty)
            }
            Constraint::NonPositive(form) => self
                .consequences(form)
                .into_iter()
                .try_for_each(|(side, bound)| self.tighten(side, bound).map(drop)),
            Constraint::Zero(form) => [form.clone(), form.negated()]
                .into_iter()
                .try_for_each(|side| self.assume(&Constraint::NonPositive(side))),
            Constraint::Multiple(..) => Ok(()),
        }
    }

    fn rename(&mut self, renaming: Renaming) {
        self.0.rekey(|side| side.renamed(renaming));
    }

    fn join(&self, other: &Self) -> Self {
        Self::from_bounds(
            self.bounds()
                .iter()
                .filter_map(|(side, bound)| Some((*side, other.bound(*side)?.max(*bound)))),
        )
    }

    fn constraints(&self) -> Vec<Constraint> {
        let form = |(side, bound): &(Signed, i128)| Linear {
            summands: vec![side.summand()],
            constant: -bound,
        };
        self.bounds().iter().map(form).map(Constraint::NonPositive).collect()
    }

    fn upper(&self, form: &Linear) -> Option<i128> {
        Some(self.of_sum(form.summands.iter().copied())? + form.constant)
    }

    fn residue(&self, form: &Linear) -> Residue {
        self.upper(form)
            .filter(|most| Some(*most) == self.lower(form))
            .map_or(Residue::ANY, Residue::constant)
    }

    fn widen(&self, new: &Self, thresholds: &Thresholds) -> Self {
        Self::from_bounds(self.bounds().iter().filter_map(|(side, old)| {
            let new = new.bound(*side)?;
            Some((*side, if new <= *old { *old } else { thresholds.at_least(*side, new)? }))
        }))
    }

    fn narrow(&self, new: &Self, thresholds: &Thresholds) -> Self {
        let mut narrowed = self.clone();
        for (side, bound) in new.bounds() {
            if self.0.get(*side).is_none_or(|old| thresholds.at_least(*side, old) == Some(old)) {
                // If they contradict each other, the meet is empty and any answer is right.
                narrowed.tighten(*side, *bound).ok();
            }
        }
        narrowed
    }
}
