//! The value of one variable, with its quotes, escapes and references.

use std::borrow::Cow;
use std::collections::HashMap;
use std::env::{self, VarError};
use std::rc::Rc;

use super::lints;
use crate::format::Input;
use crate::format::budget::Budget;
use crate::format::cursor::Cursor;
use crate::problem::wording::shortened;
use crate::problem::{Problem, ProblemKind};

const QUOTING_ADVICE: &str = "for a plain `$`, put the value in single quotes";

pub(super) struct Value<'a> {
    pub text: Cow<'a, str>,
    /// Set if a reference could not be expanded, so that the text is incomplete.
    pub error: Option<Rc<ExpansionError>>,
}

pub(super) struct ExpansionError {
    pub kind: ProblemKind,
    pub message: String,
    pub at: u32,
}

/// The variables that earlier lines have set.
pub(super) struct Scope<'a> {
    values: HashMap<&'a str, Value<'a>>,
    budget: Budget<'a>,
}

impl<'a> Scope<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self { values: HashMap::new(), budget: Budget::new(input, "the `${..}` references expand to") }
    }

    pub fn set(&mut self, name: &'a str, value: Value<'a>) {
        self.values.insert(name, value);
    }
}

/// What surrounds a run of text, which decides what ends it.
#[derive(Clone, Copy)]
struct Context {
    in_quotes: bool,
    /// How many `${` are open.
    open_braces: usize,
    /// False in a branch of `${..}` that is not taken, whose references need not be set.
    is_used: bool,
}

pub(super) struct ValueParser<'p, 'a> {
    cursor: &'p mut Cursor<'a>,
    scope: &'p mut Scope<'a>,
    /// The variable whose value this is.
    name: &'a str,
    uses_itself: bool,
    error: Option<Rc<ExpansionError>>,
}

impl<'p, 'a> ValueParser<'p, 'a> {
    pub fn new(cursor: &'p mut Cursor<'a>, scope: &'p mut Scope<'a>, name: &'a str) -> Self {
        Self { cursor, scope, name, uses_itself: false, error: None }
    }

    /// Returns the value, and whether it refers to the variable's own earlier value.
    pub fn parse(mut self, is_append: bool) -> Result<(Value<'a>, bool), Problem> {
        let (input, at) = (self.cursor.input, self.cursor.at());
        let unclosed = || input.syntax(at, "this text has no closing quote");
        let context = Context { in_quotes: self.cursor.eat(b'"'), open_braces: 0, is_used: true };
        let mut text = Cow::Borrowed("");
        if is_append {
            text = self.look_up(self.name, at, context)?.unwrap_or_default();
        }
        if !context.in_quotes && self.cursor.eat(b'\'') {
            text += self.cursor.take_until("'").ok_or_else(unclosed)?;
        } else {
            text += self.text(context)?;
        }
        if context.in_quotes && !self.cursor.eat(b'"') {
            return Err(match lints::trailing_backslash(self.cursor.since(at)) {
                Some(note) => unclosed().with_note(&note),
                None => unclosed(),
            });
        }
        Ok((Value { text, error: self.error }, self.uses_itself))
    }

