//! `completions`: a script that completes the app's commands, flags, keys and values.

mod offers;
mod shell;

use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command};

use super::grammar::{self, SHELL};
use crate::schema::Schema;
use shell::{SHELLS, Shell};

/// A script that was asked for.
#[derive(Clone)]
pub(super) struct Script {
    shell: &'static Shell,
    /// The program's name, and the subcommands that lead to the settings command.
    words: Vec<String>,
    app: Option<Arc<Command>>,
}

/// Reads the shell's name. It also notes what the script needs and `ArgMatches` would not tell.
#[derive(Clone, Default)]
pub(super) struct ShellParser {
    app: Option<Arc<Command>>,
}

impl TypedValueParser for ShellParser {
    type Value = Script;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Script, clap::Error> {
        let name = PossibleValuesParser::new(SHELLS.iter().map(|shell| shell.name)).parse_ref(command, arg, value)?;
        let shell = SHELLS.iter().find(|shell| shell.name == name).unwrap_or(&SHELLS[0]);
        let mut words: Vec<String> = command.get_bin_name().unwrap_or_default().split(' ').map(Into::into).collect();
        words.pop();
        Ok(Script { shell, words, app: self.app.clone() })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(SHELLS.iter().map(|shell| shell.name.into())))
    }
}

/// Lets the settings command within `app` know all of it, if `arguments` may ask for a script.
pub(super) fn introduce(app: Command, arguments: &[OsString]) -> Command {
    fn visit(command: Command, parser: &ShellParser) -> Command {
        let command =
            command.mut_args(|arg| if arg.get_id() == SHELL { arg.value_parser(parser.clone()) } else { arg });
        command.mut_subcommands(|subcommand| visit(subcommand, parser))
    }
    if !SHELLS.iter().any(|shell| arguments.iter().any(|argument| argument == shell.name)) {
        return app;
    }
    let parser = ShellParser { app: Some(Arc::new(app.clone())) };
    visit(app, &parser)
}

impl Script {
    pub fn text(&self, schema: &Schema) -> String {
        let mut app = self.app.as_deref().cloned().unwrap_or_else(|| self.outline());
        app.build();
        let program = self.words.first().map_or(app.get_name(), String::as_str);
        self.shell.script(program, &offers::offers(&app, schema))
    }

    /// As much of the app as the way to the settings command shows.
    fn outline(&self) -> Command {
        let mut commands = self.words.iter().rev().map(Command::new);
        let settings = grammar::augment(commands.next().unwrap_or_default());
        commands.fold(settings, |inner, outer| outer.subcommand(inner))
    }
}
