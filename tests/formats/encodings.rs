use locus::{Format, ProblemKind};

use crate::support::{is_built, refusal, shown};

const SAMPLES: [(Format, &str); 7] = [
    (Format::Toml, "# c\nname = \"\"\"Zoë\n😀\"\"\"\n"),
    (Format::Json, "// c\n{\"name\":\n\"Zoë\\n😀\"}\n"),
    (Format::Yaml, "# c\nname: |-\n  Zoë\n  😀\n"),
    (Format::Ini, "; c\nname = Zoë\n  😀\n"),
    (Format::Dotenv, "# c\nname=\"Zoë\n😀\"\n"),
    (Format::Plist, "// c\n{ name = \"Zoë\n😀\"; }\n"),
    (Format::Plist, "<?xml version='1.0' encoding='UTF-16'?>\n<dict><key>name</key><string>Zoë\n😀</string></dict>"),
];

fn encodings(text: &str) -> [Vec<u8>; 5] {
    [
        text.into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
    ]
}

#[test]
fn every_encoding_and_line_end_reads_like_a_clean_file() {
    for (format, text) in SAMPLES.into_iter().filter(|(format, _)| is_built(*format)) {
        for line_end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}", "\u{feff}\u{feff}"] {
                for bytes in encodings(&format!("{mark}{}", text.replace('\n', line_end))) {
                    assert_eq!(shown(format, &bytes), r#"{"name": "Zoë\n😀"}"#, "{format:?} {bytes:?}");
                }
            }
        }
    }
}

#[test]
fn utf16_with_no_mark_may_start_beyond_ascii() {
    for bytes in encodings("名前 = value\n") {
        assert_eq!(shown(Format::Ini, bytes), r#"{"名前": "value"}"#);
    }
}

#[test]
fn empty_and_comment_only_inputs_are_empty_tables() {
    for (format, text) in SAMPLES.into_iter().filter(|(format, _)| is_built(*format)) {
        let comment = text.lines().next().filter(|line| !line.starts_with('<')).unwrap_or("<!-- c -->");
        for text in ["", " \n\t\n", "\u{feff}", comment] {
            for bytes in encodings(text) {
                assert_eq!(shown(format, &bytes), "{}", "{format:?} {bytes:?}");
            }
        }
    }
}

#[test]
fn a_legacy_code_page_is_refused_at_its_line() {
    for line_end in [&b"\n"[..], b"\r\n", b"\r"] {
        let message = refusal(Format::Ini, [b"a = 1", line_end, b"b = swordfish\xEB"].concat(), ProblemKind::Encoding);
        assert!(message.starts_with("app:2:14: ") && message.contains("save it as UTF-8"), "{message}");
    }
}

#[test]
fn damaged_text_is_refused() {
    for bytes in [&b"\xFF\xFEa\0=\0\x00\xD8"[..], b"\xFF\xFEa\0=\0b", b"a = 1\n\0\0\0\0\0\0", &[0; 64]] {
        refusal(Format::Ini, bytes, ProblemKind::Encoding);
    }
}

#[test]
fn an_xml_declaration_names_the_encoding() {
    let plist = |name: &str, text: &[u8]| {
        let start = format!("<?xml version=\"1.0\" encoding=\"{name}\"?><dict><key>a</key><string>");
        [start.as_bytes(), text, b"</string></dict>"].concat()
    };
    assert_eq!(shown(Format::Plist, plist("ISO-8859-1", b"Zo\xEB")), r#"{"a": "Zoë"}"#);
    assert_eq!(shown(Format::Plist, plist("windows-1252", b"\x80\x9F\xEB")), r#"{"a": "€Ÿë"}"#);
    assert_eq!(shown(Format::Plist, plist("KOI8-R", b"ascii")), r#"{"a": "ascii"}"#);
    assert!(refusal(Format::Plist, plist("KOI8-R", b"\xEB"), ProblemKind::Encoding).contains("UTF-8"));
    assert!(refusal(Format::Plist, plist("UTF-8", b"\xEB"), ProblemKind::Encoding).contains("UTF-8"));
}

#[test]
fn a_format_whose_feature_is_off_names_it() {
    for (format, feature) in [(Format::Toml, "`toml`"), (Format::Yaml, "`yaml`")] {
        match is_built(format) {
            true => assert_eq!(shown(format, ""), "{}"),
            false => assert!(refusal(format, "", ProblemKind::Unsupported).contains(feature)),
        }
    }
}
