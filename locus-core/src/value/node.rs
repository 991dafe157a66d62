//! What a parser yields: values that borrow the input and remember where they stood.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Value, bare, scalar};

/// A value and the byte offset at which it starts.
#[derive(Clone)]
pub(crate) struct Node<'a> {
    pub at: u32,
    pub kind: NodeKind<'a>,
}

#[derive(Clone)]
pub(crate) enum NodeKind<'a> {
    Null,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(Cow<'a, str>, Style),
    Bytes(Vec<u8>),
    List(Vec<Node<'a>>),
    /// In the order written. A repeated key stays, so that it can be reported with its setting.
    Map(Vec<Entry<'a>>),
}

/// How text was written. Parsers keep the spelling, as the setting's type decides what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    /// A string or a date, in a format that has types.
    Quoted,
    /// A number literal, so that `1.10` can still be read as the text "1.10".
    Number,
    /// An unquoted YAML scalar other than `~` and `null`. Empty where a key has no value.
    Plain,
    /// Text from a place that has only text: it may spell a list or a map, and empty may mean unset.
    Bare,
    /// Not from any input: the value that a [trial](super::trial) asks a type about.
    Marker,
}

/// One entry of a map; `at` is where its key starts.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub key: Cow<'a, str>,
    pub at: u32,
    pub node: Node<'a>,
}

impl Node<'_> {
    /// The offset of a node whose format gives no positions.
    pub const NO_OFFSET: u32 = u32::MAX;
}

impl<'a> Node<'a> {
    pub fn without_offset(kind: NodeKind<'a>) -> Self {
        Self { at: Node::NO_OFFSET, kind }
    }

    pub fn bare(text: impl Into<Cow<'a, str>>) -> Self {
        Self::without_offset(NodeKind::Text(text.into(), Style::Bare))
    }

    pub fn from_value(value: &'a Value) -> Self {
        Self::without_offset(match value {
            Value::Null => NodeKind::Null,
            Value::Bool(flag) => NodeKind::Bool(*flag),
            Value::Integer(number) => match i64::try_from(*number) {
                Ok(number) => NodeKind::Integer(number),
                Err(_) => NodeKind::Text(number.to_string().into(), Style::Number),
            },
            Value::Float(number) => NodeKind::Float(*number),
            Value::Text(text) => NodeKind::Text(text.into(), Style::Quoted),
            Value::Bytes(bytes) => NodeKind::Bytes(bytes.clone()),
            Value::List(items) => NodeKind::List(items.iter().map(Self::from_value).collect()),
            Value::Map(entries) => NodeKind::Map(
                entries
                    .iter()
                    .map(|(key, value)| Entry { key: key.into(), at: Node::NO_OFFSET, node: Self::from_value(value) })
                    .collect(),
            ),
        })
    }

    /// The value as the format's usual parser gives it, with no declared type to go by.
    pub fn to_value(&self) -> Value {
        match &self.kind {
            NodeKind::Null => Value::Null,
            NodeKind::Bool(flag) => Value::Bool(*flag),
            NodeKind::Integer(number) => Value::from(*number),
            NodeKind::Float(number) => Value::Float(*number),
            NodeKind::Text(text, style) => scalar::untyped(text, *style).unwrap_or_else(|| Value::from(&**text)),
            NodeKind::Bytes(bytes) => Value::Bytes(bytes.clone()),
            NodeKind::List(items) => Value::List(items.iter().map(Self::to_value).collect()),
            NodeKind::Map(entries) => {
                Value::Map(entries.iter().map(|entry| (entry.key.to_string(), entry.node.to_value())).collect())
            }
        }
    }

    /// True for a scalar that cannot spell a list or a table, as bare text can.
    pub fn is_typed_scalar(&self) -> bool {
        !matches!(self.kind, NodeKind::List(_) | NodeKind::Map(_) | NodeKind::Text(_, Style::Bare))
    }

