//! TOML files that people also edit by hand.

use locus::Value;

use crate::support::{Place, edit, edit_at_random, map, rewritten, set};

const BY_HAND: &str = r##"# c01 mine
zebra = 0x10 # c02
ui.font = 'Mono' # c03
born = 1979-05-27T07:32:00Z
ui.size.x = 1
list = [ # c04
  "#1", # c05
  { a = 1, b.c = 2 },
  # c06
]
point = { x = 1, at = 07:32:00 }

# c07
[server] # c08
  # c09
  port   =   80   # c10
  note = """
# text"""

[deep.er.still] # c11
a = 1

[[mirror]] # c12
host = "a"
[mirror.tls.key] # c13
file = "k"

[[mirror]]
host = "b" # c14

[server.tls]
on = true
# c15
"##;

#[test]
fn a_value_changes_where_it_stands_and_nothing_else_does() {
    for before in [BY_HAND.to_owned(), BY_HAND.replace('\n', "\r\n")] {
        let after = rewritten("toml", &before, |saved| {
            saved.set("server.port", 81);
            saved.set("ui.size.x", 2);
            saved.set("point.x", 3);
        });
        assert_eq!(
            after,
            before.replace("80 ", "81 ").replace("size.x = 1", "size.x = 2").replace("{ x = 1", "{ x = 3")
        );
    }
}

#[test]
fn saves_in_a_row_find_their_places_as_the_text_moves() {
    let place = Place::with("toml", "a = 1 # one\n[b]\nc = { d = 2, e = 3 }");
    let store = place.store();
    for (key, value) in [("a", 1000), ("b.c.d", 20), ("b.c.e", 30), ("a", 0), ("new", 4), ("b.c.e", 5), ("new", 6)] {
        set(&store, key, value).unwrap();
    }
    assert_eq!(place.text(), "a = 0 # one\nnew = 6\n[b]\nc = { d = 20, e = 5 }\n");
}

#[test]
fn a_new_key_joins_its_section() {
    let after = rewritten("toml", BY_HAND, |saved| {
        saved.set("server.tls.level", 3);
        saved.set("ui.theme", "dark");
        saved.set("deep.x", 1);
        saved.set("db.url", "u");
    });
    let expected = BY_HAND
        .replace("on = true\n", "on = true\nlevel = 3\n")
        .replace("size.x = 1\n", "size.x = 1\nui.theme = \"dark\"\n")
        .replace("[deep.er", "[deep]\nx = 1\n[deep.er")
        .replace(":00 }\n", ":00 }\n\"db.url\" = \"u\"\n");
    assert_eq!(after, expected);
}

#[test]
fn a_first_key_goes_between_the_opening_comment_and_that_of_a_section() {
    let after = rewritten("toml", "# mine\n\n# about db\n[db]\na = 1", |saved| saved.set("b", 2));
    assert_eq!(after, "# mine\n\nb = 2\n# about db\n[db]\na = 1\n");
}

#[test]
fn the_comments_around_a_removed_key_stay() {
    let after = rewritten("toml", BY_HAND, |saved| drop((saved.remove("server.port"), saved.remove("zebra"))));
    assert_eq!(after, BY_HAND.replace("port   =   80   ", "").replace("zebra = 0x10 ", ""));
}

#[test]
fn a_list_of_tables_grows_as_tables() {
    let mirrors = ["a", "b"].map(|host| map([("host", host.into())]));
    let after = rewritten("toml", "[[m]]\nhost = 'a'\n\n[z]\n", |saved| saved.set("m", Value::List(mirrors.to_vec())));
    assert_eq!(after, "[[m]]\nhost = 'a'\n\n[[m]]\nhost = \"b\"\n\n[z]\n");
}

#[test]
fn a_file_with_every_key_removed_is_not_taken_for_broken() {
    let place = Place::new("toml");
    set(&place.store(), "a", 1).unwrap();
    edit(&place.store(), |saved| drop(saved.remove("a"))).unwrap();
    set(&place.store(), "b", 2).unwrap();
    assert_eq!((place.text().as_str(), place.names().len()), ("b = 2\n", 1));
}

#[test]
fn random_edits_read_back_and_keep_every_comment_once() {
    edit_at_random("toml", BY_HAND, |text| {
        assert!((1..=15).all(|number| text.matches(&format!("# c{number:02}")).count() == 1), "{text}");
    });
}

#[test]
fn random_edits_also_find_their_places_among_rare_forms() {
    let rare = r##""" = 1 # c01
"a\tb" . 'c.d' = 1979-05-27 07:32:00
wide = { # c02
  a.b = [[], [1, { c = "#" }]], # c03
  d = '''
[no.header] # no comment''',
}
  [ x . y . z ] # c04
[x] # c05
w.v = -inf
[x.w.u]
[[ m."n" ]]
[[m.n.o]] # c06
p = {}"##;
    edit_at_random("toml", rare, |text| {
        assert!((1..=6).all(|number| text.matches(&format!("# c{number:02}")).count() == 1), "{text}");
    });
}
