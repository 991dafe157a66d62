//! Applies every change to a container. Sources are read and parsed before the lock is taken.

use std::any::TypeId;
use std::collections::HashSet;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};

use super::first_layers::{self, FirstRead};
use super::lenient;
use super::state::{NewSettings, State};
use super::writer_lock::{WriteGuard, WriterLock};
use crate::container::layers::{Binder, Findings, Layer, LayerStack, LayerTarget, Leftovers, SourceRead};
use crate::container::notify::{Subscribers, log_new_warnings, log_warnings};
use crate::container::resolve::{Draft, Edit, Plan, checks, edit};
use crate::container::saved::StoreAccess;
use crate::container::values::LiveValues;
use crate::problem::{Error, Problem, ProblemKind};
use crate::schema::{Batch, BuildMode, Id, Root, Schema, VariableStyle};
use crate::source::{Context, Source};
use crate::sync::lock;

type Edits = Result<Vec<(Id, Edit)>, Problem>;

pub(crate) struct Options {
    pub context: Context,
    pub mode: Option<BuildMode>,
    pub is_strict: bool,
    pub watches: bool,
    pub store: StoreAccess,
}

pub(crate) struct Engine {
    pub schema: Schema,
    pub values: LiveValues,
    pub subscribers: Subscribers,
    pub options: Options,
    /// Numbers the reads of sources as they begin.
    pub read_counter: Arc<AtomicU64>,
    /// The first id of each struct. It is outside the state, so that finding a handle never waits for a save.
    structs: Mutex<Vec<(TypeId, Id)>>,
    state: WriterLock<State>,
}

impl Engine {
    /// The path that every change takes. `resolve` runs under the lock and does all that can fail,
    /// including the save. Its plan is then published, and callbacks run once the lock is released.
    fn commit(&self, resolve: impl FnOnce(&mut State) -> Result<Plan, Error>) -> Result<(), Error> {
        let mut state = self.state.lock()?;
        let mut plan = resolve(&mut state)?;

        plan.record(&mut state.resolution);
        let refused = std::mem::take(&mut plan.user.refused);
        let warnings = state.user.apply(plan.user, plan.first_id);
        self.values.publish(&self.schema, &plan.values);

        let mut pending =
            self.subscribers.queue_changes(&plan.changes, &plan.default_changes, |ids| self.values.snapshot(ids).1);
        // A refused saved value is logged when it is queued as an error.
        log_new_warnings(|| refused.clone(), || warnings);
        if let Err(error) = Error::check(refused) {
            pending.extend(self.subscribers.queue_error(&error));
        }
        drop(state);
        pending.deliver();
        Ok(())
    }

