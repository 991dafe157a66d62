//! The system's file events, boiled down to what each follower needs to know.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Config, Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher, WatcherKind};

use super::survey::Places;
use crate::sync::lock;

/// What the events say about one follower's paths.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct News {
    /// There was an event since the last news.
    pub heard: bool,
    /// One of those was a write in place.
    pub written: bool,
    /// A writer has written and not yet closed.
    pub open: bool,
}

pub(super) struct Coverage {
    /// The system watches every place.
    pub complete: bool,
    /// It has only just begun to watch one of them.
    pub widened: bool,
}

pub(super) struct Events {
    shared: Arc<Shared>,
    /// With a channel that closes when the watcher's thread lets go of its handler.
    watcher: Option<(RecommendedWatcher, mpsc::Receiver<()>)>,
    watched: HashMap<PathBuf, u64>,
}

/// Events are folded in as they come, so a busy folder cannot fill a queue.
struct Shared {
    inbox: Mutex<Inbox>,
    changed: Condvar,
}

#[derive(Default)]
struct Inbox {
    interrupted: bool,
    followers: Vec<Follower>,
    /// The followers with an event since the last wait.
    stirred: HashSet<usize>,
    /// Watched paths that were removed or replaced, which ends their watch.
    lapsed: HashSet<PathBuf>,
}

#[derive(Default)]
struct Follower {
    places: Places,
    news: News,
    open: HashSet<PathBuf>,
}

impl Events {
    /// Hears nothing, which leaves the followers to poll.
    pub fn new(followers: usize) -> Self {
        let inbox = Inbox { followers: (0..followers).map(|_| Follower::default()).collect(), ..Inbox::default() };
        let shared = Arc::new(Shared { inbox: Mutex::new(inbox), changed: Condvar::new() });
        Self { shared, watcher: None, watched: HashMap::new() }
    }

    /// Asks the system for events, if it has any to give.
    pub fn listening(mut self) -> Self {
        if RecommendedWatcher::kind() == WatcherKind::PollWatcher {
            return self;
        }
        let (shared, (alive, gone)) = (Arc::clone(&self.shared), mpsc::channel());
        let handler = move |event: notify::Result<Event>| {
            let _held = &alive;
            if lock(&shared.inbox).note(event.ok()) {
                shared.changed.notify_one();
            }
        };
        // Not opens or reads, or each look would cause the next.
        let config = Config::default().with_event_kinds(EventKindMask::CORE | EventKindMask::ACCESS_CLOSE);
        match RecommendedWatcher::new(handler, config) {
            Ok(watcher) => self.watcher = Some((watcher, gone)),
            Err(error) => log::info!("polling the settings files, as the system cannot watch them: {error}"),
        }
        self
    }

    /// A call that ends this and every later [`wait`](Self::wait).
    pub fn interrupter(&self) -> impl FnOnce() + Send + 'static {
        let shared = Arc::clone(&self.shared);
        move || {
            lock(&shared.inbox).interrupted = true;
            shared.changed.notify_one();
        }
    }

    /// Waits for an event or for `until`. Gives the followers that had one, or `None` once interrupted.
    pub fn wait(&self, until: Instant) -> Option<HashSet<usize>> {
        let timeout = until.saturating_duration_since(Instant::now());
        let idle = |inbox: &mut Inbox| !inbox.interrupted && inbox.stirred.is_empty();
        let waited = self.shared.changed.wait_timeout_while(lock(&self.shared.inbox), timeout, idle);
        let (mut inbox, _) = waited.unwrap_or_else(PoisonError::into_inner);
        (!inbox.interrupted).then(|| std::mem::take(&mut inbox.stirred))
    }

    pub fn news(&self, follower: usize) -> News {
        let follower = &mut lock(&self.shared.inbox).followers[follower];
        News { open: !follower.open.is_empty(), ..std::mem::take(&mut follower.news) }
    }

    /// Makes `places` the ones that `follower` hears about.
    pub fn aim(&mut self, follower: usize, places: Places) -> Coverage {
        let wanted = places.watches.clone();
        let mut inbox = lock(&self.shared.inbox);
        inbox.followers[follower].open.retain(|file| places.include(file));
        inbox.followers[follower].places = places;
        let is_over = |path: &PathBuf, identity: &mut u64| match wanted.get(path) {
            Some(now) => now != identity || inbox.lapsed.contains(path),
            None => !inbox.followers.iter().any(|other| other.places.watches.contains_key(path)),
        };
        let over: Vec<_> = self.watched.extract_if(is_over).collect();
        inbox.lapsed.retain(|path| self.watched.contains_key(path));
        // The watcher answers from the thread that runs the handler, which needs this lock.
        drop(inbox);

        let Some((watcher, _)) = &mut self.watcher else { return Coverage { complete: false, widened: false } };
        for (path, _) in over {
            // It fails where the system has dropped the watch already.
            _ = watcher.unwatch(&path);
        }
        let mut coverage = Coverage { complete: true, widened: false };
        for (path, identity) in wanted {
            if self.watched.contains_key(&path) {
                continue;
            }
            if watcher.watch(&path, RecursiveMode::NonRecursive).is_ok() {
                self.watched.insert(path, identity);
                coverage.widened = true;
            } else {
                coverage.complete = false;
            }
        }
        coverage
    }
}

impl Drop for Events {
    fn drop(&mut self) {
        if let Some((watcher, gone)) = self.watcher.take() {
            // Dropping it only asks its thread to end.
            drop(watcher);
            _ = gone.recv_timeout(Duration::from_secs(1));
        }
    }
}

impl Inbox {
    /// Takes in an event, or `None` for a failure to get one. Returns whether it concerns anybody.
    fn note(&mut self, event: Option<Event>) -> bool {
        let event = event.filter(|event| !event.need_rescan());
        for (index, follower) in self.followers.iter_mut().enumerate() {
            let Some(event) = &event else {
                // Anything may have happened.
                self.lapsed.extend(follower.places.watches.keys().cloned());
                self.stirred.insert(index);
                continue;
            };
            for path in event.paths.iter().filter(|path| follower.places.include(path)) {
                match event.kind {
                    EventKind::Access(AccessKind::Close(AccessMode::Write)) => _ = follower.open.remove(path),
                    EventKind::Access(_) => continue,
                    EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => {
                        follower.open.retain(|file| !file.starts_with(path));
                        // notify also drops the watches below a path that goes.
                        if follower.places.leads_to_watch(path) {
                            let below = follower.places.watches.keys().filter(|watch| watch.starts_with(path));
                            self.lapsed.extend(below.cloned());
                        }
                    }
                    EventKind::Modify(ModifyKind::Metadata(_)) => {}
                    _ => {
                        follower.news.written = true;
                        // No other system tells of the close.
                        if RecommendedWatcher::kind() == WatcherKind::Inotify {
                            follower.open.insert(path.clone());
                        }
                    }
                }
                follower.news.heard = true;
                self.stirred.insert(index);
            }
        }
        !self.stirred.is_empty()
    }
}
