//! The spellings of a key.

/// Whether two keys differ at most in letter case, `-` and `_`.
pub(crate) fn same_spelling(a: &str, b: &str) -> bool {
    folded(a).eq(folded(b))
}

/// The characters of a key that count in any spelling.
pub(crate) fn folded(key: &str) -> impl Iterator<Item = char> {
    key.chars().filter(|c| !matches!(c, '-' | '_')).flat_map(char::to_lowercase)
}
