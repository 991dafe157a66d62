//! Converts and validates a value. Every value passes through here on its way in.

use std::any::Any;
use std::borrow::Cow;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::erased::ErasedValue;
use super::file_path;
use super::redact::redacted;
use super::spec::Spec;
use crate::problem::wording::{HIDDEN, closest_match, shortened};
use crate::problem::{Problem, ProblemKind};
use crate::value::{
    Cause, ConversionError, Node, NodeKind, ReadNotes, Reader, Shape, Step, Style, UnknownField, Value, Writer, bare,
    path,
};

/// A problem or a warning that has no origin yet.
pub(crate) struct ValueProblem {
    pub problem: Problem,
    /// The offset of the part at fault, if it is not the whole value.
    pub at: Option<u32>,
    /// True if a table lacks a field, which a stronger layer may still give.
    pub is_incomplete: bool,
}

impl ValueProblem {
    fn new(problem: Problem, at: u32) -> Self {
        Self { problem, at: (at != Node::NO_OFFSET).then_some(at), is_incomplete: false }
    }

    pub fn from_error(spec: &Spec, error: ConversionError) -> Self {
        let (at, is_incomplete) = (error.0.at, error.0.cause == Cause::MissingField);
        Self { problem: spec.conversion_problem(error), at, is_incomplete }
    }
}

impl From<Problem> for ValueProblem {
    fn from(problem: Problem) -> Self {
        Self::new(problem, Node::NO_OFFSET)
    }
}

impl Spec {
    /// Converts and validates. `None` means unset: the text is empty, and the type has no empty value.
    #[inline]
    pub fn convert(
        &self,
        node: &Node<'_>,
        warnings: &mut Vec<ValueProblem>,
    ) -> Result<Option<ErasedValue>, ValueProblem> {
        let mut notes = ReadNotes::default();
        match self.ty.read(node, &mut notes) {
            Ok(value) if !notes.has_warnings() && self.is_certainly_valid(&value) => Ok(Some(value)),
            outcome => self.finish_conversion(node, outcome, notes, warnings),
        }
    }

    /// The value, if one reading gives a valid one with no warning. It is quicker than `convert`, as it explains nothing.
    #[inline(never)]
    pub fn convert_at_first_try(&self, node: &Node<'_>) -> Option<ErasedValue> {
        let value = self.ty.read_once(node)?;
        (self.is_certainly_valid(&value) || self.validate(&value).is_ok()).then_some(value)
    }

    #[inline(never)]
    fn finish_conversion(
        &self,
        node: &Node<'_>,
        outcome: Result<ErasedValue, ConversionError>,
        mut notes: ReadNotes,
        warnings: &mut Vec<ValueProblem>,
    ) -> Result<Option<ErasedValue>, ValueProblem> {
        let value = match outcome {
            Ok(value) => value,
            Err(_) if node.kind.is_empty_text() => return Ok(None),
            Err(error) => {
                // Where there is only text, this is the one way to write `None`.
                let is_null = matches!(&node.kind, NodeKind::Text(text, Style::Bare) if text.trim() == "null");
                let none = is_null.then(|| self.ty.read(&Node::without_offset(NodeKind::Null), &mut notes).ok());
                none.flatten().ok_or_else(|| ValueProblem::from_error(self, error))?
            }
        };
        if notes.has_warnings() {
            self.add_warnings(&value, notes, warnings);
        }
        self.validate(&value)?;
        Ok(Some(value))
    }

    #[cold]
    fn add_warnings(&self, value: &ErasedValue, notes: ReadNotes, warnings: &mut Vec<ValueProblem>) {
        let is_hidden = self.hides(value);
        let mut unknown = notes.unknown.into_inner();
        // A trial and the reader may both have found the same key.
        let mut seen = std::collections::HashSet::new();
        unknown.retain(|field| !notes.is_trial || seen.insert((field.at, field.name.clone())));
        let mut serialized_keys = None;
        for UnknownField { name, at, fields } in unknown {
            let shown = if is_hidden { HIDDEN.into() } else { shortened(&name) };
            let mut problem = self.problem(ProblemKind::UnknownKey, format_args!("has no field `{shown}`"));
            let near = match fields {
                [] if !is_hidden => {
                    let keys = serialized_keys.get_or_insert_with(|| first_keys(&self.ty.value(value)));
                    closest_match(&name, keys.iter().filter(|key| **key != name)).cloned()
                }
                _ => closest_match(&name, fields).map(|near| (*near).to_owned()),
            };
            if let Some(near) = near {
                problem = problem.with_note(&format!("did you mean `{near}`?"));
            }
            warnings.push(ValueProblem::new(problem, at));
        }
        for (text, at) in notes.octal_looking.into_inner() {
            let digits = text.trim_start_matches(['-', '+', '0']);
            let advice = match is_hidden {
                true => "start it with `0o` if you mean octal".to_owned(),
                false => format!("write 0o{digits} if you mean octal, or else {digits}"),
            };
            let problem = self.problem(ProblemKind::Ambiguous, "has a leading zero, and is read as a decimal number");
            warnings.push(ValueProblem::new(problem.with_note(&advice), at));
        }
    }

    /// Converts a value that the app or the user gives directly. It cannot be unset, and an
    /// unknown field is an error.
    pub fn convert_required(&self, node: &Node<'_>) -> Result<ErasedValue, Problem> {
        let node = self.with_paths_resolved(node, &[], None)?;
        let mut warnings = Vec::new();
        let value = self.convert(&node, &mut warnings).map_err(|error| error.problem)?;
        match (value, warnings.into_iter().find(|warning| warning.problem.kind() == ProblemKind::UnknownKey)) {
            (_, Some(unknown)) => Err(unknown.problem),
            (Some(value), None) => Ok(value),
            (None, None) => {
                self.ty.read(&node, &mut ReadNotes::default()).map_err(|error| self.conversion_problem(error))
            }
        }
    }

