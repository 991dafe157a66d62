//! All the settings of a container, found by key with no lock.
//!
//! The index is our own because it is read while settings are added, which a `HashMap` allows only
//! under a lock or by copying it for each addition.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

use super::append_only::AppendOnly;
use super::spec::Spec;
use crate::problem::wording::{closest_match, shortened};
use crate::problem::{Problem, ProblemKind};
use crate::value::{Step, path};

/// A setting's place in the order of registration.
pub(crate) type Id = u32;

/// An open-addressed table of `id + 1`, at most half full. Its length is a power of two.
type Index = Box<[AtomicU32]>;

/// A setting, and a path into its value. The path is empty for the whole value.
pub(crate) struct Target<'s> {
    pub id: Id,
    pub spec: &'s Spec,
    pub path: Vec<Step>,
}

impl Target<'_> {
    /// The key, followed by the path.
    pub fn key(&self) -> String {
        path::join(&self.spec.key, &self.path)
    }
}

/// Settings are only ever added.
#[derive(Default)]
pub(crate) struct Schema {
    /// Those that were there before the schema was shared, which is usually all.
    early: Vec<Spec>,
    index: Index,
    /// The early settings that are not plain, or that name their variable.
    unusual: Vec<Id>,
    late: OnceLock<Box<Late>>,
}

/// Grows, by one writer at a time, while it is read.
struct Late {
    specs: AppendOnly<Spec>,
    len: AtomicU32,
    /// The nth has 2^n places. An index that became too small is kept, as a reader may still be using it.
    indexes: [OnceLock<Index>; 33],
    newest: AtomicUsize,
}

impl Schema {
    pub fn len(&self) -> Id {
        self.early.len() as Id + self.late.get().map_or(0, |late| late.len.load(Acquire))
    }

    #[inline]
    pub fn get(&self, id: Id) -> Option<&Spec> {
        self.early.get(id as usize).or_else(|| self.late.get()?.specs.get(id - self.early.len() as Id))
    }

    #[inline]
    pub fn spec(&self, id: Id) -> &Spec {
        self.get(id).expect("ids come from this schema")
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &Spec)> {
        let late = (self.early.len() as Id..self.len()).map(|id| self.spec(id));
        (0..).zip(self.early.iter().chain(late))
    }

    /// What `make` gives for each setting, by id. It is quicker than collecting from [`iter`](Self::iter).
    pub fn map<'s, T>(&'s self, mut make: impl FnMut(&'s Spec) -> T) -> Vec<T> {
        let mut made: Vec<T> = self.early.iter().map(&mut make).collect();
        made.extend((made.len() as Id..self.len()).map(|id| make(self.spec(id))));
        made
    }

    /// Every setting but those known to be plain and to have a derived variable. A search for
    /// shapes, aliases or `env` need look no further.
    pub fn unusual(&self) -> impl Iterator<Item = (Id, &Spec)> {
        self.unusual.iter().copied().chain(self.early.len() as Id..self.len()).map(|id| (id, self.spec(id)))
    }

    /// The settings that have a shape.
    pub fn with_shapes(&self) -> impl Iterator<Item = Id> {
        self.unusual().filter(|(_, spec)| spec.shape().is_some()).map(|(id, _)| id)
    }

    #[inline]
    pub fn find(&self, key: &str) -> Option<(Id, &Spec)> {
        let hash = hash(key);
        search(&self.index, hash, key, |id| self.early.get(id as usize)).ok().or_else(|| self.find_late(hash, key))
    }

    fn find_late(&self, hash: usize, key: &str) -> Option<(Id, &Spec)> {
        let late = self.late.get()?;
        search(late.indexes[late.newest.load(Acquire)].get()?, hash, key, |id| self.get(id)).ok()
    }

    #[inline]
    pub fn require(&self, key: &str) -> Result<(Id, &Spec), Problem> {
        self.find(key).ok_or_else(|| unknown_key(key, self.iter().map(|(_, spec)| &*spec.key)))
    }

