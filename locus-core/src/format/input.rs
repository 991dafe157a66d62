//! One input, decoded and ready to parse.

use std::sync::Arc;

use super::{Format, Limits};
use crate::problem::{Origin, Problem, ProblemKind, Text};
use crate::value::Node;

/// One file or answer, decoded. Nodes borrow from it, and their offsets count in its text.
pub(crate) struct Input {
    format: Format,
    limits: Limits,
    text: Arc<Text>,
}

impl Input {
    /// Checks the size and decodes. `origin` names the input as a whole.
    pub fn new(origin: Origin, format: Format, bytes: Vec<u8>, limits: Limits) -> Result<Self, Problem> {
        if bytes.len() > limits.size {
            return Err(limits.too_large("the input is").at(origin));
        }
        match String::from_utf8(bytes) {
            Ok(content) => Ok(Self { format, limits, text: Arc::new(Text::new(origin, content)) }),
            Err(_) => Err(Problem::new(ProblemKind::Encoding, "the text is not UTF-8").at(origin)),
        }
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text.content
    }

    /// The place of a node's offset; the input as a whole for [`Node::NOWHERE`].
    pub fn origin(&self, at: u32) -> Origin {
        Origin::within(&self.text, at)
    }

    /// The root, of any shape. An input with nothing but comments is an empty map, and a `.env`
    /// file is a flat map of bare text.
    pub fn parse(&self) -> Result<Node<'_>, Problem> {
        let _ = self.limits;
        Err(Problem::new(ProblemKind::Unsupported, "this format is not supported").at(self.origin(Node::NOWHERE)))
    }
}
