//! A sorted map that is copied in one move.

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table<K, V>(Vec<(K, V)>);

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Ord + Copy, V: Copy> Table<K, V> {
    pub fn get(&self, key: K) -> Option<V> {
        self.0.binary_search_by_key(&key, |(own, _)| *own).ok().map(|at| self.0[at].1)
    }

    pub fn set(&mut self, key: K, value: V) {
        match self.0.binary_search_by_key(&key, |(own, _)| *own) {
            Ok(at) => self.0[at].1 = value,
            Err(at) => self.0.insert(at, (key, value)),
        }
    }

    pub fn entries(&self) -> &[(K, V)] {
        &self.0
    }

    /// No two keys may get the same one.
    pub fn rekey(&mut self, new_key: impl Fn(K) -> Option<K>) {
        let mut has_moved = false;
        self.0.retain_mut(|(key, _)| {
            new_key(*key).map(|new| has_moved |= std::mem::replace(key, new) != new).is_some()
        });
        if has_moved {
            self.0.sort_by_key(|(key, _)| *key);
        }
    }
}

/// Of entries with one key, the first counts.
impl<K: Ord + Copy, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|(key, _)| *key);
        entries.dedup_by_key(|(key, _)| *key);
        Self(entries)
    }
}