    /// The setting with this key, or the one that the key leads into.
    pub fn target(&self, key: &str) -> Result<Target<'_>, Problem> {
        if let Some((id, spec)) = self.find(key) {
            return Ok(Target { id, spec, path: Vec::new() });
        }
        let mut splits = key.rmatch_indices(['.', '[']).map(|(end, _)| key.split_at(end));
        let found = splits.find_map(|(head, rest)| {
            let (id, spec) = self.find(head)?;
            let path = path::from_key(rest, spec.shape()?, None).into_iter().next()?;
            Some(Target { id, spec, path })
        });
        found.ok_or_else(|| unknown_key(key, self.iter().map(|(_, spec)| &*spec.key)))
    }

    /// The switches of the optional sections around a setting, innermost first.
    #[inline]
    pub fn switches(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(self.spec(id).switch(id), |switch| self.spec(*switch).switch(*switch))
    }

    /// For a schema that is still being built.
    pub fn spec_mut(&mut self, id: Id) -> &mut Spec {
        &mut self.early[id as usize]
    }

    /// Makes room for `more` settings.
    pub fn reserve(&mut self, more: usize) {
        self.early.reserve(more);
    }

    /// Adds a setting, which is found by its key once [`index_from`](Self::index_from) has run.
    #[inline(always)]
    pub fn push(&mut self, spec: Spec) -> &mut Spec {
        let id = self.early.len();
        self.early.push(spec);
        &mut self.early[id]
    }

    /// Indexes the settings from `first` on, which must be complete. Returns those whose key an earlier one has.
    pub fn index_from(&mut self, first: Id) -> Vec<Id> {
        if self.early.len() * 2 > self.index.len() {
            self.index = self.indexed(0..first, self.early.len());
        }
        let mut repeated = Vec::new();
        for (id, spec) in (first..).zip(&self.early[first as usize..]) {
            if !insert(&self.index, id, &spec.key, |id| self.early.get(id as usize)) {
                repeated.push(id);
            }
            if !spec.is_plain() || spec.env().is_some() {
                self.unusual.push(id);
            }
        }
        repeated
    }

    /// Adds the settings of `other`, whose keys are free, to a schema that is in use.
    pub fn append(&self, other: Schema) {
        let late = self.late.get_or_init(|| {
            let indexes = [const { OnceLock::new() }; 33];
            Box::new(Late { specs: AppendOnly::new(), len: 0.into(), indexes, newest: 0.into() })
        });
        let first = self.early.len() as Id;
        let wanted = late.len.load(Acquire) as usize + other.early.len();
        let bits = places(wanted).ilog2() as usize;
        let index = late.indexes[bits].get_or_init(|| self.indexed(first..self.len(), wanted));
        late.newest.store(bits, Release);
        for (place, spec) in (late.len.load(Acquire)..).zip(other.early) {
            late.specs.fill(place, spec);
            late.len.store(place + 1, Release);
            insert(index, first + place, &self.spec(first + place).key, |id| self.get(id));
        }
    }

    fn indexed(&self, ids: std::ops::Range<Id>, room: usize) -> Index {
        let index: Index = (0..places(room)).map(|_| AtomicU32::new(0)).collect();
        for id in ids {
            insert(&index, id, &self.spec(id).key, |id| self.get(id));
        }
        index
    }
}

/// Returns false if another setting has the key.
#[inline(always)]
fn insert<'s>(index: &[AtomicU32], id: Id, key: &str, spec: impl Fn(Id) -> Option<&'s Spec>) -> bool {
    let free = search(index, hash(key), key, spec).err().flatten();
    free.inspect(|place| place.store(id + 1, Release)).is_some()
}

fn places(settings: usize) -> usize {
    (settings * 2).max(8).next_power_of_two()
}

/// The setting with this key, or else the free place where it would go.
#[inline(always)]
fn search<'i, 's>(
    index: &'i [AtomicU32],
    mut place: usize,
    key: &str,
    spec: impl Fn(Id) -> Option<&'s Spec>,
) -> Result<(Id, &'s Spec), Option<&'i AtomicU32>> {
    loop {
        let entry = index.get(place & index.len().wrapping_sub(1)).ok_or(None)?;
        let id = entry.load(Acquire).checked_sub(1).ok_or(Some(entry))?;
        if let Some(spec) = spec(id).filter(|spec| *spec.key == *key) {
            return Ok((id, spec));
        }
        place = place.wrapping_add(1);
    }
}

/// Hashes eight bytes at a time. Only the app's own keys are inserted, so no input can force collisions.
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
        Problem::new(ProblemKind::UnknownKey, format!("no setting has the key `{}`", shortened(key))).with_key(key);
    match closest_match(key, keys) {
        Some(near) => problem.with_note(&format!("did you mean `{}`?", near.as_ref())),
        None => problem,
    }
}
