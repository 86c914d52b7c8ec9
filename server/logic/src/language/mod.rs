//! Terms and quantifier-free formulas over the integers.
//!
//! Both are immutable, shared, and normalised as they are built. Each carries a 128-bit hash of its
//! structure that serves as its identity, so comparison takes constant time and order does not
//! depend on when something was built.

mod compound;
mod display;
mod formula;
mod packed;
mod slice;
mod substitution;
mod symbol;
mod term;
#[cfg(test)]
mod tests;
mod walk;

use std::hash::{Hash, Hasher};

pub use compound::{Compound, Operator};
pub use formula::{Formula, Shape};
pub use packed::Packed;
pub use slice::Slicer;
pub use substitution::Substitution;
pub use symbol::{Domain, Symbol, Symbols};
pub use term::{Atom, Monomial, Term};
pub use walk::Walk;

/// Gathers what is hashed. When it is full, the digest so far takes the place of the contents.
struct Block {
    bytes: [u8; 256],
    length: usize,
}

impl Block {
    fn digest(&self) -> u128 {
        xxhash_rust::xxh3::xxh3_128(&self.bytes[..self.length])
    }
}

impl Hasher for Block {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        for part in bytes.chunks(64) {
            if self.length + part.len() > self.bytes.len() {
                let digest = self.digest().to_le_bytes();
                self.bytes[..digest.len()].copy_from_slice(&digest);
                self.length = digest.len();
            }
            self.bytes[self.length..][..part.len()].copy_from_slice(part);
            self.length += part.len();
        }
    }

    fn finish(&self) -> u64 {
        self.digest() as u64
    }
}

fn digest(value: &impl Hash) -> u128 {
    let mut block = Block { bytes: [0; 256], length: 0 };
    value.hash(&mut block);
    block.digest()
}

/// Makes a type equal, ordered and hashed by its digest.
macro_rules! identified_by_digest {
    ($type:ty, |$value:ident| $digest:expr) => {
        impl $type {
            fn identity(&self) -> u128 {
                let $value = self;
                $digest
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.identity() == other.identity()
            }
        }

        impl Eq for $type {}

        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl Ord for $type {
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.identity().cmp(&other.identity())
            }
        }

        impl std::hash::Hash for $type {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                state.write_u128(self.identity());
            }
        }
    };
}
use identified_by_digest;
