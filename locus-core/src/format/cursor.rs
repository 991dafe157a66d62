//! A position in an input's text, with the operations that the text parsers share.

use super::Input;
use crate::problem::Problem;

pub(super) struct Cursor<'a> {
    pub input: &'a Input,
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self { input, text: input.text(), at: 0 }
    }

    #[inline(always)]
    pub fn at(&self) -> u32 {
        self.at as u32
    }

    #[inline(always)]
    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The text from `start` up to here.
    #[inline(always)]
    pub fn since(&self, start: u32) -> &'a str {
        &self.text[start as usize..self.at]
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    pub fn advance(&mut self, bytes: usize) {
        self.at += bytes;
    }

    pub fn next_char(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|c| self.at += c.len_utf8())
    }

    /// Skips `byte` if it comes next.
    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    pub fn eat_str(&mut self, text: &str) -> bool {
        let found = self.text.as_bytes()[self.at..].starts_with(text.as_bytes());
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// `wanted` must accept either all non-ASCII bytes or none, so that the cursor stops between characters.
    #[inline(always)]
    pub fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let mut at = self.at;
        while self.text.as_bytes().get(at).is_some_and(|byte| wanted(*byte)) {
            at += 1;
        }
        self.at = at;
    }

    #[inline(always)]
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at();
        self.skip_while(wanted);
        self.since(start)
    }

    /// Returns the text before the next `end`, and moves past `end`.
    pub fn take_until(&mut self, end: &str) -> Option<&'a str> {
        let (before, _) = self.rest().split_once(end)?;
        self.at += before.len() + end.len();
        Some(before)
    }

    /// Skips spaces and tabs.
    #[inline(always)]
    pub fn skip_blanks(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
    }

    /// Skips white space, `// ..` and `/* .. */`.
    pub fn skip_space_and_c_comments(&mut self) -> Result<(), Problem> {
        loop {
            self.skip_while(|byte| byte.is_ascii_whitespace());
            let start = self.at();
            if self.eat_str("//") {
                self.skip_while(|byte| byte != b'\n');
            } else if self.eat_str("/*") {
                self.take_until("*/").ok_or_else(|| self.input.syntax(start, "this comment has no closing `*/`"))?;
            } else {
                return Ok(());
            }
        }
    }

    /// The character of a `\u` escape whose four digits come next. Half of a surrogate pair must
    /// be followed by the other half, after one of the `prefixes`.
    pub fn utf16_escape(&mut self, prefixes: &[&str]) -> Option<char> {
        let first = self.code_unit()?;
        if let Some(c) = char::from_u32(first.into()) {
            return Some(c);
        }
        prefixes.iter().find(|prefix| self.eat_str(prefix))?;
        char::decode_utf16([first, self.code_unit()?]).next()?.ok()
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits = self.rest().get(..4).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        self.at += 4;
        u16::from_str_radix(digits, 16).ok()
    }

    /// A syntax problem at the cursor.
    pub fn expected(&self, what: &str) -> Problem {
        self.input.expected(self.at(), what)
    }
}

/// Frees unused capacity, which would multiply the memory taken by an input of many tiny lists.
pub(super) fn fitted<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}

/// Adds an item, and allocates for exactly one if it is the first. Shrinking many one-item lists
/// afterwards would fragment the heap.
#[inline(always)]
pub(super) fn push<T>(items: &mut Vec<T>, item: T) {
    if items.capacity() == 0 {
        items.reserve_exact(1);
    }
    items.push(item);
}
