//! Finds an entry of a table by its key.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use super::Entry;

/// Up to this many entries, comparing keys is quicker than hashing them.
const MAX_LINEAR_SEARCH: usize = 32;

pub(crate) trait Keyed {
    /// `None` for an entry that has been removed.
    fn key(&self) -> Option<&str>;
}

impl Keyed for Entry<'_> {
    #[inline(always)]
    fn key(&self) -> Option<&str> {
        Some(&self.key)
    }
}

/// An index of entries that its owner keeps in a list, and only appends to. A small table's is empty.
#[derive(Clone, Default)]
pub(crate) struct KeyIndex(Option<Box<Positions>>);

/// It holds no keys, so that the index of a large table still fits the processor's cache.
#[derive(Clone, Default)]
struct Positions {
    hasher: RandomState,
    /// The hash of each key, and the position of its entry.
    table: HashTable<(u32, u32)>,
}

impl KeyIndex {
    /// The position of the entry that has this key.
    #[inline(always)]
    pub fn find(&self, entries: &[impl Keyed], key: &str) -> Option<usize> {
        match &self.0 {
            Some(positions) => positions.find(entries, key),
            None => entries.iter().position(|entry| entry.key() == Some(key)),
        }
    }

    /// Adds the last of `entries`, whose key must be new.
    #[inline(always)]
    pub fn add_last(&mut self, entries: &[impl Keyed]) {
        if entries.len() > MAX_LINEAR_SEARCH {
            let first_new = if self.0.is_some() { entries.len() - 1 } else { 0 };
            self.0.get_or_insert_default().add_from(entries, first_new);
        }
    }

    /// Forgets the entry at `position`, which had this key. `find` would skip it anyway, but would
    /// slow down each time one key is removed and added again.
    pub fn remove(&mut self, key: &str, position: usize) {
        let Some(positions) = &mut self.0 else { return };
        let hash = positions.hash(key);
        if let Ok(found) = positions.table.find_entry(widened(hash), |(_, other)| *other as usize == position) {
            found.remove();
        }
    }
}

impl Positions {
    fn hash(&self, key: &str) -> u32 {
        self.hasher.hash_one(key) as u32
    }

    #[inline(never)]
    fn find(&self, entries: &[impl Keyed], key: &str) -> Option<usize> {
        let hash = self.hash(key);
        let has_key = |(other, position): &(u32, u32)| *other == hash && entries[*position as usize].key() == Some(key);
        self.table.find(widened(hash), has_key).map(|(_, position)| *position as usize)
    }

    #[inline(never)]
    fn add_from(&mut self, entries: &[impl Keyed], first: usize) {
        for (position, entry) in entries.iter().enumerate().skip(first) {
            let Some(hash) = entry.key().map(|key| self.hash(key)) else { continue };
            self.table.insert_unique(widened(hash), (hash, position as u32), |(hash, _)| widened(*hash));
        }
    }
}

/// A `HashTable` uses both the highest and the lowest bits of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
