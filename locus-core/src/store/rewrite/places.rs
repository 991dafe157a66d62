//! Remembers where the plain values of a TOML text stand, so that the usual save parses nothing.

use std::collections::BTreeMap;
use std::ops::Range;

use toml_edit::{Document, Item, TableLike};

use super::change::Swap;
use crate::format::write;

/// The span of each plain value, by the keys that lead to it.
pub(super) struct Places(BTreeMap<Vec<String>, Range<usize>>);

impl Places {
    pub fn find(text: &str) -> Option<Self> {
        let mut places = Self(BTreeMap::new());
        places.gather(Document::parse(text).ok()?.as_table(), &mut Vec::new());
        Some(places)
    }

    fn gather(&mut self, table: &dyn TableLike, path: &mut Vec<String>) {
        for (key, item) in table.iter() {
            path.push(key.to_owned());
            match (item.as_table_like(), item) {
                (Some(table), _) => self.gather(table, path),
                (None, Item::Value(value)) => self.0.extend(value.span().map(|span| (path.clone(), span))),
                _ => {}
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
