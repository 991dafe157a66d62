//! The values that the user has set, and those that an administrator enforces.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::record::{self, Record};
use crate::container::notify::log_warnings;
use crate::problem::{Origin, Problem, ProblemKind};
use crate::schema::{Id, LayerValue, Schema, Spec};
use crate::store::Saved;
use crate::value::{Node, Value};

#[derive(Default)]
pub(crate) struct UserValues {
    current: FxHashMap<Id, LayerValue>,
    enforced: FxHashMap<Id, LayerValue>,
    /// The warnings about each setting's saved value.
    warnings: BTreeMap<Id, Vec<Problem>>,
    /// The store as it was last seen, once it has been read.
    last_seen: Option<Saved>,
    store_origin: Option<Origin>,
}

/// Changes to [`UserValues`] that are not committed yet. A value of `None` removes one.
#[derive(Default)]
pub(crate) struct UserChanges {
    pub current: FxHashMap<Id, Option<LayerValue>>,
    enforced: FxHashMap<Id, Option<LayerValue>>,
    warnings: BTreeMap<Id, Vec<Problem>>,
    /// The saved values that have just turned out to be bad.
    pub refused: Vec<Problem>,
    /// The contents of the store after these changes.
    pub saved: Option<Saved>,
}

impl UserChanges {
    /// The settings whose record in the store has changed.
    pub fn changed_in_store(&self) -> Vec<Id> {
        self.warnings.keys().copied().collect()
    }

    /// Writes the current values of `ids` into `saved`.
    pub fn write(&mut self, schema: &Schema, ids: &[Id], saved: &mut Saved) {
        for id in ids.iter().filter(|id| schema.spec(**id).is_saved()) {
            record::write(schema.spec(*id), self.current.get(id).and_then(Option::as_ref), saved);
            self.warnings.insert(*id, Vec::new());
        }
        self.saved = Some(saved.clone());
    }
}

impl UserValues {
    pub fn new(store_origin: Option<Origin>) -> Self {
        Self { store_origin, ..Self::default() }
    }

    pub fn current<'a>(&'a self, changes: &'a UserChanges, id: Id) -> Option<&'a LayerValue> {
        changes.current.get(&id).map_or_else(|| self.current.get(&id), Option::as_ref)
    }

    pub fn enforced<'a>(&'a self, changes: &'a UserChanges, id: Id) -> Option<&'a LayerValue> {
        changes.enforced.get(&id).map_or_else(|| self.enforced.get(&id), Option::as_ref)
    }

    pub fn is_enforced(&self, id: Id) -> bool {
        self.enforced.contains_key(&id)
    }

