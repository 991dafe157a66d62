//! A custom store: a journal that appends each save as a line of JSON, and so keeps the history.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use locus::serde_json::{self, Value as Json, json};
use locus::source::Context;
use locus::store::{Edit, Saved, Store, check_conformance};
use locus::{Error, ProblemKind, Settings, Value};

#[derive(Settings)]
struct App {
    #[setting(persistence = "user_defaults", default = 5)]
    volume: u8,
}

struct Journal(PathBuf);

impl Store for Journal {
    fn name(&self) -> String {
        self.0.display().to_string()
    }

    fn load(&self, _: &Context) -> Result<Saved, Error> {
        let mut file = match File::open(&self.0) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Saved::new()),
            opened => opened?,
        };
        file.lock_shared()?;
        Ok(last_entry(&mut file)?.0)
    }

    fn update(&self, _: &Context, edit: Edit<'_>) -> Result<(), Error> {
        // Lock, read afresh, apply, and write if that changed anything.
        let mut file = File::options().read(true).write(true).create(true).truncate(false).open(&self.0)?;
        file.lock()?;
        let (mut saved, end) = last_entry(&mut file)?;
        if edit.apply(&mut saved)? {
            let values: Vec<_> = saved.iter().map(|(key, value)| json!([key, encode(value)])).collect();
            let line = format!("{}\n", json!([saved.version(), values]));
            file.seek(SeekFrom::Start(end))?;
            file.write_all(line.as_bytes()).and_then(|()| file.sync_all()).inspect_err(|_| drop(file.set_len(end)))?;
        }
        Ok(())
    }

    fn path(&self) -> Option<PathBuf> {
        Some(self.0.clone())
    }
}

/// The last whole line, and where it ends. What follows it was cut short by a crash.
fn last_entry(file: &mut File) -> Result<(Saved, u64), Error> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let Some(end) = bytes.iter().rposition(|byte| *byte == b'\n') else { return Ok((Saved::new(), 0)) };
    let line = bytes[..end].rsplit(|byte| *byte == b'\n').next().unwrap_or_default();
    let read = || {
        let (version, values): (u32, Json) = serde_json::from_slice(line).ok()?;
        let mut saved: Saved = decode_entries(&values)?.into_iter().collect();
        saved.set_version(version);
        Some((saved, end as u64 + 1))
    };
    read().ok_or_else(|| Error::new(ProblemKind::Syntax, "the journal's last line is damaged"))
}

/// Plain JSON has no bytes, NaN or 128-bit numbers, so those go under a tag.
fn encode(value: &Value) -> Json {
    match value {
        Value::Integer(number) => json!({ "integer": number.to_string() }),
        Value::Float(number) => json!({ "float": number.to_string() }),
        Value::Bytes(bytes) => json!({ "bytes": bytes }),
        Value::List(items) => items.iter().map(encode).collect(),
        Value::Map(entries) => {
            json!({ "map": entries.iter().map(|(key, value)| json!([key, encode(value)])).collect::<Json>() })
        }
        plain => json!(plain),
    }
}

fn decode(json: &Json) -> Option<Value> {
    match json {
        Json::Array(items) => items.iter().map(decode).collect::<Option<_>>().map(Value::List),
        Json::Object(tagged) => match tagged.iter().next().map(|(tag, content)| (tag.as_str(), content))? {
            ("integer", digits) => digits.as_str()?.parse().ok().map(Value::Integer),
            ("float", digits) => digits.as_str()?.parse().ok().map(Value::Float),
            ("bytes", bytes) => serde_json::from_value(bytes.clone()).ok().map(Value::Bytes),
            ("map", entries) => decode_entries(entries).map(Value::Map),
            _ => None,
        },
        plain => Some(plain.into()),
    }
}

fn decode_entries(entries: &Json) -> Option<Vec<(String, Value)>> {
    entries.as_array()?.iter().map(|entry| Some((entry[0].as_str()?.to_owned(), decode(&entry[1])?))).collect()
}

pub(crate) fn main() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    check_conformance(|| Journal(folder.path().join("checked.jsonl")))?;
    println!("The journal keeps every promise of a store.");

    let path = folder.path().join("settings.jsonl");
    let start = || App::builder("com.example.journal").store(Journal(path.clone())).load();
    start()?.set_volume(7)?;
    start()?.set_volume(11)?;
    println!("After a restart the volume is {}, and the journal reads:", start()?.volume());
    print!("{}", std::fs::read_to_string(&path)?);
    Ok(())
}
