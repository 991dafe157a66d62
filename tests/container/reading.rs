//! `read`, on its background thread.

use std::time::Duration;

use locus::source::{Context, Document, Source};
use locus::{Container, Error, ProblemKind, readonly};

use crate::support::{Json, Log, env};

struct Calls<F>(&'static str, F);

impl<F: Fn() + Send + Sync + 'static> Source for Calls<F> {
    fn name(&self) -> String {
        self.0.to_owned()
    }

    fn read(&self, _: &Context) -> Result<Document, Error> {
        self.1();
        Ok(Document::new())
    }
}

fn container() -> Container {
    Container::builder("test").register(["a", "b"].map(|key| readonly::<u8>(key).default(0))).load().unwrap()
}

fn values(container: &Container) -> [u8; 2] {
    ["a", "b"].map(|key| container.get(key).unwrap())
}

#[test]
fn a_read_goes_in_order_and_stops_at_the_first_error() {
    let (container, heard) = (container(), Log::new());
    let hear = heard.writer();
    let sources = locus::sources![
        Json::named("1", r#"{"a": 1}"#),
        env([("APP_A", "2")]),
        Json::named("3", r#"{"a": 3, "b": "many"}"#),
        Json::named("4", r#"{"b": 4}"#),
    ];
    let reading =
        container.read(sources, move |result| hear((result.unwrap_err().kind(), std::thread::current().id())));
    assert_eq!(reading.wait().unwrap_err().kind(), ProblemKind::WrongType);
    assert_eq!((values(&container), heard.all()[0].0), ([2, 0], ProblemKind::WrongType));
    assert_ne!(heard.all()[0].1, std::thread::current().id());
}

#[test]
fn reading_a_source_again_replaces_its_layer_where_it_stands() {
    let container = container();
    let read = |name, json| container.read([Json::named(name, json)], |_| {}).wait().unwrap();
    read("low", r#"{"a": 1, "b": 1}"#);
    read("high", r#"{"a": 2}"#);
    read("low", r#"{"a": 3}"#);
    assert_eq!(values(&container), [2, 0]);
}

#[test]
fn two_reads_never_interleave() {
    let (container, heard) = (container(), Log::new());
    let read = |names: [&'static str; 2]| {
        let source = |name| {
            let hear = heard.writer();
            Calls(name, move || {
                std::thread::sleep(Duration::from_millis(10));
                hear(name);
            })
        };
        container.read(names.map(source), |_| {})
    };
    let (_first, second) = (read(["1a", "1b"]), read(["2a", "2b"]));
    second.wait().unwrap();
    assert_eq!(heard.all(), ["1a", "1b", "2a", "2b"]);
}

#[test]
fn a_source_that_panics_is_an_error_and_later_reads_go_on() {
    let container = container();
    let panics = Calls("panics", || std::panic::resume_unwind(Box::new(())));
    assert_eq!(container.read([panics], |_| {}).wait().unwrap_err().kind(), ProblemKind::Other);
    let inner = container.clone();
    let read_more = move |_| inner.read([Json::new(r#"{"b": 2}"#)], |_| {}).wait().unwrap();
    container.read([Json::named("first", r#"{"a": 1}"#)], read_more).wait().unwrap();
    assert_eq!(values(&container), [1, 2]);
}

#[test]
fn a_subscriber_that_waits_for_a_read_behind_its_own_gets_an_error_and_no_deadlock() {
    let container = container();
    let (again, (sender, results)) = (container.clone(), std::sync::mpsc::channel());
    let _subscription = container.setting::<u8>("a").on_change(move |_| {
        let (read, waited) = (sender.clone(), sender.clone());
        let reading = again.read([Json::named("b.json", r#"{"b": 2}"#)], move |result| read.send(result).unwrap());
        waited.send(reading.wait()).unwrap();
    });
    container.read([Json::new(r#"{"a": 1}"#)], drop);
    let next = || results.recv_timeout(Duration::from_secs(30)).unwrap().map_err(|error| error.kind());
    assert_eq!([next(), next()], [Err(ProblemKind::Invalid), Ok(())]);
    assert_eq!(values(&container), [1, 2]);
}