    /// The settings that may have a current or an enforced value.
    pub fn ids<'a>(&'a self, changes: &'a UserChanges) -> impl Iterator<Item = Id> {
        let changed = changes.current.keys().chain(changes.enforced.keys());
        self.current.keys().chain(self.enforced.keys()).chain(changed).copied()
    }

    pub fn last_seen(&self) -> Option<&Saved> {
        self.last_seen.as_ref()
    }

    pub fn origin(&self) -> Origin {
        self.store_origin.clone().unwrap_or(Origin::MEMORY)
    }

    pub fn set_origin(&mut self, store_origin: Option<Origin>) {
        self.store_origin = store_origin;
    }

    /// The warnings about the store, and then those about saved values.
    pub fn warnings(&self) -> impl Iterator<Item = &Problem> {
        self.last_seen.iter().flat_map(|saved| &saved.warnings).chain(self.warnings.values().flatten())
    }

    /// If the store has just set a broken file aside, puts back what that file held when we last saw it.
    pub fn restore_into(&self, saved: &mut Saved) {
        if let Some(known) = self.last_seen.as_ref().filter(|_| saved.values.is_empty() && !saved.warnings.is_empty()) {
            known.iter().for_each(|(key, value)| saved.set(key, value.clone()));
        }
    }

    /// Converts what differs between `saved` and the store as it was last seen. A bad value gives a
    /// warning, and leaves its setting as it was.
    pub fn changes_in(&self, schema: &Schema, saved: &Saved) -> UserChanges {
        let mut changes = UserChanges::default();
        let empty = Saved::new();
        let before = self.last_seen.as_ref().unwrap_or(&empty);
        if before.values == saved.values && before.forced == saved.forced {
            return changes;
        }
        for (id, spec) in
            schema.iter().filter(|(_, spec)| spec.is_saved() || !saved.forced.is_empty() || !before.forced.is_empty())
        {
            let [old_own, own] =
                [before, saved].map(|saved| Record::find(spec, |key| saved.get(key).filter(|_| spec.is_saved())));
            let [old_enforced, enforced] = [before, saved].map(|saved| Record::find(spec, |key| saved.forced.get(key)));
            if old_own == own && old_enforced == enforced {
                continue;
            }
            let mut warnings = Vec::new();
            let targets =
                [(own, "saved value", &mut changes.current), (enforced, "enforced value", &mut changes.enforced)];
            for (record, what, values) in targets.into_iter().skip(usize::from(!spec.is_saved())) {
                match convert(spec, &record, what, saved.has_sliders, &mut warnings) {
                    Ok(value) => drop(values.insert(id, value)),
                    Err(problem) => {
                        let problem = problem.with_note(&format!("the {what} is ignored")).at(self.origin());
                        warnings.push(problem.clone());
                        changes.refused.push(problem);
                    }
                }
            }
            changes.warnings.insert(id, warnings.into_iter().map(|warning| warning.at(self.origin())).collect());
        }
        changes
    }

    /// Commits the changes, whose ids count from `first`. Returns their warnings.
    pub fn apply(&mut self, changes: UserChanges, first: Id) -> Vec<Problem> {
        for (values, changed) in [(&mut self.current, changes.current), (&mut self.enforced, changes.enforced)] {
            for (id, value) in changed {
                match value {
                    Some(value) => values.insert(id + first, value),
                    None => values.remove(&(id + first)),
                };
            }
        }
        let new_warnings = changes.warnings.values().flatten().cloned().collect();
        for (id, warnings) in changes.warnings {
            match warnings.is_empty() {
                true => self.warnings.remove(&(id + first)),
                false => self.warnings.insert(id + first, warnings),
            };
        }
        if let Some(mut saved) = changes.saved {
            // The store's own warnings outlast the read that gave them, since a file is set aside only once.
            if saved.warnings.is_empty() {
                saved.warnings = self.last_seen.take().map(|old| old.warnings).unwrap_or_default();
            } else {
                log_warnings(|| saved.warnings.clone());
            }
            self.last_seen = Some(saved);
        }
        new_warnings
    }
}

/// `what` is "saved value" or "enforced value".
fn convert(
    spec: &Spec,
    record: &Record<'_>,
    what: &str,
    has_sliders: bool,
    warnings: &mut Vec<Problem>,
) -> Result<Option<LayerValue>, Problem> {
    if record.whole.or(record.paths).is_none() {
        return Ok(None);
    }
    warnings.extend(spec.usage_warnings(record.alias).chain(spec.locked.then(|| spec.ignored_by_lock(what))));
    let mut value = match record.whole {
        Some(whole) => convert_whole(spec, whole, has_sliders)?.unwrap_or_default(),
        None => LayerValue::default(),
    };
    for fragment in record.fragments(spec) {
        match fragment {
            Ok(fragment) => value.fragments.push(fragment),
            Err(_) => {
                warnings.push(spec.problem(ProblemKind::UnknownKey, "has a saved path that its type does not have"))
            }
        }
    }
    value.normalize();
    Ok(Some(value).filter(|value| !value.fragments.is_empty()))
}

fn convert_whole(spec: &Spec, saved: &Value, has_sliders: bool) -> Result<Option<LayerValue>, Problem> {
    let node = Node::from_value(saved);
    let node = spec.with_paths_resolved(&node, &[], None)?;
    let value = spec.convert(&node, &mut Vec::new()).or_else(|error| {
        has_sliders.then(|| spec.convert_slider_value(saved)).flatten().map(Some).ok_or(error.problem)
    })?;
    Ok(value.map(|value| LayerValue::whole(value, node.to_owned_node())))
}
