//! The container: resolves layers, publishes the values in force, and notifies subscribers.

mod apply;
mod board;
mod builder;
mod explain;
mod inner;
pub(crate) mod isolated;
mod layer;
mod load;
mod notify;
mod promise;
mod reading;
mod reads;
mod register;
mod resolve;
mod saving;
mod setting;
mod shared;
mod start;
mod subscribe;
pub(crate) mod typed;
mod workers;
mod writes;

use std::fmt;
use std::sync::Arc;

pub use builder::Builder;
pub use explain::{Candidate, Explanation};
pub use notify::{Change, Receiver, Subscription};
pub use reading::Reading;
pub use resolve::LayerKind;
pub use setting::Setting;
pub use typed::{Handle, Ref, Settings, Snapshot};
pub use writes::Transaction;

use crate::schema::{Id, Schema};

/// Holds settings by key, and guarantees each a value.
///
/// A key is anything that is `AsRef<str>`: text, a generated key enum, or an enum of your own.
/// Clones are cheap and share everything. Dropping the last one stops all background work.
#[derive(Clone)]
pub struct Container(Arc<inner::Inner>);

impl Container {
    /// Starts a container with no struct. The id names its store.
    pub fn builder(app_id: impl AsRef<str>) -> Builder {
        Builder::new(app_id.as_ref(), None)
    }

    pub(crate) fn schema(&self) -> &Schema {
        &self.0.schema
    }

    /// Prints settings by key, with secrets hidden.
    fn debug(&self, name: &str, ids: std::ops::Range<Id>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct(name);
        for (id, spec) in ids.map(|id| (id, self.schema().spec(id))) {
            match self.0.board.held(id) {
                Some(held) => fields.field(&spec.key, &format_args!("{}", spec.shown(&held))),
                None => fields.field(&spec.key, &format_args!("<no default yet>")),
            };
        }
        fields.finish()
    }
}

impl fmt::Debug for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.debug("Container", 0..self.schema().len(), f)
    }
}
