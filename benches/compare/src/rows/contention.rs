//! Reads on every core, while a writer changes the very setting that is read.

use std::hint::black_box;
use std::path::Path;
use std::sync::Barrier;
use std::thread;
use std::time::{Duration, Instant};

use crate::Result;
use crate::report::{Row, Target};
use crate::timing::{in_turns, nanoseconds, time_reads};
use crate::work::{self, AppHandle};

const WINDOW: Duration = Duration::from_millis(100);
const WRITES: u32 = 100;

pub fn run(folder: &Path) -> Result<Vec<Row>> {
    let app = work::locus(work::APP_ID, &work::write_file(folder)?)?;
    let cores = thread::available_parallelism()?.get();
    let number = rows("Number", &app, cores, |app| app.db().retries(), |n| app.db().set_retries(n).unwrap());
    let read = |app: &AppHandle| black_box(app.db().host().as_str()).len();
    let string = rows("`String`", &app, cores, read, |n| app.db().set_host(n.to_string()).unwrap());
    assert_eq!((app.db().retries(), app.db().host().parse()?), (WRITES, WRITES));
    Ok(number.into_iter().chain(string).collect())
}

fn rows<O>(
    what: &str,
    app: &AppHandle,
    cores: usize,
    read: impl Fn(&AppHandle) -> O + Sync,
    write: impl Fn(u32),
) -> [Row; 2] {
    let [busy, quiet, alone] = in_turns(11, |side| match side {
        0 => slowest_reader(app, cores, &read, Some(&write)),
        1 => slowest_reader(app, cores, &read, None),
        _ => slowest_reader(app, 1, &read, None),
    });
    [
        Row::timed(format!("{what} reads on every core, with a writer at 1 kHz"), &[busy, quiet], &["no writer"])
            .must_reach(Target::Times(1.5)),
        // Readers that slow one another would not show in the row above.
        Row::timed(format!("{what} reads on every core, with no writer"), &[quiet, alone], &["one reader"]),
    ]
}

fn slowest_reader<O>(
    app: &AppHandle,
    readers: usize,
    read: &(impl Fn(&AppHandle) -> O + Sync),
    write: Option<&dyn Fn(u32)>,
) -> f64 {
    const BATCH: u64 = 1 << 14;
    let ready = Barrier::new(readers + 1);
    let reader = || {
        ready.wait();
        let (start, mut reads) = (Instant::now(), 0);
        while start.elapsed() < WINDOW {
            time_reads(app, read, BATCH);
            reads += BATCH;
        }
        nanoseconds(start.elapsed()) / reads as f64
    };
    thread::scope(|scope| {
        let readers: Vec<_> = (0..readers).map(|_| scope.spawn(reader)).collect();
        ready.wait();
        if let Some(write) = write {
            let start = Instant::now();
            for number in 1..=WRITES {
                write(number);
                // By the clock, so that a late wake-up does not lower the rate.
                thread::sleep((WINDOW / WRITES * number).saturating_sub(start.elapsed()));
            }
        }
        readers.into_iter().map(|reader| reader.join().unwrap()).fold(0.0, f64::max)
    })
}
