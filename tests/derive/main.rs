//! What `#[derive(Settings)]` generates, and what it refuses.

mod built_in;
mod generated;

#[test]
fn each_mistake_is_one_compile_error() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/derive/ui/*.rs");
}
