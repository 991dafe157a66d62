//! A setting's Rust type, erased, so that the container is compiled once for all types.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cell::{self, AnyCell};
use super::erased::ErasedValue;
use crate::value::{
    ConversionError, Node, Probe, ReadNotes, Reader, Shape, Value, Writer, buffered, meets_secret, trace,
};

/// A type that a setting can be read into. Every type with these bounds is one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a setting",
    label = "not a setting's type",
    note = "a setting's type needs `#[derive(Clone, serde::Deserialize)]`, and must be `Send + Sync + 'static`",
    note = "for a struct that derives `Settings`, write `#[setting(nested)]`",
    note = "for a type that has `FromStr`, write `#[setting(from_str)]`"
)]
pub trait ReadableValue: DeserializeOwned + Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: DeserializeOwned + Clone + Send + Sync + 'static> ReadableValue for T {}

/// A type that a setting can be read into and saved from. Every type with these bounds is one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the type of a saved setting",
    label = "cannot be saved",
    note = "a saved setting's type needs `#[derive(Clone, serde::Serialize, serde::Deserialize)]`, and must be `Send + Sync + 'static`",
    note = "for another crate's type, write `#[setting(from_str)]` or `#[setting(with = module)]`, or remove `persistence`"
)]
pub trait SettingValue: Serialize + DeserializeOwned + Clone + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned + Clone + Send + Sync + 'static> SettingValue for T {}

type ReadFn = fn(Reader<'_>) -> Result<ErasedValue, ConversionError>;
pub(super) type WriteFn = fn(&ErasedValue, Writer) -> Result<Value, ConversionError>;
type EqualsFn = fn(&ErasedValue, &ErasedValue) -> bool;
/// Fills an `Option<T>`.
type FillFn = fn(&mut dyn Any);

/// What the runtime can do with a type.
///
/// Values cross as an `Option<T>` behind `dyn Any`. So generated code names the bounds on `T` in
/// one place only, and a type that lacks them gives one compile error.
#[derive(Clone, Copy)]
pub struct Type {
    pub(crate) id: TypeId,
    name: fn() -> &'static str,
    read: ReadFn,
    probe: fn(Probe<'_>),
    /// True if an attribute chose how the type is read.
    pub(crate) has_custom_reader: bool,
    /// The type's own `Serialize`.
    serialize: Option<WriteFn>,
    /// The counterpart of a custom reader.
    custom_writer: Option<WriteFn>,
    pub(crate) equals: Option<EqualsFn>,
    pub(crate) take: fn(&mut dyn Any) -> Option<ErasedValue>,
    /// Clones a `T`.
    pub(crate) copy: fn(&dyn Any) -> Option<ErasedValue>,
    pub(crate) make: fn(FillFn) -> Option<ErasedValue>,
    give: fn(&ErasedValue, &mut dyn Any),
    pub(crate) cell: fn(&ErasedValue) -> Arc<dyn AnyCell>,
}

/// The erased form of `T`.
pub const fn type_of<T: SettingValue>() -> &'static Type {
    const { &readable_type_of::<T>().with_traits(Detect::<T>::SERIALIZE, None) }
}

/// The erased form of a `T` that may have no `Serialize`.
pub const fn readable_type_of<T: ReadableValue>() -> Type {
    let read: ReadFn = |reader| T::deserialize(reader).map(ErasedValue::new);
    Type { has_custom_reader: false, ..custom_type_of::<T>(read, |probe| drop(T::deserialize(probe)), None) }
}

/// The erased form of a `T` that is read and written by functions of the app's choice.
pub const fn custom_type_of<T: Clone + Send + Sync + 'static>(
    read: ReadFn,
    probe: fn(Probe<'_>),
    write: Option<WriteFn>,
) -> Type {
    Type {
        id: TypeId::of::<T>(),
        name: std::any::type_name::<T>,
        read,
        probe,
        has_custom_reader: true,
        serialize: None,
        custom_writer: write,
        equals: None,
        take: |from| from.downcast_mut::<Option<T>>()?.take().map(ErasedValue::new),
        copy: |from| Some(ErasedValue::new(T::clone(from.downcast_ref()?))),
        make: |fill| {
            let mut value = None::<T>;
            fill(&mut value);
            value.map(ErasedValue::new)
        },
        give: |value, to| {
            if let Some(to) = to.downcast_mut::<Option<T>>() {
                *to = value.with(T::clone);
            }
        },
        cell: cell::erased::<T>,
    }
}

/// Finds out which optional traits a concrete type has. An inherent constant exists only if its
/// bound holds. Otherwise the compiler takes the one of [`Undetected`].
pub struct Detect<T>(PhantomData<T>);

impl<T: Serialize + 'static> Detect<T> {
    /// The type's `Serialize`.
    pub const SERIALIZE: Option<WriteFn> = Some(|value, writer| write_with(value, |value: &T| value.serialize(writer)));
}

impl<T: PartialEq + 'static> Detect<T> {
    /// The type's `PartialEq`.
    pub const EQUALS: Option<EqualsFn> = Some(|a, b| a.with(|a: &T| b.with(|b: &T| a == b)) == Some(Some(true)));
}

/// The fallbacks of [`Detect`].
pub trait Undetected {
    /// The type has no `Serialize`.
    const SERIALIZE: Option<WriteFn> = None;
    /// The type has no `PartialEq`.
    const EQUALS: Option<EqualsFn> = None;
    /// The type has no `Display`.
    const DISPLAY: Option<WriteFn> = None;
}

impl<T> Undetected for Detect<T> {}

