//! Tells subscribers of changes and errors: in order, and with no lock held.

mod change;
mod listener;
mod receiver;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, Weak};

pub use change::Change;
pub(super) use listener::{Callback, Event, Listener};
pub use receiver::Receiver;

use super::board::Board;
use super::resolve::{Changed, Plan};
use crate::problem::Error;
use crate::schema::{Id, Schema};
use crate::sync::lock;

#[derive(Clone, PartialEq)]
pub(super) enum Topic {
    /// The values in force of these settings.
    Values(Range<Id>),
    /// The same, and each event carries all their values.
    Struct(Range<Id>),
    Defaults,
    Errors,
}

type Listeners = Mutex<Vec<Arc<Listener>>>;

#[derive(Default)]
pub(super) struct Hub(Arc<Listeners>);

/// The listeners that have events waiting. Deliver them once every lock is released.
#[derive(Default)]
#[must_use]
pub(super) struct Outbox(Vec<Arc<Listener>>);

impl Outbox {
    pub fn and(mut self, other: Outbox) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn deliver(self) {
        // Receivers first, so that a slow callback does not hold them up.
        self.0.iter().for_each(|listener| listener.wake());
        self.0.iter().for_each(|listener| listener.deliver());
    }
}

impl Hub {
    /// Without a callback, events wait for a [`Receiver`].
    pub fn listen(&self, topic: Topic, callback: Option<Callback>) -> Subscription {
        let listener = Arc::new(Listener::new(topic, callback));
        lock(&self.0).push(Arc::clone(&listener));
        Subscription { listener, hub: Arc::downgrade(&self.0), detached: false }
    }

    pub fn hears_defaults(&self) -> bool {
        lock(&self.0).iter().any(|listener| listener.topic == Topic::Defaults)
    }

    /// Queues a published plan's events. The writer's turn keeps them in order.
    pub fn announce(&self, schema: &Schema, board: &Board, plan: &Plan) -> Outbox {
        let event = |changed: &[Changed], ids: &Range<Id>, whole: bool| {
            let from = changed.partition_point(|changed| changed.id < ids.start);
            let heard = changed[from..].iter().take_while(|changed| changed.id < ids.end);
            let changes: VecDeque<_> = heard.map(|changed| Change::new(schema.spec(changed.id), changed)).collect();
            (!changes.is_empty())
                .then(|| Event::Changes(changes, if whole { board.together(ids.clone()).1 } else { Vec::new() }))
        };
        self.queue(|topic| match topic {
            Topic::Values(ids) => event(&plan.values, ids, false),
            Topic::Struct(ids) => event(&plan.values, ids, true),
            Topic::Defaults => event(&plan.defaults, &(0..Id::MAX), false),
            Topic::Errors => None,
        })
    }

    pub fn report(&self, error: &Error) -> Outbox {
        log::warn!(target: "locus", "{error}");
        self.queue(|topic| (*topic == Topic::Errors).then(|| Event::Error(error.clone())))
    }

    fn queue(&self, event: impl Fn(&Topic) -> Option<Event>) -> Outbox {
        let mut listeners = lock(&self.0).clone();
        listeners.retain(|listener| event(&listener.topic).map(|event| listener.push(event)).is_some());
        Outbox(listeners)
    }
}

impl Drop for Hub {
    fn drop(&mut self) {
        let listeners = std::mem::take(&mut *lock(&self.0));
        listeners.iter().for_each(|listener| listener.close());
    }
}

/// Keeps a callback subscribed. Dropping it ends the subscription, though a call that has begun
/// on another thread runs to its end.
#[must_use = "dropping a subscription ends it; keep it, or call `detach`"]
pub struct Subscription {
    listener: Arc<Listener>,
    hub: Weak<Listeners>,
    detached: bool,
}

impl Subscription {
    /// Keeps the callback subscribed for as long as the container lives. If the callback owns a
    /// handle to that container, that is for ever.
    pub fn detach(mut self) {
        self.detached = true;
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        if self.detached {
            return;
        }
        if let Some(hub) = self.hub.upgrade() {
            lock(&hub).retain(|listener| !Arc::ptr_eq(listener, &self.listener));
        }
        self.listener.close();
    }
}

impl std::fmt::Debug for Subscription {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}
