//! Follows files and folders, and refreshes their sources once a change is complete.
//!
//! What is on disk decides whether anything changed: a [`Survey`] is compared with the one before.
//! The system's events only say when to look, and whether a writer still has a file open, so a lost
//! event costs time but never a change.

mod events;
mod settle;
mod survey;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::watch::{Notifier, Stop};
use events::Events;
use settle::{Settling, Verdict};
use survey::Survey;

/// From an event to the look that it causes, so that a burst of events costs one look.
const GATHER: Duration = Duration::from_millis(5);
/// Between looks, where the system cannot watch a path.
const POLL: Duration = Duration::from_millis(250);
/// Between looks otherwise: a network file system accepts a watch and then says nothing.
const SAFETY_POLL: Duration = Duration::from_secs(2);

/// Starts listening, and returns the work of the one thread that follows all the paths until
/// `stop` is raised. Each notifier is refreshed when one of its paths has changed.
pub(crate) fn prepare(watched: Vec<(Vec<PathBuf>, Notifier)>, stop: Arc<Stop>) -> Box<dyn FnOnce() + Send> {
    let events = Events::new(watched.len()).listening();
    prepare_with(events, watched, &stop)
}

fn prepare_with(mut events: Events, watched: Vec<(Vec<PathBuf>, Notifier)>, stop: &Stop) -> Box<dyn FnOnce() + Send> {
    stop.on_raise(events.interrupter());
    let start = |(index, (paths, notifier))| Followed::new(index, paths, notifier, &mut events);
    let mut all: Vec<Followed> = watched.into_iter().enumerate().map(start).collect();
    Box::new(move || {
        while let Some(due) = all.iter().map(|followed| followed.due).min() {
            let Some(stirred) = events.wait(due) else { return };
            all.retain(|followed| !followed.notifier.stop.is_raised());
            for followed in &mut all {
                if followed.due <= Instant::now() {
                    followed.look(&mut events);
                } else if stirred.contains(&followed.index) {
                    followed.due = followed.due.min(Instant::now() + GATHER);
                }
            }
        }
    })
}

/// The paths of one source or store.
struct Followed {
    index: usize,
    paths: Vec<PathBuf>,
    notifier: Notifier,
    settling: Settling,
    /// When to look next.
    due: Instant,
}

impl Followed {
    fn new(index: usize, paths: Vec<PathBuf>, notifier: Notifier, events: &mut Events) -> Self {
        let paths: Vec<_> = paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect();
        let Survey { state, places } = Survey::of(&paths);
        events.aim(index, places);
        let now = Instant::now();
        Self { index, paths, notifier, settling: Settling::new(state, now), due: now + GATHER }
    }

    fn look(&mut self, events: &mut Events) {
        // First, so that the survey shows whatever the news tells of.
        let news = events.news(self.index);
        let Survey { state, places } = Survey::of(&self.paths);
        let coverage = events.aim(self.index, places);
        let verdict = self.settling.observe(state, news, Instant::now());
        if verdict == Verdict::Ready {
            self.notifier.refresh();
            self.settling.applied();
        }
        // Something may have changed between the survey and the start of a new watch.
        let pause = if coverage.widened {
            GATHER
        } else if coverage.complete {
            SAFETY_POLL
        } else {
            POLL
        };
        self.due = match verdict {
            Verdict::Wait(until) => until.min(Instant::now() + pause),
            Verdict::Ready | Verdict::Unchanged => Instant::now() + pause,
        };
    }
}
