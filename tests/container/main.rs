//! The container, through the public API.

mod asynchronous;
mod changes;
mod checks;
mod concurrency;
mod layers;
mod lenient;
mod messages;
mod model;
mod reading;
mod run_time;
mod short_paths;
mod support;
mod trusted;
mod values;
mod variable_styles;
