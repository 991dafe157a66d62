//! The memory that holds one setting's value in force.

use std::any::{Any, TypeId};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use arc_swap::ArcSwap;

use crate::schema::cell::AnyCell;
use crate::schema::meta::{Member, Meta};
use crate::schema::{ErasedValue, Id, Root, Schema, Spec, word};

pub(crate) enum Slot {
    /// A number that was registered at run time.
    Word(AtomicU64),
    /// One of a struct's numbers. They share an array, which the struct's handle points to.
    InArray(Arc<[AtomicU64]>, u32),
    Cell(Arc<dyn AnyCell>),
}

impl Slot {
    /// A slot for any setting but a struct's number.
    pub fn new(spec: &Spec, value: &ErasedValue) -> Self {
        match value {
            ErasedValue::Word(bits) if spec.field.is_none() => Self::Word(AtomicU64::new(*bits)),
            _ => Self::Cell((spec.ty.cell)(value)),
        }
    }

    /// The slots of a batch with these first values. A batch's structs come before its other settings.
    pub fn for_batch(schema: &Schema, roots: &[Root], values: &[Option<&ErasedValue>]) -> Vec<Option<Self>> {
        let mut slots = Vec::with_capacity(values.len());
        roots.iter().for_each(|root| Self::for_struct(root.meta, values, &mut slots));
        let others = (slots.len() as Id..).zip(&values[slots.len()..]);
        slots.extend(others.map(|(id, value)| value.map(|value| Self::new(schema.spec(id), value))));
        slots
    }

    /// Adds a struct's slots, laid out as its handle reads them.
    fn for_struct(meta: &Meta, values: &[Option<&ErasedValue>], slots: &mut Vec<Option<Self>>) {
        let words: Arc<[AtomicU64]> = (0..meta.words).map(|_| AtomicU64::new(0)).collect();
        let mut index = 0;
        for member in meta.members {
            match (member, values.get(slots.len()).copied().flatten()) {
                (Member::Nested(nested), _) => Self::for_struct(nested.meta, values, slots),
                (Member::Setting(field), value) if field.word => {
                    if let Some(ErasedValue::Word(bits)) = value {
                        words[index as usize].store(*bits, Release);
                    }
                    slots.push(Some(Self::InArray(Arc::clone(&words), index)));
                    index += 1;
                }
                (Member::Setting(field), value) => slots.push(value.map(|value| Self::Cell((field.ty.cell)(value)))),
            }
        }
    }

    #[inline]
    fn word_or_cell(&self) -> Result<&AtomicU64, &dyn AnyCell> {
        match self {
            Self::Word(word) => Ok(word),
            Self::InArray(words, index) => Ok(&words[*index as usize]),
            Self::Cell(cell) => Err(&**cell),
        }
    }

    pub fn get(&self) -> ErasedValue {
        self.word_or_cell().map_or_else(AnyCell::get, |word| ErasedValue::Word(word.load(Acquire)))
    }

    /// A copy of the value. The caller has checked that `T` is the setting's type.
    #[inline]
    pub fn get_typed<T: Clone + 'static>(&self) -> Option<T> {
        match self.word_or_cell() {
            Ok(word) => word::unpack(TypeId::of::<T>(), word.load(Acquire), |value| value.downcast_ref().cloned()),
            Err(cell) => (cell as &dyn Any).downcast_ref::<ArcSwap<T>>().map(|cell| T::clone(&cell.load())),
        }
    }

    pub fn set(&self, value: &ErasedValue) {
        match (self.word_or_cell(), value) {
            (Ok(word), ErasedValue::Word(bits)) => word.store(*bits, Release),
            (Err(cell), _) => cell.set(value),
            (Ok(_), ErasedValue::Shared(_)) => unreachable!("a number's values are all words"),
        }
    }
}
