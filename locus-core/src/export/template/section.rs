//! Sorts settings into the sections that their keys name.

use std::collections::HashMap;

use super::assignment::is_plain;
use crate::export::catalog::{Catalog, Described};
use crate::format::Format;

/// Far below the depth at which a file is refused.
const MOST_LEVELS: usize = 16;

/// Each part has the name that it is written under.
#[derive(Default)]
pub(super) struct Section<'c> {
    pub settings: Vec<(&'c str, &'c Described<'c>)>,
    pub sections: Vec<(&'c str, Section<'c>)>,
    places: HashMap<&'c str, usize>,
}

impl<'c> Section<'c> {
    pub fn tree(catalog: &'c Catalog<'c>, format: Format) -> Self {
        let mut top = Self::default();
        for setting in &catalog.settings {
            if format == Format::Dotenv {
                top.settings.push((&setting.variable, setting));
                continue;
            }
            let key = &*setting.spec.key;
            let (mut section, mut start) = (&mut top, 0);
            for (dot, _) in key.match_indices('.').take(MOST_LEVELS) {
                let name = &key[start..dot];
                // A table cannot share its name with a value, so beside `log`, `log.level` stays one key.
                let taken = catalog.names.by_key(&key[..dot]).is_some();
                if taken || name.is_empty() || (format == Format::Ini && !is_plain(name)) {
                    break;
                }
                (section, start) = (section.enter(name), dot + 1);
            }
            section.settings.push((&key[start..], setting));
        }
        top
    }

    fn enter(&mut self, name: &'c str) -> &mut Self {
        let place = *self.places.entry(name).or_insert(self.sections.len());
        if place == self.sections.len() {
            self.sections.push((name, Self::default()));
        }
        &mut self.sections[place].1
    }
}
