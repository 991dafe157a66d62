//! Writes changes into a store's file, and leaves the rest of it as it is.

mod change;
mod json;
#[cfg(feature = "toml")]
mod layout;
#[cfg(feature = "toml")]
mod places;
pub(super) mod plist;
#[cfg(feature = "toml")]
pub(super) mod sections;
mod splices;
#[cfg(feature = "toml")]
mod toml;

pub(super) use change::{Change, differences};
use change::{compare, is_plain, swaps};

use crate::format::{Format, Input};

/// Rewrites one file, save after save, and remembers what spares it parsing that file again.
#[derive(Default)]
pub(super) struct Rewriter {
    xml: Option<plist::Entries>,
    #[cfg(feature = "toml")]
    places: Option<places::Places>,
}

pub(super) struct Rewritten {
    pub text: String,
    /// Whether the changes were too simple to go wrong, so that the text need not be read back.
    pub certain: bool,
}

impl Rewriter {
    /// `input` gives the file as it is, and is called only if that is needed.
    pub fn rewrite(
        &mut self,
        format: Format,
        input: impl FnOnce() -> Option<Input>,
        changes: &[Change<'_>],
    ) -> Option<Rewritten> {
        let swaps = swaps(changes);
        let mut certain = swaps.is_some();
        let text = match format {
            Format::Json => json::rewrite(&input()?, changes)?,
            #[cfg(feature = "toml")]
            Format::Toml => match (input()?, self.places.take(), swaps) {
                (input, places, Some(swaps)) => {
                    let places = places.or_else(|| places::Places::find(input.text()))?;
                    self.places.insert(places).swap(input.text(), &swaps)?
                }
                (input, _, None) => toml::rewrite(&input, changes)?,
            },
            _ => {
                certain |= changes.iter().all(|change| change.new.as_deref().is_none_or(is_plain));
                let entries = match self.xml.take() {
                    Some(entries) => entries,
                    None => {
                        let input = input()?;
                        // The other forms can hold what XML cannot.
                        certain &= input.text().starts_with('<');
                        plist::Entries::read(&input)?
                    }
                };
                self.xml.insert(entries).rewrite(changes)?
            }
        };
        Some(Rewritten { text, certain })
    }
}
