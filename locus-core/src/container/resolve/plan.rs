//! The outcome of a draft, in a form that is committed without running any of the app's code.

use std::collections::BTreeMap;

use super::draft::{Draft, Resolution, Resolved};
use super::precedence::{LayerKind, Place, View};
use crate::container::notify::{Change, log_new_warnings};
use crate::container::saved::UserChanges;
use crate::problem::Problem;
use crate::schema::compare::{Difference, difference};
use crate::schema::{Converted, ErasedValue, Id, LayerValue, Spec};

/// All lists are sorted by id.
#[derive(Default)]
pub(crate) struct Plan {
    /// The values that getters are to give from now on.
    pub values: Vec<(Id, ErasedValue)>,
    /// The changes that subscribers are told of.
    pub changes: Vec<Change>,
    /// The defaults that change, if somebody listens for them.
    pub default_changes: Vec<Change>,
    pub user: UserChanges,
    /// For a batch of new settings, the id of the first. The ids in `user` and below count from there.
    pub first_id: Id,
    fingerprints: Vec<(Id, Option<u64>)>,
    merge_warnings: Vec<(Id, Vec<Problem>)>,
    /// `None` if they stay as they are.
    suspended: Option<BTreeMap<Id, Problem>>,
}

impl Plan {
    /// Compares the draft's values of `ids` with those that getters give now.
    pub fn new(draft: Draft<'_>, mut ids: Vec<Id>) -> Self {
        let mut plan = Self::default();
        ids.extend(draft.precedence().suspended.keys().chain(draft.previous.suspended.keys()));
        for id in draft.with_sections(ids) {
            plan.add_merge_warnings(&draft, id);
            let is_kept_off = |switch| draft.frozen(switch).is_some_and(|switch| !switch.is_true());
            if draft.frozen(id).is_some() || draft.schema.switches(id).any(is_kept_off) {
                continue;
            }
            if let Some(new) = draft.resolve(id, View::InForce) {
                plan.add_value(id, draft.schema.spec(id), draft.live_value(id), new);
            }
        }
        plan.finish(draft)
    }

    /// The plan for new settings, whose first values are published with their slots.
    pub fn for_batch(draft: Draft<'_>, first_id: Id) -> Self {
        let mut plan = Self { first_id, ..Self::default() };
        for id in draft.schema.with_shapes() {
            plan.add_merge_warnings(&draft, id);
            plan.fingerprints.push((id, draft.resolve(id, View::InForce).and_then(|new| new.converted.fingerprint)));
        }
        plan.finish(draft)
    }

    /// The plan for a transient value that goes straight into force, in place of `old`.
    pub fn for_plain_set(id: Id, spec: &Spec, old: ErasedValue, new: &ErasedValue) -> Self {
        let mut plan = Self::default();
        plan.user.current.insert(id, Some(LayerValue::without_input(new.clone())));
        let [old, new] = [old, new.clone()].map(|value| Converted { value, fingerprint: None });
        plan.add_value(
            id,
            spec,
            Some(old),
            Resolved { converted: new, layer: LayerKind::Current, place: Place::Memory },
        );
        plan
    }

    fn add_value(&mut self, id: Id, spec: &Spec, old: Option<Converted>, new: Resolved<'_>) {
        let (difference, change) = compare(id, spec, old, &new);
        if difference != Difference::None {
            self.fingerprints.extend(spec.shape().map(|_| (id, new.converted.fingerprint)));
            self.values.push((id, new.converted.value));
            self.changes.extend(change);
        }
    }

    fn add_merge_warnings(&mut self, draft: &Draft<'_>, id: Id) {
        if draft.schema.spec(id).shape().is_some() {
            self.merge_warnings.push((id, draft.merge_outcome(id, View::InForce).unwrap_or_default()));
        }
    }

    fn finish(self, draft: Draft<'_>) -> Self {
        let precedence = draft.into_precedence();
        Self { user: precedence.changes, suspended: Some(precedence.suspended), ..self }
    }

    /// How the defaults of `ids` differ between two drafts.
    pub fn default_changes(before: &Draft<'_>, after: &Draft<'_>, ids: &[Id]) -> Vec<Change> {
        let change = |&id: &Id| {
            let old = before.resolve(id, View::DefaultsOnly).map(|old| old.converted);
            compare(id, after.schema.spec(id), old, &after.resolve(id, View::DefaultsOnly)?).1
        };
        ids.iter().filter_map(change).collect()
    }

    /// The change that a restart would make to a `restart` setting.
    pub fn pending_change(draft: &Draft<'_>, id: Id) -> Option<Change> {
        draft.frozen(id)?;
        compare(id, draft.schema.spec(id), draft.live_value(id), &draft.resolve(id, View::InForce)?).1
    }

    /// Moves the plan's findings into `resolution`, and logs the warnings that are new.
    pub fn record(&mut self, resolution: &mut Resolution) {
        let first = self.first_id;
        for (id, fingerprint) in self.fingerprints.drain(..) {
            match fingerprint {
                Some(fingerprint) => resolution.fingerprints.insert(id + first, fingerprint),
                None => resolution.fingerprints.remove(&(id + first)),
            };
        }
        for (id, warnings) in self.merge_warnings.drain(..) {
            let old = resolution.merge_warnings.remove(&(id + first)).unwrap_or_default();
            log_new_warnings(|| old, || warnings.clone());
            resolution.merge_warnings.extend((!warnings.is_empty()).then_some((id + first, warnings)));
        }
        if let Some(suspended) = self.suspended.take() {
            let old = resolution.suspended.split_off(&first);
            log_new_warnings(|| old.into_values().collect(), || suspended.values().cloned().collect());
            resolution.suspended.extend(suspended.into_iter().map(|(id, warning)| (id + first, warning)));
        }
    }
}

fn compare(id: Id, spec: &Spec, old: Option<Converted>, new: &Resolved<'_>) -> (Difference, Option<Change>) {
    let difference = old.as_ref().map_or(Difference::Changed, |old| difference(spec.ty, old, &new.converted));
    let change = || Change::new(id, spec, old.map(|old| old.value), new.converted.value.clone(), new.place.origin());
    (difference, (difference == Difference::Changed).then(change))
}
