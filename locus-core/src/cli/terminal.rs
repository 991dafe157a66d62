//! Standard output and standard error: colour where it is wanted, and no panic when they fail.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use crate::problem::{Error, Problem};

/// The status for wrong usage, which is clap's too.
pub(super) const USAGE: u8 = 2;

#[derive(Clone, Copy)]
pub(super) enum Tone {
    Plain,
    Strong,
    Faint,
    Warning,
    Error,
}

impl Tone {
    /// `text` in this tone, if `stream` shows colour.
    pub fn paint(self, text: &str, stream: &impl IsTerminal) -> String {
        let code = match self {
            Self::Plain => return text.to_owned(),
            Self::Strong => "1",
            Self::Faint => "2",
            Self::Warning => "1;33",
            Self::Error => "1;31",
        };
        if shows_colour(stream) { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
    }
}

fn shows_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    // The old Windows console prints escape sequences as they are.
    let able = variable("TERM").map_or(!cfg!(windows) || variable("WT_SESSION").is_some(), |term| term != "dumb");
    stream.is_terminal() && able && variable("NO_COLOR").is_none()
}

/// A reader that has gone, as `head` does, has all that it wanted, so that is no failure.
pub(super) fn print(output: impl AsRef<[u8]>) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(output.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Problem::io("write the output", &error).into()),
        _ => Ok(()),
    }
}

pub(super) fn error(message: impl Display) {
    report(Tone::Error, "error:", &message);
}

pub(super) fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    warnings.into_iter().for_each(|warning| report(Tone::Warning, "warning:", &warning));
}

fn report(tone: Tone, label: &str, message: &dyn Display) {
    let mut stderr = io::stderr().lock();
    let line = format!("{} {message}\n", tone.paint(label, &stderr));
    // There is nowhere left to report a failure.
    let _ = stderr.write_all(line.as_bytes());
}
