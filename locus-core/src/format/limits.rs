//! How large and how deep an input may be.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::fs::links;
use crate::problem::{Origin, Problem, ProblemKind};

/// How large and how deep an input may be: by default 16 MiB and 64 levels.
///
/// ```
/// # use locus::Settings;
/// # #[derive(Settings)]
/// # struct App {
/// # #[setting(persistence = "transient", default = 8080)]
/// # port: u16,
/// # }
/// let limits = locus::Limits::new().max_size(64 * 1024).max_depth(8);
/// let app = App::builder("com.example.shop").limits(limits).load()?;
/// # Ok::<(), locus::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) size: usize,
    pub(crate) depth: usize,
}

impl Limits {
    /// The default limits.
    pub const fn new() -> Self {
        Self { size: 16 << 20, depth: 64 }
    }

    /// The most bytes in one input, and in what it expands to. At most 1 GiB is honoured.
    #[must_use]
    pub const fn max_size(mut self, bytes: usize) -> Self {
        // Offsets are `u32`, and decoding UTF-16 can make text 50% longer.
        self.size = if bytes < 1 << 30 { bytes } else { 1 << 30 };
        self
    }

    /// The most levels of tables and lists within each other, counting the outermost. Each level
    /// takes stack, so at most 256 are honoured.
    #[must_use]
    pub const fn max_depth(mut self, levels: usize) -> Self {
        self.depth = if levels < 256 { levels } else { 256 };
        self
    }

    /// `what` is the start of a sentence, such as "the input is" or "the aliases expand to".
    pub(crate) fn too_large(&self, what: &str) -> Problem {
        let limit = match self.size {
            size if size > 0 && size % (1 << 20) == 0 => format!("{} MiB", size >> 20),
            size => format!("{size} bytes"),
        };
        Problem::new(ProblemKind::Limit, format!("{what} more than the size limit of {limit}"))
    }

    pub(crate) fn too_deep(&self) -> Problem {
        Problem::new(ProblemKind::Limit, format!("the nesting is deeper than the limit of {} levels", self.depth))
    }

    /// Reads a whole file, or refuses it as soon as it is known to be too large.
    pub(crate) fn read_file(&self, path: &Path) -> Result<Vec<u8>, Problem> {
        let read = links::open(path)
            .and_then(|(file, metadata)| self.read_within(file, metadata.map_or(0, |metadata| metadata.len())));
        match read {
            Ok(Some(bytes)) => Ok(bytes),
            Ok(None) => Err(self.too_large("the file is").at(Origin::file(path))),
            Err(error) => Err(Problem::io("read the file", &error).at(Origin::file(path))),
        }
    }

    /// Reads all of `file`, or returns `None` if it is too large. `size_hint` may be wrong, as it is for a pipe.
    pub(crate) fn read_within(&self, mut file: File, size_hint: u64) -> io::Result<Option<Vec<u8>>> {
        let max_size = self.size as u64;
        if size_hint > max_size {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        // A pipe and the files in /proc have the size 0. Some of those files give only one read, which must not be short.
        if size_hint > 0 {
            bytes = vec![0; size_hint as usize + 1];
            let length = match file.read(&mut bytes) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                outcome => outcome?,
            };
            bytes.truncate(length);
        }
        // A read that stops at the file's size, with room for more, has reached the end.
        if size_hint == 0 || bytes.len() as u64 != size_hint {
            file.take(max_size + 1 - bytes.len() as u64).read_to_end(&mut bytes)?;
        }
        Ok((bytes.len() <= self.size).then_some(bytes))
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}
