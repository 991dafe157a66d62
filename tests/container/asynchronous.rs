//! The `async` feature, on tokio.

#![cfg(feature = "async")]

use std::pin::Pin;

use futures_core::Stream;
use locus::Settings;

use crate::support::{Json, builder};

#[derive(Settings)]
struct App {
    #[setting(persistence = "transient")]
    name: String,
}

async fn next<S: Stream + Unpin>(stream: &mut S) -> Option<S::Item> {
    std::future::poll_fn(|context| Pin::new(&mut *stream).poll_next(context)).await
}

#[test]
fn loads_and_reads_are_awaited_and_changes_stream_until_the_container_goes() {
    let task = async {
        assert!(builder::<App>().load_async().await.is_err());
        let app = builder::<App>().source(Json::new(r#"{"name": "a"}"#)).load_async().await.unwrap();
        let (kept, mut changes) = (app.name(), app.container().changes());
        let listener = tokio::spawn(async move {
            let mut names = Vec::new();
            while let Some(batch) = next(&mut changes).await {
                names.extend(batch[0].get::<String>());
            }
            names
        });
        app.container().read([Json::new(r#"{"name": "b"}"#)], |_| {}).await.unwrap();
        std::thread::spawn(move || app.set_name("c").unwrap());
        assert_eq!(listener.await.unwrap(), ["b", "c"]);
        assert_eq!(kept, "a");
    };
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    runtime.block_on(runtime.spawn(task)).unwrap();
}
