//! A decoded input, kept so that offsets become lines only when somebody asks.

use std::sync::OnceLock;

use super::Origin;

const STRIDE: usize = 256;

pub(crate) struct Text {
    /// The file or URL as a whole.
    pub origin: Origin,
    pub content: String,
    /// The line and column at every `STRIDE`th byte, so that many look-ups stay linear.
    marks: OnceLock<Vec<(u32, u32)>>,
}

impl Text {
    pub fn new(origin: Origin, content: String) -> Self {
        Self { origin, content, marks: OnceLock::new() }
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let bytes = self.content.as_bytes();
        let marks = self.marks.get_or_init(|| {
            let mut marks = vec![(1, 1)];
            for chunk in bytes.chunks_exact(STRIDE) {
                marks.push(advance(marks[marks.len() - 1], chunk));
            }
            marks
        });
        let offset = bytes.len().min(offset as usize);
        advance(marks[offset / STRIDE], &bytes[offset - offset % STRIDE..offset])
    }
}

fn advance(from: (u32, u32), bytes: &[u8]) -> (u32, u32) {
    bytes.iter().fold(from, |(line, column), byte| match byte {
        b'\n' => (line + 1, 1),
        0x80..=0xBF => (line, column),
        _ => (line, column + 1),
    })
}
