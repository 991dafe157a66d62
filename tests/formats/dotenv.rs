use locus::Format::Dotenv;
use locus::ProblemKind;

use crate::support::{assert_syntax, read, refusal, shown};

#[track_caller]
fn assert_values(cases: &[(&str, &str)]) {
    for (written, meant) in cases {
        let values = read(Dotenv, format!("WHO=me\nBLANK=\nX={written}\n"));
        assert_eq!(values.get("X").and_then(|value| value.as_str()), Some(*meant), "{written}");
    }
}

#[test]
fn export_spaces_and_comments_are_passed_over() {
    assert_eq!(
        shown(Dotenv, "# c\n\n export A=1 # d\nB = two words \nexport=3\nC= # e\nD=\"x\"# f"),
        r#"{"A": "1", "B": "two words", "export": "3", "C": "", "D": "x"}"#
    );
}

#[test]
fn quotes_decide_what_is_escaped() {
    assert_values(&[
        (r"C:\new\", r"C:\new\"),
        ("#fff", "#fff"),
        ("a#b", "a#b"),
        (r#"{"a": "it's"}"#, r#"{"a": "it's"}"#),
        (r#""a\n\t\"\\ \d # b""#, "a\n\t\"\\ \\d # b"),
        (r"'a\n $WHO ${WHO} # b'", r"a\n $WHO ${WHO} # b"),
        ("\"a\n b\"", "a\n b"),
        ("'a\n b'", "a\n b"),
    ]);
}

#[test]
fn references_read_earlier_lines() {
    assert_values(&[
        ("${WHO}/x $WHO # c", "me/x me"),
        ("\"<$WHO>\"", "<me>"),
        ("${BLANK:-a b}${BLANK-c}", "a b"),
        ("${LOCUS_UNSET:-${LOCUS_UNSET-$WHO}}", "me"),
        ("${WHO:-${LOCUS_UNSET}}", "me"),
        ("${LOCUS_UNSET:-}", ""),
    ]);
}

#[test]
fn references_fall_back_to_the_environment() {
    let (name, value) = ("PATH", std::env::var("PATH").unwrap());
    assert_values(&[("${PATH}", &value)]);
    assert_eq!(read(Dotenv, format!("{name}=own\nX=${name}")).get("X"), Some(&"own".into()));
}

#[test]
fn a_dollar_in_a_password_stays() {
    let passwords = ["pa$sw0rd", "pa$$WHO", "$2y$10$N9qo8uLO", "end$", "a$_", "$(id)"];
    assert_values(&passwords.map(|password| (password, password)));
    assert_values(&[(r"\$WHO", "$WHO"), (r#""\${WHO}""#, "${WHO}")]);
}

#[test]
fn a_braced_reference_to_nothing_is_a_problem() {
    let message = refusal(Dotenv, "A=1\nB=x${swordfish}", ProblemKind::Invalid);
    assert!(message.starts_with("app:2:4: ") && message.contains("single quotes"), "{message}");
}

#[test]
fn references_count_against_the_limits() {
    let doubling = format!("A=0123456789\n{}", "A=$A$A\n".repeat(60));
    assert!(refusal(Dotenv, doubling, ProblemKind::Limit).contains("16 MiB"));
    assert!(refusal(Dotenv, format!("A={}", "${B:-".repeat(100_000)), ProblemKind::Limit).contains("64 levels"));
}

#[test]
fn mistakes_are_named_at_their_place() {
    assert_syntax(
        Dotenv,
        &[
            ("A=1\nswordfish", "2:10", "`NAME=value`"),
            ("A=\"swordfish\nB=1", "1:3", "no closing quote"),
            ("A='swordfish", "1:3", "no closing quote"),
            ("A=\"a\"swordfish\"", "1:6", "after the closing quote"),
            ("A=x${swordfish", "1:4", "single quotes"),
            ("A=${}", "1:3", "`${NAME}`"),
        ],
    );
}
