//! Keeps an answer's content from ureq, which logs all that it reads at the trace level.
//!
//! ureq sees the head and the framing of chunks, with filler in place of the content. So it still
//! judges lengths, ends and time-outs, and each byte of filler that it yields stands for a real one.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use crate::sync::lock;

const FILLER: u8 = b'*';

/// The content that has been taken out of an answer and is not yet read.
pub(super) type Withheld = Arc<Mutex<VecDeque<u8>>>;

/// Takes the content out of an answer as it arrives.
#[derive(Default)]
pub(super) struct Veil {
    withheld: Withheld,
    place: Place,
    /// The line so far. ureq gives up on one that outgrows its buffer.
    line: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
enum Place {
    #[default]
    Status,
    Headers {
        interim: bool,
        may_chunk: bool,
        chunked: bool,
    },
    ChunkSize,
    /// So many bytes are content. A body without chunks never runs out.
    Content(u64),
    Trailers,
}

impl Veil {
    pub fn new(withheld: Withheld) -> Self {
        Self { withheld, ..Self::default() }
    }

    pub fn cover(&mut self, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            let mut length = 1;
            if let Place::Content(left) = self.place {
                length = left.min(bytes.len() as u64) as usize;
                lock(&self.withheld).extend(&bytes[..length]);
                bytes[..length].fill(FILLER);
                self.place = if left > length as u64 { Place::Content(left - length as u64) } else { Place::ChunkSize };
            } else if bytes[0] == b'\n' {
                self.place = self.place.after(String::from_utf8_lossy(&self.line).to_ascii_lowercase().trim());
                self.line.clear();
            } else {
                self.line.push(bytes[0]);
            }
            bytes = &mut bytes[length..];
        }
    }
}

impl Place {
    /// What follows a line, which is given trimmed and in lower case.
    fn after(self, line: &str) -> Self {
        match self {
            Self::Status if !line.is_empty() => Self::Headers {
                interim: line.split_whitespace().nth(1).is_some_and(|status| status.starts_with('1')),
                may_chunk: !line.starts_with("http/1.0"),
                chunked: false,
            },
            Self::Headers { interim: true, .. } if line.is_empty() => Self::Status,
            Self::Headers { chunked: true, .. } if line.is_empty() => Self::ChunkSize,
            Self::Headers { .. } if line.is_empty() => Self::Content(u64::MAX),
            Self::Headers { interim, may_chunk: true, chunked: false } => {
                let codings = line.strip_prefix("transfer-encoding:").unwrap_or_default();
                Self::Headers {
                    interim,
                    may_chunk: true,
                    chunked: codings.split(',').any(|name| name.trim() == "chunked"),
                }
            }
            // An empty line ends the chunk before.
            Self::ChunkSize if !line.is_empty() => {
                match u64::from_str_radix(line.split(';').next().unwrap_or_default().trim(), 16) {
                    Ok(0) => Self::Trailers,
                    size => Self::Content(size.unwrap_or(u64::MAX)),
                }
            }
            same => same,
        }
    }
}

/// A body as ureq gives it, with the content put back.
pub(super) struct Unveiled<R>(pub R, pub Withheld);

impl<R: Read> Read for Unveiled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        // Should ureq ever frame an answer otherwise than we do, that is an error, never other values.
        if buffer[..length].iter().any(|byte| *byte != FILLER) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        lock(&self.1).read_exact(&mut buffer[..length]).map(|()| length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_content_is_covered_however_the_answer_is_split() {
        for answer in [
            "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n~~~",
            "HTTP/1.1 103 Early Hints\r\nLink: a\r\n\r\nHTTP/1.1 200 OK\n\n~~~",
            "HTTP/1.0 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n~~~",
            "HTTP/1.1 200 OK\r\ntransfer-encoding: Chunked\r\nA: b\r\n\r\n1;a=b\r\n~\r\n02\r\n~~\r\n0\r\nC: d\r\n\r\n",
        ] {
            for step in 1..=answer.len() {
                let (mut veil, mut bytes) = (Veil::default(), answer.as_bytes().to_vec());
                bytes.chunks_mut(step).for_each(|piece| veil.cover(piece));
                assert_eq!(String::from_utf8(bytes).unwrap(), answer.replace('~', "*"));
                assert_eq!(io::read_to_string(Unveiled(&b"***"[..], veil.withheld)).unwrap(), "~~~");
            }
        }
    }
}
