//! Runs the package in `compare/`. It stands apart so that only `cargo bench` builds the peers.

use std::path::Path;
use std::process::{Command, ExitCode};

fn main() -> std::io::Result<ExitCode> {
    let (flags, arguments): (Vec<_>, Vec<_>) = std::env::args_os().skip(1).partition(|given| given == "--bench");
    // `cargo test --all-targets` runs this too, without the flag.
    if flags.is_empty() {
        return Ok(ExitCode::SUCCESS);
    }
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/compare/Cargo.toml");
    if !manifest.exists() {
        eprintln!("the benchmark is not published with the crate: run it in a clone of the repository");
        return Ok(ExitCode::FAILURE);
    }
    let mut cargo = Command::new(env!("CARGO"));
    // ring's build script watches these. If they leaked in, runs would disagree on them and each rebuild it.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_MANIFEST_", "CARGO_PKG_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)) {
            cargo.env_remove(name);
        }
    }
    cargo.args(["run", "--release", "--manifest-path"]).arg(manifest).arg("--").args(arguments);
    Ok(if cargo.status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
