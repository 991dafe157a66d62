//! Decides when a change is complete.

use std::time::{Duration, Instant};

use super::events::News;
use super::survey::{Mark, State};

/// How long a change must rest. Only Linux tells of a writer that has not finished.
const QUIET: Duration = Duration::from_millis(if cfg!(target_os = "linux") { 25 } else { 60 });
/// The same, for a change that no event told of.
const QUIET_UNHEARD: Duration = Duration::from_millis(250);
/// The same, for a file that became empty or went missing: a save in progress looks alike.
const QUIET_BLANK: Duration = Duration::from_secs(1);
/// The same, while a writer has the file open. It may never close it.
const QUIET_OPEN: Duration = Duration::from_secs(3);
/// The longest wait for a file that keeps being replaced, as each of its versions is whole.
const PATIENCE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verdict {
    Unchanged,
    Wait(Instant),
    Ready,
}

pub(super) struct Settling {
    /// As of the last refresh, or of the start.
    applied: State,
    seen: State,
    change: Option<Change>,
}

/// What has happened since the last refresh.
struct Change {
    began: Instant,
    latest: Instant,
    heard: bool,
    in_place: bool,
}

impl Change {
    fn new(now: Instant) -> Self {
        Self { began: now, latest: now, heard: false, in_place: false }
    }
}

impl Settling {
    /// Starts with a change, as there may have been one since the container's first read.
    pub fn new(state: State, now: Instant) -> Self {
        let has = |wanted| state.0.values().any(|mark| *mark == wanted);
        // A source's own pipe is spent, but one in a folder was never read.
        let rereadable = !has(Mark::Stream) || has(Mark::Folder);
        let change = rereadable.then(|| Change { heard: true, ..Change::new(now) });
        Self { applied: state.clone(), seen: state, change }
    }

    pub fn observe(&mut self, state: State, news: News, now: Instant) -> Verdict {
        if state != self.seen {
            self.seen = state;
            let change = self.change.get_or_insert(Change::new(now));
            (change.latest, change.heard) = (now, false);
        }
        let blank = self.change.is_some() && self.looks_unfinished();
        let Some(change) = &mut self.change else { return Verdict::Unchanged };
        change.heard |= news.heard;
        change.in_place |= news.written;
        let ready = if news.open {
            change.latest + QUIET_OPEN
        } else if blank {
            change.latest + QUIET_BLANK
        } else if !change.heard {
            change.latest + QUIET_UNHEARD
        } else if change.in_place {
            change.latest + QUIET
        } else {
            (change.latest + QUIET).min(change.began + PATIENCE)
        };
        if now < ready { Verdict::Wait(ready) } else { Verdict::Ready }
    }

    pub fn seen(&self) -> &State {
        &self.seen
    }

    /// Notes that what was last observed has been read.
    pub fn applied(&mut self) {
        self.applied = self.seen.clone();
        self.change = None;
    }

    fn looks_unfinished(&self) -> bool {
        let (before, now) = (&self.applied.0, &self.seen.0);
        let is_blank = |mark: &Mark| matches!(mark, Mark::Missing | Mark::Empty);
        if before == now {
            // At the start, what the container read before is not known.
            return now.values().any(is_blank);
        }
        now.iter().any(|(path, mark)| is_blank(mark) && before.get(path) != Some(mark))
            || before.iter().any(|(path, mark)| !is_blank(mark) && !now.contains_key(path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RENAMED: News = News { heard: true, written: false, open: false };
    const WRITTEN: News = News { written: true, ..RENAMED };

    fn state(mark: Mark) -> State {
        State([("file".into(), mark)].into())
    }

    fn settled(mark: Mark, now: Instant) -> Settling {
        let mut settling = Settling::new(state(mark), now);
        settling.applied();
        settling
    }

    #[test]
    fn each_sort_of_change_rests_for_its_own_time() {
        for (mark, news, rest) in [
            (Mark::File(2), WRITTEN, QUIET),
            (Mark::File(2), News::default(), QUIET_UNHEARD),
            (Mark::File(2), News { open: true, ..WRITTEN }, QUIET_OPEN),
            (Mark::Empty, WRITTEN, QUIET_BLANK),
            (Mark::Missing, RENAMED, QUIET_BLANK),
        ] {
            let now = Instant::now();
            let mut settling = settled(Mark::File(1), now);
            assert_eq!(settling.observe(state(mark), news, now), Verdict::Wait(now + rest));
            assert_eq!(settling.observe(state(mark), news, now + rest), Verdict::Ready);
            settling.applied();
            assert_eq!(settling.observe(state(mark), news, now + rest), Verdict::Unchanged);
        }
    }

    #[test]
    fn only_whole_versions_are_applied_while_they_keep_coming() {
        for (news, applies) in [(RENAMED, true), (WRITTEN, false)] {
            let start = Instant::now();
            let mut settling = settled(Mark::File(0), start);
            let mut verdicts =
                (1..100).map(|n| settling.observe(state(Mark::File(n.into())), news, start + QUIET / 2 * n));
            assert_eq!(verdicts.any(|verdict| verdict == Verdict::Ready), applies);
        }
    }

    #[test]
    fn a_file_that_was_missing_all_along_does_not_slow_another() {
        let with = |mark| State([("file".into(), mark), ("profile".into(), Mark::Missing)].into());
        let now = Instant::now();
        let mut settling = Settling::new(with(Mark::File(1)), now);
        assert_eq!(settling.observe(with(Mark::File(2)), WRITTEN, now), Verdict::Wait(now + QUIET));
    }

    #[test]
    fn the_start_reads_a_file_again_but_not_a_pipe() {
        let now = Instant::now();
        let first = |mark| Settling::new(state(mark), now).observe(state(mark), News::default(), now + QUIET);
        assert_eq!((first(Mark::File(1)), first(Mark::Stream)), (Verdict::Ready, Verdict::Unchanged));
    }
}
