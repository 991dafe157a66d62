use super::{dotenv, json, plist, toml, yaml};
use crate::format::{Format, Input, Limits};
use crate::problem::{Origin, OriginKind, ProblemKind};
use crate::value::Value;

fn read(format: Format, text: String) -> Value {
    let input = Input::new(Origin::new(OriginKind::Other, "app"), format, text.clone().into(), Limits::new()).unwrap();
    input.parse().unwrap_or_else(|problem| panic!("{problem}\n{text}")).to_value()
}

fn text(random: &mut fastrand::Rng) -> String {
    const PIECES: [&str; 30] = [
        "a", "null", "no", "1", ".", " ", "\t", "\n", "\r", "\"", "'", "\\", "#", "$PATH", "${", "`", "=", ": ", "<<",
        "&", "]]>", ",", "-", "~", "é", "😀", "\u{7f}", "\u{85}", "\u{2028}", "\u{feff}",
    ];
    (0..random.usize(..4)).map(|_| PIECES[random.usize(..PIECES.len())]).collect()
}

fn value(random: &mut fastrand::Rng, levels: u8) -> Value {
    match random.u8(..if levels == 0 { 4 } else { 6 }) {
        0 => Value::Bool(random.bool()),
        1 => Value::Integer(random.i64(..).into()),
        2 => Value::Float(Some(f64::from_bits(random.u64(..))).filter(|real| real.is_finite()).unwrap_or(1e300)),
        3 => Value::Text(text(random)),
        4 => Value::List((0..random.u8(..3)).map(|_| value(random, levels - 1)).collect()),
        _ => Value::Map(
            (0..random.u8(..3)).map(|n| (format!("{}{n}", text(random)), value(random, levels - 1))).collect(),
        ),
    }
}

#[test]
fn what_is_written_reads_back_the_same() {
    let random = &mut fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let (key, value) = (text(random), value(random, 3));
        let whole = Value::Map(vec![(key.clone(), value.clone())]);
        assert_eq!(read(Format::Json, json::inline(&whole).unwrap()), whole);
        assert_eq!(read(Format::Json, json::document(&whole).unwrap()), whole);
        assert_eq!(read(Format::Plist, plist::document(&whole).unwrap()), whole);
        if cfg!(feature = "toml") {
            assert_eq!(read(Format::Toml, format!("{} = {}", toml::key(&key), toml::inline(&value).unwrap())), whole);
        }
        if cfg!(feature = "yaml") {
            assert_eq!(read(Format::Yaml, format!("{}: {}", yaml::key(&key), yaml::inline(&value).unwrap())), whole);
        }
        assert_eq!(read(Format::Dotenv, format!("A={}", dotenv::text(&key).unwrap())).get("A"), Some(&key.into()));
    }
}

#[test]
fn what_a_format_cannot_hold_is_a_problem() {
    let within = |value| Value::List(vec![value]);
    for written in [
        json::document(&within(Value::Float(f64::NAN))),
        toml::inline(&within(Value::Null)),
        plist::document(&within(Value::Null)),
        plist::document(&within("\u{1}".into())),
        plist::document(&within(Value::Integer(1 << 64))),
        dotenv::text("\0"),
    ] {
        assert_eq!(written.unwrap_err().kind(), ProblemKind::Unsupported);
    }
}

#[test]
fn reals_are_spelled_as_each_format_wants() {
    let reals = Value::List([1e300, f64::NEG_INFINITY, f64::NAN].map(Value::Float).into());
    assert_eq!(toml::inline(&reals).unwrap(), "[1e300, -inf, nan]");
    assert_eq!(yaml::inline(&reals).unwrap(), "[1.0e+300, -.inf, .nan]");
    let elements = "<array>\n\t<real>1e300</real>\n\t<real>-infinity</real>\n\t<real>nan</real>\n</array>\n</plist>\n";
    assert!(plist::document(&reals).unwrap().ends_with(elements));
}
