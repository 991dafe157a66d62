//! The table, and what it was measured on.

use std::fmt;
use std::process::Command;

use crate::{Result, output};

#[derive(Clone, Copy)]
pub enum Figure {
    Nanoseconds(f64),
    Bytes(f64),
    Count(f64),
}

impl Figure {
    fn value(self) -> f64 {
        let (Self::Nanoseconds(value) | Self::Bytes(value) | Self::Count(value)) = self;
        value
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units: &[&str] = match self {
            Self::Nanoseconds(_) => &["ns", "µs", "ms", "s"],
            Self::Bytes(_) => &["bytes", "kB", "MB"],
            Self::Count(count) => return write!(f, "{count}"),
        };
        let (mut value, mut unit) = (self.value(), 0);
        while value >= 1000.0 && unit + 1 < units.len() {
            (value, unit) = (value / 1000.0, unit + 1);
        }
        let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
        write!(f, "{value:.decimals$} {}", units[unit])
    }
}

#[derive(Clone, Copy)]
pub enum Target {
    /// At most this many times the first peer's figure.
    Times(f64),
    /// At least this many times faster than the first peer.
    Faster(f64),
    AtMost(Figure),
}

pub struct Row {
    measure: String,
    locus: Figure,
    peers: Vec<(&'static str, Figure)>,
    target: Option<Target>,
}

impl Row {
    pub fn new(measure: impl Into<String>, locus: Figure) -> Self {
        Self { measure: measure.into(), locus, peers: Vec::new(), target: None }
    }

    /// A row of nanoseconds: Locus's, then one for each of `peers`.
    pub fn timed(measure: impl Into<String>, times: &[f64], peers: &[&'static str]) -> Self {
        assert_eq!(times.len(), peers.len() + 1);
        let row = Self::new(measure, Figure::Nanoseconds(times[0]));
        peers.iter().zip(&times[1..]).fold(row, |row, (name, time)| row.beside(name, Figure::Nanoseconds(*time)))
    }

    /// The ratio is to the first peer.
    pub fn beside(mut self, name: &'static str, figure: Figure) -> Self {
        self.peers.push((name, figure));
        self
    }

    pub fn must_reach(mut self, target: Target) -> Self {
        self.target = Some(target);
        self
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let peers: Vec<_> = self.peers.iter().map(|(name, figure)| format!("{name} {figure}")).collect();
        let ratio = self.peers.first().map(|(_, peer)| self.locus.value() / peer.value());
        let shown = match (ratio, self.target) {
            (Some(ratio), Some(Target::Faster(_))) => format!("{:.1}x faster", ratio.recip()),
            (Some(ratio), _) => format!("{ratio:.2}x"),
            (None, _) => String::new(),
        };
        let (target, holds) = match self.target {
            Some(Target::Times(most)) => (format!("{most}x"), ratio.map(|ratio| ratio <= most)),
            Some(Target::Faster(least)) => (format!("{least}x faster"), ratio.map(|ratio| ratio.recip() >= least)),
            Some(Target::AtMost(most)) => (most.to_string(), Some(self.locus.value() <= most.value())),
            None => (String::new(), None),
        };
        let holds = holds.map_or("", |holds| if holds { "yes" } else { "**no**" });
        write!(f, "| {} | {} | {} | {shown} | {target} | {holds} |", self.measure, self.locus, peers.join(", "))
    }
}

pub fn print(rows: &[Row]) -> Result {
    println!("\n| Measure | Locus | Beside | Ratio to the first | Must reach | Holds |\n|---|---|---|---|---|---|");
    rows.iter().for_each(|row| println!("{row}"));
    let (os, arch) = (std::env::consts::OS, std::env::consts::ARCH);
    println!("\n- Hardware: {}, {} cores, {os} on {arch}", processor(), std::thread::available_parallelism()?);
    println!("- Compiler: {}", output(Command::new("rustc").arg("--version"))?.trim());
    println!("- Peers: {}", peer_versions()?.join(", "));
    println!("- Times are medians. The environment has {} variables.", std::env::vars_os().count());
    Ok(())
}

fn processor() -> String {
    let linux = || {
        let text = std::fs::read_to_string("/proc/cpuinfo").ok()?;
        Some(text.lines().find(|line| line.starts_with("model name"))?.split_once(':')?.1.to_owned())
    };
    let apple = || output(Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"])).ok();
    let windows = || std::env::var("PROCESSOR_IDENTIFIER").ok();
    linux().or_else(apple).or_else(windows).map_or("an unknown processor".into(), |name| name.trim().into())
}

fn peer_versions() -> Result<Vec<String>> {
    #[derive(serde::Deserialize)]
    struct Lock {
        package: Vec<Package>,
    }
    #[derive(serde::Deserialize)]
    struct Package {
        name: String,
        version: String,
    }
    let lock: Lock = toml::from_str(include_str!("../Cargo.lock"))?;
    // Some peers bring an older toml. The newest, which is listed last, is the bare side's.
    let locked = |name| lock.package.iter().rfind(|package| package.name == name);
    let peers = ["config", "figment", "confique", "confy", "toml", "serde", "arc-swap"];
    Ok(peers.into_iter().filter_map(locked).map(|package| format!("{} {}", package.name, package.version)).collect())
}