    /// Reads up to whatever ends the text, with its escapes and references replaced.
    fn text(&mut self, context: Context) -> Result<Cow<'a, str>, Problem> {
        let mut text = Cow::Borrowed(self.literal(context));
        loop {
            match self.cursor.peek() {
                Some(b'\\') => text += self.escape(context),
                Some(b'$') => text += self.reference(context)?,
                _ => return Ok(text),
            }
            text += self.literal(context);
        }
    }

    fn literal(&mut self, context: Context) -> &'a str {
        let cursor = &mut *self.cursor;
        let start = cursor.at();
        let end = if context.in_quotes { b'"' } else { b'\n' };
        let is_bare = !context.in_quotes && context.open_braces == 0;
        let is_ordinary = |byte| match byte {
            b'\\' | b'$' => false,
            b'}' => context.open_braces == 0,
            b'#' => !is_bare,
            _ => byte != end,
        };
        cursor.skip_while(is_ordinary);
        // As in a shell, `#` starts a comment only after a space.
        while !cursor.since(0).ends_with([' ', '\t']) && cursor.eat(b'#') {
            cursor.skip_while(is_ordinary);
        }
        let is_last = is_bare && !matches!(cursor.peek(), Some(b'\\' | b'$'));
        if is_last { cursor.since(start).trim_ascii_end() } else { cursor.since(start) }
    }

    /// A backslash that starts no escape is kept, as in `C:\data`.
    fn escape(&mut self, context: Context) -> &'static str {
        self.cursor.advance(1);
        let unescaped = match self.cursor.peek() {
            Some(b'$') => "$",
            _ if !context.in_quotes => return "\\",
            Some(b'n') => "\n",
            Some(b'r') => "\r",
            Some(b't') => "\t",
            Some(b'"') => "\"",
            Some(b'\'') => "'",
            Some(b'`') => "`",
            Some(b'\\') => "\\",
            _ => return "\\",
        };
        self.cursor.advance(1);
        unescaped
    }

    fn reference(&mut self, context: Context) -> Result<Cow<'a, str>, Problem> {
        let at = self.cursor.at();
        let dollars = self.cursor.take_while(|byte| byte == b'$');
        if dollars.len() == 1 && self.cursor.eat(b'{') {
            return self.braced_reference(at, context);
        }
        // Without braces, a word that names no variable may be part of a password, so it is kept.
        let name = self.cursor.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let is_reference = dollars.len() == 1 && name.starts_with(|c: char| c.is_ascii_alphabetic());
        let value = if is_reference { self.look_up(name, at, context)? } else { None };
        Ok(value.unwrap_or(self.cursor.since(at).into()))
    }

    /// Reads what follows `${`: a name, then perhaps an operator and its operand, then `}`.
    fn braced_reference(&mut self, at: u32, context: Context) -> Result<Cow<'a, str>, Problem> {
        const MALFORMED: &str = "expected `${NAME}` or `${NAME:-default}`";
        let input = self.cursor.input;
        let name = self.cursor.take_while(|byte| is_name_byte(byte) && byte != b'-');
        let mut value = self.look_up(name, at, context)?;
        if !name.is_empty() && self.cursor.eat(b'}') {
            if value.is_none() {
                self.fail(context, ProblemKind::Invalid, at, unset_message(input));
            }
            return Ok(value.unwrap_or_default());
        }

        // After a colon, the operator treats an empty variable as unset.
        if self.cursor.eat(b':') {
            value = value.filter(|value| !value.is_empty());
        }
        let operator = b"-=+?".iter().find(|operator| !name.is_empty() && self.cursor.eat(**operator));
        let uses_operand = match operator {
            Some(b'-' | b'=') => value.is_none(),
            Some(b'+') => value.is_some(),
            _ => false,
        };
        let open_braces = context.open_braces + 1;
        input.allow_level(open_braces, at)?;
        let operand_at = self.cursor.at();
        let operand = self.text(Context { open_braces, is_used: context.is_used && uses_operand, ..context })?;
        let written_operand = self.cursor.since(operand_at);
        if !self.cursor.eat(b'}') {
            return Err(input.syntax(at, MALFORMED).with_note(QUOTING_ADVICE));
        }
        match operator {
            None => self.fail(context, ProblemKind::Syntax, at, format!("{MALFORMED}; {QUOTING_ADVICE}")),
            Some(b'?') if value.is_none() => {
                self.fail(context, ProblemKind::Invalid, at, required_message(name, written_operand));
            }
            Some(b'=') if uses_operand && context.is_used => {
                self.scope.budget.spend(Budget::VARIABLE + operand.len(), at)?;
                self.scope.set(name, Value { text: operand.clone(), error: self.error.clone() });
            }
            _ => {}
        }
        Ok(if uses_operand { operand } else { value.unwrap_or_default() })
    }

    /// Records the value's first expansion error.
    fn fail(&mut self, context: Context, kind: ProblemKind, at: u32, message: String) {
        if context.is_used && self.error.is_none() {
            self.error = Some(Rc::new(ExpansionError { kind, message, at }));
        }
    }

    fn look_up(&mut self, name: &str, at: u32, context: Context) -> Result<Option<Cow<'a, str>>, Problem> {
        self.uses_itself |= name == self.name;
        if !context.is_used {
            return Ok(None);
        }
        let text = match self.scope.values.get(name) {
            Some(earlier) => {
                self.error = self.error.take().or_else(|| earlier.error.clone());
                earlier.text.clone()
            }
            None if !self.cursor.input.is_local() => return Ok(None),
            None => match env::var(name) {
                Ok(text) => text.into(),
                Err(VarError::NotPresent) => return Ok(None),
                Err(VarError::NotUnicode(_)) => {
                    self.fail(context, ProblemKind::Encoding, at, "the variable named here is not UTF-8".into());
                    return Ok(None);
                }
            },
        };
        self.scope.budget.spend(text.len(), at)?;
        Ok(Some(text))
    }
}

/// The message does not name the variable, because the `${..}` may be part of a password.
fn unset_message(input: &Input) -> String {
    let cause = match input.is_local() {
        true => "neither an earlier line nor the environment sets; set it",
        false => {
            "no earlier line sets, and only a trusted local file can use the environment; set it on an earlier line"
        }
    };
    format!("this `${{..}}` names a variable that {cause}, or give a default as in `${{NAME:-}}`; {QUOTING_ADVICE}")
}

/// `hint` is the text after the `?`, which its writer wants shown. It is never expanded.
fn required_message(name: &str, hint: &str) -> String {
    let hint = if hint.trim().is_empty() { "set it" } else { hint.trim() };
    format!("the variable {} is required here, but has no value; {}", shortened(name), shortened(hint))
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-')
}
