//! Changes a TOML text where it stands.
//!
//! toml_edit finds the places, but does not print the result: it would drop the comments of a
//! removed key, and regroup dotted keys.

use std::ops::Range;

use toml_edit::{ArrayOfTables, Document, Item, RawString, Table, Value as Written};

use super::splices::Splices;
use super::{Change, compare};
use crate::format::{Input, write};
use crate::value::Value;

pub(super) fn rewrite(input: &Input, changes: &[Change<'_>]) -> Option<String> {
    let mut text = if input.text().trim().is_empty() { String::new() } else { input.text().to_owned() };
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    let document = Document::parse(text.as_str()).ok()?;
    let mut editor = Editor(Splices::new(&text));
    editor.change_table(document.as_table(), &[], 0, changes)?;
    // A file of no bytes looks like a write that was cut short.
    editor.0.finish().map(|text| if text.is_empty() { "\n".to_owned() } else { text })
}

struct Editor<'t>(Splices<'t>);

impl Editor<'_> {
    /// `path` leads to `table`, and its first `header` keys are those of the section that it stands in.
    fn change_table(&mut self, table: &Table, path: &[&str], header: usize, changes: &[Change<'_>]) -> Option<()> {
        let mut added = Vec::new();
        for Change { key, old, new } in changes {
            let inner = [path, &[&**key]].concat();
            match (table.get_key_value(key), old.as_deref(), new.as_deref()) {
                (Some((key, Item::Value(written))), Some(old), Some(new)) => {
                    self.change_value(written, self.0.line_start(key.span()?.start), old, new)?;
                }
                // A table with no header of its own cannot be empty.
                (Some((_, Item::Table(child))), Some(Value::Map(old)), Some(Value::Map(new)))
                    if has_header(child) || !new.is_empty() =>
                {
                    let header = if child.is_dotted() { header } else { inner.len() };
                    self.change_table(child, &inner, header, &compare(old, new))?;
                }
                (Some((_, Item::ArrayOfTables(tables))), Some(Value::List(old)), Some(Value::List(new)))
                    if !new.is_empty() && new.iter().all(|item| matches!(item, Value::Map(_))) =>
                {
                    self.change_tables(tables, &inner, old, new)?;
                }
                (found, _, new) => {
                    if let Some((key, item)) = found {
                        self.remove(key, item)?;
                    }
                    added.extend(new.map(|new| (inner[header..].to_vec(), new)));
                }
            }
        }
        if added.is_empty() {
            return Some(());
        }
        let (at, indent) = self.place_for_keys(table, path.is_empty());
        let line =
            |(key, new): (Vec<&str>, _)| Some(format!("{indent}{} = {}\n", dotted(&key), self.inline(new, None)?));
        let lines: String = added.into_iter().map(line).collect::<Option<_>>()?;
        if path.is_empty() || table.is_dotted() || has_header(table) {
            self.0.insert(at, lines);
        } else {
            self.0.insert_late(at, format!("[{}]\n{lines}", dotted(path)));
        }
        Some(())
    }

    fn change_tables(&mut self, tables: &ArrayOfTables, path: &[&str], old: &[Value], new: &[Value]) -> Option<()> {
        for (index, table) in tables.iter().enumerate() {
            match (old.get(index)?, new.get(index)) {
                (Value::Map(old), Some(Value::Map(new))) => {
                    self.change_table(table, path, path.len(), &compare(old, new))?
                }
                _ => self.remove_table(table)?,
            }
        }
        let end = self.0.next_line(tables.iter().filter_map(end_of).max()?);
        for item in new.iter().skip(tables.len()) {
            let Value::Map(entries) = item else { return None };
            self.0.insert_late(end, format!("\n[[{}]]\n", dotted(path)));
            for (key, value) in entries {
                self.0.insert_late(end, format!("{} = {}\n", dotted(&[key]), self.inline(value, None)?));
            }
        }
        Some(())
    }

    /// `line` is where the statement that holds the value starts.
    fn change_value(&mut self, written: &Written, line: usize, old: &Value, new: &Value) -> Option<()> {
        match (written, old, new) {
            _ if old == new => Some(()),
            (Written::Array(items), Value::List(old), Value::List(new)) if old.len() == new.len() => items
                .iter()
                .zip(old)
                .zip(new)
                .try_for_each(|((item, old), new)| self.change_value(item, line, old, new)),
            _ => {
                self.keep_comments_of(written, line);
                self.0.replace(written.span()?, self.inline(new, Some((written, old)))?);
                Some(())
            }
        }
    }

    /// `new` on one line. What it shares with the `former` value keeps its spelling, and so its type.
    fn inline(&self, new: &Value, former: Option<(&Written, &Value)>) -> Option<String> {
        let joined = |parts: Option<Vec<String>>| parts.map(|parts| parts.join(", "));
        Some(match (new, former) {
            (Value::List(items), _) => {
                let former = |index| {
                    former.and_then(|(written, old)| match old {
                        Value::List(old) => Some((written.as_array()?.get(index)?, old.get(index)?)),
                        _ => None,
                    })
                };
                format!(
                    "[{}]",
                    joined(items.iter().enumerate().map(|(at, item)| self.inline(item, former(at))).collect())?
                )
            }
            (Value::Map(entries), _) if entries.is_empty() => "{}".to_owned(),
            (Value::Map(entries), _) => {
                let table = former.and_then(|(written, old)| Some((written.as_inline_table()?, old)));
                let olds: std::collections::HashMap<_, _> = match table {
                    Some((_, Value::Map(old))) => old.iter().map(|(key, value)| (key, value)).collect(),
                    _ => Default::default(),
                };
                let entry = |(key, value): &(String, Value)| {
                    let former = table.and_then(|(table, _)| Some((table.get(key)?, *olds.get(key)?)));
                    Some(format!("{} = {}", dotted(&[key]), self.inline(value, former)?))
                };
                format!("{{ {} }}", joined(entries.iter().map(entry).collect())?)
            }
            (_, Some((written, old))) if old == new => self.0.text[written.span()?].to_owned(),
            _ => write::toml::inline(new).ok()?,
        })
    }

    fn remove(&mut self, key: &toml_edit::Key, item: &Item) -> Option<()> {
        match item {
            Item::None => {}
            Item::Value(written) => {
                let line = self.0.line_start(key.span()?.start);
                self.keep_comments_of(written, line);
                self.remove_statement(line..written.span()?.end);
            }
            Item::Table(table) => self.remove_table(table)?,
            Item::ArrayOfTables(tables) => tables.iter().try_for_each(|table| self.remove_table(table))?,
        }
        Some(())
    }

    fn remove_table(&mut self, table: &Table) -> Option<()> {
        if has_header(table) {
            let header = table.span()?;
            self.remove_statement(self.0.line_start(header.start)..header.end);
        }
        table.iter().try_for_each(|(key, item)| self.remove(table.key(key)?, item))
    }

    /// A comment after the statement stays, on a line of its own.
    fn remove_statement(&mut self, statement: Range<usize>) {
        let next = self.0.next_line(statement.end);
        match self.0.text[statement.end..next].find('#') {
            Some(comment) => self.0.replace(statement.start..statement.end + comment, self.0.indent(statement.start)),
            None => self.0.replace(statement.start..next, ""),
        }
    }

    /// Copies the comments from within a value of several lines to above its statement.
    fn keep_comments_of(&mut self, written: &Written, line: usize) {
        let mut gaps = Vec::new();
        gaps_within(written, &mut gaps);
        gaps.sort_by_key(|gap| gap.start);
        for comment in gaps.into_iter().flat_map(|gap| self.0.text[gap].lines()) {
            if let Some(start) = comment.find('#') {
                self.0.insert(line, format!("{}{}\n", self.0.indent(line), &comment[start..]));
            }
        }
    }

    /// After the table's last key, else after its header, else before the first header within it.
    fn place_for_keys(&self, table: &Table, root: bool) -> (usize, String) {
        let statement =
            |(keys, value): (Vec<&toml_edit::Key>, &Written)| Some((value.span()?.end, keys.last()?.span()?.start));
        let header = || table.span().filter(|_| !root && has_header(table)).map(|span| (span.end, span.start));
        if let Some((end, start)) = table.get_values().into_iter().filter_map(statement).max().or_else(header) {
            return (self.0.next_line(end), self.0.indent(start).to_owned());
        }
        let Some((header, floor)) = first_header(table) else { return (self.0.text.len(), String::new()) };
        // The comments just above a header belong to it.
        let mut at = self.0.line_start(header);
        while at > floor && self.0.text[self.0.line_start(at - 1)..at].trim_start().starts_with('#') {
            at = self.0.line_start(at - 1);
        }
        (at, String::new())
    }
}

