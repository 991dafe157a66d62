//! What a container's clones share, and the turn that its writers take.

use std::collections::{HashMap, HashSet};
use std::ops::{Deref, DerefMut};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, mpsc};

use super::board::Board;
use super::layer::Layer;
use super::notify::{Hub, Outbox};
use super::resolve::{Current, Draft, Plan};
use super::saving::Saving;
use super::workers::Workers;
use crate::problem::{Error, Problem, ProblemKind};
use crate::schema::{BuildMode, Id, Root, Schema};
use crate::source::Context;
use crate::sync::lock;

pub(super) struct Inner {
    /// First, so that threads are stopped before anything else goes.
    pub workers: Workers,
    pub schema: Schema,
    pub board: Board,
    pub hub: Hub,
    pub saving: Saving,
    pub options: Options,
    /// Numbers the reads of sources as they begin.
    pub tickets: Arc<AtomicU64>,
    /// Disconnects when the last `read` that was asked for has ended.
    pub last_read: Mutex<Option<mpsc::Receiver<()>>>,
    /// Readers look structs up here, so it is apart from the state.
    pub structs: Mutex<Vec<(std::any::TypeId, Id)>>,
    state: Mutex<State>,
    /// The thread whose turn it is, or 0.
    writer: AtomicUsize,
}

pub(super) struct Options {
    pub context: Context,
    pub mode: Option<BuildMode>,
    pub strict: bool,
    pub watch: bool,
}

#[derive(Default)]
pub(super) struct State {
    /// Weakest first.
    pub layers: Vec<Layer>,
    pub current: Current,
    pub roots: Vec<Root>,
    /// The settings by variable name, kept once one is registered late.
    pub variables: HashMap<String, Id>,
    /// Likewise the aliases, and how many settings they have been gathered from.
    pub aliases: (HashSet<String>, Id),
}

impl State {
    pub fn draft<'a>(&'a self, schema: &'a Schema) -> Draft<'a> {
        Draft::new(schema, &self.roots, self.layers.iter().map(Draft::parts), &self.current)
    }
}

pub(super) struct Turn<'a> {
    state: MutexGuard<'a, State>,
    writer: &'a AtomicUsize,
}

impl Inner {
    pub fn new(schema: Schema, options: Options, saving: Saving) -> Self {
        Self {
            workers: Workers::default(),
            schema,
            board: Board::default(),
            hub: Hub::default(),
            saving,
            options,
            tickets: Arc::default(),
            last_read: Mutex::default(),
            structs: Mutex::default(),
            state: Mutex::default(),
            writer: AtomicUsize::new(0),
        }
    }

    /// Waits for the other writers. Validators and `update` closures run during a turn, so asking
    /// for another from one of them is an error, where it would otherwise be a deadlock.
    pub fn turn(&self) -> Result<Turn<'_>, Problem> {
        thread_local!(static THREAD: u8 = const { 0 });
        let thread = THREAD.with(|marker| std::ptr::from_ref(marker).addr());
        if self.writer.load(Relaxed) == thread {
            let message = "a validator, a migration or an `update` closure can only get values from the container";
            return Err(Problem::new(ProblemKind::Invalid, message));
        }
        let state = lock(&self.state);
        self.writer.store(thread, Relaxed);
        Ok(Turn { state, writer: &self.writer })
    }

    pub fn commit(&self, state: &mut State, mut plan: Plan) -> Outbox {
        let (mut warnings, refused) = state.current.adopt(&mut plan, 0);
        self.board.publish(&self.schema, &plan.values);
        let outbox = self.hub.announce(&self.schema, &self.board, &plan);
        log_warnings(|| {
            // A refused value is logged as it is reported.
            let reported: HashSet<String> = refused.iter().map(Problem::to_string).collect();
            warnings.retain(|warning| !reported.contains(&warning.to_string()));
            warnings
        });
        match Error::check(refused) {
            Ok(()) => outbox,
            Err(error) => outbox.and(self.hub.report(&error)),
        }
    }
}

impl Deref for Turn<'_> {
    type Target = State;

    fn deref(&self) -> &State {
        &self.state
    }
}

impl DerefMut for Turn<'_> {
    fn deref_mut(&mut self) -> &mut State {
        &mut self.state
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.writer.store(0, Relaxed);
    }
}

/// Works the warnings out only if a logger wants them.
pub(super) fn log_warnings(warnings: impl FnOnce() -> Vec<Problem>) {
    if log::log_enabled!(target: "locus", log::Level::Warn) {
        warnings().iter().for_each(|warning| log::warn!(target: "locus", "{warning}"));
    }
}

/// Runs the app's code on one of our threads, where a panic would leave somebody waiting.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let panicked = |_| Err(Error::new(ProblemKind::Other, "a source, mapper, store or validator panicked"));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(panicked)
}
