//! A source of an app's own, which also tells its container when to read it again.
//!
//! ```text
//! cargo run --example custom_source
//! ```

use std::collections::BTreeMap;
use std::sync::{Arc, RwLock, mpsc};
use std::time::Duration;

use locus::source::{Context, Document, Source, Watch};
use locus::store::MemoryStore;
use locus::{Error, ProblemKind, Settings};

#[derive(Settings)]
struct Shop {
    /// Shown above every page.
    #[setting(default = "Welcome")]
    banner: String,
    /// In per cent.
    #[setting(key = "sale.discount", default = 0, range = 0..=90)]
    discount: u8,
}

/// Stands in for a table of text by key in the app's database.
#[derive(Clone, Default)]
struct Table(Arc<RwLock<BTreeMap<String, String>>>);

impl Table {
    fn put(&self, key: &str, value: &str) {
        self.0.write().expect("no writer panics").insert(key.into(), value.into());
    }
}

impl Source for Table {
    fn name(&self) -> String {
        "the settings table".into()
    }

    // A source only gives values by key. The container converts and checks them.
    fn read(&self, _: &Context) -> Result<Document, Error> {
        let rows = self.0.read().map_err(|error| Error::new(ProblemKind::Unavailable, error))?;
        Ok(Document::from_values(&self.name(), rows.iter()))
    }

    fn watch(&self, watch: &mut Watch) {
        watch.spawn(|notifier| {
            // `sleep` says `false` once the container is gone. Subscribers hear only real changes.
            while notifier.sleep(Duration::from_millis(50)) {
                notifier.refresh();
            }
        });
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let table = Table::default();
    table.put("sale.discount", "10");

    let shop = Shop::builder("com.example.shop").store(MemoryStore::new()).source(table.clone()).load()?;
    println!("{}: {}% off", shop.banner(), shop.discount());
    println!("{}", shop.container().explain("sale.discount")?);

    let (changed, changes) = mpsc::channel();
    let _subscription = shop.on_discount_change(move |discount| _ = changed.send(*discount));
    table.put("sale.discount", "25");
    println!("now {}% off", changes.recv_timeout(Duration::from_secs(10))?);

    let (failed, failures) = mpsc::channel();
    let _subscription = shop.container().on_error(move |error| _ = failed.send(error.to_string()));
    table.put("sale.discount", "100");
    println!("{}", failures.recv_timeout(Duration::from_secs(10))?);
    println!("still {}% off", shop.discount());
    Ok(())
}
