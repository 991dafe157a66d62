//! What the writers' lock guards, and how each kind of change is resolved against it.

use std::collections::HashSet;

use crate::container::layers::{BoundPart, Findings, Layer, LayerStack};
use crate::container::resolve::{Draft, Edit, Plan, Resolution, View, checks};
use crate::container::saved::UserValues;
use crate::container::values::{LiveValues, Slot};
use crate::problem::{Error, Origin, Problem};
use crate::schema::{Id, Root, Schema, Spec};
use crate::store::Saved;

#[derive(Default)]
pub(crate) struct State {
    pub layers: LayerStack,
    pub user: UserValues,
    pub resolution: Resolution,
    pub roots: Vec<Root>,
    /// The aliases of the settings so far. They are collected when one is registered late.
    aliases: HashSet<String>,
    /// How many settings `aliases` covers.
    aliases_collected: Id,
}

/// New settings, and all that is needed to give them their first values.
pub(super) struct NewSettings<'a> {
    pub schema: &'a Schema,
    pub roots: &'a [Root],
    pub findings: Findings,
    pub saved: Option<&'a Saved>,
    pub store_origin: Option<Origin>,
    /// False if a setting with no value may wait for a source to give one.
    pub are_required: bool,
    pub first_id: Id,
}

impl State {
    pub fn draft<'a>(&'a self, schema: &'a Schema, live: &'a LiveValues) -> Draft<'a> {
        Draft::new(schema, &self.roots, self.layers.parts(), &self.user, &self.resolution, Some(live))
    }

    /// What is amiss but does not stop the app.
    pub fn warnings(&self, schema: &Schema) -> Vec<Problem> {
        let mut warnings = self.layers.warnings(schema);
        warnings.extend(self.user.warnings().chain(self.resolution.warnings()).cloned());
        warnings
    }

    pub fn warnings_about(&self, key: &str) -> Vec<Problem> {
        let of_sources = self.layers.parts().flat_map(|part| &part.warnings);
        let all = of_sources.chain(self.user.warnings()).chain(self.resolution.merge_warnings.values().flatten());
        all.filter(|warning| warning.key() == Some(key)).cloned().collect()
    }

    /// Resolves new settings on their own, with ids from 0, so that a failure leaves no trace.
    pub(super) fn resolve_new<'a>(
        &self,
        new: NewSettings<'a>,
        parts: impl DoubleEndedIterator<Item = &'a BoundPart> + Clone,
    ) -> Result<(Vec<Option<Slot>>, Plan), Error> {
        let NewSettings {
            schema, roots, findings: Findings { mut problems, mut faulty, has_unreadable_input }, ..
        } = new;
        let (user, resolution) = (UserValues::new(new.store_origin), Resolution::default());
        let parts: Vec<&BoundPart> = parts.collect();
        let mut draft = Draft::new(schema, roots, parts.iter().copied(), &user, &resolution, None);
        if let Some(saved) = new.saved {
            let mut changes = user.changes_in(schema, saved);
            // At the start a bad saved value is only a warning.
            changes.refused.clear();
            draft.set_user_changes(changes);
        }
        let checked: Vec<Id> = roots.iter().map(|root| root.ids.start).collect();
        if !has_unreadable_input {
            for id in schema.with_shapes() {
                problems.extend(draft.merge_outcome(id, View::AfterReset).err().filter(|_| faulty.insert(id)));
            }
            problems.extend(checks::failures_after_reset(&draft, &checked, &faulty));
        }
        if problems.is_empty() {
            checks::suspend_failing(&mut draft, &checked);
        }
        let mut values = draft.precedence().plain_values();
        let others = (0..).zip(&values).filter(|(_, value)| value.is_none());
        let others: Vec<_> = others.map(|(id, _)| (id, draft.value(id, View::InForce))).collect();
        for (id, value) in &others {
            values[*id as usize] = value.as_ref();
            let may_lack = value.is_none() || schema.spec(*id).switch(*id).is_some();
            if new.are_required && !has_unreadable_input && may_lack && draft.is_missing(*id) && !faulty.contains(id) {
                problems.push(self.layers.missing(schema.spec(*id)));
            }
        }
        Error::check(problems)?;
        Ok((Slot::for_batch(schema, roots, &values), Plan::for_batch(draft, new.first_id)))
    }

    /// The short path for most transient sets: the setting is plain, and nothing can hide or refuse
    /// its new value. `None` in any other case.
    pub(super) fn resolve_plain_set(&self, id: Id, spec: &Spec, live: &LiveValues, edit: &Edit) -> Option<Plan> {
        let is_overridden =
            self.user.is_enforced(id) || self.layers.parts().any(|part| part.is_override && part.scalar(id).is_some());
        let has_rules = self.roots.iter().any(|root| root.has_rules() && root.ids.contains(&id));
        if !spec.is_plain() || spec.is_saved() || spec.restart || is_overridden || has_rules {
            return None;
        }
        Some(Plan::for_plain_set(id, spec, live.slot(id)?.get(), edit.value()?))
    }

    /// The problems of `new` settings whose key or alias another setting has.
    pub(super) fn clashes(&mut self, old: &Schema, new: &Schema) -> Vec<Problem> {
        let uncollected = std::mem::replace(&mut self.aliases_collected, old.len())..old.len();
        self.aliases.extend(uncollected.flat_map(|id| old.spec(id).aliases()).cloned());
        let is_taken = |name| old.find(name).is_some() || self.aliases.contains(name);
        new.iter().filter(|(_, spec)| spec.names().any(is_taken)).map(|(_, spec)| spec.registered_twice()).collect()
    }

    /// Resolves the settings with each of `new` at its index. A layer whose fragments do not convert
    /// is removed from `new`, and its problems go to `problems`, so that the other layers still apply.
    pub(super) fn resolve_layers(
        &self,
        schema: &Schema,
        live: &LiveValues,
        new: &mut Vec<(usize, Layer)>,
        problems: &mut Vec<Problem>,
        wants_defaults: bool,
    ) -> Result<Plan, Error> {
        let layers = self.layers.with(new);
        let parts = layers.iter().flat_map(|layer| &layer.parts);
        let mut draft = Draft::new(schema, &self.roots, parts, &self.user, &self.resolution, Some(live));
        let old = new.iter().filter_map(|(index, _)| self.layers.layers().get(*index));
        let ids = draft.with_sections(new.iter().map(|(_, layer)| layer).chain(old).flat_map(Layer::ids).collect());

        let failures: Vec<Problem> =
            ids.iter().filter_map(|id| draft.merge_outcome(*id, View::AfterReset).err()).collect();
        let is_at_fault = |layer: &Layer| failures.iter().any(|problem| layer.is_origin_of(problem));
        let at_fault: Vec<usize> =
            new.iter().filter(|(_, layer)| is_at_fault(layer)).map(|(index, _)| *index).collect();
        if !at_fault.is_empty() {
            problems.extend(failures);
            new.retain(|(index, _)| !at_fault.contains(index));
            return self.resolve_layers(schema, live, new, problems, wants_defaults);
        }
        Error::check(failures)?;

        let had_value = |id: Id| live.slot(id).is_some() || schema.spec(id).switch(id).is_some();
        let lost = ids.iter().filter(|id| had_value(**id) && draft.is_missing(**id));
        let mut failures: Vec<_> = lost.map(|id| self.layers.missing(schema.spec(*id))).collect();
        failures.extend(checks::failures_after_reset(&draft, &ids, &HashSet::new()));
        Error::check(failures)?;
        checks::suspend_failing(&mut draft, &ids);
        let default_changes =
            if wants_defaults { Plan::default_changes(&self.draft(schema, live), &draft, &ids) } else { Vec::new() };
        let mut plan = Plan::new(draft, ids);
        plan.default_changes = default_changes;
        Ok(plan)
    }
}
