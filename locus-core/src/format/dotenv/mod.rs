//! `.env` files, as a shell and Docker Compose write them.
//!
//! dotenvy is not used, because it gives no positions and drops the `$word` in a password.

mod lints;
mod value;

use std::collections::HashMap;

use self::value::{Scope, Value, ValueParser, is_name_byte};
use super::Input;
use super::budget::Budget;
use super::cursor::{Cursor, fitted};
use crate::problem::wording::shortened;
use crate::problem::{Problem, ProblemKind};
use crate::value::{Entry, Node, NodeKind, Style};

pub(super) fn parse(input: &Input) -> Result<Node<'_>, Problem> {
    let mut parser = Parser {
        cursor: Cursor::new(input),
        scope: Scope::new(input),
        entries: Vec::new(),
        last_entry: HashMap::new(),
        expansion_errors: HashMap::new(),
        budget: Budget::for_tables(input),
    };
    loop {
        parser.cursor.skip_while(|byte| byte.is_ascii_whitespace());
        match parser.cursor.peek() {
            None => break,
            Some(b'#') => parser.cursor.skip_while(|byte| byte != b'\n'),
            Some(_) => parser.line()?,
        }
    }
    input.expansion_errors.get_or_init(|| parser.expansion_errors);
    Ok(Node { at: 0, kind: NodeKind::Map(fitted(parser.entries)) })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    scope: Scope<'a>,
    entries: Vec<Entry<'a>>,
    /// For each name, the index of its last entry.
    last_entry: HashMap<&'a str, usize>,
    /// By the offset of the variable's name.
    expansion_errors: HashMap<u32, Problem>,
    budget: Budget<'a>,
}

impl<'a> Parser<'a> {
    fn line(&mut self) -> Result<(), Problem> {
        self.budget.spend(Budget::VARIABLE, self.cursor.at())?;
        let (mut at, mut name) = self.name();
        let is_export = name == "export" && self.cursor.peek() != Some(b'=');
        if is_export {
            (at, name) = self.name();
        }
        while !name.is_empty() {
            let is_append = self.cursor.eat_str("+=");
            if is_append || self.cursor.eat(b'=') {
                return self.assignment(name, at, is_append);
            }
            // A name alone gives no value. Any other lone word may be the rest of a broken value.
            let is_variable = is_export || lints::looks_like_variable(name) || self.last_entry.contains_key(name);
            if is_variable && self.is_at_line_end() {
                return Ok(());
            }
            if !is_export {
                break;
            }
            (at, name) = self.name();
        }
        Err(self.cursor.expected("`NAME=value` or a comment that starts with `#`"))
    }

    /// Reads a name and the blanks after it, and returns the name with its offset.
    fn name(&mut self) -> (u32, &'a str) {
        let at = self.cursor.at();
        let name = self.cursor.take_while(is_name_byte);
        self.cursor.skip_blanks();
        (at, name)
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.cursor.peek(), None | Some(b'\n' | b'#'))
    }

    /// Reads what follows the `=`.
    fn assignment(&mut self, name: &'a str, at: u32, is_append: bool) -> Result<(), Problem> {
        let input = self.cursor.input;
        let after_equals = self.cursor.at();
        self.cursor.skip_blanks();
        let value_at = self.cursor.at();
        let (value, uses_itself) = ValueParser::new(&mut self.cursor, &mut self.scope, name).parse(is_append)?;
        lints::check_value(input, name, self.cursor.since(after_equals), value_at);
        let value_end = self.cursor.at() as usize;
        self.cursor.skip_blanks();
        if !self.is_at_line_end() {
            let problem = self.cursor.expected("the end of the line after the closing quote");
            let rest_of_line = input.text()[value_end..].lines().next().unwrap_or_default();
            let note = lints::second_variable(name, rest_of_line)
                .or_else(|| lints::trailing_backslash(self.cursor.since(value_at)));
            return Err(
                problem.with_note(note.as_deref().unwrap_or(r#"within double quotes, a quote is written `\"`"#))
            );
        }
        self.report_expansion_error(name, at, &value)?;

        let node = Node { at: value_at, kind: NodeKind::Text(value.text.clone(), Style::Bare) };
        let entry = Entry { key: name.into(), at, node };
        match self.last_entry.get(name) {
            // A variable that builds on its earlier value replaces that value, and is not given twice.
            Some(&index) if uses_itself => self.entries[index] = entry,
            _ => {
                self.last_entry.insert(name, self.entries.len());
                self.entries.push(entry);
            }
        }
        self.scope.set(name, value);
        Ok(())
    }

    /// The variable may belong to another program, so this only warns. If the variable gives a
    /// setting, the container finds the recorded error and fails.
    fn report_expansion_error(&mut self, name: &str, at: u32, value: &Value<'a>) -> Result<(), Problem> {
        let Some(error) = &value.error else { return Ok(()) };
        self.budget.spend(Budget::PROBLEM, at)?;
        let input = self.cursor.input;
        let message = format!("{} is ignored: {}", shortened(name), error.message);
        input.warn(Problem::new(ProblemKind::Ambiguous, message).with_key(name).at(input.origin(error.at)));
        self.expansion_errors.insert(at, Problem::new(error.kind, &*error.message).at(input.origin(error.at)));
        Ok(())
    }
}
