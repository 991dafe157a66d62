//! Times several sides in turns, so that whatever else the machine does falls on all alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 41;
const BATCH: Duration = Duration::from_millis(10);

/// Does its work about as often as it is told, and gives the nanoseconds that one time took.
pub type Side<'a> = Box<dyn FnMut(u64) -> f64 + 'a>;

pub fn nanoseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e9
}

/// Times `read` with the drop of its result. The loop is unrolled, as it would otherwise cost as
/// much as a plain field does.
#[inline(never)]
pub fn time_reads<I: ?Sized, O>(input: &I, read: &impl Fn(&I) -> O, times: u64) -> f64 {
    let (laps, start) = (times.div_ceil(8), Instant::now());
    macro_rules! repeat {
        ($($_:tt)*) => { $( let _ = $_; black_box(read(black_box(input))); )* };
    }
    for _ in 0..laps {
        repeat!(1 2 3 4 5 6 7 8);
    }
    nanoseconds(start.elapsed()) / (laps * 8) as f64
}

pub fn reads<'a, I: ?Sized, O>(input: &'a I, read: impl Fn(&I) -> O + 'a) -> Side<'a> {
    Box::new(move |times| time_reads(input, &read, times))
}

/// Times each call, and the drop of its result if `with_drop`. For calls that dwarf reading the clock.
pub fn calls<'a, O>(with_drop: bool, mut call: impl FnMut() -> O + 'a) -> Side<'a> {
    Box::new(move |times| {
        let mut total = Duration::ZERO;
        for _ in 0..times {
            let start = Instant::now();
            let mut result = Some(black_box(call()));
            result.take_if(|_| with_drop);
            total += start.elapsed();
        }
        nanoseconds(total) / times as f64
    })
}

/// Times `write`, giving it a new number each time, so that every write is a real change.
pub fn writes<'a>(mut write: impl FnMut(u64) + 'a) -> Side<'a> {
    let mut number = 0;
    Box::new(move |times| {
        let start = Instant::now();
        for _ in 0..times {
            number += 1;
            write(black_box(number));
        }
        nanoseconds(start.elapsed()) / times as f64
    })
}

/// Each side's median nanoseconds. Finding the size of its batch also warms it up.
pub fn compare<const N: usize>(mut sides: [Side<'_>; N]) -> [f64; N] {
    let batches = sides.each_mut().map(|side| {
        let mut times = 1;
        // The quicker of two, so that one stall does not leave the batch too small.
        while side(times).min(side(times)) * (times as f64) < nanoseconds(BATCH) {
            times *= 2;
        }
        times
    });
    in_turns(ROUNDS, |side| sides[side](batches[side]))
}

/// The median of each side's samples. Each round starts with another side.
pub fn in_turns<const N: usize>(rounds: usize, mut sample: impl FnMut(usize) -> f64) -> [f64; N] {
    let mut samples = [const { Vec::new() }; N];
    for round in 0..rounds {
        for side in (0..N).map(|turn| (round + turn) % N) {
            samples[side].push(sample(side));
        }
    }
    samples.map(median)
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}
