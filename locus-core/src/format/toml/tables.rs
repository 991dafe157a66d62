//! TOML's rules on which tables may be defined, extended and reopened.

use std::borrow::Cow;
use std::mem;

use crate::format::Input;
use crate::format::budget::Budget;
use crate::format::cursor::{fitted, push};
use crate::problem::wording::shortened;
use crate::problem::{Problem, ProblemKind};
use crate::value::{Entry, KeyIndex, Node, NodeKind};

/// In an input below this size, tables are preallocated and never shrunk. That trades a little
/// memory for a fifth of the parsing time.
const SMALL_INPUT: usize = 1 << 16;
const MAX_PREALLOCATED_TABLES: usize = 128;

pub(super) type TableId = usize;

pub(super) struct Key<'a> {
    pub name: Cow<'a, str>,
    pub at: u32,
}

/// The tables that later lines may still add to.
///
/// Until a table is finished, its parent holds a `NodeKind::Integer` with its id as a placeholder.
/// No value can be mistaken for a placeholder, because TOML numbers are kept as text.
pub(super) struct Tables<'a> {
    input: &'a Input,
    open: Vec<Table<'a>>,
    budget: Budget<'a>,
}

struct Table<'a> {
    entries: Vec<Entry<'a>>,
    index: KeyIndex,
    /// The table and the entry that hold this one, to name it in a problem.
    parent: Option<(u32, u32)>,
    level: u16,
    definition: Definition,
}

#[derive(Clone, Copy, PartialEq)]
enum Definition {
    /// As `a` in `[a.b]`: a header of its own may still follow.
    Implicit,
    Header,
    DottedKey,
}

