//! Random sets, resets, reloads and restarts agree with a plain reference.

use std::collections::BTreeMap;

use locus::store::FileStore;
use locus::{Container, readonly, transient, user_default};

use crate::support::{Json, Log};

const KEYS: [&str; 5] = ["fixed", "memory.a", "memory.b", "saved.a", "saved.b"];

type Layer = BTreeMap<&'static str, u8>;

#[derive(Default)]
struct Reference {
    /// Overrides, current values, and defaults from the file.
    layers: [Layer; 3],
}

impl Reference {
    fn values(&self) -> [u8; 5] {
        KEYS.map(|key| self.layers.iter().find_map(|layer| layer.get(key)).copied().unwrap_or(0))
    }
}

fn run(seed: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let folder = tempfile::tempdir().unwrap();
    let (overrides, defaults) = (Json::named("overrides", ""), Json::named("defaults", ""));
    let heard = Log::new();
    let start = || {
        let kinds = [readonly::<u8>, transient::<u8>, transient::<u8>, user_default::<u8>, user_default::<u8>];
        let settings = KEYS.into_iter().zip(kinds).map(|(key, kind)| kind(key).default(0).range(0..=3));
        let builder =
            Container::builder("test").register(settings).store(FileStore::new(folder.path().join("saved.plist")));
        let container = builder.source(defaults.clone()).overriding(overrides.clone()).load().unwrap();
        let hear = heard.writer();
        container
            .subscribe(move |changes| {
                changes.iter().for_each(|it| hear((it.key().to_owned(), it.get::<u8>().unwrap())))
            })
            .detach();
        container
    };
    let (mut container, mut reference, mut expected) = (start(), Reference::default(), Vec::new());
    for step in 0..250 {
        let (key, value) = (KEYS[random.usize(..5)], random.u8(0..=4));
        let mut before = reference.values();
        match random.u8(..10) {
            0..4 => {
                let allowed = key != "fixed" && value <= 3 && !reference.layers[0].contains_key(key);
                assert_eq!(container.set(key, value).is_ok(), allowed, "seed {seed}, step {step}");
                reference.layers[1].extend(allowed.then_some((key, value)));
            }
            4 => {
                assert_eq!(container.reset(key).is_ok(), key != "fixed");
                reference.layers[1].remove(key);
            }
            5 if value == 0 => {
                container.reset_all().unwrap();
                reference.layers[1].clear();
            }
            5..9 => {
                let (index, source) = if random.u8(..3) == 0 { (0, &overrides) } else { (2, &defaults) };
                let layer: Layer = (0..random.u8(..3)).map(|_| (KEYS[random.usize(..5)], random.u8(0..=4))).collect();
                let valid = layer.values().all(|value| *value <= 3);
                source.write(&format!("{layer:?}"));
                assert_eq!(container.reload().is_ok(), valid);
                if valid {
                    reference.layers[index] = layer;
                }
                source.write(&format!("{:?}", reference.layers[index]));
            }
            _ => {
                container = start();
                reference.layers[1].retain(|key, _| key.starts_with("saved"));
                before = reference.values();
            }
        }
        let after = reference.values();
        expected.extend((0..5).filter(|i| before[*i] != after[*i]).map(|i| (KEYS[i].to_owned(), after[i])));
        assert_eq!(KEYS.map(|key| container.get::<u8>(key).unwrap()), after, "seed {seed}, step {step}");
    }
    assert_eq!(heard.all(), expected, "seed {seed}");
}

#[test]
fn the_container_agrees_with_the_reference() {
    (0..8).for_each(run);
}
