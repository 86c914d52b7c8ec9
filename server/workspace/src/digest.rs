//! Content hashes. Equal values have equal digests in every process.

use std::fmt;

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Digest(u128);

impl Digest {
    pub fn of(value: &impl Serialize) -> Self {
        Self(xxh3_128(&postcard::to_stdvec(value).expect("plain data serialises")))
    }

    pub fn bytes(self) -> [u8; 16] {
        self.0.to_le_bytes()
    }

    pub fn residue(self, modulus: usize) -> usize {
        (self.0 % modulus as u128) as usize
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:032x}", self.0)
    }
}
