//! One map setting with `merge`, given by three files.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use locus::Container;
use locus::source::FileSource;

use crate::Result;
use crate::work::APP_ID;

type Map = HashMap<String, HashMap<String, u32>>;

pub struct Layers {
    files: Vec<PathBuf>,
    count: usize,
}

impl Layers {
    /// Each file gives one field of every entry.
    pub fn write(folder: &Path, count: usize) -> Result<Self> {
        let mut files = Vec::new();
        for field in ["a", "b", "c"] {
            let mut text = String::from("[map]\n");
            (0..count).try_for_each(|number| writeln!(text, "key{number:06} = {{ {field} = 1 }}"))?;
            let file = folder.join(format!("map-{count}-{field}.toml"));
            std::fs::write(&file, text)?;
            files.push(file);
        }
        Ok(Self { files, count })
    }

    pub fn load(&self) -> Result<Container> {
        let builder = Container::builder(APP_ID).register(locus::readonly::<Map>("map").merge());
        Ok(self.files.iter().fold(builder, |builder, file| builder.source(FileSource::new(file))).load()?)
    }

    /// The same work with no settings library. It shows how the machine's caches treat the two sizes.
    pub fn load_by_hand(&self) -> Result<Map> {
        let mut merged = Map::new();
        for file in &self.files {
            let tables: HashMap<String, Map> = toml::from_str(&std::fs::read_to_string(file)?)?;
            for (key, fields) in tables.into_values().flatten() {
                merged.entry(key).or_default().extend(fields);
            }
        }
        Ok(merged)
    }

    pub fn check(&self, container: &Container) -> Result {
        let map = container.get::<Map>("map")?;
        assert!(map.len() == self.count && map.values().all(|entry| entry.len() == 3));
        assert!(map == self.load_by_hand()?);
        Ok(())
    }
}