impl<'a> Tables<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self { input, open: Vec::with_capacity(16), budget: Budget::for_tables(input) }
    }

    fn is_small_input(&self) -> bool {
        self.input.text().len() < SMALL_INPUT
    }

    pub fn level(&self, table: TableId) -> usize {
        self.open[table].level.into()
    }

    pub fn start(&mut self, level: usize, at: u32) -> Result<TableId, Problem> {
        self.input.allow_level(level, at)?;
        let id = self.open.len();
        let entries = Vec::with_capacity(if id < MAX_PREALLOCATED_TABLES && self.is_small_input() { 12 } else { 0 });
        self.open.push(Table {
            entries,
            index: KeyIndex::default(),
            parent: None,
            level: level as u16,
            definition: Definition::Header,
        });
        Ok(id)
    }

    /// Starts a table in braces, under the last key of `owner`.
    pub fn start_inline(&mut self, owner: TableId, level: usize, at: u32) -> Result<TableId, Problem> {
        let id = self.start(level, at)?;
        self.open[id].parent = Some((owner as u32, self.open[owner].entries.len() as u32 - 1));
        Ok(id)
    }

    #[inline(always)]
    pub fn check_unused(&self, table: TableId, key: &Key<'a>) -> Result<(), Problem> {
        self.find(table, key).map_or(Ok(()), |position| Err(self.duplicate_key(table, position, key)))
    }

    /// Replaces the value of the table's last key.
    pub fn set_last_value(&mut self, table: TableId, node: Node<'a>) {
        if let Some(entry) = self.open[table].entries.last_mut() {
            entry.node = node;
        }
    }

    /// Enters `a` in `a.b = 1`.
    pub fn enter_dotted(&mut self, table: TableId, key: Key<'a>) -> Result<TableId, Problem> {
        let Some(position) = self.find(table, &key) else { return self.add_table(table, key, Definition::DottedKey) };
        match table_id(&self.open[table].entries[position].node) {
            Some(id) if self.open[id].definition != Definition::Header => {
                self.open[id].definition = Definition::DottedKey;
                Ok(id)
            }
            _ => Err(self.duplicate_key(table, position, &key)),
        }
    }

    /// Enters `a` in `[a.b]`.
    pub fn enter_header_parent(&mut self, table: TableId, key: Key<'a>) -> Result<TableId, Problem> {
        let Some(position) = self.find(table, &key) else { return self.add_table(table, key, Definition::Implicit) };
        let node = &self.open[table].entries[position].node;
        let id = match &node.kind {
            NodeKind::List(items) => items.last().and_then(table_id),
            _ => table_id(node),
        };
        id.ok_or_else(|| self.duplicate_key(table, position, &key))
    }

    /// Defines `b` in `[a.b]`.
    pub fn define(&mut self, table: TableId, key: Key<'a>) -> Result<TableId, Problem> {
        let Some(position) = self.find(table, &key) else { return self.add_table(table, key, Definition::Header) };
        match table_id(&self.open[table].entries[position].node) {
            Some(id) if self.open[id].definition == Definition::Implicit => {
                self.open[id].definition = Definition::Header;
                Ok(id)
            }
            _ => Err(self.duplicate_key(table, position, &key)),
        }
    }

    /// Appends a table to `b` in `[[a.b]]`.
    pub fn append(&mut self, table: TableId, key: Key<'a>) -> Result<TableId, Problem> {
        let at = key.at;
        let position = match self.find(table, &key) {
            Some(position) => match &self.open[table].entries[position].node.kind {
                NodeKind::List(items) if items.last().and_then(table_id).is_some() => position,
                _ => return Err(self.duplicate_key(table, position, &key)),
            },
            None => self.add(table, key, Node { at, kind: NodeKind::List(Vec::new()) }),
        };
        let id = self.start(self.level(table) + 2, at)?;
        self.open[id].parent = Some((table as u32, position as u32));
        if let NodeKind::List(items) = &mut self.open[table].entries[position].node.kind {
            push(items, Node { at, kind: NodeKind::Integer(id as i64) });
        }
        Ok(id)
    }

    /// Closes a table and every table that was started after it.
    pub fn finish(&mut self, table: TableId) -> NodeKind<'a> {
        let kind = self.take(table);
        self.open.truncate(table);
        kind
    }

    fn take(&mut self, table: TableId) -> NodeKind<'a> {
        let mut entries = mem::take(&mut self.open[table].entries);
        for entry in &mut entries {
            let nodes = match &mut entry.node.kind {
                NodeKind::List(items) => items,
                _ => std::slice::from_mut(&mut entry.node),
            };
            for node in nodes {
                let Some(id) = table_id(node) else { break };
                node.kind = self.take(id);
            }
        }
        NodeKind::Map(if self.is_small_input() { entries } else { fitted(entries) })
    }

    #[inline(always)]
    fn find(&self, table: TableId, key: &Key<'a>) -> Option<usize> {
        let table = &self.open[table];
        table.index.find(&table.entries, &key.name)
    }

    #[inline(always)]
    pub fn add(&mut self, table: TableId, key: Key<'a>, node: Node<'a>) -> usize {
        let table = &mut self.open[table];
        let position = table.entries.len();
        push(&mut table.entries, Entry { key: key.name, at: key.at, node });
        table.index.add_last(&table.entries);
        position
    }

    fn add_table(&mut self, parent: TableId, key: Key<'a>, definition: Definition) -> Result<TableId, Problem> {
        // A dotted key can create a table with only two bytes of input.
        self.budget.spend(Budget::ENTRY, key.at)?;
        let id = self.start(self.level(parent) + 1, key.at)?;
        let node = Node { at: key.at, kind: NodeKind::Integer(id as i64) };
        let position = self.add(parent, key, node);
        self.open[id].parent = Some((parent as u32, position as u32));
        self.open[id].definition = definition;
        Ok(id)
    }

    #[cold]
    fn duplicate_key(&self, table: TableId, position: usize, key: &Key<'a>) -> Problem {
        let ancestors =
            std::iter::successors(Some((table as u32, position as u32)), |(id, _)| self.open[*id as TableId].parent);
        let mut names: Vec<&str> =
            ancestors.map(|(id, position)| &*self.open[id as TableId].entries[position as usize].key).collect();
        names.reverse();
        let path = names.join(".");
        let first = self.input.origin(self.open[table].entries[position].at).line().unwrap_or(1);
        let message = format!("`{}` is given twice, first on line {first}; keep one of them", shortened(&path));
        Problem::new(ProblemKind::DuplicateKey, message).with_key(&path).at(self.input.origin(key.at))
    }
}

fn table_id(node: &Node<'_>) -> Option<TableId> {
    match node.kind {
        NodeKind::Integer(id) => Some(id as TableId),
        _ => None,
    }
}
