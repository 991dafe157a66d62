//! Environment variables.

use std::ffi::OsString;
use std::fmt;

use super::part::{Body, Part, UnknownKeys, Variable, Variables};
use super::traits::Sealed;
use super::{Context, Document, Source};
use crate::problem::{Error, Problem, ProblemKind};
use crate::schema::VariableStyle;
use crate::value::Node;

/// Environment variables, named after the settings: `APP_DB_POOL_SIZE` gives `db.pool_size`.
///
/// ```
/// # use locus::Settings;
/// # #[derive(Settings)]
/// # struct App {
/// # #[setting(persistence = "transient", default = 8080)]
/// # port: u16,
/// # }
/// use locus::source::EnvSource;
///
/// // Without `variables`, it reads the variables of the process.
/// let environment = EnvSource::new("SHOP").variables([("SHOP_PORT", "9000")]);
/// assert_eq!(App::builder("com.example.shop").overriding(environment).load()?.port(), 9000);
/// # Ok::<(), locus::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct EnvSource {
    style: VariableStyle,
    /// Names, or starts of names followed by `*`.
    ignored: Vec<String>,
    /// Stands in for the process's environment. Sorted by name.
    variables: Option<Vec<(OsString, OsString)>>,
    strict: bool,
    trusted: bool,
}

impl EnvSource {
    /// The variables that start with `prefix` and an underscore. `APP`, `APP_` and `app` all mean
    /// `APP_`.
    pub fn new(prefix: impl AsRef<str>) -> Self {
        let style = VariableStyle::new(variable_prefix(prefix.as_ref()));
        Self { style, ignored: Vec::new(), variables: None, strict: false, trusted: true }
    }

    /// Variables with no prefix: `PORT` gives `port`. Those that name no setting belong to other
    /// programs, so they are never reported.
    pub fn unprefixed() -> Self {
        Self::new("")
    }

    /// Reads these variables instead of the process's, which a test should leave alone.
    pub fn variables<K: Into<OsString>, V: Into<OsString>>(
        mut self,
        variables: impl IntoIterator<Item = (K, V)>,
    ) -> Self {
        let given = variables.into_iter().map(|(name, value)| (name.into(), value.into()));
        let all = self.variables.get_or_insert_default();
        all.extend(given);
        // Of two with one name, the later counts.
        all.reverse();
        all.sort_by(|a, b| a.0.cmp(&b.0));
        all.dedup_by(|a, b| a.0 == b.0);
        self
    }

    /// Makes a variable that has the prefix but names no setting an error instead of a warning.
    pub fn strict(mut self) -> Self {
        self.strict = true;
        self
    }

    /// Accepts only this separator, after the prefix and between sections. With `"__"`,
    /// `APP__DB__PORT` gives `db.port`, and `APP_DB_PORT` is left to other programs.
    pub fn separator(mut self, separator: impl Into<String>) -> Self {
        self.style.separator = Some(separator.into());
        self
    }

    /// Accepts only this separator after the prefix. With `"_"`, and `"__"` as the
    /// [`separator`](Self::separator), `APP_DB__PORT` gives `db.port`.
    pub fn prefix_separator(mut self, separator: impl Into<String>) -> Self {
        self.style.prefix_separator = Some(separator.into());
        self
    }

    /// Neither reads nor reports these variables. Give whole names, such as `APP_SESSION`. A name
    /// that ends in `*` stands for all that start that way.
    pub fn ignore(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ignored.extend(names.into_iter().map(Into::into));
        self
    }

    /// Accepts names in any letter case: `app_port` as well as `APP_PORT`.
    pub fn any_case(mut self) -> Self {
        self.style.any_case = true;
        self
    }

    /// Reads this word, in any letter case, as null where null has a meaning: it makes an `Option`
    /// `None`, switches an optional section off, and removes a map's entry. Elsewhere it stays text.
    pub fn null_word(mut self, word: impl Into<String>) -> Self {
        self.style.null_word = Some(word.into());
        self
    }

    /// Ignores the settings that are marked `trusted`, with a warning, and reads no `_FILE` variable.
    pub fn untrusted(mut self) -> Self {
        self.trusted = false;
        self
    }

    fn check_separators(&self) -> Result<(), Problem> {
        let is_usable = |separator: &&String| !separator.is_empty() && !separator.contains(char::is_alphanumeric);
        let mut separators = self.style.separator.iter().chain(&self.style.prefix_separator);
        separators.find(|separator| !is_usable(separator)).map_or(Ok(()), |separator| {
            let message = format!("the separator {separator:?} must be punctuation, such as \"__\"");
            Err(Problem::new(ProblemKind::Invalid, message))
        })
    }

    fn is_ignored(&self, variable: &Variable) -> bool {
        let name = variable.name.as_encoded_bytes();
        self.ignored.iter().any(|ignored| {
            let (ignored, name) = match ignored.strip_suffix('*') {
                Some(start) => (start.as_bytes(), name.get(..start.len()).unwrap_or(name)),
                None => (ignored.as_bytes(), name),
            };
            if self.style.any_case || cfg!(windows) { name.eq_ignore_ascii_case(ignored) } else { name == ignored }
        })
    }
}

impl Source for EnvSource {
    fn name(&self) -> String {
        match self.style.prefix.as_str() {
            "" => "the environment".into(),
            prefix => ["the environment (", prefix, self.style.joint(), "*)"].concat(),
        }
    }

    fn read(&self, _: &Context) -> Result<Document, Error> {
        self.check_separators()?;
        let mut variables: Vec<Variable> = match &self.variables {
            Some(given) => given.clone().into_iter().map(variable).collect(),
            None => std::env::vars_os().map(variable).collect(),
        };
        if !self.ignored.is_empty() {
            variables.retain(|variable| !self.is_ignored(variable));
        }
        let unknown = match (self.style.prefix.is_empty(), self.strict) {
            (true, _) => UnknownKeys::Skip,
            (false, true) => UnknownKeys::Deny,
            (false, false) => UnknownKeys::Warn,
        };
        let body = Body::Variables(Variables { style: Some(self.style.clone()), variables, file: None });
        Ok(Part { unknown, ..Part::new(body) }.into())
    }

    fn identity(&self) -> String {
        ["environment\0", &self.style.prefix, self.style.joint(), "\0", self.style.separator()].concat()
    }

    fn is_trusted(&self) -> bool {
        self.trusted
    }

    fn __variable_style(&self, _: Sealed) -> Option<&VariableStyle> {
        Some(&self.style)
    }
}

// Not derived: the variables may hold secrets.
impl fmt::Debug for EnvSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EnvSource")
            .field("prefix", &self.style.prefix)
            .field("strict", &self.strict)
            .finish_non_exhaustive()
    }
}

fn variable((mut name, value): (OsString, OsString)) -> Variable {
    if cfg!(windows) {
        // Windows ignores the case of a name.
        name.make_ascii_uppercase();
    }
    Variable { name, value, at: Node::NO_OFFSET }
}

/// A prefix as a variable's name spells it, without the underscore that ends it.
pub(crate) fn variable_prefix(given: &str) -> String {
    let spell = |c: char| if matches!(c, '.' | '-') { '_' } else { c.to_ascii_uppercase() };
    given.trim_end_matches('_').chars().map(spell).collect()
}
