//! All the settings of a container, found by key with no lock.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

use super::Spec;
use super::table::Table;
use crate::problem::wording::{nearest, shortened};
use crate::problem::{Problem, ProblemKind};

/// A setting's place in the order of registration.
pub(crate) type Id = u32;

/// Settings are only ever added, by one writer at a time.
pub(crate) struct Schema {
    specs: Table<Spec>,
    len: AtomicU32,
    /// Open-addressed tables of `id + 1`, the nth with 2^n places. One that is outgrown stays, as
    /// a reader may still be in it.
    indexes: [OnceLock<Box<[AtomicU32]>>; 33],
    newest: AtomicUsize,
}

impl Schema {
    pub fn new() -> Self {
        Self { specs: Table::new(), len: 0.into(), indexes: [const { OnceLock::new() }; 33], newest: 0.into() }
    }

    pub fn len(&self) -> Id {
        self.len.load(Acquire)
    }

    pub fn spec(&self, id: Id) -> &Spec {
        self.specs.get(id).expect("ids come from this schema")
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &Spec)> {
        (0..self.len()).map(|id| (id, self.spec(id)))
    }

    #[inline]
    pub fn find(&self, key: &str) -> Option<(Id, &Spec)> {
        let index = self.indexes.get(self.newest.load(Acquire))?.get()?;
        let mut place = hash(key);
        loop {
            let id = index[place & (index.len() - 1)].load(Acquire).checked_sub(1)?;
            let spec = self.specs.get(id)?;
            if *spec.key == *key {
                return Some((id, spec));
            }
            place = place.wrapping_add(1);
        }
    }

    #[inline]
    pub fn require(&self, key: &str) -> Result<(Id, &Spec), Problem> {
        self.find(key).ok_or_else(|| unknown_key(key, self.iter().map(|(_, spec)| &*spec.key)))
    }

    /// Makes room for `more` settings, keeping the index at most half full.
    pub fn reserve(&self, more: usize) {
        let bits = ((self.len() as usize + more) * 2).max(8).next_power_of_two().ilog2() as usize;
        if bits > self.newest.load(Acquire) {
            let index = self.indexes[bits].get_or_init(|| (0..1usize << bits).map(|_| AtomicU32::new(0)).collect());
            self.iter().for_each(|(id, spec)| enter(index, hash(&spec.key), id));
            self.newest.store(bits, Release);
        }
    }

    /// Adds a setting. If its key is taken, the earlier setting is the one that is found.
    pub fn push(&self, spec: Spec) {
        self.reserve(1);
        let (id, place) = (self.len(), hash(&spec.key));
        self.specs.fill(id, spec);
        self.len.store(id + 1, Release);
        if let Some(index) = self.indexes[self.newest.load(Acquire)].get() {
            enter(index, place, id);
        }
    }

    pub fn into_specs(self) -> impl Iterator<Item = Spec> {
        self.specs.into_items()
    }
}

fn enter(index: &[AtomicU32], mut place: usize, id: Id) {
    while index[place & (index.len() - 1)].load(Acquire) != 0 {
        place = place.wrapping_add(1);
    }
    index[place & (index.len() - 1)].store(id + 1, Release);
}

/// Eight bytes a step. Only the app's own keys are entered, so no input can force collisions.
#[inline]
fn hash(key: &str) -> usize {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
        product as u64 ^ (product >> 64) as u64
    };
    let bytes = key.as_bytes();
    let words = bytes.as_chunks::<8>().0.iter().map(|word| u64::from_le_bytes(*word));
    let last = match bytes.last_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)),
    };
    mix(words.fold(bytes.len() as u64, mix), last) as usize
}

/// The problem of a key that is none of `keys`.
#[cold]
pub(crate) fn unknown_key<T: AsRef<str>>(key: &str, keys: impl IntoIterator<Item = T>) -> Problem {
    let problem =
        Problem::new(ProblemKind::UnknownKey, format!("no setting has the key `{}`", shortened(key))).about(key);
    match nearest(key, keys) {
        Some(near) => problem.noting(&format!("did you mean `{}`?", near.as_ref())),
        None => problem,
    }
}
