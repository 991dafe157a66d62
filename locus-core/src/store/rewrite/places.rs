//! Remembers where the plain values of a TOML text stand, so that the usual save parses nothing.

use std::collections::HashMap;
use std::ops::Range;

use super::change::Swap;
use super::layout::{Entry, Item, Layout, Table};
use crate::format::write;

/// The span of each plain value, by the keys that lead to it.
pub(super) struct Places(HashMap<Vec<String>, Range<usize>>);

impl Places {
    pub fn find(text: &str) -> Option<Self> {
        let mut places = Self(HashMap::new());
        places.gather(&Layout::of(text)?.root, &mut Vec::new());
        Some(places)
    }

    fn gather(&mut self, table: &Table, path: &mut Vec<String>) {
        for Entry { key, item, .. } in &table.entries {
            path.push(key.clone());
            match item {
                Item::Table(table) | Item::Inline(_, table) => self.gather(table, path),
                Item::Plain(span) => drop(self.0.insert(path.clone(), span.clone())),
                Item::List(..) | Item::Tables(_) => {}
            }
            path.pop();
        }
    }

    /// Makes the swaps in `text`, which the places then describe.
    pub fn swap(&mut self, text: &str, swaps: &[Swap<'_>]) -> Option<String> {
        let mut text = text.to_owned();
        for (path, value) in swaps {
            let (old, new) = (self.0.get(path)?.clone(), write::toml::inline(value).ok()?);
            text.replace_range(old.clone(), &new);
            let moved = |at: usize| if at >= old.end { at + new.len() - old.len() } else { at };
            self.0.values_mut().for_each(|span| *span = moved(span.start)..moved(span.end));
        }
        Some(text)
    }
}
