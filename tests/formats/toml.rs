use locus::Format::Toml;
use locus::{ProblemKind, Value};

use crate::mutations::{TOML, mutated};
use crate::support::{assert_syntax, refusal, shown, try_read};

#[test]
fn tables_of_every_form_are_read() {
    let text = "a.b = 1\n[t.u]\nv = { w.x = [1, { y = 2 }], }\n[t]\nz = 3\n[[l]]\n[l.m]\n[[l]]\nn = 4";
    assert_eq!(
        shown(Toml, text),
        r#"{"a": {"b": 1}, "t": {"u": {"v": {"w": {"x": [1, {"y": 2}]}}}, "z": 3}, "l": [{"m": {}}, {"n": 4}]}"#
    );
}

#[test]
fn integers_may_pass_i64_and_dates_are_text() {
    assert_eq!(
        shown(Toml, "a = 18446744073709551615\nb = 0xff_ff\nc = 1979-05-27 07:32:00Z\nd = 07:32:00 # e"),
        r#"{"a": 18446744073709551615, "b": 65535, "c": "1979-05-27 07:32:00Z", "d": "07:32:00"}"#
    );
}

#[test]
fn a_key_given_twice_is_named_in_full() {
    let many: String = (0..100).map(|n| format!("k{n} = 1\n")).collect();
    for (text, start) in [
        ("[db]\nurl = 1\n'url' = 2", "app:3:1: `db.url` is given twice, first on line 2"),
        ("[db]\n[x]\n[db]", "app:3:2: `db` is given twice, first on line 1"),
        ("a = [{ b = 1, b = 2 }]", "app:1:15: `a.b` is"),
        ("a = { b = 1 }\na.c = 2", "app:2:1: `a` is"),
        ("a = []\n[[a]]", "app:2:3: `a` is"),
        ("a.b = 1\n[a]", "app:2:2: `a` is"),
        (&format!("{many}k3 = 2"), "app:101:1: `k3` is given twice, first on line 4"),
        (&format!("{many}k99 = 2"), "app:101:1: `k99` is"),
    ] {
        let message = refusal(Toml, text, ProblemKind::DuplicateKey);
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn mistakes_are_named_at_their_place() {
    assert_syntax(
        Toml,
        &[
            ("token = \"swordfish\nport = 1", "1:9", "no closing quote"),
            ("token = '''swordfish\nport = 1", "1:9", "no closing quote"),
            ("token = swordfish", "1:9", "needs quotes"),
            ("a = 30s", "1:5", "needs quotes"),
            ("a = 03/04/2026", "1:5", "needs quotes"),
            ("a = 2026-02-30", "1:5", "not a date"),
            ("a = 0,75", "1:6", "decimal point"),
            ("a = 007", "1:5", "leading zero"),
            ("a = “x”", "1:5", "typographic quote"),
            (r#"a = "C:\dir""#, "1:9", "single quotes"),
            ("a =\nb = 1", "1:4", "a value"),
            ("a: 1", "1:2", "`=`"),
            ("[a\nb = 1", "1:3", "`]`"),
            ("a = [1 2]", "1:8", "a comma"),
        ],
    );
}

fn converted(value: toml::Value) -> Value {
    match value {
        toml::Value::String(text) => text.into(),
        toml::Value::Integer(number) => number.into(),
        toml::Value::Float(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Datetime(date) => date.to_string().into(),
        toml::Value::Array(items) => Value::List(items.into_iter().map(converted).collect()),
        toml::Value::Table(table) => Value::Map(table.into_iter().map(|(key, item)| (key, converted(item))).collect()),
    }
}

/// We keep a date's spelling, and the `toml` crate does not.
fn respelled(value: Value) -> Value {
    match value {
        Value::Text(text) => text.parse::<toml::value::Datetime>().map_or(text, |date| date.to_string()).into(),
        Value::List(items) => Value::List(items.into_iter().map(respelled).collect()),
        Value::Map(entries) => Value::Map(entries.into_iter().map(|(key, item)| (key, respelled(item))).collect()),
        other => other,
    }
}

/// The `toml` crate allows this. The specification does not, nor does Python's tomllib.
fn extends_a_list_by_dotted_key(text: &str, error: &locus::Error) -> bool {
    let problem = &error.problems()[0];
    let line = problem.origin().and_then(|origin| origin.line()).and_then(|line| text.lines().nth(line as usize - 1));
    let header = problem.key().map(|key| format!("[[{key}]]"));
    header.is_some_and(|header| text.replace('\'', "").contains(&header))
        && line.is_some_and(|line| line.contains(" = "))
}

/// Whether the text is valid.
fn assert_same_as_the_toml_crate(text: &str) -> bool {
    match (try_read(Toml, text), text.parse::<toml::Table>()) {
        (Ok(ours), Ok(theirs)) => assert_eq!(respelled(ours), respelled(converted(theirs.into())), "{text}"),
        (Err(_), Err(_)) => return false,
        // How large a number may be is for the setting's type to say.
        (Ok(_), Err(error)) if ["overflow", "u64", "128"].iter().any(|word| error.message().contains(word)) => {}
        (Err(error), Ok(_)) if extends_a_list_by_dotted_key(text, &error) => return false,
        (ours, theirs) => panic!("{text}\nours: {ours:?}\ntheirs: {theirs:?}"),
    }
    true
}

#[test]
fn the_rules_on_tables_are_those_of_the_toml_crate() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut line = || {
        let path = (0..random.usize(1..4)).map(|_| ["a", "b", "'a'"][random.usize(..3)]).collect::<Vec<_>>().join(".");
        let forms = ["[K]", "[K]", "[[K]]", "K = 1", "K = {}", "K = [{}]", "K = { a.b = 1, K = 2 }"];
        forms[random.usize(..forms.len())].replace('K', &path) + "\n"
    };
    let texts = (0..10_000).map(|round| (0..2 + round % 4).map(|_| line()).collect::<String>());
    let valid = texts.filter(|text| assert_same_as_the_toml_crate(text)).count();
    assert!((1000..9000).contains(&valid), "{valid}");
}

#[test]
fn damaged_lines_are_judged_as_the_toml_crate_does() {
    assert!(assert_same_as_the_toml_crate(TOML));
    let mut random = fastrand::Rng::with_seed(2);
    let pieces: Vec<&str> = TOML.split_inclusive("\n\n").collect();
    let texts =
        (0..20_000).filter_map(|round| String::from_utf8(mutated(&mut random, pieces[round % pieces.len()])).ok());
    // A lone CR is a line end to us, and zeros may pass for UTF-16.
    let valid = texts.filter(|text| !text.contains(['\r', '\0']) && assert_same_as_the_toml_crate(text)).count();
    assert!(valid > 1000, "{valid}");
}