fn has_header(table: &Table) -> bool {
    !table.is_implicit() && !table.is_dotted()
}

fn tables_in(table: &Table) -> impl Iterator<Item = &Table> {
    table
        .iter()
        .flat_map(|(_, item)| item.as_table().into_iter().chain(item.as_array_of_tables().into_iter().flatten()))
}

/// Where the first header within `table` starts, and where the blank and comment lines above it do.
fn first_header(table: &Table) -> Option<(usize, usize)> {
    let own = |table: &Table| {
        let start = table.span().filter(|_| has_header(table))?.start;
        Some((start, table.decor().prefix().and_then(RawString::span).map_or(start, |above| above.start)))
    };
    tables_in(table).flat_map(|table| [own(table), first_header(table)]).flatten().min()
}

/// Where the last statement of `table`, or of a table within it, ends.
fn end_of(table: &Table) -> Option<usize> {
    let values = table.iter().filter_map(|(_, item)| item.as_value()?.span()).map(|span| span.end);
    values.chain(tables_in(table).filter_map(end_of)).chain(table.span().map(|span| span.end)).max()
}

/// The stretches of white space and comments inside a value.
fn gaps_within(written: &Written, gaps: &mut Vec<Range<usize>>) {
    let (trailing, children): (_, Vec<_>) = match written {
        Written::Array(items) => (items.trailing(), items.iter().map(|item| (None, item)).collect()),
        Written::InlineTable(table) => {
            (table.trailing(), table.iter().map(|(key, item)| (table.key(key), item)).collect())
        }
        _ => return,
    };
    gaps.extend(trailing.span());
    for (key, child) in children {
        let around = [key.and_then(|key| key.leaf_decor().prefix()), child.decor().prefix(), child.decor().suffix()];
        gaps.extend(around.into_iter().flatten().filter_map(RawString::span));
        gaps_within(child, gaps);
    }
}

fn dotted(path: &[&str]) -> String {
    path.iter().map(|key| write::toml::key(key)).collect::<Vec<_>>().join(".")
}
