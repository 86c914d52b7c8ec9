//! Content hashes. Equal values have equal digests in every process.

use serde::Serialize;
use xxhash_rust::xxh3::xxh3_128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Digest(u128);

impl Digest {
    pub fn of(value: &impl Serialize) -> Self {
        Self(xxh3_128(&postcard::to_stdvec(value).expect("plain data serialises")))
    }
}
