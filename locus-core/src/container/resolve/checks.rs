//! Keeps the rules that span several settings true: the app's checks across fields, and the
//! required keys of optional sections.
//!
//! They must hold for the values in force, and for those that `reset_all` would leave. So a user
//! can always get back to a state in which the app starts.

use std::collections::HashSet;

use super::draft::Draft;
use super::precedence::{LayerKind, View};
use crate::problem::{Origin, OriginKind, Problem, ProblemKind};
use crate::schema::meta::Values;
use crate::schema::{Check, ErasedValue, Id, Root, Schema, redacted};

/// The structs that have such rules and hold one of `ids`, which are sorted.
pub(super) fn affected_roots<'a>(draft: &Draft<'a>, ids: &[Id]) -> Vec<&'a Root> {
    let holds_one =
        |root: &Root| ids.get(ids.partition_point(|id| *id < root.ids.start)).is_some_and(|id| root.ids.contains(id));
    draft.roots.iter().filter(|root| root.has_rules() && holds_one(root)).collect()
}

/// Runs a check on the values that a restart would give, and on those that getters give until then.
pub(crate) fn failure(draft: &Draft<'_>, check: &Check, view: View) -> Option<Problem> {
    let has_frozen = check.ids.clone().any(|id| draft.frozen(id).is_some());
    let running = |id| draft.frozen(id).or_else(|| draft.value(id, view));
    let reason = run(draft, check, view, &|id| draft.value(id, view))
        .or_else(|| has_frozen.then(|| run(draft, check, view, &running))?)?;
    let mut problem = match &*check.prefix {
        "" => Problem::new(ProblemKind::Invalid, format!("the settings do not go together: {reason}")),
        prefix => {
            Problem::new(ProblemKind::Invalid, format!("the settings in `{prefix}` do not go together: {reason}"))
                .with_key(prefix)
        }
    };
    // We cannot know which fields the check looked at, so we name the strongest source that gave any.
    let resolved = check
        .ids
        .clone()
        .filter_map(|id| draft.resolve(id, view))
        .filter(|resolved| resolved.layer != LayerKind::Current);
    let origins = resolved.map(|resolved| (resolved.layer != LayerKind::Override, resolved.place.origin()));
    if let Some((_, origin)) =
        origins.min_by_key(|(is_default, origin)| (*is_default, origin.kind() == OriginKind::Code))
    {
        problem = problem.at(Origin::new(origin.kind(), origin.name()));
    }
    Some(problem.with_mismatch(Some(reason), None))
}

/// The reason why the check fails. `None` if it passes, or cannot run because a value is missing.
fn run(draft: &Draft<'_>, check: &Check, view: View, value_of: &dyn Fn(Id) -> Option<ErasedValue>) -> Option<String> {
    if check.ids.is_empty() || !draft.is_active(check.ids.start, view) {
        return check.ids.is_empty().then(|| (check.run)(&mut Values(Vec::new().into_iter())).err())?;
    }
    let mut values = Vec::with_capacity(check.ids.len());
    let mut off_until = 0;
    for id in check.ids.clone() {
        let spec = draft.schema.spec(id);
        let value = if id < off_until { None } else { Some(value_of(id)?) };
        if let Some(section) = spec.section(id).filter(|_| value.as_ref().is_some_and(|switch| !switch.is_true())) {
            off_until = section.end;
        }
        values.push((spec.ty, value));
    }
    let reason = (check.run)(&mut Values(values.clone().into_iter())).err()?;
    let known =
        check.ids.clone().zip(&values).filter_map(|(id, (_, value))| Some((draft.schema.spec(id), value.as_ref()?)));
    Some(redacted(reason, known))
}

/// The first rule of the struct that the values in force break.
pub(super) fn first_failure(draft: &Draft<'_>, root: &Root) -> Option<Problem> {
    let lacks_value = |id: &Id| {
        draft.schema.spec(*id).switch(*id).is_some()
            && draft.is_active(*id, View::InForce)
            && draft.resolve(*id, View::InForce).is_none()
    };
    if let Some(id) = root.ids.clone().take_while(|_| root.has_optional_sections).find(lacks_value) {
        return Some(required_in_section(draft.schema, id));
    }
    root.checks.iter().find_map(|check| failure(draft, check, View::InForce))
}