    /// A copy that outlives the input.
    pub fn to_owned_node(&self) -> Node<'static> {
        let kind = match &self.kind {
            NodeKind::Null => NodeKind::Null,
            NodeKind::Bool(flag) => NodeKind::Bool(*flag),
            NodeKind::Integer(number) => NodeKind::Integer(*number),
            NodeKind::Float(number) => NodeKind::Float(*number),
            NodeKind::Text(text, style) => NodeKind::Text(text.to_string().into(), *style),
            NodeKind::Bytes(bytes) => NodeKind::Bytes(bytes.clone()),
            NodeKind::List(items) => NodeKind::List(items.iter().map(Self::to_owned_node).collect()),
            NodeKind::Map(entries) => NodeKind::Map(
                entries
                    .iter()
                    .map(|entry| Entry {
                        key: entry.key.to_string().into(),
                        at: entry.at,
                        node: entry.node.to_owned_node(),
                    })
                    .collect(),
            ),
        };
        Node { at: self.at, kind }
    }

    /// Whether this is a list, a table, or text that may spell one.
    #[inline]
    pub fn may_nest(&self) -> bool {
        matches!(self.kind, NodeKind::List(_) | NodeKind::Map(_) | NodeKind::Text(_, Style::Bare))
    }

    /// Whether lists and tables nest more than `levels` deep, also as JSON in bare text.
    pub fn is_deeper_than(&self, levels: usize) -> bool {
        match &self.kind {
            NodeKind::List(items) => levels == 0 || items.iter().any(|item| item.is_deeper_than(levels - 1)),
            NodeKind::Map(entries) => levels == 0 || entries.iter().any(|entry| entry.node.is_deeper_than(levels - 1)),
            NodeKind::Text(text, Style::Bare) if text.len() > 2 * levels && bare::opens_like_json(text) => {
                bare::parse(text).is_ok_and(|node| node.is_deeper_than(levels))
            }
            _ => false,
        }
    }

    /// Like [`to_owned_node`](Self::to_owned_node), but reuses the memory of lists and tables.
    pub fn into_owned(self) -> Node<'static> {
        let entry = |Entry { key, at, node }| Entry { key: key.into_owned().into(), at, node: node.into_owned() };
        let kind = match self.kind {
            NodeKind::List(items) => NodeKind::List(items.into_iter().map(Self::into_owned).collect()),
            NodeKind::Map(entries) => NodeKind::Map(entries.into_iter().map(entry).collect()),
            _ => return self.to_owned_node(),
        };
        Node { at: self.at, kind }
    }

    /// Whether nothing is written here: a null, or unquoted empty text.
    pub fn is_blank(&self) -> bool {
        matches!(self.kind, NodeKind::Null) || self.kind.is_empty_text()
    }

    pub fn is_container(&self) -> bool {
        matches!(self.kind, NodeKind::List(_) | NodeKind::Map(_))
    }

    /// Any scalar, as it was written.
    pub fn scalar_text(&self) -> Option<Cow<'_, str>> {
        match &self.kind {
            NodeKind::Text(text, _) => Some(Cow::Borrowed(text)),
            NodeKind::Bool(flag) => Some(flag.to_string().into()),
            NodeKind::Integer(number) => Some(number.to_string().into()),
            NodeKind::Float(number) => Some(format!("{number:?}").into()),
            NodeKind::Bytes(bytes) => str::from_utf8(bytes).ok().map(Cow::Borrowed),
            NodeKind::Null | NodeKind::List(_) | NodeKind::Map(_) => None,
        }
    }

    /// A list's items, or the values of a table's entries.
    pub fn children(&self) -> Vec<&Node<'a>> {
        match &self.kind {
            NodeKind::List(items) => items.iter().collect(),
            NodeKind::Map(entries) => entries.iter().map(|entry| &entry.node).collect(),
            _ => Vec::new(),
        }
    }

    pub fn child_mut(&mut self, index: usize) -> Option<&mut Node<'a>> {
        match &mut self.kind {
            NodeKind::List(items) => items.get_mut(index),
            NodeKind::Map(entries) => entries.get_mut(index).map(|entry| &mut entry.node),
            _ => None,
        }
    }

    pub fn remove_child(&mut self, index: usize) {
        match &mut self.kind {
            NodeKind::List(items) => drop(items.remove(index)),
            NodeKind::Map(entries) => drop(entries.remove(index)),
            _ => {}
        }
    }

    /// The number of nodes, including this one.
    pub fn count(&self) -> usize {
        1 + self.children().into_iter().map(Self::count).sum::<usize>()
    }

    /// Removes the entries and items, at any depth, whose `at` does not pass `keep`.
    pub fn retain(&mut self, keep: &dyn Fn(u32) -> bool) {
        match &mut self.kind {
            NodeKind::List(items) => items.retain_mut(|item| {
                item.retain(keep);
                keep(item.at)
            }),
            NodeKind::Map(entries) => entries.retain_mut(|entry| {
                entry.node.retain(keep);
                keep(entry.at) && keep(entry.node.at)
            }),
            _ => {}
        }
    }

    /// Gives this node, and everything inside it, the same offset.
    pub fn set_offsets(&mut self, at: u32) {
        self.at = at;
        match &mut self.kind {
            NodeKind::List(items) => items.iter_mut().for_each(|item| item.set_offsets(at)),
            NodeKind::Map(entries) => {
                for entry in entries {
                    entry.at = at;
                    entry.node.set_offsets(at);
                }
            }
            _ => {}
        }
    }

    /// Calls `visit` with each offset, in the order that [`renumbered`](Self::renumbered) meets them.
    pub fn visit_offsets(&self, visit: &mut dyn FnMut(u32)) {
        visit(self.at);
        match &self.kind {
            NodeKind::List(items) => items.iter().for_each(|item| item.visit_offsets(visit)),
            NodeKind::Map(entries) => {
                for entry in entries {
                    visit(entry.at);
                    entry.node.visit_offsets(visit);
                }
            }
            _ => {}
        }
    }

    /// A copy that borrows this node's text, with each offset replaced by what `renumber` returns.
    pub fn renumbered(&self, renumber: &mut dyn FnMut(u32) -> u32) -> Node<'_> {
        let at = renumber(self.at);
        let kind = match &self.kind {
            NodeKind::Text(text, style) => NodeKind::Text(Cow::Borrowed(text), *style),
            NodeKind::List(items) => NodeKind::List(items.iter().map(|item| item.renumbered(renumber)).collect()),
            NodeKind::Map(entries) => {
                let mut copies = Vec::with_capacity(entries.len());
                for Entry { key, at, node } in entries {
                    copies.push(Entry { key: Cow::Borrowed(key), at: renumber(*at), node: node.renumbered(renumber) });
                }
                NodeKind::Map(copies)
            }
            scalar => scalar.clone(),
        };
        Node { at, kind }
    }

    /// A hash of what is written, whatever its place. Equal fingerprints mean an unchanged input.
    pub fn fingerprint(&self) -> u64 {
        fn feed(node: &Node<'_>, hasher: &mut DefaultHasher) {
            std::mem::discriminant(&node.kind).hash(hasher);
            match &node.kind {
                NodeKind::Null => {}
                NodeKind::Bool(flag) => flag.hash(hasher),
                NodeKind::Integer(number) => number.hash(hasher),
                NodeKind::Float(number) => number.to_bits().hash(hasher),
                NodeKind::Text(text, style) => (text, style).hash(hasher),
                NodeKind::Bytes(bytes) => bytes.hash(hasher),
                NodeKind::List(items) => {
                    items.len().hash(hasher);
                    items.iter().for_each(|item| feed(item, hasher));
                }
                NodeKind::Map(entries) => {
                    entries.len().hash(hasher);
                    for entry in entries {
                        entry.key.hash(hasher);
                        feed(&entry.node, hasher);
                    }
                }
            }
        }
        let mut hasher = DefaultHasher::new();
        feed(self, &mut hasher);
        hasher.finish()
    }

    /// The kind of value, for a message that must not show the value.
    pub fn kind_name(&self) -> &'static str {
        match &self.kind {
            NodeKind::Null => "null",
            NodeKind::Bool(_) => "a boolean",
            NodeKind::Integer(_) | NodeKind::Float(_) | NodeKind::Text(_, Style::Number) => "a number",
            NodeKind::Text(..) => "text",
            NodeKind::Bytes(_) => "binary data",
            NodeKind::List(_) => "a list",
            NodeKind::Map(_) => "a table",
        }
    }
}

impl NodeKind<'_> {
    /// True for an empty variable, and for a YAML key with nothing after it.
    pub fn is_empty_text(&self) -> bool {
        matches!(self, Self::Text(text, Style::Plain | Style::Bare) if text.trim().is_empty())
    }
}
