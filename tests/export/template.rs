use std::collections::BTreeMap;
use std::net::IpAddr;

use locus::export::Exporter;
use locus::source::{EnvSource, FileSource, Source, TextSource};
use locus::store::MemoryStore;
use locus::{Container, Format, ProblemKind, Secret, readonly};

use crate::settings::{App, app, app_keys, odd, odd_keys, values};
use crate::{assert_golden, exporter};

const FORMATS: [(Format, &str); 5] = [
    (Format::Toml, "toml"),
    (Format::Yaml, "yaml"),
    (Format::Json, "jsonc"),
    (Format::Dotenv, "env"),
    (Format::Ini, "ini"),
];

/// Those that this build can read.
fn readable() -> impl Iterator<Item = Format> {
    FORMATS.into_iter().map(|(format, _)| format).filter(|format| {
        (*format != Format::Toml || cfg!(feature = "toml")) && (*format != Format::Yaml || cfg!(feature = "yaml"))
    })
}

/// The rule that the docs state.
fn uncommented(template: &str) -> String {
    let line = |line: &str| {
        let (indent, rest) = line.split_at(line.len() - line.trim_start().len());
        format!("{indent}{}\n", rest.strip_prefix("# ").or(rest.strip_prefix("// ")).unwrap_or(rest))
    };
    template.lines().map(line).collect()
}

fn source(format: Format, text: String) -> TextSource {
    TextSource::new("template", text).format(format)
}

/// The keys that the template did not give.
fn not_given(container: &Container, keys: &[String]) -> Vec<String> {
    let given = |key: &String| container.explain(key).unwrap().winner().unwrap().origin().name() == "template";
    keys.iter().filter(|key| !given(key)).cloned().collect()
}

#[test]
fn templates_match_their_golden_files() {
    for (format, extension) in FORMATS {
        assert_golden(&format!("app.{extension}"), &Exporter::from_builder(&app()).template(format).unwrap());
        assert_golden(&format!("odd.{extension}"), &Exporter::from_builder(&odd()).template(format).unwrap());
    }
}

#[test]
fn a_template_as_it_is_gives_nothing_and_no_warning() {
    for format in readable() {
        let template = Exporter::from_builder(&odd()).template(format).unwrap();
        let container = odd().source(source(format, template)).load().unwrap();
        assert!(container.warnings().is_empty(), "{format:?}: {:?}", container.warnings());
        assert_eq!(not_given(&container, &odd_keys()), odd_keys(), "{format:?}");
    }
}