    /// Takes the writers' lock, to look at the state or to change what no value depends on.
    pub fn lock(&self) -> Result<WriteGuard<'_, State>, Problem> {
        self.state.lock()
    }

    /// Calls `look` with the layers as they are now.
    pub fn inspect<T>(&self, look: impl FnOnce(&Draft<'_>, &State) -> Result<T, Problem>) -> Result<T, Error> {
        let state = self.lock()?;
        Ok(look(&state.draft(&self.schema, &self.values), &state)?)
    }

    pub fn read(&self, source: &Arc<dyn Source>) -> Result<SourceRead, Error> {
        SourceRead::run(source, &self.read_counter, || source.read(&self.options.context))
    }

    /// Reads a source for an app that is already running.
    pub fn read_again(&self, source: &Arc<dyn Source>) -> Result<SourceRead, Error> {
        SourceRead::run(source, &self.read_counter, || source.read(&self.options.context.for_refresh()))
    }

    fn binder<'s>(&self, schema: &'s Schema, env_style: Option<VariableStyle>) -> Binder<'s> {
        Binder::new(schema, self.options.context.limits, self.options.is_strict, env_style)
    }

    /// `sources` are weakest first, each with whether it overrides.
    pub fn load(batch: Batch, sources: Vec<(Arc<dyn Source>, bool)>, options: Options) -> Result<Arc<Self>, Error> {
        let (values, subscribers, read_counter, structs, state) = Default::default();
        let engine =
            Arc::new(Self { schema: batch.schema, values, subscribers, options, read_counter, structs, state });
        let schema = &engine.schema;
        let read = |(source, is_override)| {
            let outcome = engine.read(&source);
            (source, is_override, outcome)
        };
        let mut reads: Vec<FirstRead> = sources.into_iter().map(read).collect();
        let binder = engine.binder(schema, reads.iter().find_map(|(.., read)| read.as_ref().ok()?.env_style()));
        engine.options.context.add_keys(schema.iter().map(|(_, spec)| &*spec.key));
        let saved = engine.options.store.open(&engine.options.context, schema);
        let mut may_read_again = reads.iter().any(first_layers::is_unverified_cache);
        loop {
            let mut findings =
                Findings { problems: batch.problems.clone(), faulty: batch.faulty.clone(), ..Findings::default() };
            let mut layers: Vec<_> =
                reads.iter_mut().map(|read| first_layers::layer(read, &binder, &mut findings)).enumerate().collect();
            if let Err(error) = &saved {
                findings.problems.extend(error.problems().iter().cloned());
            }
            findings.problems.extend(binder.names.shared_aliases());
            let saved = saved.as_ref().ok().and_then(Option::as_ref);
            let outcome = engine.commit(|state| {
                lenient::ignore_conflicts(schema, &batch.roots, &LayerStack::default(), &mut layers);
                state.layers = LayerStack::new(layers.into_iter().map(|(_, layer)| layer).collect());
                let store_origin = engine.options.store.origin();
                state.user.set_origin(store_origin.clone());
                let new = NewSettings {
                    schema,
                    roots: &batch.roots,
                    findings,
                    saved,
                    store_origin,
                    are_required: true,
                    first_id: 0,
                };
                let (slots, mut plan) = state.resolve_new(new, state.layers.parts())?;
                plan.user.saved = saved.cloned();
                engine.values.add_batch(0, slots);
                log_warnings(|| state.layers.warnings(schema));
                Ok(plan)
            });
            // A cache that was used without asking its server may date from an older app.
            if outcome.is_ok() || !std::mem::take(&mut may_read_again) {
                break outcome?;
            }
            for read in reads.iter_mut().filter(|read| first_layers::is_unverified_cache(read)) {
                read.2 = engine.read(&read.0);
            }
        }
        drop(binder);
        engine.add_roots(&mut *engine.lock()?, batch.roots, 0);
        engine.run_hooks(reads.into_iter().filter_map(|(.., read)| read.ok()));
        Ok(engine)
    }

    /// Adds settings to a loaded container. Returns the id of the first, and whether they opened the store.
    pub fn register(&self, batch: Batch) -> Result<(Id, bool), Error> {
        if self.options.store.add_secrets(&batch.schema) {
            // The store was last read without these settings' entries in the keychain.
            self.refresh_store()?;
        }
        let mut pending = Some((batch.schema, batch.roots));
        let (mut first_id, mut opened_store) = (0, false);
        while let Some((schema, _)) = &pending {
            let (generation, leftovers) = {
                let state = self.lock()?;
                let leftovers: Vec<_> =
                    state.layers.parts().map(|part| Leftovers::new(part, &self.schema, schema)).collect();
                (state.layers.generation(), leftovers)
            };
            let binder = self.binder(schema, None);
            let mut findings =
                Findings { problems: batch.problems.clone(), faulty: batch.faulty.clone(), ..Findings::default() };
            let parts: Vec<_> =
                leftovers.into_iter().map(|leftovers| binder.bind_late(leftovers, &mut findings)).collect();
            findings.problems.extend(binder.names.shared_aliases());
            drop(binder);
            self.commit(|state| {
                // If another writer changed the layers meanwhile, the settings are matched again.
                let Some((schema, roots)) = pending.take_if(|_| state.layers.generation() == generation) else {
                    return Ok(Plan::default());
                };
                first_id = self.schema.len();
                findings.problems.splice(0..0, state.clashes(&self.schema, &schema));
                self.options.context.add_keys(schema.iter().map(|(_, spec)| &*spec.key));
                let opened = if state.user.last_seen().is_none() {
                    self.options.store.open(&self.options.context, &schema)?
                } else {
                    None
                };
                opened_store = opened.is_some();
                let (saved, store_origin) = (opened.as_ref().or(state.user.last_seen()), self.options.store.origin());
                let new = NewSettings {
                    schema: &schema,
                    roots: &roots,
                    findings,
                    saved,
                    store_origin,
                    are_required: !roots.is_empty(),
                    first_id,
                };
                let (slots, mut plan) = state.resolve_new(new, parts.iter())?;
                plan.user.saved = opened;
                state.user.set_origin(self.options.store.origin());
                state.layers.add_late(parts, first_id);
                // Values go before keys, so that no reader finds a key whose value is still to come.
                self.values.add_batch(first_id, slots);
                self.schema.append(schema);
                self.add_roots(state, roots, first_id);
                Ok(plan)
            })?;
        }
        Ok((first_id, opened_store))
    }

    fn add_roots(&self, state: &mut State, roots: Vec<Root>, first_id: Id) {
        for mut root in roots {
            root.shift(first_id);
            lock(&self.structs).push((root.ty, root.ids.start));
            state.roots.push(root);
        }
    }

    pub fn first_id_of(&self, ty: TypeId) -> Option<Id> {
        lock(&self.structs).iter().find(|(other, _)| *other == ty).map(|(_, first)| *first)
    }

    /// Applies the reads as one change. A read that is bad in itself is left out. If the others do
    /// not go together, nothing changes.
    pub fn apply(&self, reads: Vec<SourceRead>, target: LayerTarget<'_>) -> Result<(), Error> {
        let mut problems = Vec::new();
        let mut applied = None;
        while applied.is_none() {
            let (setting_count, layers) = self.bind(&reads, target, &mut problems)?;
            let outcome = self.commit(|state| {
                // If settings were registered meanwhile, the reads are matched again.
                if self.schema.len() != setting_count {
                    return Ok(Plan::default());
                }
                applied = Some(HashSet::new());
                let mut new = newer_layers(&mut state.layers, &reads, layers, target);
                lenient::ignore_conflicts(&self.schema, &state.roots, &state.layers, &mut new);
                let plan = state.resolve_layers(
                    &self.schema,
                    &self.values,
                    &mut new,
                    &mut problems,
                    self.subscribers.wants_defaults(),
                )?;
                applied = Some(new.iter().map(|(_, layer)| layer.read_number).collect());
                new.into_iter().for_each(|(index, layer)| state.layers.replace(index, layer, &self.schema));
                Ok(plan)
            });
            problems.extend(outcome.err().into_iter().flat_map(Error::into_problems));
        }
        // Subscribers were told first, because a hook may write a cache, which takes a while.
        self.run_hooks(
            reads.into_iter().filter(|read| applied.as_ref().is_some_and(|applied| applied.contains(&read.number))),
        );
        Error::check(problems)
    }

    /// The number of settings that the reads were matched to, and the layer of each read that has no problems.
    fn bind(
        &self,
        reads: &[SourceRead],
        target: LayerTarget<'_>,
        problems: &mut Vec<Problem>,
    ) -> Result<(Id, Vec<Option<Layer>>), Error> {
        let state = self.lock()?;
        let old_layer = |read: &SourceRead| state.layers.layers().get(state.layers.position(&read.source, target)?);
        let olds: Vec<_> =
            reads.iter().map(|read| old_layer(read).map(|old| (old.is_override, old.read_number))).collect();
        let (setting_count, env_style) = (self.schema.len(), state.layers.env_style());
        drop(state);

        problems.clear();
        let binder = self.binder(&self.schema, env_style);
        let bind = |(read, old): (&SourceRead, Option<(bool, u64)>)| {
            let is_outdated = old.map_or(matches!(target, LayerTarget::SameSource), |(_, number)| number > read.number);
            let mut findings = Findings::default();
            let layer = (!is_outdated)
                .then(|| read.to_layer(&binder, old.is_some_and(|(is_override, _)| is_override), &mut findings));
            let is_good = findings.problems.is_empty();
            problems.extend(findings.problems);
            layer.filter(|_| is_good)
        };
        Ok((setting_count, reads.iter().zip(olds).map(bind).collect()))
    }

    /// Runs what each source wants done once its values are in force. A failure becomes a warning of its layer.
    fn run_hooks(&self, reads: impl Iterator<Item = SourceRead>) {
        for read in reads {
            let Some(Err(warning)) = read.document.on_applied.map(|hook| hook()) else { continue };
            log_warnings(|| vec![warning.clone()]);
            let Ok(mut state) = self.lock() else { continue };
            if let Some(layer) = state.layers.layer_of(&read.source).filter(|layer| layer.read_number == read.number) {
                layer.warnings.push(warning);
            }
        }
    }

    /// Reads every source again as one change, and then the store.
    pub fn reload(&self) -> Result<(), Error> {
        let sources: Vec<_> = self.lock()?.layers.layers().iter().map(|layer| Arc::clone(&layer.source)).collect();
        let mut errors = Vec::new();
        let reads = sources
            .iter()
            .filter_map(|source| self.read_again(source).map_err(|error| errors.push(error)).ok())
            .collect();
        errors.extend(self.apply(reads, LayerTarget::SameSource).err());
        errors.extend(self.refresh_store().err());
        Error::check(errors.into_iter().flat_map(Error::into_problems).collect())
            .inspect_err(|error| self.report(error))
    }

    /// Takes in what other processes have changed in the store.
    pub fn refresh_store(&self) -> Result<(), Error> {
        self.commit(|state| {
            if state.user.last_seen().is_none() {
                return Ok(Plan::default());
            }
            let saved = self.options.store.load(&Context { refreshing: true, ..self.options.context.clone() })?;
            let mut draft = state.draft(&self.schema, &self.values);
            let ids = draft.set_user_changes(state.user.changes_in(&self.schema, &saved));
            Error::check(checks::failures_after_reset(&draft, &ids, &HashSet::new()))?;
            checks::suspend_failing(&mut draft, &ids);
            let mut plan = Plan::new(draft, ids);
            plan.user.saved = Some(saved);
            Ok(plan)
        })
    }

    /// Makes the edits that `decide` returns, all or none. If they concern saved settings, it runs
    /// under the store's lock too, and sees what other processes have saved.
    pub fn edit(&self, ids: &[Id], decide: impl FnOnce(&Draft<'_>) -> Edits) -> Result<(), Error> {
        self.commit(|state| self.resolve_edits(state, ids, decide))
    }

    pub fn edit_one(&self, id: Id, edit: Edit) -> Result<(), Error> {
        self.commit(|state| match state.resolve_plain_set(id, self.schema.spec(id), &self.values, &edit) {
            Some(plan) => Ok(plan),
            None => self.resolve_edits(state, &[id], |_| Ok(vec![(id, edit)])),
        })
    }

    fn resolve_edits(
        &self,
        state: &State,
        ids: &[Id],
        decide: impl FnOnce(&Draft<'_>) -> Edits,
    ) -> Result<Plan, Error> {
        let is_saved = |id: Id| self.schema.spec(id).is_saved();
        let mut draft = state.draft(&self.schema, &self.values);
        if !ids.iter().any(|id| is_saved(*id) || self.schema.switches(*id).any(is_saved)) {
            let edits = decide(&draft)?;
            let edited = edit::apply(&mut draft, edits)?;
            return Ok(Plan::new(draft, edited));
        }
        let mut outcome = None;
        let has_secrets = ids.iter().any(|id| self.schema.spec(*id).secret);
        self.options.store.update_settings(&self.options.context, has_secrets, |saved| {
            state.user.restore_into(saved);
            let changed_by_others = draft.set_user_changes(state.user.changes_in(&self.schema, saved));
            checks::suspend_failing(&mut draft, &changed_by_others);
            let edits = decide(&draft)?;
            let edited = edit::apply(&mut draft, edits)?;
            let plan = outcome.insert(Plan::new(draft, [&changed_by_others[..], &edited].concat()));
            plan.user.write(&self.schema, &edited, saved);
            Ok(())
        })?;
        outcome.ok_or_else(|| Error::new(ProblemKind::Other, "the store did not apply the edit"))
    }

    /// Tells the error subscribers.
    pub fn report(&self, error: &Error) {
        self.subscribers.queue_error(error).deliver();
    }
}

/// Pairs each new layer with its index. A read that is outdated or has nothing new only hands the
/// old layer to its source.
fn newer_layers(
    stack: &mut LayerStack,
    reads: &[SourceRead],
    layers: Vec<Option<Layer>>,
    target: LayerTarget<'_>,
) -> Vec<(usize, Layer)> {
    let mut new = Vec::new();
    for (read, layer) in reads.iter().zip(layers) {
        let Some(index) = stack.position(&read.source, target) else { continue };
        match stack.get_mut(index) {
            Some(old) if old.read_number > read.number => old.set_source(&read.source),
            Some(old) if read.document.is_unchanged => {
                log_new_warnings(|| old.warnings.clone(), || read.document.warnings.clone());
                old.warnings.clone_from(&read.document.warnings);
                old.set_source(&read.source);
            }
            _ => new.extend(layer.map(|layer| (index, layer))),
        }
    }
    new
}