    /// For a `path` setting, the node with `~` expanded and relative paths started at `folder`.
    pub fn with_paths_resolved<'n, 'a>(
        &self,
        node: &'n Node<'a>,
        inside: &[Step],
        folder: Option<&Path>,
    ) -> Result<Cow<'n, Node<'a>>, Problem> {
        if !self.is_path {
            return Ok(Cow::Borrowed(node));
        }
        let mut node = node.clone();
        bare::expand(&mut node, self.shape().map_or(&Shape::Text, |shape| shape.at_path(inside)));
        file_path::resolve_all(&mut node, folder).map_err(|rest| self.problem(ProblemKind::Invalid, rest))?;
        Ok(Cow::Owned(node))
    }

    /// Converts a slider's real that the setting refuses: to the nearest whole number, or to the
    /// end of the range that an `f32` just misses.
    pub fn convert_slider_value(&self, value: &Value) -> Option<ErasedValue> {
        let (&Value::Float(real), Some(range)) = (value, self.range()) else { return None };
        let is_whole = matches!(self.ty.shape().innermost(), Shape::Integer { .. });
        let meant = if is_whole { real.round().into() } else { range.end_near(real)? };
        self.convert_required(&Node::from_value(&meant)).ok()
    }

    /// Converts a Rust value of any type, as a source's value would be. Also returns its serialized form.
    pub fn convert_serialized<V: Serialize + ?Sized>(&self, given: &V) -> Result<(ErasedValue, Value), Problem> {
        let attempt = |writer| {
            let form = given.serialize(writer).map_err(|error| self.conversion_problem(error))?;
            Ok::<_, Problem>((self.convert_required(&Node::from_value(&form))?, form))
        };
        let readable = attempt(Writer::Readable).or_else(|problem| match problem.kind() {
            ProblemKind::WrongType => attempt(Writer::Literal).map_err(|_| problem),
            _ => Err(problem),
        })?;
        // The readable form may be rounded, as in "1.4 GiB". Prefer the compact one if only that is exact.
        let is_exact =
            |value: &ErasedValue| self.ty.own_form(value, Writer::Compact) == given.serialize(Writer::Compact).ok();
        if self.shape().is_none() || is_exact(&readable.0) {
            return Ok(readable);
        }
        Ok(attempt(Writer::Compact).ok().filter(|compact| is_exact(&compact.0)).unwrap_or(readable))
    }

    pub fn validate(&self, value: &ErasedValue) -> Result<(), Problem> {
        if self.is_certainly_valid(value) {
            return Ok(());
        }
        let found = || shortened(&self.shown(value)).into_owned();
        let measured = || self.ty.own_form(value, Writer::Readable).unwrap_or_default();
        if let Some(range) = self.range().filter(|range| !range.contains(&measured())) {
            return Err(self.mismatch(ProblemKind::OutOfRange, "", range.to_string(), found()));
        }
        self.run_validator(value).map_err(|reason| {
            let reason = redacted(reason, [(self, value)]);
            let found = found();
            self.problem(ProblemKind::Invalid, format_args!("cannot be {found}: {reason}"))
                .with_mismatch(Some(reason), Some(found))
        })
    }

    /// A copy of the value as its own type, or as a [`Value`].
    pub fn to_typed<T: 'static>(&self, value: &ErasedValue) -> Result<T, Problem> {
        let mut typed = self.ty.cloned::<T>(value);
        if let Some(untyped) = (&mut typed as &mut dyn Any).downcast_mut::<Option<Value>>() {
            *untyped = Some(self.serialized(value)?);
        }
        typed.ok_or_else(|| self.wrong_type(std::any::type_name::<T>()))
    }

    /// The part of the value at `inside`, read as a `T`. With no path, `T` must be the setting's own type.
    pub fn part_to_typed<T: DeserializeOwned + 'static>(
        &self,
        value: &ErasedValue,
        inside: &[Step],
    ) -> Result<T, Problem> {
        if inside.is_empty() {
            return self.to_typed(value);
        }
        let whole = self.serialized(value)?;
        let part = Node::from_value(whole.at_path(inside).ok_or_else(|| self.nothing_at(inside))?);
        T::deserialize(Reader::new(&part, &ReadNotes::default())).map_err(|error| {
            let mut error = error.caused_by(&part).inside(path::join("", inside));
            error.0.secret = self.hides(value);
            self.conversion_problem(error)
        })
    }

    pub fn nothing_at(&self, inside: &[Step]) -> Problem {
        let shown = if self.secret { format!(".{HIDDEN}") } else { path::join("", inside) };
        self.problem(ProblemKind::Missing, format_args!("has nothing at `{}{}`", self.key, shortened(&shown)))
    }

    fn serialized(&self, value: &ErasedValue) -> Result<Value, Problem> {
        match self.ty.can_write() {
            true => Ok(self.ty.value(value)),
            false => Err(self
                .problem(ProblemKind::WrongType, "has a type with no `Serialize`, so get it whole and as that type")),
        }
    }
}

/// Some of the keys inside `value`, as candidates for a suggestion.
fn first_keys(value: &Value) -> Vec<String> {
    let (mut keys, mut pending) = (Vec::new(), vec![value]);
    while let Some(value) = pending.pop().filter(|_| keys.len() < 200) {
        match value {
            Value::List(items) => pending.extend(items.iter().take(8)),
            Value::Map(entries) => {
                keys.extend(entries.iter().take(64).map(|(key, _)| key.clone()));
                pending.extend(entries.iter().take(8).map(|(_, value)| value));
            }
            _ => {}
        }
    }
    keys
}
