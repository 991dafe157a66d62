//! The ways to subscribe.

use std::collections::VecDeque;

use super::Container;
use super::notify::{Change, Event, Receiver, Subscription, Topic};
use crate::problem::Error;
use crate::schema::Id;

const EVERYTHING: Topic = Topic::Values(0..Id::MAX);

impl Container {
    /// Calls `callback` for each commit that changes values in force, with all its changes.
    ///
    /// Callbacks run on a writer's thread, with no lock held, one call at a time and in order.
    /// They may get, set and unsubscribe.
    pub fn subscribe(&self, callback: impl FnMut(&[Change]) + Send + 'static) -> Subscription {
        self.on_changes(EVERYTHING, callback)
    }

    fn on_changes(&self, topic: Topic, mut callback: impl FnMut(&[Change]) + Send + 'static) -> Subscription {
        self.on_event(topic, move |event| {
            if let Event::Changes(mut changes, _) = event {
                callback(changes.make_contiguous());
            }
        })
    }

    /// `T` must be the type of the setting.
    pub(super) fn on_value<T: 'static>(&self, id: Id, mut callback: impl FnMut(&T) + Send + 'static) -> Subscription {
        self.on_changes(Topic::Values(id..id + 1), move |changes| {
            changes.iter().for_each(|change| change.lend(&mut callback))
        })
    }

    pub(super) fn on_event(&self, topic: Topic, callback: impl FnMut(Event) + Send + 'static) -> Subscription {
        self.0.hub.listen(topic, Some(Box::new(callback)))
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
        Receiver::new(self.0.hub.listen(EVERYTHING, None), |changes| Some(std::mem::take(changes).into()))
    }

    /// Each change that a source makes to a default, whether or not that default is in force.
    pub fn default_updates(&self) -> Receiver<Change> {
        Receiver::new(self.0.hub.listen(Topic::Defaults, None), VecDeque::pop_front)
    }
}
