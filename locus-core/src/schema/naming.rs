//! How a key is spelled as an environment variable.

use super::Spec;

/// `DB_POOL_SIZE` for `db.pool_size` or `db.poolSize`, with `dot` between sections.
pub(crate) fn shouted(key: &str, dot: &str) -> String {
    let mut name = String::with_capacity(key.len() + 2);
    let mut after_lowercase = false;
    for c in key.chars() {
        if after_lowercase && c.is_uppercase() {
            name.push('_');
        }
        match c {
            '.' => name.push_str(dot),
            c if c.is_alphanumeric() => name.extend(c.to_uppercase()),
            _ => name.push('_'),
        }
        after_lowercase = c.is_lowercase();
    }
    name
}

impl Spec {
    /// The variable that gives this setting. `prefix` has no trailing underscore, and may be empty.
    pub fn variable(&self, prefix: &str) -> String {
        match self.env() {
            Some(name) => name.to_owned(),
            None if prefix.is_empty() => shouted(&self.key, "_"),
            None => format!("{prefix}_{}", shouted(&self.key, "_")),
        }
    }
}

/// The letters and digits of a name, in lower case: all that its spellings have in common.
pub(super) fn essence(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}

/// A hash on which all spellings of a name agree, as a key or as a variable.
pub(crate) fn essence_hash(name: &str) -> u32 {
    let step = |hash: u32, unit: u32| hash.wrapping_mul(131).wrapping_add(unit);
    let hash = if name.is_ascii() {
        name.bytes().filter(u8::is_ascii_alphanumeric).fold(0, |hash, byte| step(hash, (byte | 0x20).into()))
    } else {
        essence(name).fold(0, |hash, c| step(hash, c.into()))
    };
    hash ^ (hash >> 15)
}

/// Whether two names have the same essence.
pub(super) fn alike(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        let [a, b] = [a, b].map(|name| name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte | 0x20));
        a.eq(b)
    } else {
        essence(a).eq(essence(b))
    }
}