/// A saved setting that has only `deserialize_with` is written by its type's own `Serialize`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be saved, because it has no `Serialize`",
    label = "cannot be saved",
    note = "write `with = module` in place of `deserialize_with`, or remove `persistence`"
)]
pub trait Savable {}

#[diagnostic::do_not_recommend]
impl<T: Serialize> Savable for T {}

/// Fails to compile if `T` cannot be saved.
pub const fn must_serialize<T: Savable>() {}

/// Calls `write` on the value, which is a `T`.
pub fn write_with<T: 'static>(
    value: &ErasedValue,
    write: impl FnOnce(&T) -> Result<Value, ConversionError>,
) -> Result<Value, ConversionError> {
    value.with(write).unwrap_or(Ok(Value::Null))
}

impl Type {
    /// Adds what [`Detect`] found.
    pub const fn with_traits(self, serialize: Option<WriteFn>, equals: Option<EqualsFn>) -> Self {
        Self { serialize, equals, ..self }
    }

    pub(crate) fn name(&self) -> String {
        without_paths((self.name)())
    }

    /// True if the type is made only of types whose serialized form shows all that they hold.
    pub(crate) fn is_standard(&self) -> bool {
        let names = (self.name)().split(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
        let mut crates = names.filter_map(|name| Some(name.split_once("::")?.0));
        self.serialize.is_some()
            && crates.all(|name| matches!(name, "core" | "alloc" | "std" | "serde_json" | "locus_core"))
    }

    pub(crate) fn shape(&self) -> Shape {
        trace(self.probe)
    }

    pub(crate) fn try_read(&self, reader: Reader<'_>) -> Result<(), ConversionError> {
        (self.read)(reader).map(drop)
    }

    #[inline]
    pub(crate) fn read(&self, node: &Node<'_>, notes: &mut ReadNotes) -> Result<ErasedValue, ConversionError> {
        match (self.read)(Reader::new(node, notes)) {
            Ok(value) if !notes.buffered.get() || node.is_typed_scalar() => Ok(value),
            first => self.read_again(node, notes, first),
        }
    }

    /// `None` if the node is refused, gives a warning, or may need a second reading.
    #[inline]
    pub(super) fn read_once(&self, node: &Node<'_>) -> Option<ErasedValue> {
        let mut notes = ReadNotes::default();
        let value = (self.read)(Reader::new(node, &notes)).ok()?;
        (!notes.has_warnings() && !notes.buffered.get()).then_some(value)
    }

    /// The slow path, for a value that failed or that serde buffered.
    #[cold]
    fn read_again(
        &self,
        node: &Node<'_>,
        notes: &mut ReadNotes,
        mut outcome: Result<ErasedValue, ConversionError>,
    ) -> Result<ErasedValue, ConversionError> {
        if outcome.is_err() && notes.had_untyped_choice.get() {
            let swapped = ReadNotes { swap_untyped: true, ..ReadNotes::default() };
            if let Ok(value) = (self.read)(Reader::new(node, &swapped)) {
                (outcome, *notes) = (Ok(value), swapped);
            }
        }
        let mut rewritten = node.clone();
        if notes.buffered.get() {
            let swap_untyped = notes.swap_untyped;
            let read = |reader: Reader<'_>| self.try_read(reader);
            let found = buffered::rewrite(&mut rewritten, &self.shape(), &read, swap_untyped, outcome.is_ok());
            *notes = ReadNotes { swap_untyped, is_trial: true, ..ReadNotes::default() };
            let second = found.and_then(|unknown| {
                notes.unknown.get_mut().extend(unknown);
                (self.read)(Reader::new(&rewritten, notes))
            });
            if second.is_ok() || outcome.is_err() {
                outcome = second;
            }
        }
        outcome.map_err(|error| {
            let mut error = error.caused_by(node);
            let notes = ReadNotes { is_trial: notes.is_trial, ..ReadNotes::default() };
            error.0.secret = meets_secret(|| drop((self.read)(Reader::new(&rewritten, &notes))));
            error
        })
    }

    pub(crate) fn can_write(&self) -> bool {
        self.custom_writer.or(self.serialize).is_some()
    }

    /// The value in the form that its reader expects.
    pub(crate) fn write(&self, value: &ErasedValue, writer: Writer) -> Result<Value, ConversionError> {
        let write = self.custom_writer.or(self.serialize);
        write.ok_or_else(|| ConversionError::expected("of a type that has `Serialize`"))?(value, writer)
    }

    /// The value as it is shown. Null if it cannot be serialized.
    pub(crate) fn value(&self, value: &ErasedValue) -> Value {
        self.write(value, Writer::Readable).unwrap_or_default()
    }

    /// The value as the Rust type itself serializes it, for ranges and comparisons.
    pub(crate) fn own_form(&self, value: &ErasedValue, writer: Writer) -> Option<Value> {
        self.serialize.or(self.custom_writer)?(value, writer).ok()
    }

    /// Whether a `Secret` is inside this particular value.
    pub(crate) fn holds_secret(&self, value: &ErasedValue) -> bool {
        meets_secret(|| drop(self.own_form(value, Writer::Readable)))
    }

    /// A copy of the value, if `T` is this type.
    pub(crate) fn cloned<T: 'static>(&self, value: &ErasedValue) -> Option<T> {
        let mut copy = None;
        (self.give)(value, &mut copy);
        copy
    }
}

/// `Vec<String>` for `alloc::vec::Vec<alloc::string::String>`.
pub(crate) fn without_paths(name: &str) -> String {
    let pieces = name.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == ':'));
    pieces.map(|piece| piece.rsplit("::").next().unwrap_or(piece)).collect()
}
