//! The unknowns of a formula.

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

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Symbol {
    fresh: bool,
    index: u32,
    domain: Domain,
}

impl Symbol {
    /// A variable of a program, numbered by its user.
    pub fn variable(index: usize, domain: Domain) -> Self {
        Self { fresh: false, index: index as u32, domain }
    }

    /// Whether it came from [`Symbols`], and so is read as existentially quantified.
    pub fn is_fresh(self) -> bool {
        self.fresh
    }

    pub fn index(self) -> usize {
        self.index as usize
    }

    pub fn domain(self) -> Domain {
        self.domain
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
        Symbol { fresh: true, index: self.issued, domain }
    }
}
