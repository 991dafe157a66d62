//! How a key is spelled as an environment variable.

use crate::value::spelling::same_spelling;

/// `DB_POOL_SIZE` for `db.pool_size` or `db.poolSize`, with `separator` between sections.
pub(crate) fn env_name(key: &str, separator: &str) -> String {
    let mut name = String::with_capacity(key.len() + 2);
    let mut after_lowercase = false;
    for c in key.chars() {
        if after_lowercase && c.is_uppercase() {
            name.push('_');
        }
        match c {
            '.' => name.push_str(separator),
            c if c.is_alphanumeric() => name.extend(c.to_uppercase()),
            _ => name.push('_'),
        }
        after_lowercase = c.is_lowercase();
    }
    name
}

/// How a source spells the variables of the settings.
#[derive(Clone, Debug, Default)]
pub struct VariableStyle {
    /// Without the separator that follows it. It may be empty.
    pub(crate) prefix: String,
    /// What stands between sections. Without one, both `_` and `__` do.
    pub(crate) separator: Option<String>,
    /// What follows the prefix, if that is not the separator.
    pub(crate) prefix_separator: Option<String>,
    pub(crate) any_case: bool,
    pub(crate) null_word: Option<String>,
}

impl VariableStyle {
    pub(crate) fn new(prefix: String) -> Self {
        Self { prefix, ..Self::default() }
    }

    /// The separator that messages and exports write.
    pub(crate) fn separator(&self) -> &str {
        self.separator.as_deref().unwrap_or("_")
    }

    /// What stands between the prefix and the key.
    pub(crate) fn joint(&self) -> &str {
        if self.prefix.is_empty() { "" } else { self.prefix_separator.as_deref().unwrap_or(self.separator()) }
    }

    /// The variable that is derived from `key`.
    pub(crate) fn variable(&self, key: &str) -> String {
        [&self.prefix, self.joint(), &env_name(key, self.separator())].concat()
    }

    /// What follows the prefix and its separator.
    pub(crate) fn after_prefix<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (head, rest) = name.split_at_checked(self.prefix.len())?;
        let any_case = self.any_case || cfg!(windows);
        let has_prefix = if any_case { head.eq_ignore_ascii_case(&self.prefix) } else { head == self.prefix };
        rest.strip_prefix(self.joint()).filter(|_| has_prefix)
    }

    /// Whether `rest`, a name without its prefix, spells `key`. With `exactly`, only the documented spellings count.
    pub(crate) fn spells(&self, rest: &str, key: &str, exactly: bool) -> bool {
        let is_written = |separator| match env_name(key, separator) {
            name if self.any_case || !exactly => name.eq_ignore_ascii_case(rest),
            name => name == rest,
        };
        match self.separator.as_deref() {
            None if exactly => is_written("_") || is_written("__"),
            None => same_normalized_name(key, rest),
            Some(separator) => is_written(separator) || (!exactly && same_spelling(key, &rest.replace(separator, "."))),
        }
    }
}

/// The letters and digits of a name, in lower case. All spellings of a name share them.
fn normalized_name(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
}

/// The same for an ASCII name, several times faster.
fn normalized_ascii(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte | 0x20)
}

/// A hash on which all spellings of a name agree, as a key or as a variable.
pub(crate) fn normalized_hash(name: &str) -> u32 {
    let step = |hash: u32, c: char| hash.wrapping_mul(HASH_BASE).wrapping_add(c.into());
    KeyHash::of(name).after(0).unwrap_or_else(|| normalized_name(name).fold(0, step))
}

const HASH_BASE: u32 = 131;

/// What a field's key adds to the `normalized_hash` of its section. The compiler works it out, so
/// that a load does not hash every key.
pub struct KeyHash {
    own: u32,
    /// The section's hash is multiplied by this. It is 0 if the key is not ASCII.
    factor: u32,
}

impl KeyHash {
    /// Hashes the letters and digits of `key`.
    pub const fn of(key: &str) -> Self {
        let (mut own, mut factor, mut rest) = (0_u32, 1_u32, key.as_bytes());
        while let [byte, more @ ..] = rest {
            match *byte {
                b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' => {
                    own = own.wrapping_mul(HASH_BASE).wrapping_add((*byte | 0x20) as u32);
                    factor = factor.wrapping_mul(HASH_BASE);
                }
                0x80.. => factor = 0,
                _ => {}
            }
            rest = more;
        }
        Self { own, factor }
    }

    /// The hash of the whole key, if this part of it is ASCII.
    #[inline]
    pub(super) fn after(&self, section_hash: u32) -> Option<u32> {
        (self.factor != 0).then(|| section_hash.wrapping_mul(self.factor).wrapping_add(self.own))
    }
}

fn same_normalized_name(a: &str, b: &str) -> bool {
    // Most variables are their key in upper case, with `_` for each dot.
    let is_same_byte = |(a, b): (u8, u8)| a.eq_ignore_ascii_case(&b) || (a, b) == (b'.', b'_');
    if a.len() == b.len() && a.bytes().zip(b.bytes()).all(is_same_byte) {
        return true;
    }
    match a.is_ascii() && b.is_ascii() {
        true => normalized_ascii(a).eq(normalized_ascii(b)),
        false => normalized_name(a).eq(normalized_name(b)),
    }
}
