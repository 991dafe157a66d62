//! Chooses the rows, and runs them in a child process that has the work's environment.

use std::hint::black_box;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use locus_benchmark::rows::{GROUPS, Group};
use locus_benchmark::{Result, report, target_folder, work};

/// Gives the child its scratch folder.
const FOLDER: &str = "LOCUS_BENCH_FOLDER";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let result = match std::env::var_os(FOLDER) {
        Some(folder) => run(&arguments, Path::new(&folder)),
        None => start_child(&arguments),
    };
    result.unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn start_child(arguments: &[String]) -> Result<ExitCode> {
    // Not the system's temporary folder, which may be in memory, where an fsync is free.
    let folder = tempfile::tempdir_in(target_folder()?)?;
    let mut child = Command::new(std::env::current_exe()?);
    child.args(arguments).env(FOLDER, folder.path());
    for (name, _) in std::env::vars_os() {
        // An installed app does not see cargo's description of its package, and ring would be rebuilt over it.
        let prefixes = ["APP_", "CARGO_PKG_", "CARGO_MANIFEST_DIR"];
        if prefixes.iter().any(|prefix| name.to_string_lossy().to_uppercase().starts_with(prefix)) {
            child.env_remove(name);
        }
    }
    let config_folder = match std::env::consts::OS {
        "macos" => "HOME",
        "windows" => "APPDATA",
        _ => "XDG_CONFIG_HOME",
    };
    child.env(config_folder, folder.path()).envs(work::variables());
    Ok(if child.status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn run(arguments: &[String], folder: &Path) -> Result<ExitCode> {
    let names: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match names[..] {
        ["--help" | "-h" | "--list"] => help(),
        ["profile"] => profile(folder, 10)?,
        ["profile", seconds] => profile(folder, seconds.parse().map_err(|_| "`profile` takes whole seconds")?)?,
        _ => return measure(&choose(&names)?, folder),
    }
    Ok(ExitCode::SUCCESS)
}

fn help() {
    println!("cargo bench [-- NAME...]\n");
    for Group { name, about, slow, .. } in GROUPS {
        println!("  {name:14} {about}{}", if *slow { " (takes minutes; only by name)" } else { "" });
    }
    println!("  {:14} every row, the slow ones too", "all");
    println!("  {:14} only loops Locus's load for N seconds, for a profiler", "profile [N]");
}

fn choose(names: &[&str]) -> Result<Vec<&'static Group>> {
    if let Some(name) = names.iter().find(|name| **name != "all" && GROUPS.iter().all(|group| group.name != **name)) {
        return Err(format!("no row is named `{name}`; `cargo bench -- --help` lists them").into());
    }
    let wanted =
        |group: &&Group| names.contains(&group.name) || names.contains(&"all") || names.is_empty() && !group.slow;
    Ok(GROUPS.iter().filter(wanted).collect())
}

/// A missed target is a result. Only a row that could not be measured is a failure.
fn measure(groups: &[&Group], folder: &Path) -> Result<ExitCode> {
    let (mut rows, mut code) = (Vec::new(), ExitCode::SUCCESS);
    for group in groups {
        eprintln!("measuring {}", group.name);
        match (group.run)(folder) {
            Ok(measured) => rows.extend(measured),
            Err(error) => {
                eprintln!("error: `{}` failed: {error}", group.name);
                code = ExitCode::FAILURE;
            }
        }
    }
    report::print(&rows)?;
    Ok(code)
}

fn profile(folder: &Path, seconds: u64) -> Result {
    let file = work::write_file(folder)?;
    eprintln!("process {} of {} is loading", std::process::id(), std::env::current_exe()?.display());
    let (start, mut loads) = (Instant::now(), 0_u64);
    while start.elapsed() < Duration::from_secs(seconds) {
        black_box(work::locus(work::APP_ID, black_box(&file))?);
        loads += 1;
    }
    println!("{loads} loads in {:.1?}", start.elapsed());
    Ok(())
}
