//! The devices that a bundle may have its own panes and rows for.

/// The sort of device whose panes and rows a [`BundleSource`](super::BundleSource) reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Device {
    /// Panes named `NAME~iphone`, and rows for the idiom `Phone`.
    Phone,
    /// Panes named `NAME~ipad`, and rows for the idiom `Pad`.
    Pad,
}

impl Device {
    pub(super) fn suffix(self) -> &'static str {
        match self {
            Self::Phone => "~iphone",
            Self::Pad => "~ipad",
        }
    }

    pub(super) fn idiom(self) -> &'static str {
        match self {
            Self::Phone => "Phone",
            Self::Pad => "Pad",
        }
    }
}
