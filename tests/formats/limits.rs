use locus::store::MemoryStore;
use locus::{Container, Error, Format, Limits, ProblemKind};

use crate::support::{Bytes, is_built, raw_plist, read, refusal, try_read};

/// Every way to nest, each with `levels` levels including the outermost.
fn nestings(levels: usize) -> Vec<(Format, Vec<u8>)> {
    let inner = levels - 1;
    let around = |open: &str, inside: &str, close: &str| [&open.repeat(inner), inside, &close.repeat(inner)].concat();
    let dotted = |parts: usize| vec!["a"; parts].join(".");
    let texts = [
        (Format::Json, format!("{{\"a\": {}}}", around("[", "", "]"))),
        (Format::Json, around("{\"a\":", "{}", "}")),
        (Format::Toml, format!("a = {}", around("[", "", "]"))),
        (Format::Toml, format!("a = {}", around("{a=", "1", "}"))),
        (Format::Toml, format!("{} = 1", dotted(levels))),
        (Format::Toml, format!("[{}]", dotted(inner))),
        (Format::Toml, format!("[[{}]]", dotted(inner - 1))),
        (Format::Toml, format!("[{}]\n{} = [{{}}]", dotted(10), dotted(levels - 12))),
        (Format::Yaml, format!("a: {}", around("[", "", "]"))),
        (Format::Yaml, around("{a: ", "{}", "}")),
        (Format::Yaml, format!("a:\n{}1", "- ".repeat(inner))),
        (Format::Yaml, format!("b: &b 1\na:\n{}*b", "- ".repeat(inner))),
        (Format::Yaml, format!("a:\n{}!V 1", "- ".repeat(inner - 1))),
        (Format::Ini, format!("[{}]\na = 1", dotted(inner))),
        (Format::Plist, format!("{{ a = {}; }}", around("(", "", ")"))),
        (Format::Plist, around("{a=", "{}", ";}")),
        (Format::Plist, format!("<plist><dict><key>a</key>{}</dict></plist>", around("<array>", "", "</array>"))),
        (Format::Plist, around("<dict><key>a</key>", "<dict/>", "</dict>")),
    ];
    let mut objects = vec![vec![0xD1, 1, 2], vec![0x51, b'a']];
    objects.extend((3..=levels.min(250)).map(|next| vec![0xA1, next as u8]));
    objects.push(vec![0xA0]);
    let all =
        texts.into_iter().map(|(format, text)| (format, text.into())).chain([(Format::Plist, raw_plist(&objects))]);
    all.filter(|(format, _)| is_built(*format)).collect()
}

#[test]
fn sixty_four_levels_pass() {
    for (index, (format, bytes)) in nestings(64).into_iter().enumerate() {
        assert!(try_read(format, bytes).is_ok(), "{index}: {format:?}");
    }
}

#[test]
fn more_levels_are_refused_on_a_small_stack() {
    let check = || {
        for (format, bytes) in [65, 200_000].into_iter().flat_map(nestings) {
            let message = refusal(format, bytes, ProblemKind::Limit);
            assert!(message.starts_with("app") && message.contains("64 levels"), "{format:?}: {message}");
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn sixteen_mebibytes_pass_and_one_byte_more_does_not() {
    let mut bytes = vec![b'#'; 16 << 20];
    assert_eq!(read(Format::Ini, &bytes).to_string(), "{}");
    bytes.push(b'#');
    assert_eq!(refusal(Format::Ini, bytes, ProblemKind::Limit), "app: the input is more than the size limit of 16 MiB");
}

fn load(limits: Limits, format: Format, bytes: impl Into<Vec<u8>>) -> Result<Container, Error> {
    Container::builder("formats").store(MemoryStore::new()).limits(limits).source(Bytes(format, bytes.into())).load()
}

#[test]
fn a_raised_depth_limit_fits_a_usual_stack() {
    let check = || {
        for (format, bytes) in nestings(250) {
            load(Limits::new().max_depth(250), format, bytes.clone()).unwrap();
            assert_eq!(load(Limits::new().max_depth(249), format, bytes).unwrap_err().kind(), ProblemKind::Limit);
        }
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn shapes_that_would_take_undue_memory_count_against_the_size_limit() {
    let dotted: String = (0..5000).map(|n| format!("k{n}{} = 1\n", ".a".repeat(60))).collect();
    for (format, text) in [
        (Format::Toml, dotted),
        (Format::Yaml, format!("a: [[{}]]", "0,".repeat(200_000))),
        (Format::Dotenv, "A=\n".repeat(200_000)),
    ] {
        if is_built(format) {
            let error = load(Limits::new().max_size(1 << 20), format, text).unwrap_err();
            assert!(error.to_string().contains("more than the size limit of 1 MiB"), "{error}");
        }
    }
}
