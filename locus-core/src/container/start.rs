//! Gives a batch of settings its first values, at load or later.

use super::apply::missing;
use super::board::Slot;
use super::inner::{Inner, State, log_warnings};
use super::layer::{Binder, Layer};
use super::resolve::{Draft, Plan};
use crate::problem::Error;
use crate::schema::{Id, Root, Schema};
use crate::store::Saved;
use crate::sync::lock;

/// A batch's first values, by its own ids.
pub(super) struct Start {
    slots: Vec<Option<Slot>>,
    plan: Plan,
}

impl Start {
    /// `required` is whether a setting with no value is a problem, rather than left waiting.
    pub(super) fn resolve(
        mut draft: Draft<'_>,
        mut binder: Binder<'_>,
        saved: Option<&Saved>,
        required: bool,
        layers: &[Layer],
    ) -> Result<Self, Error> {
        binder.problems.extend(binder.names.shared_aliases());
        if let Some(saved) = saved {
            draft.sync(saved);
        }
        let checked: Vec<Id> = draft.roots.iter().map(|root| root.ids.start).collect();
        if !binder.blind {
            binder.problems.extend(draft.base_failures(&checked, &binder.faulty));
        }
        if binder.problems.is_empty() {
            draft.settle(&checked);
        }
        let values: Vec<_> = (0..draft.schema.len()).map(|id| draft.winner(id).map(|offer| offer.held)).collect();
        if required && !binder.blind {
            let absent = (0..).zip(&values).filter(|(id, value)| value.is_none() && !binder.faulty.contains(id));
            binder.problems.extend(absent.map(|(id, _)| missing(draft.schema.spec(id), layers)));
        }
        Error::check(binder.problems)?;
        let slots = Slot::for_batch(draft.schema, draft.roots, &values);
        Ok(Self { slots, plan: draft.plan(Vec::new(), |_| None) })
    }
}

impl Inner {
    /// Makes a batch's values readable, under ids from `first` on.
    pub(super) fn start(&self, state: &mut State, roots: Vec<Root>, mut start: Start, first: Id) {
        self.board.install(first, start.slots);
        for mut root in roots {
            root.shift(first);
            state.roots.push(root);
        }
        let (warnings, _) = state.current.adopt(&mut start.plan, first);
        log_warnings(|| warnings);
    }

    pub(super) fn list_structs(&self, roots: &[Root]) {
        lock(&self.structs).extend(roots.iter().map(|root| (root.ty, root.ids.start)));
    }

    /// The saved values, if the app chose a store or `schema` needs one.
    pub(super) fn open_store(&self, schema: &Schema) -> Result<Option<Saved>, Error> {
        #[cfg(feature = "apple")]
        lock(&self.options.context.keys).extend(schema.iter().map(|(_, spec)| spec.key.to_string()));
        let wanted = self.saving.store.get().is_some() || schema.iter().any(|(_, spec)| spec.is_saved());
        wanted.then(|| self.saving.load(&self.options.context)).transpose()
    }
}
