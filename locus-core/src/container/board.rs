//! The values in force, which any thread reads with no lock.

use std::any::{Any, TypeId};
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex};

use arc_swap::ArcSwap;

use super::resolve::Changed;
use crate::schema::cell::AnyCell;
use crate::schema::meta::{Member, Meta};
use crate::schema::table::Table;
use crate::schema::{Held, Id, Schema, SettingValue, Type, word};
use crate::sync::lock;

pub(super) enum Slot {
    Word(AtomicU64),
    /// One of a struct's words, which share an allocation that its handle points to.
    Among(Arc<[AtomicU64]>, u32),
    Cell(Arc<dyn AnyCell>),
}

impl Slot {
    fn new(ty: &Type, held: &Held) -> Self {
        match held {
            Held::Word(bits) => Self::Word(AtomicU64::new(*bits)),
            Held::Shared(_) => Self::Cell((ty.cell)(held)),
        }
    }

    #[inline]
    fn word(&self) -> Result<&AtomicU64, &dyn AnyCell> {
        match self {
            Self::Word(word) => Ok(word),
            Self::Among(words, index) => Ok(&words[*index as usize]),
            Self::Cell(cell) => Err(&**cell),
        }
    }

    pub fn held(&self) -> Held {
        self.word().map_or_else(AnyCell::get, |word| Held::Word(word.load(Acquire)))
    }

    /// A copy of the value. The caller has checked that `T` is the setting's type.
    #[inline]
    pub fn typed<T: SettingValue>(&self) -> Option<T> {
        match self.word() {
            Ok(word) => word::unpack(TypeId::of::<T>(), word.load(Acquire), |value| value.downcast_ref().cloned()),
            Err(cell) => (cell as &dyn Any).downcast_ref::<ArcSwap<T>>().map(|cell| T::clone(&cell.load())),
        }
    }

    fn set(&self, held: &Held) {
        match (self.word(), held) {
            (Ok(word), Held::Word(bits)) => word.store(*bits, Release),
            (Err(cell), _) => cell.set(held),
            (Ok(_), Held::Shared(_)) => unreachable!("a word's values are all words"),
        }
    }
}

/// A setting has a slot from the moment it has a value.
pub(super) struct Board {
    slots: Table<Slot>,
    /// Odd while a change is being published.
    version: AtomicU64,
    publishing: Mutex<()>,
}

impl Board {
    pub fn new() -> Self {
        Self { slots: Table::new(), version: AtomicU64::new(0), publishing: Mutex::new(()) }
    }

    #[inline]
    pub fn slot(&self, id: Id) -> Option<&Slot> {
        self.slots.get(id)
    }

    pub fn held(&self, id: Id) -> Option<Held> {
        self.slot(id).map(Slot::held)
    }

    pub fn version(&self) -> u64 {
        self.version.load(Acquire)
    }

    /// Gives a setting its first value, unless it has one.
    pub fn place(&self, id: Id, ty: &Type, held: &Held) {
        self.slots.fill(id, Slot::new(ty, held));
    }

    /// Gives a struct's settings their first values, laid out as its handle reads them.
    pub fn place_struct(&self, meta: &Meta, mut id: Id, values: &mut dyn Iterator<Item = Option<&Held>>) {
        let words: Arc<[AtomicU64]> = (0..meta.words).map(|_| AtomicU64::new(0)).collect();
        let mut index = 0;
        for member in meta.members {
            match member {
                Member::Nested(nested) => self.place_struct(nested.meta, id, values),
                Member::Setting(field) => {
                    let held = values.next().flatten().expect("a struct is placed only when it has all its values");
                    if field.word {
                        let slot = Slot::Among(Arc::clone(&words), index);
                        slot.set(held);
                        self.slots.fill(id, slot);
                        index += 1;
                    } else {
                        self.slots.fill(id, Slot::Cell((field.ty.cell)(held)));
                    }
                }
            }
            id += member.count();
        }
    }

    /// Only the writer whose turn it is may call this.
    pub fn publish(&self, schema: &Schema, changes: &[Changed]) {
        if changes.is_empty() {
            return;
        }
        let _publishing = lock(&self.publishing);
        let version = self.version();
        // Each value is stored with release ordering, so whoever sees one also sees this.
        self.version.store(version + 1, Release);
        for change in changes {
            match self.slot(change.id) {
                Some(slot) => slot.set(&change.new),
                None => self.place(change.id, schema.spec(change.id).ty, &change.new),
            }
        }
        self.version.store(version + 2, Release);
    }

    /// The values of `ids` at one moment, and the version of that moment.
    pub fn together(&self, ids: Range<Id>) -> (u64, Vec<Held>) {
        let read = || ids.clone().filter_map(|id| self.held(id)).collect();
        for _ in 0..4 {
            let before = self.version();
            let values = read();
            if before.is_multiple_of(2) && before == self.version() {
                return (before, values);
            }
        }
        // A writer that never pauses would starve us. It holds this lock for no I/O.
        let _publishing = lock(&self.publishing);
        (self.version(), read())
    }
}
