//! The value that a [`Merger`](super::Merger) is building.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::HashMap;

use super::key_index::{KeyIndex, Keyed};
use super::spelling::{fold, same_spelling};
use super::{ConversionError, Entry, Node, NodeKind, Shape, Step};

/// A table with more entries is a map, and is not searched for an enum's tag.
const MAX_VARIANT_FIELDS: usize = 64;

/// A node whose tables and lists are opened only where a layer changes them.
#[derive(Clone)]
pub(super) enum Tree<'a> {
    Closed(Node<'a>),
    Table(u32, Box<Table<'a>>),
    List(u32, Vec<Tree<'a>>),
}

#[derive(Clone, Default)]
pub(super) struct Table<'a> {
    entries: Vec<TableEntry<'a>>,
    index: KeyIndex,
    last_found: Cell<usize>,
    /// It is built only when a variable needs it.
    folded: Option<Box<FoldedKeys>>,
}

/// The key, its number and its value; `None` once removed.
type TableEntry<'a> = Option<(Cow<'a, str>, u32, Tree<'a>)>;

impl Keyed for TableEntry<'_> {
    fn key(&self) -> Option<&str> {
        self.as_ref().map(|(key, ..)| &**key)
    }
}

/// The positions of a table's first `count` entries, by their keys as a variable would spell them.
#[derive(Clone, Default)]
struct FoldedKeys {
    positions: HashMap<String, usize>,
    count: usize,
}

/// A struct's field in the spelling that the struct declares, so that all layers agree on it.
pub(super) fn declared_key<'a>(key: Cow<'a, str>, shape: &Shape) -> Cow<'a, str> {
    shape.entry(&key).and_then(|(declared, _)| declared).map_or(key, Cow::Borrowed)
}

pub(super) fn field_text(item: &Node<'_>, field: &str) -> Option<String> {
    let NodeKind::Map(entries) = &item.kind else { return None };
    entries.iter().find(|entry| same_spelling(&entry.key, field))?.node.scalar_text().map(Cow::into_owned)
}

impl<'a> Tree<'a> {
    pub const NULL: Self = Self::Closed(Node { at: Node::NO_OFFSET, kind: NodeKind::Null });

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Closed(Node { kind: NodeKind::Null, .. }))
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::List(..) | Self::Closed(Node { kind: NodeKind::List(_), .. }))
    }

    pub fn field_text(&self, field: &str) -> Option<String> {
        match self {
            Self::Closed(node) => field_text(node, field),
            opened => field_text(&opened.clone().close(), field),
        }
    }

    /// The tree as a table, which from now on counts as given at `at`. Any other value is replaced.
    pub fn open_table(&mut self, at: u32, shape: &Shape) -> Result<&mut Table<'a>, ConversionError> {
        let table = match std::mem::replace(self, Self::NULL) {
            Self::Table(_, table) => table,
            Self::Closed(Node { kind: NodeKind::Map(entries), .. }) => Box::new(Table::new(entries, shape)?),
            _ => Box::default(),
        };
        *self = Self::Table(at, table);
        let Self::Table(_, table) = self else { unreachable!("assigned on the line above") };
        Ok(table)
    }

    pub fn open_list(&mut self, at: u32) -> &mut Vec<Self> {
        let items = match std::mem::replace(self, Self::NULL) {
            Self::List(_, items) => items,
            Self::Closed(Node { kind: NodeKind::List(items), .. }) => items.into_iter().map(Self::Closed).collect(),
            _ => Vec::new(),
        };
        *self = Self::List(at, items);
        let Self::List(_, items) = self else { unreachable!("assigned on the line above") };
        items
    }

    pub fn close(self) -> Node<'a> {
        match self {
            Self::Closed(node) => node,
            Self::List(at, items) => Node { at, kind: NodeKind::List(items.into_iter().map(Self::close).collect()) },
            Self::Table(at, table) => {
                let entries = table.entries.into_iter().flatten();
                let entries = entries.map(|(key, at, tree)| Entry { key, at, node: tree.close() });
                Node { at, kind: NodeKind::Map(entries.collect()) }
            }
        }
    }
}

impl<'a> Table<'a> {
    fn new(entries: Vec<Entry<'a>>, shape: &Shape) -> Result<Self, ConversionError> {
        let mut table = Self::default();
        for entry in entries {
            let key = declared_key(entry.key, shape);
            if table.get(&key).is_some() {
                return Err(ConversionError::repeated(&key, entry.at));
            }
            table.push(key, entry.at, Tree::Closed(entry.node));
        }
        Ok(table)
    }

    /// Adds an entry whose key is new, and returns its position.
    fn push(&mut self, key: Cow<'a, str>, at: u32, tree: Tree<'a>) -> usize {
        self.entries.push(Some((key, at, tree)));
        self.index.add_last(&self.entries);
        self.entries.len() - 1
    }

    fn position(&self, key: &str) -> Option<usize> {
        // Layers often list their keys in the same order.
        let last = self.last_found.get();
        let near = (last..last + 2).find(|position| self.entries.get(*position).and_then(Keyed::key) == Some(key));
        near.or_else(|| self.index.find(&self.entries, key)).inspect(|position| self.last_found.set(*position))
    }

    pub fn get(&self, key: &str) -> Option<(u32, &Tree<'a>)> {
        self.entries[self.position(key)?].as_ref().map(|(_, at, tree)| (*at, tree))
    }

    /// The value under `key`, which is null if the key is new.
    pub fn entry(&mut self, key: Cow<'a, str>, at: u32) -> &mut Tree<'a> {
        let position = self.position(&key).unwrap_or_else(|| self.push(key, at, Tree::NULL));
        let Some((_, key_at, tree)) = &mut self.entries[position] else { unreachable!("a removed entry is not found") };
        *key_at = at;
        tree
    }

    pub fn remove(&mut self, key: &str) {
        if let Some(position) = self.position(key) {
            self.index.remove(key, position);
            self.entries[position] = None;
        }
    }

    /// The key that a variable's step names in another letter case, or with `_` for punctuation.
    pub fn existing_key(&mut self, step: &Step, shape: &Shape) -> Option<Cow<'a, str>> {
        if !step.any_case || self.get(&step.name).is_some() {
            return None;
        }
        let spelling = |key: &str| match shape.is_opaque() {
            true => fold(key).collect(),
            false => key.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_"),
        };
        let folded = self.folded.get_or_insert_default();
        for (position, entry) in self.entries.iter().enumerate().skip(folded.count) {
            folded.positions.extend(entry.key().map(|key| (spelling(key), position)));
        }
        folded.count = self.entries.len();
        self.entries[*folded.positions.get(&spelling(&step.name))?].as_ref().map(|(key, ..)| key.clone())
    }

    pub fn may_be_variant(&self) -> bool {
        self.entries.len() <= MAX_VARIANT_FIELDS
    }

    /// The text entries beside `key`. A trial needs them to get into the right variant.
    pub fn possible_tags(&self, key: &str, shape: &Shape) -> Vec<Entry<'a>> {
        if !shape.may_be_tagged() || !self.may_be_variant() {
            return Vec::new();
        }
        let text_entry = |(other, at, tree): &(Cow<'a, str>, u32, Tree<'a>)| match tree {
            Tree::Closed(node @ Node { kind: NodeKind::Text(..), .. }) if other != key => {
                Some(Entry { key: other.clone(), at: *at, node: node.clone() })
            }
            _ => None,
        };
        self.entries.iter().flatten().filter_map(text_entry).collect()
    }
}
