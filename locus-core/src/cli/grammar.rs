//! The subcommands and arguments of the settings command.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use super::completion::ShellParser;
use crate::format::Format;

// No field of an app can have these ids, so its global arguments never mix with them.
pub(super) const KEY: &str = "locus:key";
pub(super) const VALUE: &str = "locus:value";
pub(super) const SURPLUS: &str = "locus:surplus";
pub(super) const PATH: &str = "locus:path";
pub(super) const SHELL: &str = "locus:shell";

const FORMATS: [(&str, Format); 6] = [
    ("toml", Format::Toml),
    ("yaml", Format::Yaml),
    ("json", Format::Json),
    ("env", Format::Dotenv),
    ("ini", Format::Ini),
    ("plist", Format::Plist),
];

pub(super) fn augment(settings: Command) -> Command {
    let key = Arg::new(KEY).value_name("KEY").required(true).help("The setting's key");
    let path = Arg::new(PATH).value_parser(value_parser!(PathBuf));
    let value = Arg::new(VALUE)
        .value_name("VALUE")
        .allow_hyphen_values(true)
        .help("The value, written as in an environment variable");
    // Taken here, as clap would quote it, and it may be a part of a secret.
    let surplus = Arg::new(SURPLUS).num_args(1..).allow_hyphen_values(true).hide(true).help("Nothing may follow");
    let command = |name: &'static str, about: &'static str| Command::new(name).about(about);

    let export = command("export", "Describe the settings for people and tools").subcommands([
        command("template", "Print a commented settings file")
            .arg(format(&FORMATS[..4], "The file's format; TOML unless stated")),
        command("schema", "Print a JSON Schema for the settings file"),
        command("markdown", "Print a reference table"),
        command("bundle", "Write a Settings.bundle for the saved settings").arg(
            path.clone().value_name("DIR").value_hint(ValueHint::DirPath).required(true).help("The bundle's folder"),
        ),
    ]);
    settings.subcommand_required(true).arg_required_else_help(true).subcommands([
        command("list", "List every setting with its value and origin").arg(switch("json", "Print JSON")),
        command("get", "Print a setting's value").args([&key, &surplus]),
        command("set", "Save a value").args([&key, &value, &surplus]).arg(switch("none", "Save None as the value")),
        command("reset", "Remove a saved value, so that the default applies")
            .args([&key.clone().required(false), &surplus])
            .arg(switch("all", "Reset every setting")),
        command("explain", "Show every layer's value for a setting").args([&key, &surplus]),
        command("check", "Report the problems of the settings, or of one file").args([
            path.value_name("FILE").help("A settings file or folder to judge; nothing is written"),
            format(&FORMATS, "The file's format, where its name does not tell"),
            switch("strict", "Fail on warnings too"),
        ]),
        command("path", "Print the path of the file that holds the saved values"),
        export.subcommand_required(true).arg_required_else_help(true),
        command("completions", "Print a script that completes commands, flags and keys").arg(
            Arg::new(SHELL).value_name("SHELL").required(true).value_parser(ShellParser::default()).help("The shell"),
        ),
    ])
}

/// Its id is its name, so that clap merges it with an app's global switch of that name.
fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn format(formats: &[(&'static str, Format)], help: &'static str) -> Arg {
    let named = |name: String| FORMATS.iter().find(|(own, _)| *own == name).map_or(Format::Toml, |(_, format)| *format);
    let parser = PossibleValuesParser::new(formats.iter().map(|(name, _)| *name)).map(named);
    Arg::new("format").long("format").value_name("FORMAT").value_parser(parser).help(help)
}

/// Whether this is the settings command, under whatever name the app gave it.
pub(super) fn is_settings(command: &Command) -> bool {
    command.find_subcommand("get").is_some_and(|get| get.get_arguments().any(|arg| arg.get_id() == KEY))
}

/// Renames each option of the settings command that one of the app's global arguments is in the
/// way of: `--format` becomes `--settings-format`.
pub(super) fn give_way(mut command: Command, globals: &[Arg], within: bool) -> Command {
    let within = within || is_settings(&command);
    if within {
        command = command.mut_args(|own| {
            let Some(name) = own.get_long().filter(|_| !own.is_global_set()).map(str::to_owned) else { return own };
            let is_switch = |arg: &Arg| matches!(arg.get_action(), ArgAction::SetTrue);
            let merges = |app: &Arg| {
                app.get_id() == own.get_id() && app.get_long() == own.get_long() && is_switch(app) && is_switch(&own)
            };
            let has_name = |app: &Arg| long_names(app).any(|other| other == name);
            if globals.iter().any(|app| has_name(app) && !merges(app)) {
                own.id(renamed(&name)).long(format!("settings-{name}"))
            } else if globals.iter().any(|app| *app.get_id() == name && !merges(app)) {
                own.id(renamed(&name))
            } else {
                own
            }
        });
    }
    let own = command.get_arguments().filter(|arg| arg.is_global_set());
    let globals: Vec<Arg> = globals.iter().chain(own).cloned().collect();
    command.mut_subcommands(|subcommand| give_way(subcommand, &globals, within))
}

pub(super) fn long_names(arg: &Arg) -> impl Iterator<Item = &str> {
    arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default())
}

fn renamed(id: &str) -> String {
    format!("locus:{id}")
}

/// The value of one of the command's arguments, renamed or not.
pub(super) fn given<T: Clone + Send + Sync + 'static>(matches: &ArgMatches, id: &str) -> Option<T> {
    [&renamed(id), id].into_iter().find_map(|id| matches.try_get_one(id).ok().flatten()).cloned()
}
