//! Answers by the digest of their work. It forgets those that many changes have not used, and past
//! its limit those used longest ago.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use dashmap::DashMap;
use holds_engines::{Outcome, Ruling};

use super::job::KeyedSummary;
use super::protocol::Product;
use crate::digest::Digest;
use crate::limits::CACHE_CHANGES;

pub struct Solved {
    pub outcome: Outcome,
    /// Indexed like the reports.
    pub summaries: Vec<KeyedSummary>,
}

#[derive(Clone)]
pub enum Answer {
    Solved(Arc<Solved>),
    Ruled(Arc<Ruling>),
}

impl Answer {
    pub fn new(product: Product) -> Self {
        match product {
            Product::Outcome(outcome) => {
                let summaries = outcome.reports.iter().map(|it| KeyedSummary::new(&it.summary));
                Self::Solved(Arc::new(Solved { summaries: summaries.collect(), outcome }))
            }
            Product::Ruling(ruling) => Self::Ruled(Arc::new(ruling)),
        }
    }

    pub fn summary_count(&self) -> usize {
        match self {
            Self::Solved(solved) => solved.summaries.len(),
            Self::Ruled(_) => 0,
        }
    }

    fn bytes(&self) -> usize {
        let serialised = match self {
            Self::Solved(solved) => postcard::to_stdvec(&solved.outcome),
            Self::Ruled(ruling) => postcard::to_stdvec(ruling),
        };
        size_of::<Entry>() + size_of::<Solved>() + serialised.map_or(0, |it| it.len())
    }
}

struct Entry {
    answer: Answer,
    bytes: usize,
    used: u64,
}

pub struct Cache {
    entries: DashMap<Digest, Entry>,
    limit: usize,
    bytes: AtomicUsize,
    clock: AtomicU64,
    changes: u64,
    /// The clock at the last sweep.
    swept_at: u64,
}

impl Cache {
    /// With a limit of 0 bytes it keeps nothing.
    pub fn new(limit: usize) -> Self {
        Self {
            entries: DashMap::new(),
            limit,
            bytes: 0.into(),
            clock: 0.into(),
            changes: 0,
            swept_at: 0,
        }
    }

    pub fn get(&self, key: Digest) -> Option<Answer> {
        let mut entry = self.entries.get_mut(&key)?;
        entry.used = self.clock.fetch_add(1, Relaxed);
        Some(entry.answer.clone())
    }

    pub fn insert(&self, key: Digest, answer: Answer) {
        self.remove(key);
        let bytes = answer.bytes();
        self.bytes.fetch_add(bytes, Relaxed);
        self.entries.insert(key, Entry { answer, bytes, used: self.clock.fetch_add(1, Relaxed) });
        if self.bytes.load(Relaxed) > self.limit {
            self.shrink();
        }
    }

    /// The program has changed.
    pub fn age(&mut self) {
        self.changes += 1;
        if self.changes.is_multiple_of(CACHE_CHANGES) {
            let since = std::mem::replace(&mut self.swept_at, *self.clock.get_mut());
            self.entries.retain(|_, entry| entry.used >= since);
            *self.bytes.get_mut() = self.entries.iter().map(|it| it.bytes).sum();
        }
    }

    fn remove(&self, key: Digest) {
        if let Some((_, entry)) = self.entries.remove(&key) {
            self.bytes.fetch_sub(entry.bytes, Relaxed);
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
        let solved = Answer::new(Product::Outcome(Outcome { reports: Vec::new() }));
        let cache = Cache::new(8 * solved.bytes());
        for number in 0..100 {
            cache.insert(Digest::of(&number), solved.clone());
            assert!(cache.get(Digest::of(&0)).is_some());
            assert!(cache.entries.len() <= 8);
        }
        assert!(cache.get(Digest::of(&1)).is_none());
    }

    #[test]
    fn it_does_not_grow_with_the_number_of_edits() {
        let solved = Answer::new(Product::Outcome(Outcome { reports: Vec::new() }));
        let mut cache = Cache::new(usize::MAX);
        for number in 0..10_000 {
            cache.age();
            cache.insert(Digest::of(&number), solved.clone());
            assert!(cache.get(Digest::of(&0)).is_some());
            assert!(cache.entries.len() as u64 <= 2 * CACHE_CHANGES + 1);
        }
    }
}
