use clap::{Arg, ArgAction, ArgMatches, Command, CommandFactory, FromArgMatches, value_parser};
use locus::cli::{Flags, SettingsCommand};
use locus::store::MemoryStore;
use locus::{BuildMode, Builder, Container, Error, OriginKind, ProblemKind, readonly};

use crate::apps::{App, AppHandle, Derived};
use crate::support::assert_has;

fn builder(mode: BuildMode) -> Builder<App> {
    let defaults = locus::source::ArgsSource::new(["server.url=default"]);
    App::builder("test").source(defaults).store(MemoryStore::new()).build_mode(mode)
}

fn command() -> Command {
    Command::new("app").subcommand(SettingsCommand::command()).subcommand(Command::new("serve"))
}

fn parse<S>(command: Command, builder: &Builder<S>, line: &str) -> Result<(Flags, ArgMatches), clap::Error> {
    Flags::try_parse_from(command, builder, ["app"].into_iter().chain(line.split(' ')))
}

fn load_in(mode: BuildMode, line: &str) -> Result<AppHandle, Error> {
    builder(mode).overriding(parse(command(), &builder(mode), line).unwrap().0).load()
}

fn load(line: &str) -> Result<AppHandle, Error> {
    load_in(BuildMode::Debug, line)
}

fn numbers(keys: &[&str]) -> Builder {
    Container::builder("test").register(keys.iter().map(|key| readonly::<u8>(key).default(0)))
}

#[test]
fn a_flag_overrides_and_is_the_origin() {
    let app = load("--server-url a=b --offset -3 --set name=x=y").unwrap();
    assert_eq!((app.server_url().as_str(), app.offset(), app.name().as_str()), ("a=b", -3, "x=y"));
    let origin = |key| app.container().origin(key).unwrap();
    assert_eq!((origin("offset").name(), origin("offset").kind()), ("--offset", OriginKind::Argument));
    assert_eq!(origin("name").name(), "--set name");
    assert_has(&app.set_offset(1).unwrap_err().to_string(), &["--offset overrides it"]);
}

#[test]
fn flags_count_before_between_and_after_subcommands() {
    let app = load("--set min=2 --tags a settings --set max=3 --tags b list --set offset=4 --tags c").unwrap();
    assert_eq!((app.min(), app.max(), app.offset(), app.tags().join("")), (2, 3, 4, "abc".to_owned()));
}

#[test]
fn a_boolean_needs_no_value_and_does_not_swallow_a_subcommand() {
    for (line, value) in
        [("--offline serve", true), ("--offline=yes", true), ("--offline=0", false), ("--no-offline", false)]
    {
        let app = load(line).unwrap();
        assert_eq!((app.offline(), app.container().origin("offline").unwrap().kind()), (value, OriginKind::Argument));
    }
}

#[test]
fn a_list_takes_commas_json_and_repeats() {
    let app = load(r#"--tags a,b --tags ["c,d"] --tags [::1]:80 --tags="#).unwrap();
    assert_eq!(*app.tags(), ["a", "b", "c,d", "[::1]:80"]);
    assert_has(&load(r#"--tags a --tags ["b"#).unwrap_err().to_string(), &["--tags: ", "JSON"]);
}

#[test]
fn bad_values_unknown_keys_and_contradictions_name_their_flags() {
    let error = load("--offset 99 --set thmee=dark --name a --set name=b").unwrap_err().to_string();
    assert_has(&error, &["--offset: `offset` must", "--set thmee: no setting", "--set name: `name` is given twice"]);
    assert_eq!(load("--set name").unwrap_err().kind(), ProblemKind::Syntax);
}

#[test]
fn old_deprecated_and_locked_flags_are_accepted_with_a_warning() {
    let app = load_in(BuildMode::Release, "--look dark --turbo 2 --server-url other").unwrap();
    assert_eq!((format!("{:?}", app.theme()), app.turbo(), app.server_url().as_str()), ("Dark".into(), 2, "default"));
    let kinds: Vec<_> = app.container().warnings().iter().map(|warning| warning.kind()).collect();
    assert_eq!(kinds, [ProblemKind::Deprecated, ProblemKind::ReleaseLocked, ProblemKind::Renamed]);
}

#[test]
fn help_comes_from_the_struct() {
    let help = |mode, line| parse(command().help_expected(true), &builder(mode), line).unwrap_err().to_string();
    let short = help(BuildMode::Debug, "-h");
    let theme = "The colours of the window [possible values: light, dark] [built-in default: light]";
    assert_has(&short, &[theme, "--server-url <TEXT>", "--offline[=<BOOL>]", "[from -10 to 10]", "[deprecated: it"]);
    assert!(!short.contains("at night") && !short.contains("--look"));
    assert_has(&help(BuildMode::Debug, "serve --help"), &["Dark is easier at night."]);
    assert!(!help(BuildMode::Release, "--help").contains("--server-url"));
}

#[test]
fn a_name_that_is_taken_or_shared_leaves_the_setting_to_set() {
    let keys = ["help", "version", "set", "verbose", "loud", "port", "a.b_c", "a_b.c", "--", "x=y", "json", "-lead"];
    let app = || {
        let verbose = Arg::new("verbose").long("verbose").alias("loud").action(ArgAction::SetTrue);
        command().version("1").arg(verbose).mut_subcommand("serve", |serve| serve.arg(Arg::new("p").long("port")))
    };
    let line: String = keys[..10].iter().map(|key| format!("--set {key}=7 ")).collect();
    let (flags, matches) =
        parse(app(), &numbers(&keys), &(line + "--json 7 --lead 7 --loud settings list --json")).unwrap();
    let container = numbers(&keys).overriding(flags).load().unwrap();
    assert_eq!(keys.map(|key| container.get::<u8>(key).unwrap()), [7; 12]);
    assert!(matches.get_flag("verbose"));
    for line in ["--a-b-c 1", "--port 1"] {
        assert_eq!(parse(app(), &numbers(&keys), line).unwrap_err().kind(), clap::error::ErrorKind::UnknownArgument);
    }
}

#[test]
fn the_apps_own_set_and_global_flags_stay_the_apps() {
    let app = command().args([
        Arg::new("set").long("set"),
        Arg::new("format").long("format").value_parser(value_parser!(u8)).global(true),
        Arg::new("everything").long("all").action(ArgAction::SetTrue).global(true),
    ]);
    let line = "--set mine --setting n=7 settings export template --format 3 --settings-format json";
    let (flags, matches) = parse(app, &numbers(&["n"]), line).unwrap();
    assert_eq!((matches.get_one::<String>("set").unwrap().as_str(), matches.get_one("format")), ("mine", Some(&3u8)));
    assert_eq!(numbers(&["n"]).overriding(flags).load().unwrap().get::<u8>("n").unwrap(), 7);
    assert!(SettingsCommand::find(&matches).is_some());
}

#[test]
fn flags_go_with_claps_derive_and_debug_shows_no_value() {
    let line = "--token hunter2 config set token hunter2 --json";
    let (flags, matches) = parse(Derived::command(), &builder(BuildMode::Debug), line).unwrap();
    let derived = Derived::from_arg_matches(&matches).unwrap();
    let printed = format!("{flags:?} {derived:?}");
    assert!(derived.json && printed.contains("--token") && !printed.contains("hunter2"), "{printed}");
}
