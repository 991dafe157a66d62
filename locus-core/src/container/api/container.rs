//! The container's public methods.

use std::any::TypeId;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use serde::Serialize;

use super::typed::{Settings, attach, not_in_container};
use super::{Builder, Setting, Transaction};
use crate::container::background::{Reading, Workers};
use crate::container::engine::{Engine, Options};
use crate::container::notify::{Change, Event, Receiver, Subscription, Topic};
use crate::container::resolve::{Edit, Explanation, LayerKind, Plan, View, edit};
use crate::problem::{Error, Origin, Problem, ProblemKind};
use crate::schema::{Batch, ErasedValue, Id, ReadableValue, Registration, Schema, SettingValue, Target};
use crate::source::Source;

static SHARED: OnceCell<Container> = OnceCell::new();

const ALL_VALUES: Topic = Topic::Values(0..Id::MAX);

/// Holds settings by key, and guarantees each a value.
///
/// A key is anything that is `AsRef<str>`: text, a generated key enum, or an enum of your own. It
/// may go on into a setting's value, as in `dbs.main.port` or `peers.0.host`. Clones are cheap and
/// share everything. Dropping the last one stops all background work.
///
/// ```
/// use locus::{Container, transient};
///
/// let container = Container::builder("com.example.shop").register(transient::<u16>("port").default(8080)).load()?;
/// container.set("port", 9000)?;
/// assert_eq!(container.get::<u16>("port")?, 9000);
/// # Ok::<(), locus::Error>(())
/// ```
#[derive(Clone)]
pub struct Container {
    /// First, so that the threads are stopped before the engine is dropped.
    workers: Arc<Workers>,
    pub(super) engine: Arc<Engine>,
}

impl Container {
    /// Starts a container with no struct. The id names its store.
    pub fn builder(app_id: impl AsRef<str>) -> Builder {
        Builder::new(app_id.as_ref(), None)
    }

    /// `sources` are weakest first, each with whether it overrides.
    pub(super) fn load(batch: Batch, sources: Vec<(Arc<dyn Source>, bool)>, options: Options) -> Result<Self, Error> {
        let followed: Vec<_> = sources.iter().map(|(source, _)| Arc::clone(source)).collect();
        let container = Self { engine: Engine::load(batch, sources, options)?, workers: Arc::default() };
        container.workers.follow(&container.engine, &followed, true)?;
        Ok(container)
    }

