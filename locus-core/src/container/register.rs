//! Gives settings their first values: at load, or when they are registered later.

use std::sync::Arc;

use super::Container;
use super::apply::{Delivery, missing};
use super::board::Slot;
use super::inner::{Inner, Options, State, log_warnings};
use super::layer::{Binder, Bound, Layer};
use super::resolve::{Current, Draft, Plan};
use super::saving::Saving;
use crate::problem::{Error, Problem, ProblemKind};
use crate::schema::{Batch, Id, Names, Registration, Root, Schema};
use crate::source::Source;
use crate::source::document::Hook;
use crate::store::Saved;
use crate::sync::lock;

/// A batch's first values, by its own ids.
struct Start {
    slots: Vec<Option<Slot>>,
    plan: Plan,
}

impl Start {
    /// `required` is whether a setting with no value is a problem, rather than left waiting.
    fn resolve(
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

/// The layer of a source at load, which is empty if it could not be read.
fn first_layer(
    delivery: Result<Delivery, Error>,
    source: Arc<dyn Source>,
    overriding: bool,
    binder: &mut Binder<'_>,
) -> (Layer, Option<Hook>) {
    match delivery {
        Ok(delivery) if delivery.document.dispensable => {
            let mut aside = binder.aside();
            let (mut layer, hook) = delivery.bind(&mut aside, overriding);
            let Some(problem) = aside.problems.into_iter().next() else { return (layer, hook) };
            layer.warnings.push(problem.noting("so the cached answer is ignored after all"));
            (Layer { parts: Vec::new(), ..layer }, None)
        }
        Ok(delivery) => delivery.bind(binder, overriding),
        Err(error) => {
            binder.blind |= error.kind() != ProblemKind::NotFound;
            binder.problems.extend(error.into_problems());
            (Layer::new(source, overriding), None)
        }
    }
}

impl Inner {
    /// Makes a batch's values readable, under ids from `first` on.
    fn start(&self, state: &mut State, roots: Vec<Root>, mut start: Start, first: Id) {
        self.board.install(first, start.slots);
        for mut root in roots {
            root.shift(first);
            state.roots.push(root);
        }
        let (warnings, _) = state.current.adopt(&mut start.plan, first);
        log_warnings(|| warnings);
    }

    fn list_structs(&self, roots: &[Root]) {
        lock(&self.structs).extend(roots.iter().map(|root| (root.ty, root.ids.start)));
    }

    /// The saved values, if the app chose a store or `schema` needs one.
    fn open_store(&self, schema: &Schema) -> Result<Option<Saved>, Error> {
        #[cfg(feature = "apple")]
        lock(&self.options.context.keys).extend(schema.iter().map(|(_, spec)| spec.key.to_string()));
        let wanted = self.saving.store.get().is_some() || schema.iter().any(|(_, spec)| spec.is_saved());
        wanted.then(|| self.saving.load(&self.options.context)).transpose()
    }
}

impl Container {
    /// `sources` are weakest first, each with whether it overrides.
    pub(super) fn load(
        batch: Batch,
        sources: Vec<(Arc<dyn Source>, bool)>,
        options: Options,
        saving: Saving,
    ) -> Result<Self, Error> {
        let inner = Arc::new(Inner::new(batch.schema, options, saving));
        let Options { context, strict, .. } = &inner.options;
        let mut binder = Binder::new(Names::new(&inner.schema), context.limits, *strict);
        (binder.problems, binder.faulty) = (batch.problems, batch.faulty);

        let read = |source: &Arc<dyn Source>| Delivery::take(source, &inner.tickets, || source.read(context));
        let deliveries: Vec<_> = sources.iter().map(|(source, _)| read(source)).collect();
        binder.env_prefix = deliveries.iter().flatten().find_map(Delivery::env_prefix);
        let mut state = inner.turn()?;
        let (mut hooks, mut on_trial) = (Vec::new(), Vec::new());
        let mut trial = binder.aside();
        for (delivery, (source, overriding)) in deliveries.into_iter().zip(sources) {
            let provisional = delivery.as_ref().is_ok_and(|delivery| delivery.document.provisional);
            on_trial.extend(provisional.then_some(state.layers.len()));
            let (layer, hook) =
                first_layer(delivery, source, overriding, if provisional { &mut trial } else { &mut binder });
            state.layers.push(layer);
            hooks.push(hook);
        }
        let saved = inner.open_store(&inner.schema).unwrap_or_else(|error| {
            binder.problems.extend(error.into_problems());
            None
        });
        state.current.store = inner.saving.origin();

        let resolve = |binder, state: &State| {
            let draft = Draft::new(&inner.schema, &batch.roots, state.layers.iter().map(Draft::parts), &state.current);
            Start::resolve(draft, binder, saved.as_ref(), true, &state.layers)
        };
        if !on_trial.is_empty() && resolve(trial, &state).is_err() {
            for index in on_trial {
                let (source, overriding) = (Arc::clone(&state.layers[index].source), state.layers[index].overriding);
                (state.layers[index], hooks[index]) = first_layer(read(&source), source, overriding, &mut binder);
            }
        }
        let start = resolve(binder, &state)?;
        inner.start(&mut state, batch.roots, start, 0);
        inner.list_structs(&state.roots);
        log_warnings(|| state.layers.iter().flat_map(|layer| layer.all_warnings(&inner.schema)).collect());
        let has_store = saved.map(|saved| state.current.remember(saved)).is_some();
        let sources: Vec<_> = state.layers.iter().map(|layer| Arc::clone(&layer.source)).collect();
        let hooks = state.layers.iter().zip(hooks).filter_map(|(layer, hook)| Some((layer.ticket, hook?))).collect();
        drop(state);
        inner.run_hooks(hooks);
        let container = Self(inner);
        container.follow(&sources, has_store)?;
        Ok(container)
    }

    /// Adds settings: one registration, or a list. They are added together or not at all, and pick
    /// up what the sources and the store have already given.
    ///
    /// A setting with no default yet waits for a source to give one. Until then, getting or
    /// setting it is an error that says so.
    pub fn register(&self, registrations: impl IntoIterator<Item = Registration>) -> Result<(), Error> {
        let mut batch = Batch::new(self.0.options.mode);
        batch.add_all(registrations);
        self.join(batch).map(drop)
    }

    /// Resolves a batch on its own, and then makes it part of the container. Returns its first id.
    pub(super) fn join(&self, batch: Batch) -> Result<Id, Error> {
        let inner = &*self.0;
        let mut state = inner.turn()?;
        let first = inner.schema.len();
        let mut binder = Binder::new(Names::new(&batch.schema), inner.options.context.limits, false);
        (binder.problems, binder.faulty) = (batch.problems, batch.faulty);
        binder.problems.extend(state.clashes(&inner.schema, &batch.schema));

        let bind = |layer: &Layer| layer.parts.iter().map(|part| binder.bind_late(part, layer.overriding)).collect();
        let late: Vec<Vec<Bound>> = state.layers.iter().map(bind).collect();
        #[cfg(feature = "apple")]
        lock(&inner.options.context.keys).extend(batch.schema.iter().map(|(_, spec)| spec.key.to_string()));
        let opened = if state.current.saved.is_none() { inner.open_store(&batch.schema)? } else { None };
        let blank =
            Current { store: state.current.store.clone().or_else(|| inner.saving.origin()), ..Current::default() };
        let layers = late.iter().zip(&state.layers).map(|(parts, layer)| (&parts[..], layer.overriding));
        let draft = Draft::new(&batch.schema, &batch.roots, layers, &blank);
        let saved = opened.as_ref().or(state.current.saved.as_ref());
        let start = Start::resolve(draft, binder, saved, !batch.roots.is_empty(), &state.layers)?;

        for (layer, parts) in state.layers.iter_mut().zip(late) {
            for (part, late) in layer.parts.iter_mut().zip(parts) {
                log_warnings(|| late.warnings.clone());
                part.join(late, first);
            }
        }
        state.current.store = blank.store;
        let known_roots = state.roots.len();
        // Values before keys, so that no reader finds a key whose value is still to come.
        inner.start(&mut state, batch.roots, start, first);
        inner.schema.append(batch.schema);
        inner.list_structs(&state.roots[known_roots..]);
        let opened = opened.map(|saved| state.current.remember(saved)).is_some();
        drop(state);
        self.follow(&[], opened)?;
        Ok(first)
    }
}

impl State {
    /// The problems of `new` settings whose key, alias or variable one of the `old` has.
    fn clashes(&mut self, old: &Schema, new: &Schema) -> Vec<Problem> {
        let prefix = self.layers.iter().flat_map(|layer| &layer.parts).find_map(|part| part.places.prefix());
        if let Some(prefix) = prefix {
            let indexed = self.variables.len() as Id;
            self.variables.extend((indexed..old.len()).map(|id| (old.spec(id).variable(prefix), id)));
        }
        let (aliases, gathered) = &mut self.aliases;
        aliases
            .extend((std::mem::replace(gathered, old.len())..old.len()).flat_map(|id| old.spec(id).aliases()).cloned());
        let clash = |(_, spec): (Id, &crate::schema::Spec)| {
            if spec.names().any(|name| old.find(name).is_some() || aliases.contains(name)) {
                return Some(spec.registered_twice());
            }
            let other = self.variables.get(&spec.variable(prefix?))?;
            Some(spec.sharing_variable(old.spec(*other), prefix?))
        };
        new.iter().filter_map(clash).collect()
    }
}
