//! Number settings that are registered at run time, and all given in a TOML file.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use locus::Container;
use locus::source::FileSource;

use crate::Result;
use crate::work::APP_ID;

pub struct Keys {
    pub names: Vec<String>,
    file: PathBuf,
}

impl Keys {
    /// In tables of 100. Each value is its key's number, and all keys are of one length.
    pub fn write(folder: &Path, count: usize) -> Result<Self> {
        let (mut text, mut names) = (String::new(), Vec::new());
        for number in 0..count {
            let (table, name) = (format!("table{:04}", number / 100), format!("key{:02}", number % 100));
            if number % 100 == 0 {
                writeln!(text, "[{table}]")?;
            }
            writeln!(text, "{name} = {number}")?;
            names.push(format!("{table}.{name}"));
        }
        let file = folder.join(format!("keys-{count}.toml"));
        std::fs::write(&file, text)?;
        Ok(Self { names, file })
    }

    pub fn load(&self) -> Result<Container> {
        let registrations = self.names.iter().map(locus::transient::<u64>);
        Ok(Container::builder(APP_ID).register(registrations).source(FileSource::new(&self.file)).load()?)
    }

    pub fn check(&self, container: &Container) -> Result {
        for (number, name) in (0..).zip(&self.names) {
            assert_eq!(container.get::<u64>(name)?, number);
        }
        Ok(())
    }
}