#[test]
fn uncommented_it_gives_all_defaults_but_the_secret_and_the_deprecated() {
    let with_host = || app().source(TextSource::new("host.json", r#"{"server.host": "h"}"#));
    let defaults = values(with_host().load().unwrap().container(), &app_keys());
    for format in readable() {
        let template = Exporter::from_builder(&app()).template(format).unwrap();
        let loaded = with_host().source(source(format, uncommented(&template))).load().unwrap();
        assert!(loaded.container().warnings().is_empty(), "{format:?}: {:?}", loaded.container().warnings());
        assert_eq!(values(loaded.container(), &app_keys()), defaults, "{format:?}");
        assert_eq!(loaded.server().password().expose(), "hunter2");

        let mut left = vec!["threads", "server.host", "server.password"];
        left.extend(["server.proxy", "debug.trace"].iter().filter(|_| format == Format::Toml));
        assert_eq!(not_given(loaded.container(), &app_keys()), left, "{format:?}");
    }
}

#[test]
fn odd_keys_and_defaults_read_back_wherever_the_format_can_hold_them() {
    let defaults = values(&odd().load().unwrap(), &odd_keys());
    for format in readable() {
        let template = Exporter::from_builder(&odd()).template(format).unwrap();
        let container = odd().source(source(format, uncommented(&template))).load().unwrap();
        assert!(container.warnings().is_empty(), "{format:?}: {:?}", container.warnings());
        assert_eq!(values(&container, &odd_keys()), defaults, "{format:?}");
        let left: &[&str] = match format {
            Format::Toml => &["nothing", "no_theme", "holes"],
            Format::Dotenv => &["control", "größe", "nothing", "grid"],
            Format::Ini => &["text", "control", "nothing", "grid"],
            _ => &[],
        };
        assert_eq!(not_given(&container, &odd_keys()), left, "{format:?}");
    }
}

#[test]
fn random_keys_docs_and_defaults_stay_text() {
    let alphabet: Vec<char> = "ab_-..  \t\n\r\"'\\#;=:$`{}[]/*,&!é\0\u{85}\u{a0}\u{2028}\u{feff}".chars().collect();
    let mut random = fastrand::Rng::with_seed(6);
    let mut text = |most| (0..random.usize(1..=most)).map(|_| *random.choice(&alphabet).unwrap()).collect::<String>();
    for _ in 0..300 {
        let keys: Vec<_> = (0..3).map(|index| format!("{}{index}{}", text(4), text(2))).collect();
        let settings: Vec<_> = keys.iter().map(|key| readonly::<String>(key).default(text(6)).doc(text(12))).collect();
        let builder = || Container::builder("test").store(MemoryStore::new()).register(settings.clone());
        let defaults = values(&builder().load().unwrap(), &keys);
        for format in readable() {
            let template = uncommented(&exporter(settings.clone()).template(format).unwrap());
            let loaded = builder().strict().source(source(format, template.clone())).load();
            let container = loaded.unwrap_or_else(|error| panic!("{error}\n{template}"));
            assert_eq!(values(&container, &keys), defaults, "{template}");
            assert!(matches!(format, Format::Dotenv | Format::Ini) || not_given(&container, &keys).is_empty());
        }
    }
}

#[test]
fn no_export_shows_a_secret() {
    let exporter = Exporter::from_builder(&app());
    let templates = FORMATS.map(|(format, _)| exporter.template(format).unwrap());
    let others = [exporter.schema().unwrap(), exporter.markdown().unwrap(), format!("{exporter:?}")];
    assert!(templates.iter().chain(&others).all(|text| !text.contains("hunter2")));
}

#[test]
fn a_secret_behind_an_address_is_still_a_secret() {
    let setting = readonly::<BTreeMap<IpAddr, Secret<String>>>("tokens").default(BTreeMap::from([("::1", "hunter2")]));
    let template = exporter(setting).template(Format::Toml).unwrap();
    assert!(template.contains("Secret.") && !template.contains("hunter2"), "{template}");
}

#[test]
fn the_prefix_comes_from_the_builder_with_no_source_read() {
    let boxed: Box<dyn Source> = Box::new(EnvSource::new("my-app"));
    let builder = Container::builder("test")
        .register(readonly::<u8>("db.size").default(1))
        .source(FileSource::new("missing.toml"))
        .source(EnvSource::unprefixed())
        .overriding(boxed);
    let dotenv = |exporter: Exporter| exporter.template(Format::Dotenv).unwrap();
    assert!(dotenv(Exporter::from_builder(&builder)).contains("\n# MY_APP_DB_SIZE=1\n"));
    assert!(dotenv(Exporter::from_builder(&builder).env_prefix("x_")).contains("\n# X_DB_SIZE=1\n"));
    assert!(dotenv(Exporter::new::<App>()).contains("\n# SERVER_PORT=993\n"));
}

#[test]
fn what_could_never_load_is_an_error() {
    let kind = |exporter: Exporter, format| exporter.template(format).unwrap_err().kind();
    assert_eq!(kind(exporter([]), Format::Plist), ProblemKind::Unsupported);
    assert_eq!(kind(exporter(["a", "a"].map(readonly::<u8>)), Format::Toml), ProblemKind::DuplicateKey);
    assert_eq!(kind(exporter(["a.b", "a_b"].map(readonly::<u8>)), Format::Dotenv), ProblemKind::DuplicateKey);
    assert_eq!(kind(exporter(readonly::<u8>("a").default(300)), Format::Toml), ProblemKind::WrongType);
}
