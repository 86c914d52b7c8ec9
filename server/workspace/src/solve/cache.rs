//! Outcomes by the digest of their job. Past its limit, it forgets those used longest ago.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use holds_engines::Outcome;
use holds_ir::Symbol;

use crate::digest::Digest;

/// An outcome, with what its callers' keys need of each summary.
pub struct Solved {
    pub outcome: Outcome,
    /// Indexed like the reports: each summary's digest, and the globals that it mentions.
    pub summaries: Vec<(Digest, Vec<Symbol>)>,
    bytes: usize,
}

impl Solved {
    pub fn new(outcome: Outcome) -> Self {
        let summaries = outcome.reports.iter().map(|report| &report.summary);
        Self {
            summaries: summaries.map(|it| (Digest::of(it), it.globals())).collect(),
            bytes: size_of::<Self>() + postcard::to_stdvec(&outcome).map_or(0, |it| it.len()),
            outcome,
        }
    }
}

struct Entry {
    solved: Arc<Solved>,
    used: u64,
}

pub struct Cache {
    entries: DashMap<Digest, Entry>,
    limit: usize,
    bytes: AtomicUsize,
    clock: AtomicU64,
}

impl Cache {
    /// With a limit of 0 bytes it keeps nothing.
    pub fn new(limit: usize) -> Self {
        Self { entries: DashMap::new(), limit, bytes: 0.into(), clock: 0.into() }
    }

    pub fn get(&self, key: Digest) -> Option<Arc<Solved>> {
        let mut entry = self.entries.get_mut(&key)?;
        entry.used = self.clock.fetch_add(1, Relaxed);
        Some(entry.solved.clone())
    }

    pub fn insert(&self, key: Digest, solved: Arc<Solved>) {
        self.remove(key);
        self.bytes.fetch_add(solved.bytes, Relaxed);
        self.entries.insert(key, Entry { solved, used: self.clock.fetch_add(1, Relaxed) });
        if self.bytes.load(Relaxed) > self.limit {
            self.shrink();
        }
    }

    fn remove(&self, key: Digest) {
        if let Some((_, entry)) = self.entries.remove(&key) {
            self.bytes.fetch_sub(entry.solved.bytes, Relaxed);
        }
    }

    /// Frees a quarter at once, so that sorting is rare.
    fn shrink(&self) {
        let mut by_age: Vec<_> = self.entries.iter().map(|it| (it.used, *it.key())).collect();
        by_age.sort_by_key(|&(used, _)| used);
        for (_, key) in by_age {
            if self.bytes.load(Relaxed) <= self.limit / 4 * 3 {
                break;
            }
            self.remove(key);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_to_its_limit_and_keeps_what_is_used() {
        let solved = Arc::new(Solved::new(Outcome { reports: Vec::new() }));
        let cache = Cache::new(8 * solved.bytes);
        for number in 0..100 {
            cache.insert(Digest::of(&number), solved.clone());
            assert!(cache.get(Digest::of(&0)).is_some());
            assert!(cache.entries.len() <= 8);
        }
        assert!(cache.get(Digest::of(&1)).is_none());
    }
}
