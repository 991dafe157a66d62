//! TOML 1.1, in one pass from text to nodes.
//!
//! `toml_parser` decodes and checks the scalars. The `toml` crate's spanned tables are not used,
//! because they take over three times as many instructions to parse, and nest at most 80 deep.

mod scalar;
mod tables;

use self::tables::{Key, TableId, Tables};
use super::Input;
use super::cursor::{Cursor, fitted, push};
use crate::problem::Problem;
use crate::value::{Node, NodeKind};

pub(super) fn parse(input: &Input) -> Result<Node<'_>, Problem> {
    let mut parser = Parser { cursor: Cursor::new(input), tables: Tables::new(input) };
    let root = parser.tables.start(1, 0)?;
    let mut table = root;
    loop {
        parser.skip_space_and_comments()?;
        match parser.cursor.peek() {
            None => return Ok(Node { at: 0, kind: parser.tables.finish(root) }),
            Some(b'[') => table = parser.header(root)?,
            Some(_) => parser.pair(table, false)?,
        }
        parser.end_line()?;
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    tables: Tables<'a>,
}

impl<'a> Parser<'a> {
    #[inline]
    fn skip_comment(&mut self) -> Result<(), Problem> {
        if self.cursor.eat(b'#') {
            self.cursor.skip_while(|byte| !byte.is_ascii_control() || byte == b'\t');
            if !matches!(self.cursor.peek(), None | Some(b'\n')) {
                return Err(self.cursor.expected("the rest of the comment"));
            }
        }
        Ok(())
    }

    #[inline]
    fn skip_space_and_comments(&mut self) -> Result<(), Problem> {
        loop {
            self.cursor.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n'));
            if self.cursor.peek() != Some(b'#') {
                return Ok(());
            }
            self.skip_comment()?;
        }
    }

    #[inline]
    fn end_line(&mut self) -> Result<(), Problem> {
        self.cursor.skip_blanks();
        self.skip_comment()?;
        if self.cursor.eat(b'\n') || self.cursor.peek().is_none() {
            return Ok(());
        }
        let problem = self.cursor.expected("the end of the line");
        Err(match (self.cursor.since(0).as_bytes(), self.cursor.rest().as_bytes()) {
            ([.., b'0'..=b'9'], [b',', b'0'..=b'9', ..]) => {
                problem.with_note("a number takes a decimal point and no comma, and a list needs brackets")
            }
            ([.., b'"' | b'\'' | b']' | b'}'], _) => problem,
            _ => problem.with_note("text needs quotes"),
        })
    }

    /// Reads a dotted key, and calls `enter` for each part but the last.
    #[inline(always)]
    fn path(
        &mut self,
        mut table: TableId,
        enter: fn(&mut Tables<'a>, TableId, Key<'a>) -> Result<TableId, Problem>,
    ) -> Result<(TableId, Key<'a>), Problem> {
        loop {
            self.cursor.skip_blanks();
            let key = Key { at: self.cursor.at(), name: scalar::key(&mut self.cursor)? };
            self.cursor.skip_blanks();
            if !self.cursor.eat(b'.') {
                return Ok((table, key));
            }
            table = enter(&mut self.tables, table, key)?;
        }
    }

    fn header(&mut self, root: TableId) -> Result<TableId, Problem> {
        self.cursor.advance(1);
        let is_list = self.cursor.eat(b'[');
        let (parent, key) = self.path(root, Tables::enter_header_parent)?;
        let close = if is_list { "]]" } else { "]" };
        if !self.cursor.eat_str(close) {
            return Err(self.cursor.expected(&format!("`{close}` after the table's name")));
        }
        if is_list { self.tables.append(parent, key) } else { self.tables.define(parent, key) }
    }

    fn pair(&mut self, table: TableId, in_braces: bool) -> Result<(), Problem> {
        let (table, key) = self.path(table, Tables::enter_dotted)?;
        // Within braces, the `toml` crate lets lines end around the `=` too.
        if in_braces {
            self.skip_space_and_comments()?;
        }
        if !self.cursor.eat(b'=') {
            return Err(self.cursor.expected("`=` after the key"));
        }
        if in_braces {
            self.skip_space_and_comments()?;
        }
        self.cursor.skip_blanks();
        self.tables.check_unused(table, &key)?;
        let at = self.cursor.at();
        if let Some((text, style)) = scalar::as_written(&mut self.cursor) {
            self.tables.add(table, key, Node { at, kind: NodeKind::Text(text.into(), style) });
            return Ok(());
        }
        if !matches!(self.cursor.peek(), Some(b'[' | b'{')) {
            let kind = scalar::value(&mut self.cursor)?;
            self.tables.add(table, key, Node { at, kind });
            return Ok(());
        }
        // The key is added first, so that a problem within the value can be named by its path.
        self.tables.add(table, key, Node { at, kind: NodeKind::Null });
        let node = self.value(table, self.tables.level(table) + 1)?;
        self.tables.set_last_value(table, node);
        Ok(())
    }

    /// Reads a value that belongs to the last key of `owner`.
    fn value(&mut self, owner: TableId, level: usize) -> Result<Node<'a>, Problem> {
        let at = self.cursor.at();
        let kind = if self.cursor.eat(b'[') {
            self.cursor.input.allow_level(level, at)?;
            let mut items = Vec::new();
            self.sequence(b']', |parser| parser.value(owner, level + 1).map(|item| push(&mut items, item)))?;
            NodeKind::List(fitted(items))
        } else if self.cursor.eat(b'{') {
            let table = self.tables.start_inline(owner, level, at)?;
            self.sequence(b'}', |parser| parser.pair(table, true))?;
            self.tables.finish(table)
        } else {
            scalar::value(&mut self.cursor)?
        };
        Ok(Node { at, kind })
    }

    fn sequence(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Result<(), Problem>) -> Result<(), Problem> {
        loop {
            self.skip_space_and_comments()?;
            if self.cursor.eat(close) {
                return Ok(());
            }
            item(self)?;
            self.skip_space_and_comments()?;
            if !self.cursor.eat(b',') && self.cursor.peek() != Some(close) {
                return Err(self.cursor.expected(&format!("a comma or `{}`", char::from(close))));
            }
        }
    }
}
