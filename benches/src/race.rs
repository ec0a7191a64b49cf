//! Timing jobs against each other.

use std::time::{Duration, Instant};

/// A job on a buffer that all in its race share, or `None` for a peer that is not installed.
pub type Job<'a, T> = Option<Box<dyn FnMut(&mut [T]) + 'a>>;

pub fn job<'a, T>(job: impl FnMut(&mut [T]) + 'a) -> Job<'a, T> {
    Some(Box::new(job))
}

/// How often to repeat a measurement: as `PRENET_BENCH_ROUNDS` says, or else the `usual` number of times.
pub fn rounds(usual: u64) -> u64 {
    std::env::var("PRENET_BENCH_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(usual)
}

/// The best seconds a call for each job. They take turns, so that a busy moment hits them alike.
pub fn race<T, const N: usize>(buffer: &mut [T], mut jobs: [Job<'_, T>; N]) -> [Option<f64>; N] {
    let (mut best, mut calls) = ([None; N], [1; N]);
    for _ in 0..rounds(25) {
        for (i, job) in jobs.iter_mut().enumerate().filter_map(|(i, job)| Some((i, job.as_mut()?))) {
            let elapsed = loop {
                let start = Instant::now();
                (0..calls[i]).for_each(|_| job(std::hint::black_box(&mut *buffer)));
                match start.elapsed() {
                    elapsed if elapsed > Duration::from_micros(500) => break elapsed,
                    _ => calls[i] *= 2,
                }
            };
            best[i] = Some(best[i].unwrap_or(f64::INFINITY).min(elapsed.as_secs_f64() / f64::from(calls[i])));
        }
    }
    best
}

/// One time over another, for a table.
pub fn ratio(top: Option<f64>, bottom: Option<f64>) -> String {
    top.zip(bottom).map_or("-".to_owned(), |(top, bottom)| format!("{:.2}", top / bottom))
}
