//! Which files of a bundle are read.

use locus::ProblemKind;
use locus::source::{BundleSource, Device};
use serde_json::json;

use crate::support::{Scratch, assert_says, given, refusal};

/// A pane in OpenStep text.
pub fn pane(rows: &[&str]) -> String {
    format!("{{ PreferenceSpecifiers = (\n{}\n); }}", rows.join(",\n"))
}

pub fn field(key: &str, default: &str) -> String {
    format!(r#"{{ Type = PSTextFieldSpecifier; Key = "{key}"; DefaultValue = "{default}"; }}"#)
}

pub fn child(file: &str) -> String {
    format!(r#"{{ Type = PSChildPaneSpecifier; File = "{file}"; }}"#)
}

/// Checks that each of `files` is chosen over all that follow it.
#[track_caller]
fn assert_preferred(files: &[&str], configure: impl Fn(BundleSource) -> BundleSource) {
    let scratch = Scratch::new();
    for file in files.iter().rev() {
        scratch.write(file, pane(&[&field(file, "x")]));
        assert_eq!(given(configure(BundleSource::new(scratch.root()))), json!({*file: "x"}));
    }
}

#[test]
fn linked_panes_share_one_set_of_keys_and_others_are_not_read() {
    let scratch = Scratch::new();
    scratch.write("Root.plist", pane(&[&field("a", "1"), &child("org.more"), &child("Ended.plist")]));
    scratch.write("org.more.plist", pane(&[&field("b", "2"), &child("org.more/deep")]));
    scratch.write("org.more/deep.plist", pane(&[&field("c", "3"), &child("./org.more/../Top")]));
    scratch.write("Ended.plist", pane(&[&field("d", "4")]));
    scratch.write("Top.plist", pane(&[&field("e", "5")]));
    scratch.write("Unlinked.plist", "<broken");
    assert_eq!(given(BundleSource::new(scratch.root())), json!({"a": "1", "b": "2", "c": "3", "d": "4", "e": "5"}));
}

#[test]
fn a_pane_is_sought_by_variant_within_each_folder_in_turn() {
    let files = [
        "Root.plist",
        "Root~iphone.plist",
        "Root~ipad.plist",
        "Base.lproj/Root.plist",
        "Base.lproj/Root~ipad.plist",
        "en.lproj/Root.plist",
        "Afrikaans.lproj/Root~iphone.plist",
        "de.lproj/Root.plist",
    ];
    assert_preferred(&files, |source| source);
}

#[test]
fn a_named_device_goes_first() {
    assert_preferred(&["Root~ipad.plist", "Root.plist", "Root~iphone.plist"], |source| source.device(Device::Pad));
    assert_preferred(&["Root~iphone.plist", "Root.plist", "Root~ipad.plist"], |source| source.device(Device::Phone));
}

#[test]
fn another_root_has_variants_too() {
    let files = ["Root~ipad.inApp.plist", "Root.inApp~ipad.plist", "Root.inApp.plist", "Root~iphone.inApp.plist"];
    assert_preferred(&files, |source| source.root("Root.inApp").device(Device::Pad));
}

#[test]
fn idioms_apply_only_once_a_device_is_named() {
    let scratch = Scratch::new();
    let rows = [
        "{ Key = phone; DefaultValue = x; SupportedUserInterfaceIdioms = (Phone); }",
        "{ Key = both; DefaultValue = x; SupportedUserInterfaceIdioms = (Phone, Pad); }",
        "{ Type = PSChildPaneSpecifier; File = Large; SupportedUserInterfaceIdioms = (Pad); }",
    ];
    scratch.write("Root.plist", pane(&rows));
    scratch.write("Large.plist", pane(&[&field("pad", "x")]));
    let source = BundleSource::new(scratch.root());
    assert_eq!(given(source.clone().device(Device::Phone)), json!({"phone": "x", "both": "x"}));
    assert_eq!(given(source.clone().device(Device::Pad)), json!({"pad": "x", "both": "x"}));
    assert_eq!(given(source), json!({"phone": "x", "pad": "x", "both": "x"}));
}

#[test]
fn a_pane_reached_again_is_read_once() {
    let scratch = Scratch::new();
    scratch.write("Root.plist", pane(&[&child("A"), &child("A.plist"), &child("Root"), &field("a", "1")]));
    scratch.write("A.plist", pane(&[&child("./Root"), &field("a", "2")]));
    assert_eq!(refusal(BundleSource::new(scratch.root())).problems().len(), 1);
}

#[test]
fn a_long_chain_of_panes_needs_no_stack() {
    let scratch = Scratch::new();
    for index in 0..2000 {
        scratch.write(&format!("{index}.plist"), pane(&[&child(&(index + 1).to_string())]));
    }
    scratch.write("2000.plist", pane(&[&field("end", "x")]));
    let source = BundleSource::new(scratch.root()).root("0");
    let reader = std::thread::Builder::new().stack_size(256 << 10).spawn(|| given(source)).unwrap();
    assert_eq!(reader.join().unwrap(), json!({"end": "x"}));
}

#[test]
fn rows_that_open_the_apps_code_are_skipped() {
    let scratch = Scratch::new();
    let rows = [
        "{ Type = PSChildPaneSpecifier; Title = About; }",
        "{ Type = PSChildPaneSpecifier; File = Gone; IASKViewControllerClass = About; }",
        "{ Type = PSChildPaneSpecifier; File = Gone; IASKSegueIdentifier = about; }",
        "{ Type = PSGroupSpecifier; File = Gone; }",
    ];
    scratch.write("Root.plist", pane(&rows));
    assert_eq!(given(BundleSource::new(scratch.root())), json!({}));
}

#[test]
fn a_pane_without_its_array_is_empty() {
    for text in ["{ Title = Empty; }", "{ PreferenceSpecifiers = none; }", "{ PreferenceSpecifiers = (a, (b)); }"] {
        let scratch = Scratch::new();
        scratch.write("Root.plist", text);
        assert_eq!(given(BundleSource::new(scratch.root())), json!({}), "{text}");
    }
}

#[test]
fn a_pane_outside_the_bundle_is_an_error() {
    let scratch = Scratch::new();
    let outside = scratch.write("Outside.plist", pane(&[&field("stolen", "x")]));
    let mut names = vec!["../Outside", "a/../../Outside", "../Absent"];
    scratch.write("S.bundle/Root.plist", "");
    #[cfg(unix)]
    {
        scratch.link("S.bundle/Link.plist", &outside);
        scratch.link("S.bundle/up", "..");
        names.extend([outside.to_str().unwrap(), "Link", "up/Outside"]);
    }
    for name in names {
        scratch.write("S.bundle/Root.plist", pane(&[&child(name)]));
        assert_says(refusal(BundleSource::new(scratch.path("S.bundle"))), &["Root.plist", "outside the bundle"]);
    }
    assert_says(refusal(BundleSource::new(scratch.path("S.bundle")).root("../Outside")), &["outside the bundle"]);
}

#[cfg(unix)]
#[test]
fn links_to_and_within_the_bundle_are_followed() {
    let scratch = Scratch::new();
    scratch.write("real/Main.plist", pane(&[&field("a", "1")]));
    scratch.link("real/Root.plist", "Main.plist");
    scratch.link("S.bundle", "real");
    assert_eq!(given(BundleSource::new(scratch.path("S.bundle"))), json!({"a": "1"}));
}

#[test]
fn optional_forgives_a_missing_bundle_only() {
    let scratch = Scratch::new();
    let source = BundleSource::new(scratch.path("S.bundle"));
    assert_says(refusal(source.clone()), &["S.bundle", ".optional()"]);
    assert_eq!(given(source.clone().optional()), json!({}));
    let file = scratch.write("S.bundle/Other.plist", "{}");
    assert_says(refusal(source.optional()), &["S.bundle", "Root.plist"]);
    assert_says(refusal(BundleSource::new(file).optional()), &["Other.plist", "not a bundle"]);
}

#[test]
fn all_problems_come_at_once_and_name_their_files() {
    let scratch = Scratch::new();
    scratch.write("Root.plist", pane(&[&field("a", "1"), &child("Gone"), &child("Junk"), &child("List"), &child("B")]));
    scratch.write("Junk.plist", "<plist><dict>");
    scratch.write("List.plist", "(a, b)");
    scratch.write("B.plist", pane(&[&field("a", "2")]));
    let error = refusal(BundleSource::new(scratch.root()));
    let kinds: Vec<_> = error.problems().iter().map(|problem| problem.kind()).collect();
    assert_eq!(kinds, [ProblemKind::NotFound, ProblemKind::Syntax, ProblemKind::WrongType, ProblemKind::DuplicateKey]);
    assert_says(&error.problems()[0], &["Root.plist", "Gone.plist"]);
    assert_says(&error.problems()[1], &["Junk.plist"]);
    assert_says(&error.problems()[2], &["List.plist", "dictionary"]);
    assert_says(&error.problems()[3], &["`a`", "Root.plist", "B.plist"]);
}
