//! One input, decoded and ready to parse.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use super::decode::{decode, decode_xml, has_byte, normalize_line_ends};
use super::{Format, Limits};
use crate::problem::{Origin, Problem, ProblemKind, Text};
use crate::sync::lock;
use crate::value::Style;

/// The most warnings that are kept for one input.
const MAX_WARNINGS: usize = 1000;

/// One decoded file or response. Nodes borrow from it, and their offsets are byte offsets into its text.
pub(crate) struct Input {
    format: Format,
    pub(super) limits: Limits,
    text: Arc<Text>,
    /// A binary plist, which has no text.
    pub(super) binary: Option<Vec<u8>>,
    pub(super) plist_dates: Style,
    is_local: bool,
    /// What the parser found valid, but probably not what the writer meant.
    warnings: Mutex<Vec<Problem>>,
    /// For a `.env` file, why variables could not be expanded, by the offset of each one's name.
    pub(super) expansion_errors: OnceLock<HashMap<u32, Problem>>,
}

impl Input {
    /// Checks the size and decodes. `origin` names the input as a whole.
    pub fn new(origin: Origin, format: Format, bytes: Vec<u8>, limits: Limits) -> Result<Self, Problem> {
        if bytes.len() > limits.size {
            return Err(limits.too_large("the input is").at(origin));
        }
        let (content, binary) = match format {
            Format::Plist if bytes.starts_with(b"bplist") => (String::new(), Some(bytes)),
            Format::Plist => (decode_xml(origin.clone(), bytes)?, None),
            _ => (decode(origin.clone(), bytes)?, None),
        };
        let text = Arc::new(Text::new(origin, normalize_line_ends(content)));
        let input = Self {
            format,
            limits,
            text,
            binary,
            plist_dates: Style::Quoted,
            is_local: false,
            warnings: Mutex::default(),
            expansion_errors: OnceLock::new(),
        };
        match has_byte(input.text().as_bytes(), 0).then(|| input.text().find('\0')).flatten() {
            Some(at) => {
                let message = "the text holds a zero byte, so it is damaged or no text at all; save it as UTF-8";
                Err(Problem::new(ProblemKind::Encoding, message).at(input.origin(at as u32)))
            }
            None => Ok(input),
        }
    }

    /// Gives a plist's dates a style of their own, for a store that must write them back as dates.
    pub fn with_plist_dates_as(self, plist_dates: Style) -> Self {
        Self { plist_dates, ..self }
    }

    /// Marks the input as the app's own text or a file on this machine.
    pub fn local(self) -> Self {
        Self { is_local: true, ..self }
    }

    /// Only a local input may refer to this process's variables and files.
    pub fn is_local(&self) -> bool {
        self.is_local
    }

    /// Records a warning while parsing. It must not quote a value, which may be a secret.
    pub(super) fn warn(&self, warning: Problem) {
        let mut warnings = lock(&self.warnings);
        if warnings.len() + 1 < MAX_WARNINGS {
            warnings.push(warning);
        } else if warnings.len() < MAX_WARNINGS {
            warnings.push(warning.with_note("any further warnings of this input are not listed"));
        }
    }

    /// Whether [`warn`](Self::warn) would still keep a warning.
    #[cfg(feature = "yaml")]
    pub(super) fn accepts_warnings(&self) -> bool {
        lock(&self.warnings).len() < MAX_WARNINGS
    }

    /// Removes and returns the warnings that parsing has recorded.
    pub fn take_warnings(&self) -> Vec<Problem> {
        std::mem::take(&mut lock(&self.warnings))
    }

    /// Why the `.env` variable whose name starts at `at` could not be expanded, if it could not.
    pub fn expansion_error(&self, at: u32) -> Option<&Problem> {
        self.expansion_errors.get()?.get(&at)
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The decoded text, in which every line ends with LF. Empty for a binary plist.
    pub fn text(&self) -> &str {
        &self.text.content
    }

    /// The origin of a node's offset. It is the whole input for `Node::NO_OFFSET`.
    pub fn origin(&self, at: u32) -> Origin {
        Origin::within(&self.text, at)
    }

    /// `message` must not quote the input, which may hold secrets.
    #[cold]
    pub(super) fn syntax(&self, at: u32, message: impl Into<String>) -> Problem {
        let problem = Problem::new(ProblemKind::Syntax, message).at(self.origin(at));
        match self.text().get(at as usize..) {
            Some(rest) if rest.starts_with("```") => problem.with_note("this is a Markdown fence, so delete the line"),
            _ => problem,
        }
    }

    /// A syntax problem that says what should stand at `at`. If the character there is invisible or
    /// looks like a valid one, the message names it.
    #[cold]
    pub(super) fn expected(&self, at: u32, what: &str) -> Problem {
        let found = match self.text()[at as usize..].chars().next() {
            None => ", but the text ends",
            Some('“' | '”' | '„' | '‘' | '’') => ", but found a typographic quote; write a straight one",
            Some('\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}') => ", but found an invisible character; delete it",
            Some(c) if c.is_whitespace() && !c.is_ascii() => {
                ", but found a no-break or other special space; write a plain one"
            }
            Some(c) if c.is_control() && !matches!(c, '\n' | '\t') => ", but found a control character; delete it",
            Some(_) => "",
        };
        self.syntax(at, format!("expected {what}{found}"))
    }

    /// Checks the depth limit for a table or list that starts at `at`. The outermost `level` is 1.
    pub(super) fn allow_level(&self, level: usize, at: u32) -> Result<(), Problem> {
        if level > self.limits.depth { Err(self.limits.too_deep().at(self.origin(at))) } else { Ok(()) }
    }
}
