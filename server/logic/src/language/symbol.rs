//! The unknowns of a formula.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::{Int, Range};

/// The values that a symbol ranges over. Every formula is read under its symbols' domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Domain {
    Integer,
    Natural,
    Unsigned { bits: u8 },
    Signed { bits: u8 },
}

impl Domain {
    pub fn range(self) -> Range {
        match self {
            Self::Integer => Range::ALL,
            Self::Natural => Range::NATURAL,
            Self::Unsigned { bits } => Range::new(0, (Int::ONE << usize::from(bits)) - 1),
            Self::Signed { bits } => {
                let half = Int::ONE << usize::from(bits - 1);
                Range::new(-&half, half - 1)
            }
        }
    }
}

/// Whether it is fresh, its index and its domain, in this order. They share one number because
/// comparing symbols is the inner loop of every abstract domain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol(u64);

/// Digests put terms in order, and that order should not depend on the packing.
impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.is_fresh(), self.index() as u32, self.domain()).hash(state);
    }
}

impl Symbol {
    const INDEX_SHIFT: u32 = u16::BITS;
    const FRESH_SHIFT: u32 = Self::INDEX_SHIFT + u32::BITS;

    #[inline]
    fn new(fresh: bool, index: u32, domain: Domain) -> Self {
        let domain = u16::from_be_bytes(match domain {
            Domain::Integer => [0, 0],
            Domain::Natural => [1, 0],
            Domain::Unsigned { bits } => [2, bits],
            Domain::Signed { bits } => [3, bits],
        });
        let (fresh, index) = (u64::from(fresh), u64::from(index));
        Self(fresh << Self::FRESH_SHIFT | index << Self::INDEX_SHIFT | u64::from(domain))
    }

    /// A variable of a program, numbered by its user.
    #[inline]
    pub fn variable(index: usize, domain: Domain) -> Self {
        Self::new(false, index as u32, domain)
    }

    /// A number below 2^63 that is ordered as the symbols are.
    #[inline]
    pub fn packed(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn unpack(packed: u64) -> Self {
        Self(packed)
    }

    /// Whether it came from [`Symbols`], and so is read as existentially quantified.
    pub fn is_fresh(self) -> bool {
        self.0 >> Self::FRESH_SHIFT != 0
    }

    pub fn index(self) -> usize {
        (self.0 >> Self::INDEX_SHIFT) as u32 as usize
    }

    #[inline]
    pub fn domain(self) -> Domain {
        match (self.0 as u16).to_be_bytes() {
            [0, _] => Domain::Integer,
            [1, _] => Domain::Natural,
            [2, bits] => Domain::Unsigned { bits },
            [_, bits] => Domain::Signed { bits },
        }
    }
}

/// A supply of symbols that no formula has yet. Later ones sort after earlier ones.
#[derive(Debug, Default)]
pub struct Symbols {
    issued: u32,
}

impl Symbols {
    /// Issues none that one of the others has so far.
    pub fn after<'a>(others: impl IntoIterator<Item = &'a Self>) -> Self {
        Self { issued: others.into_iter().map(|other| other.issued).max().unwrap_or(0) }
    }

    pub fn fresh(&mut self, domain: Domain) -> Symbol {
        self.issued += 1;
        Symbol::new(true, self.issued, domain)
    }
}
