//! No bytes cause a panic.

use locus::Format;

use crate::support::{binary_plist, is_built, try_read};

pub const TOML: &str = r#"a = 1 # one
"b c".'d' = "é\t\u00e9\x41"

n = [0, -1_000, +1.5e-3, 0x1F, 0o7, 0b1, inf, -nan, 10.25]

d = [1979-05-27T07:32:00.5+01:00, 1979-05-27 07:32, 1979-05-27, 07:32:00]

m = """
x\
  y"""""

l = '''
x''y'''

[t.u] # c
v = { w = true, x = [ # c
  '', "",
], }

[[list]]
e = false
"#;

const JSON: &str = r#"{"a": [1, -2.5e3, true, null, {}], /* c */ "é": "\ud83d\ude00\n", // d
"b": {"c": "",},}"#;
const YAML: &str = "%YAML 1.2\n---\na: &a {b: [1, 'é', \"\\n\"], c: ~}\nd:\n  <<: [*a]\n  e: !V |\n    x\n  ? f\n  : !!binary AA==\n\
                    g:\n- &b >-\n  y\n- *b # c\n...\n";
const INI: &str = "; c\na = 1\n[b.'c.d'] # e\né: \"x\" ; y\nm = 1\n\n  2\n[b]\n";
const DOTENV: &str = "# c\nexport A=é # d\nB=\"${A}\\n$A\n${C:-${A-x}}\"\nC='$A'\nD=a\\$b#$$\n";
const OPENSTEP: &str = "// c\n{ a = (1, \"é\\U00e9\\101\", <0f ab>,); /* d */ 'b' = { c = x.y; }; }";
const XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE plist PUBLIC "a" "b"><plist version="1.0"><dict>
<key>é&amp;</key><array><integer>1</integer><real>0.5</real><true/><date>2026-04-03T12:00:00Z</date><!-- c -->
<data>AAE=</data><string><![CDATA[<]]>&#xe9;</string><dict/></array></dict></plist>"#;

/// The sample with up to three slips.
pub fn mutated(random: &mut fastrand::Rng, sample: impl AsRef<[u8]>) -> Vec<u8> {
    const MARKS: &[u8] = b"\"'\\[]{}()<>=:,.;#&*!$-+_/ \t\n019aeuxTZ";
    let mut bytes = sample.as_ref().to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let end = bytes.len().min(at + random.usize(..3));
        match random.u8(..10) {
            0 => bytes.truncate(at),
            1 | 2 => drop(bytes.splice(at..end, [random.u8(..)])),
            3 => drop(bytes.splice(at..at, bytes[random.usize(..=at)..at].to_vec())),
            4 | 5 => drop(bytes.drain(at..end)),
            _ => drop(bytes.splice(at..end, [MARKS[random.usize(..MARKS.len())]])),
        }
    }
    bytes
}

#[test]
fn damaged_input_gives_values_or_a_problem_with_its_origin() {
    let utf8_xml = XML.replace("ISO-8859-1", "UTF-8");
    let binary =
        binary_plist(&plist::Value::from_reader_xml(utf8_xml.replace("<![CDATA[<]]>", "").as_bytes()).unwrap());
    let utf16: Vec<u8> = JSON.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let samples: [(Format, &[u8]); 9] = [
        (Format::Toml, TOML.as_bytes()),
        (Format::Json, JSON.as_bytes()),
        (Format::Json, &utf16),
        (Format::Yaml, YAML.as_bytes()),
        (Format::Ini, INI.as_bytes()),
        (Format::Dotenv, DOTENV.as_bytes()),
        (Format::Plist, OPENSTEP.as_bytes()),
        (Format::Plist, XML.as_bytes()),
        (Format::Plist, &binary),
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for (format, sample) in samples.into_iter().filter(|(format, _)| is_built(*format)) {
        try_read(format, sample).unwrap();
        for round in 0..4000 {
            let bytes = match round % 20 {
                0 => (0..random.usize(..40)).map(|_| random.u8(..)).collect(),
                _ => mutated(&mut random, sample),
            };
            if let Err(error) = try_read(format, &bytes) {
                assert!(error.problems()[0].to_string().starts_with("app"), "{format:?}: {error}");
            }
        }
    }
}
