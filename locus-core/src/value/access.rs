//! Walks the lists, tables and enum variants that a [`Reader`] meets.

use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::buffered::TYPED_KEY;
use super::spelling::find_spelling;
use super::{ConversionError, Entry, KeyIndex, Node, NodeKind, Reader, Style, UnknownField};

pub(super) fn list<'de, V: Visitor<'de>>(
    outer: Reader<'_>,
    items: &[Node<'_>],
    visitor: V,
) -> Result<V::Value, ConversionError> {
    let mut access = Items { outer, items, next: 0 };
    let value = visitor.visit_seq(&mut access)?;
    if access.next < items.len() {
        return Err(ConversionError::invalid_length(items.len(), &format!("a list of {}", access.next).as_str()));
    }
    Ok(value)
}

struct Items<'r> {
    outer: Reader<'r>,
    items: &'r [Node<'r>],
    next: usize,
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = ConversionError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, ConversionError> {
        let index = self.next;
        let Some(item) = self.items.get(index) else { return Ok(None) };
        self.next += 1;
        self.outer.on(item).read(seed).map(Some).map_err(|error| error.inside(format_args!("[{index}]")))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len() - self.next)
    }
}

/// `fields` are those of a struct; a map has none, and its keys stay exactly as written.
pub(super) fn map<'de, V: Visitor<'de>>(
    outer: Reader<'_>,
    entries: &[Entry<'_>],
    fields: Option<&'static [&'static str]>,
    visitor: V,
) -> Result<V::Value, ConversionError> {
    refuse_repeats(entries)?;
    visitor.visit_map(Entries { outer, entries: entries.iter(), fields, pending: None })
}

fn refuse_repeats(entries: &[Entry<'_>]) -> Result<(), ConversionError> {
    let mut index = KeyIndex::default();
    for (position, entry) in entries.iter().enumerate() {
        if index.find(&entries[..position], &entry.key).is_some() {
            return Err(ConversionError::repeated(&entry.key, entry.at));
        }
        index.add_last(&entries[..=position]);
    }
    Ok(())
}

struct Entries<'r> {
    outer: Reader<'r>,
    entries: std::slice::Iter<'r, Entry<'r>>,
    fields: Option<&'static [&'static str]>,
    pending: Option<&'r Entry<'r>>,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = ConversionError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, ConversionError> {
        self.pending = self.entries.next();
        let Some(entry) = self.pending else { return Ok(None) };
        let field = self.fields.and_then(|fields| {
            find_spelling(&entry.key, fields).or_else(|| {
                self.outer.notes.unknown.borrow_mut().push(UnknownField {
                    name: entry.key.to_string(),
                    at: entry.at,
                    fields,
                });
                None
            })
        });
        let kind = match entry.key.strip_prefix(TYPED_KEY).filter(|_| self.outer.notes.is_trial) {
            Some("") => NodeKind::Text("".into(), Style::Marker),
            Some(typed) => NodeKind::Text(typed.into(), Style::Plain),
            None => NodeKind::Text(field.unwrap_or(&entry.key).into(), Style::Quoted),
        };
        self.outer.on(&Node { at: entry.at, kind }).read(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, ConversionError> {
        let entry =
            self.pending.take().ok_or_else(|| ConversionError::custom("a value was asked for before its key"))?;
        self.outer.on(&entry.node).read(seed).map_err(|error| error.inside(format_args!(".{}", entry.key)))
    }
}

/// Whether this is how a map with compound keys is written: a list of `[key, value]` lists.
pub(super) fn are_pairs(items: &[Node<'_>]) -> bool {
    !items.is_empty() && items.iter().all(|item| matches!(&item.kind, NodeKind::List(pair) if pair.len() == 2))
}

pub(super) fn pairs<'de, V: Visitor<'de>>(
    outer: Reader<'_>,
    pairs: &[Node<'_>],
    visitor: V,
) -> Result<V::Value, ConversionError> {
    let flat = pairs.iter().flat_map(|pair| match &pair.kind {
        NodeKind::List(pair) => &pair[..],
        _ => &[],
    });
    let items: Vec<Node<'_>> = flat.cloned().collect();
    visitor.visit_map(Items { outer, items: &items, next: 0 })
}

/// Keys and values in turn.
impl<'de> MapAccess<'de> for Items<'_> {
    type Error = ConversionError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, ConversionError> {
        self.next_element_seed(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, ConversionError> {
        self.next_element_seed(seed)?.ok_or_else(|| ConversionError::expected("a list of pairs"))
    }
}

pub(super) struct Variant<'r> {
    name: &'r str,
    content: Option<Reader<'r>>,
}

impl<'r> Variant<'r> {
    pub fn new(given: &'r str, variants: &'static [&'static str], content: Option<Reader<'r>>) -> Self {
        Self {
            name: find_spelling(given, variants).or_else(|| find_spelling(given.trim(), variants)).unwrap_or(given),
            content,
        }
    }

    fn content<T>(self, read: impl FnOnce(Reader<'r>) -> Result<T, ConversionError>) -> Result<T, ConversionError> {
        let content = self
            .content
            .ok_or_else(|| ConversionError::expected(format!("a table that gives `{}` its value", self.name)))?;
        read(content).map_err(|error| error.inside(format_args!(".{}", self.name)))
    }
}

impl<'de> EnumAccess<'de> for Variant<'_> {
    type Error = ConversionError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), ConversionError> {
        Ok((seed.deserialize(StrDeserializer::<ConversionError>::new(self.name))?, self))
    }
}

impl<'de> VariantAccess<'de> for Variant<'_> {
    type Error = ConversionError;

    fn unit_variant(self) -> Result<(), ConversionError> {
        self.content.map_or(Ok(()), |content| content.read(std::marker::PhantomData))
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, ConversionError> {
        self.content(|content| content.read(seed))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, ConversionError> {
        self.content(|content| content.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ConversionError> {
        self.content(|content| content.deserialize_struct("", fields, visitor))
    }
}
