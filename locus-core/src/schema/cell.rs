//! Holds the value in force of a setting that does not fit in a word.

use std::any::Any;
use std::sync::Arc;

use arc_swap::ArcSwap;

use super::{Held, SettingValue};

/// A handle's typed pointer to one setting's value.
pub struct Cell<T>(pub(crate) Arc<ArcSwap<T>>);

/// The same cell as the container sees it.
pub(crate) trait AnyCell: Any + Send + Sync {
    fn get(&self) -> Held;
    fn set(&self, held: &Held);
    /// Puts a [`Cell`] into `to`, an `Option<Cell<T>>`.
    fn share(self: Arc<Self>, to: &mut dyn Any);
}

pub(super) fn erased<T: SettingValue>(held: &Held) -> Arc<dyn AnyCell> {
    Arc::new(ArcSwap::new(typed::<T>(held)))
}

fn typed<T: SettingValue>(held: &Held) -> Arc<T> {
    let typed = match held {
        Held::Shared(value) => Arc::clone(value).downcast().ok(),
        Held::Word(_) => held.with(T::clone).map(Arc::new),
    };
    typed.expect("a setting's values all come from its own type")
}

impl<T: SettingValue> AnyCell for ArcSwap<T> {
    fn get(&self) -> Held {
        let value = self.load_full();
        super::word::pack(&*value).map_or(Held::Shared(value), Held::Word)
    }

    fn set(&self, held: &Held) {
        self.store(typed(held));
    }

    fn share(self: Arc<Self>, to: &mut dyn Any) {
        if let Some(to) = to.downcast_mut() {
            *to = Some(Cell(self));
        }
    }
}