    /// The process-wide container. Unless the app has called [`make_shared`](Self::make_shared)
    /// first, it is an empty one whose store is named after the executable.
    pub fn shared() -> &'static Container {
        SHARED.get_or_init(|| {
            let executable = std::env::current_exe().ok();
            let name = executable.as_deref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
            let name = name.as_deref().map_or("app", |name| name.trim_end_matches(std::env::consts::EXE_SUFFIX));
            Container::builder(name).load_container().expect("with no settings, sources or store, nothing can fail")
        })
    }

    /// Makes this the process-wide container. It is an error if there already is one.
    pub fn make_shared(&self) -> Result<(), Error> {
        if Arc::ptr_eq(&SHARED.get_or_init(|| self.clone()).engine, &self.engine) {
            return Ok(());
        }
        let message = "there already is a shared container: call `make_shared` once, before anything uses it";
        Err(Error::new(ProblemKind::Invalid, message))
    }

    /// Never creates one, because the app may still call `make_shared`.
    pub(super) fn shared_if_any() -> Option<&'static Container> {
        SHARED.get()
    }

    /// Adds settings: one registration, or a list. They are added together or not at all, and pick
    /// up what the sources and the store have already given.
    ///
    /// A setting with no default yet waits for a source to give one. Until then, getting or
    /// setting it is an error that says so.
    pub fn register(&self, registrations: impl IntoIterator<Item = Registration>) -> Result<(), Error> {
        let mut batch = Batch::new(self.engine.options.mode);
        batch.add_all(registrations);
        self.register_batch(batch).map(drop)
    }

    /// Adds a struct's settings, which must all have a value from the code or from the sources
    /// read so far.
    pub fn register_struct<S: Settings>(&self) -> Result<S::Handle, Error> {
        let mut batch = Batch::new(self.engine.options.mode);
        batch.add_struct(TypeId::of::<S>(), S::__META, S::__MODE);
        Ok(attach::<S>(self, self.register_batch(batch)?))
    }

    fn register_batch(&self, batch: Batch) -> Result<Id, Error> {
        let (first_id, opened_store) = self.engine.register(batch)?;
        self.workers.follow(&self.engine, &[], opened_store)?;
        Ok(first_id)
    }

    /// A handle to a struct that was loaded or registered here, and is not nested in another.
    pub fn handle<S: Settings>(&self) -> Result<S::Handle, Error> {
        Ok(attach::<S>(self, self.engine.first_id_of(TypeId::of::<S>()).ok_or_else(not_in_container::<S>)?))
    }

    /// The setting with this key in this container, looked up at each use.
    pub fn setting<T: SettingValue>(&self, key: impl AsRef<str>) -> Setting<T> {
        Setting::in_container(self, key.as_ref())
    }

    /// Every key, in the order of registration.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.schema().iter().map(|(_, spec)| &*spec.key)
    }

    /// Whether a setting has exactly this key.
    pub fn contains(&self, key: impl AsRef<str>) -> bool {
        self.schema().find(key.as_ref()).is_some()
    }

    /// The value in force. This takes no lock.
    ///
    /// `T` is the setting's own type, or [`Value`](crate::Value). For a path into a value, it is any
    /// type that can read that part.
    #[inline]
    pub fn get<T: ReadableValue>(&self, key: impl AsRef<str>) -> Result<T, Error> {
        let key = key.as_ref();
        let found =
            self.schema().find(key).filter(|(id, spec)| spec.ty.id == TypeId::of::<T>() && spec.switch(*id).is_none());
        match found.and_then(|(id, _)| self.engine.values.slot(id)?.get_typed()) {
            Some(value) => Ok(value),
            None => self.get_slowly(key),
        }
    }

    #[cold]
    fn get_slowly<T: ReadableValue>(&self, key: &str) -> Result<T, Error> {
        let Target { id, spec, path } = self.schema().target(key)?;
        let value = self.engine.values.in_force(self.schema(), id).ok_or_else(|| self.no_value(id))?;
        Ok(spec.part_to_typed(&value, &path)?)
    }

    /// Why the setting has no value.
    fn no_value(&self, id: Id) -> Problem {
        let spec = self.schema().spec(id);
        match self.engine.values.section_that_is_off(self.schema(), id).or_else(|| spec.switch(id)) {
            Some(switch) => spec.problem(
                ProblemKind::Missing,
                format_args!("has no value, because `{}` is off", self.schema().spec(switch).key),
            ),
            None => spec.no_default_yet(),
        }
    }

    /// The default, whether or not a current value or an override hides it.
    pub fn default_value<T: ReadableValue>(&self, key: impl AsRef<str>) -> Result<T, Error> {
        let Target { id, spec, path } = self.schema().target(key.as_ref())?;
        self.engine.inspect(|draft, _| {
            draft.merge_outcome(id, View::DefaultsOnly)?;
            let in_code = || spec.default.clone();
            spec.part_to_typed(
                &draft.value(id, View::DefaultsOnly).or_else(in_code).ok_or_else(|| self.no_value(id))?,
                &path,
            )
        })
    }

    /// The value that the user set, if there is one that is not ignored. Where the user set only a
    /// path, the rest of the value comes from the defaults.
    pub fn current_value<T: ReadableValue>(&self, key: impl AsRef<str>) -> Result<Option<T>, Error> {
        let Target { id, spec, path } = self.schema().target(key.as_ref())?;
        self.engine.inspect(|draft, _| {
            let offer = draft.precedence().usable(id, View::WithoutOverrides).next();
            let offer = offer.filter(|offer| {
                offer.layer == LayerKind::Current && edit::origin_of_part(spec, offer, &path).is_some()
            });
            let value =
                offer.and_then(|offer| offer.value.cloned().or_else(|| draft.value(id, View::WithoutOverrides)));
            value.map(|value| spec.part_to_typed(&value, &path)).transpose()
        })
    }

    /// Where the value in force comes from. For a merged value, it is the strongest layer that has a part in it.
    pub fn origin(&self, key: impl AsRef<str>) -> Result<Origin, Error> {
        let target = self.schema().target(key.as_ref())?;
        self.engine.inspect(|draft, _| {
            let resolved = draft.resolve(target.id, View::InForce).ok_or_else(|| self.no_value(target.id))?;
            if target.path.is_empty() {
                return Ok(resolved.place.origin());
            }
            let explanation = Explanation::new(draft, &target, Vec::new());
            Ok(explanation.winner().ok_or_else(|| target.spec.nothing_at(&target.path))?.origin().clone())
        })
    }

    /// Lists every layer's value and origin, marks the one in force, and says why any is ignored.
    pub fn explain(&self, key: impl AsRef<str>) -> Result<Explanation, Error> {
        let target = self.schema().target(key.as_ref())?;
        self.engine.inspect(|draft, state| Ok(Explanation::new(draft, &target, state.warnings_about(&target.spec.key))))
    }

    /// What is amiss but does not stop the app, as things stand now: unknown and renamed keys,
    /// ignored saved values, unreachable optional servers. Each also went to the `log` facade.
    pub fn warnings(&self) -> Vec<Problem> {
        self.engine.lock().map(|state| state.warnings(self.schema())).unwrap_or_default()
    }

    /// The changes to `restart` settings that take effect when the app starts again. Each one's old
    /// value is what its getter still gives.
    pub fn pending(&self) -> Vec<Change> {
        let ids = 0..self.schema().len();
        self.engine
            .inspect(|draft, _| Ok(ids.filter_map(|id| Plan::pending_change(draft, id)).collect()))
            .unwrap_or_default()
    }

    /// Whether [`set`](Self::set) is allowed now: the setting is writable, not locked and not
    /// overridden.
    pub fn can_set(&self, key: impl AsRef<str>) -> bool {
        let Ok(Target { id, spec, path }) = self.schema().target(key.as_ref()) else { return false };
        spec.is_writable()
            && self.engine.inspect(|draft, _| Ok(edit::obstacle(draft, id, &path).is_none())).unwrap_or(false)
    }

    /// Sets the current value, converting `value` as a source's would be. A `user_defaults`
    /// setting is on disk when this returns `Ok`; after `Err`, nothing has changed.
    pub fn set(&self, key: impl AsRef<str>, value: impl Serialize) -> Result<(), Error> {
        let Target { id, spec, path } = self.schema().target(key.as_ref())?;
        spec.expect_writable()?;
        self.engine.edit_one(id, Edit::set_serialized(spec, path, &value)?)
    }

    /// Removes the current value, so that the default applies.
    pub fn reset(&self, key: impl AsRef<str>) -> Result<(), Error> {
        self.transaction(|transaction| transaction.reset(key))
    }

    /// Resets every writable setting. Saved keys that no setting has are kept.
    pub fn reset_all(&self) -> Result<(), Error> {
        let ids: Vec<Id> = self.schema().iter().filter(|(_, spec)| spec.is_writable()).map(|(id, _)| id).collect();
        self.engine.edit(&ids, |_| Ok(ids.iter().map(|id| (*id, Edit::Reset(Vec::new()))).collect()))
    }

    /// Replaces the value with what `change` makes of it, and returns the new value. No other
    /// thread or process writes in between, so `change` should be quick, and may only get values.
    pub fn update<T: SettingValue>(&self, key: impl AsRef<str>, change: impl FnOnce(T) -> T) -> Result<T, Error> {
        let Target { id, spec, path } = self.schema().target(key.as_ref())?;
        if path.is_empty() {
            spec.expect_type::<T>()?;
        }
        spec.expect_writable()?;
        let mut updated = None;
        self.engine.edit(&[id], |draft| {
            edit::obstacle(draft, id, &path).map_or(Ok(()), Err)?;
            let new =
                change(spec.part_to_typed(&draft.value(id, View::InForce).ok_or_else(|| self.no_value(id))?, &path)?);
            let edit = match path.is_empty() {
                true => Edit::set(spec, ErasedValue::new(new.clone()), None)?,
                false => Edit::set_serialized(spec, path, &new)?,
            };
            updated = Some(edit.value().and_then(|value| spec.ty.cloned(value)).unwrap_or(new));
            Ok(vec![(id, edit)])
        })?;
        updated.ok_or_else(|| self.no_value(id).into())
    }

    /// Sets and resets several settings with one validation, one write and one notification, or
    /// not at all.
    pub fn transaction(&self, edits: impl FnOnce(&mut Transaction<'_>) -> Result<(), Error>) -> Result<(), Error> {
        let mut transaction = Transaction::new(&self.engine);
        edits(&mut transaction)?;
        transaction.commit()
    }

    /// Sets a value that already has the setting's type. `None` resets the setting.
    pub(super) fn set_by_id(&self, id: Id, value: Option<ErasedValue>) -> Result<(), Error> {
        let spec = self.schema().spec(id);
        spec.expect_writable()?;
        let edit = value.map_or(Ok(Edit::Reset(Vec::new())), |value| Edit::set(spec, value, None))?;
        self.engine.edit_one(id, edit)
    }

    /// Reads `sources` in order on a background thread, and then calls `completion` there.
    ///
    /// Each source becomes the strongest layer of defaults, or replaces its own earlier layer. The
    /// first that fails ends the read; those before it stay applied. Reads run one after another,
    /// in the order of the calls. [`sources!`](crate::sources) lists sources of different types.
    pub fn read<S: Source>(
        &self,
        sources: impl IntoIterator<Item = S>,
        completion: impl FnOnce(Result<(), Error>) + Send + 'static,
    ) -> Reading {
        let sources = sources.into_iter().map(|source| Arc::new(source) as Arc<dyn Source>).collect();
        self.workers.queue_read(&self.engine, sources, completion)
    }

    /// Reads every source again, as one change, and then the store.
    ///
    /// A source that fails keeps its last good values while the others apply. The error is
    /// returned, and also goes to the error subscribers.
    pub fn reload(&self) -> Result<(), Error> {
        self.engine.reload()
    }

    /// Calls `callback` for each commit that changes values in force, with all its changes.
    ///
    /// Callbacks run on a writer's thread, with no lock held, one call at a time and in order.
    /// They may get, set and unsubscribe.
    pub fn subscribe(&self, mut callback: impl FnMut(&[Change]) + Send + 'static) -> Subscription {
        self.on_event(ALL_VALUES, move |event| {
            if let Event::Changes(mut changes, _) = event {
                callback(changes.make_contiguous());
            }
        })
    }

    /// Calls `callback` when a reload, a watched edit or a poll fails. The last good values stay.
    pub fn on_error(&self, mut callback: impl FnMut(&Error) + Send + 'static) -> Subscription {
        self.on_event(Topic::Errors, move |event| {
            if let Event::Error(error) = event {
                callback(&error);
            }
        })
    }

    /// What [`subscribe`](Self::subscribe) hears, as a queue: one item for each commit.
    pub fn changes(&self) -> Receiver<Vec<Change>> {
        Receiver::new(self.engine.subscribers.add(ALL_VALUES, None), |changes| Some(std::mem::take(changes).into()))
    }

    /// Each change that a source makes to a default, whether or not that default is in force.
    pub fn default_updates(&self) -> Receiver<Change> {
        Receiver::new(self.engine.subscribers.add(Topic::Defaults, None), VecDeque::pop_front)
    }

    /// `T` must be the type of the setting.
    pub(super) fn on_value<T: 'static>(&self, id: Id, mut callback: impl FnMut(&T) + Send + 'static) -> Subscription {
        self.on_event(Topic::Values(id..id + 1), move |event| {
            if let Event::Changes(changes, _) = event {
                changes.iter().for_each(|change| change.with_new(&mut callback));
            }
        })
    }

    pub(super) fn on_event(&self, topic: Topic, callback: impl FnMut(Event) + Send + 'static) -> Subscription {
        self.engine.subscribers.add(topic, Some(Box::new(callback)))
    }

    #[inline]
    pub(crate) fn schema(&self) -> &Schema {
        &self.engine.schema
    }

    /// Prints settings by key, with secrets hidden. A section that is off shows only its switch.
    pub(super) fn debug(&self, name: &str, ids: Range<Id>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(name);
        for (id, spec) in ids.map(|id| (id, self.schema().spec(id))) {
            match self.engine.values.in_force(self.schema(), id) {
                Some(value) => drop(fields.field(&spec.key, &format_args!("{}", spec.shown(&value)))),
                None if spec.switch(id).is_some() => {}
                None => drop(fields.field(&spec.key, &format_args!("<no default yet>"))),
            }
        }
        fields.finish()
    }
}

impl fmt::Debug for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.debug("Container", 0..self.schema().len(), f)
    }
}

/// Lists sources of different types for [`Container::read`].
#[macro_export]
macro_rules! sources {
    ($($source:expr),* $(,)?) => {
        [$(::std::boxed::Box::new($source) as ::std::boxed::Box<dyn $crate::source::Source>),*]
    };
}