/// The problem of a required setting that has no value while its optional section is on.
pub(crate) fn required_in_section(schema: &Schema, id: Id) -> Problem {
    let (spec, switch) = (schema.spec(id), schema.switches(id).next().unwrap_or(id));
    let reason = format!("`{}` needs a value while `{}` is on", spec.key, schema.spec(switch).key);
    Problem::new(ProblemKind::Missing, &reason).with_key(&spec.key).with_mismatch(Some(reason), None)
}

/// The checks that would fail after `reset_all`. Those on a `faulty` setting are not run.
pub(crate) fn failures_after_reset(draft: &Draft<'_>, ids: &[Id], faulty: &HashSet<Id>) -> Vec<Problem> {
    let checks = affected_roots(draft, ids).into_iter().flat_map(|root| &root.checks);
    let runnable = checks.filter(|check| !faulty.iter().any(|id| check.ids.contains(id)));
    runnable.filter_map(|check| failure(draft, check, View::AfterReset)).collect()
}

/// Suspends as few current values as it can find, until the rules hold.
pub(crate) fn suspend_failing(draft: &mut Draft<'_>, ids: &[Id]) {
    for root in affected_roots(draft, ids) {
        resume_all(draft, root);
        let Some(failure) = first_failure(draft, root) else { continue };
        let is_used = |id: &Id| {
            let has_effect = draft
                .precedence()
                .usable(*id, View::InForce)
                .take_while(|offer| offer.layer != LayerKind::Override || offer.value.is_none());
            draft.precedence().current(*id).is_some()
                && has_effect.into_iter().any(|offer| offer.layer == LayerKind::Current)
        };
        let suspects: Vec<Id> = root.ids.clone().filter(is_used).collect();
        let one_is_enough = suspects.iter().any(|&id| {
            suspend(draft, id, &failure);
            first_failure(draft, root).is_none() || draft.change(id).suspended.remove(&id).is_none()
        });
        if !one_is_enough {
            suspects.iter().for_each(|id| suspend(draft, *id, &failure));
            resume_passing(draft, root);
        }
    }
}

fn suspend(draft: &mut Draft<'_>, id: Id, failure: &Problem) {
    let (spec, reason) = (draft.schema.spec(id), failure.expected().unwrap_or_default());
    let origin = if spec.is_saved() { draft.precedence().user.origin() } else { Origin::MEMORY };
    let warning = spec.problem(ProblemKind::Invalid, format_args!("has a current value that is ignored: {reason}"));
    draft.change(id).suspended.insert(id, warning.with_mismatch(Some(reason.into()), None).at(origin));
}

/// Ends the suspension of all the struct's values, and returns them with their warnings.
pub(super) fn resume_all(draft: &mut Draft<'_>, root: &Root) -> Vec<(Id, Problem)> {
    let ids: Vec<Id> = draft.precedence().suspended.range(root.ids.clone()).map(|(id, _)| *id).collect();
    ids.into_iter().filter_map(|id| draft.change(id).suspended.remove_entry(&id)).collect()
}

/// Restoring one value can make another valid, so this repeats until nothing changes.
pub(super) fn resume_passing(draft: &mut Draft<'_>, root: &Root) {
    loop {
        let suspended = draft.precedence().suspended.range(root.ids.clone());
        let suspended: Vec<(Id, Problem)> = suspended.map(|(id, warning)| (*id, warning.clone())).collect();
        let mut any_resumed = false;
        for (id, warning) in suspended {
            draft.change(id).suspended.remove(&id);
            match first_failure(draft, root) {
                None => any_resumed = true,
                Some(_) => drop(draft.change(id).suspended.insert(id, warning)),
            }
        }
        if !any_resumed {
            return;
        }
    }
}
