//! Says why a setting has its value, and what was amiss on the way.

use std::fmt;

use super::Container;
use super::resolve::{Ignored, LayerKind};
use crate::problem::wording::{HIDDEN, Printable};
use crate::problem::{Error, Origin, Problem};
use crate::value::Value;

/// Every layer's value for one setting, strongest first. It holds no secret's value.
#[derive(Clone, Debug)]
pub struct Explanation {
    key: String,
    candidates: Vec<Candidate>,
    warnings: Vec<Problem>,
}

/// One layer's value in an [`Explanation`].
#[derive(Clone, Debug)]
pub struct Candidate {
    layer: LayerKind,
    value: Option<Value>,
    origin: Origin,
    in_force: bool,
    ignored: Option<String>,
}

impl Explanation {
    /// The setting's key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The layers that give a value, strongest first.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The one in force; `None` while the setting waits for a default.
    pub fn winner(&self) -> Option<&Candidate> {
        self.candidates.iter().find(|candidate| candidate.in_force)
    }
}

impl Candidate {
    /// Whether this is an override, the current value or a default.
    pub fn layer(&self) -> LayerKind {
        self.layer
    }

    /// The value; `None` for a secret.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_ref()
    }

    /// Where it comes from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// Why it would not count even with no stronger layer, if that is so.
    pub fn ignored(&self) -> Option<&str> {
        self.ignored.as_deref()
    }

    pub(crate) fn shown(&self) -> String {
        self.value.as_ref().map_or_else(|| HIDDEN.to_owned(), |value| Printable(&value.to_string()).to_string())
    }
}

impl fmt::Display for LayerKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Override => "override",
            Self::Current => "current",
            Self::Default => "default",
        })
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.winner() {
            Some(winner) => write!(f, "{} = {}", Printable(&self.key), winner.shown())?,
            None => write!(f, "{} has no default yet", Printable(&self.key))?,
        }
        let width =
            self.candidates.iter().map(|candidate| candidate.shown().chars().count()).max().unwrap_or(0).min(40);
        for candidate in &self.candidates {
            let mark = if candidate.in_force { '*' } else { ' ' };
            write!(f, "\n  {mark} {:8}  {:width$}  {}", candidate.layer, candidate.shown(), candidate.origin)?;
            match &candidate.ignored {
                Some(why) => write!(f, " (ignored: {})", Printable(why))?,
                None if candidate.in_force => f.write_str(" (in force)")?,
                None => {}
            }
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\n  warning: {warning}"))
    }
}

impl Container {
    /// Lists every layer's value and origin, marks the one in force, and says why any is ignored.
    pub fn explain(&self, key: impl AsRef<str>) -> Result<Explanation, Error> {
        let (id, spec) = self.0.schema.require(key.as_ref())?;
        let state = self.0.turn()?;
        let draft = state.draft(&self.0.schema);
        let mut winner_to_come = draft.winner(id).is_some();
        let mut offers = Vec::new();
        draft.offer(id, |offer| {
            offers.push(*offer);
            false
        });
        let candidates = offers.into_iter().map(|offer| Candidate {
            layer: offer.layer,
            value: (!spec.hides(offer.held)).then(|| spec.ty.value(offer.held)),
            origin: offer.origin(),
            in_force: offer.ignored.is_none() && std::mem::take(&mut winner_to_come),
            ignored: offer.ignored.map(|why| match why {
                Ignored::ReleaseLock => "the setting is locked in a release build".to_owned(),
                Ignored::FailsCheck(problem) => problem.expected().unwrap_or_default().to_owned(),
            }),
        });
        let of_sources = state.layers.iter().flat_map(|layer| &layer.parts).flat_map(|part| &part.warnings);
        let warnings = of_sources.chain(state.current.notes.get(&id).into_iter().flatten());
        let warnings = warnings.filter(|warning| warning.key() == Some(&spec.key)).cloned().collect();
        Ok(Explanation { key: spec.key.to_string(), candidates: candidates.collect(), warnings })
    }

    /// What is amiss but does not stop the app, as things stand now: unknown and renamed keys,
    /// ignored saved values, unreachable optional servers. Each also went to the `log` facade.
    pub fn warnings(&self) -> Vec<Problem> {
        let Ok(state) = self.0.turn() else { return Vec::new() };
        let current = &state.current;
        let of_store = current.saved.iter().flat_map(|saved| &saved.warnings);
        let of_values = of_store.chain(current.warnings());
        state.layers.iter().flat_map(|layer| layer.all_warnings(&self.0.schema)).chain(of_values.cloned()).collect()
    }

    /// Whether [`set`](Self::set) is allowed now: the setting is writable, not locked and not
    /// overridden.
    pub fn can_set(&self, key: impl AsRef<str>) -> bool {
        let Some((id, spec)) = self.0.schema.find(key.as_ref()) else { return false };
        spec.is_writable() && self.0.turn().is_ok_and(|state| state.draft(&self.0.schema).obstacle(id).is_none())
    }
}
