//! A command's runs over one job: on all threads, through any journal, and with a progress bar.

use std::fmt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::estimate::Failure;
use crate::offline::Journal;
use crate::{Inputs, Progress};
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::checks::Checks;
use super::{Program, digits};
use crate::command::output::{points_bar, say};
use crate::command::{Result, interrupt};

/// With a journal, the points that are known at once are cut into so many batches, so that a kill loses few.
const BATCHES_FOR_JOURNAL: usize = 128;
/// A batch that failed is cut into so many parts to find the point.
const PARTS_OF_FAILURE: usize = 16;
/// So many first rows of values show the digits that the model prints.
const ROWS_FOR_DIGITS: usize = 4096;

type Values = std::result::Result<Vec<f64>, FailedBatch>;

/// A run of the command that failed.
#[derive(Clone, Debug)]
pub(crate) struct FailedBatch {
    cause: String,
    points: Vec<f64>,
}

impl fmt::Display for FailedBatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for FailedBatch {}

pub(crate) struct Runs<'a> {
    program: &'a Program,
    dimension: usize,
    pub progress: Progress,
    pub checks: Checks<'a>,
    bar: ProgressBar,
    journal: Option<Mutex<Journal>>,
    /// Why the journal could not be written, which ends the work.
    journal_error: OnceLock<String>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    first_rows: Vec<Vec<f64>>,
    /// The first of the latest points whose values were not finite.
    not_finite: Option<Vec<f64>>,
    /// The latest failure. A fit goes on after one that is far out in the tails.
    failure: Option<String>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn output_names(count: usize) -> Vec<String> {
    if count == 1 { vec!["y".to_owned()] } else { (0..count).map(|output| format!("y{output}")).collect() }
}

impl<'a> Runs<'a> {
    /// `inputs` is `None` under a plan, and `total` where the number of evaluations is not known. The first Ctrl-C
    /// from now on stops the work.
    pub(crate) fn start(
        program: &'a Program,
        (dimension, inputs): (usize, Option<&Inputs>),
        seed: u64,
        total: Option<u64>,
    ) -> Result<Self> {
        let journal = program.journal.as_ref().map(|path| Journal::open(path, dimension, inputs)).transpose()?;
        let progress = Progress::default();
        let stopped = progress.clone();
        interrupt::first(move || stopped.stop());
        let checks = Checks::new(program, dimension, progress.clone());
        journal.iter().try_for_each(|journal| journal.check(|points| checks.evaluate(points)))?;
        let journal = journal.map(|journal| Mutex::new(journal.seed(seed)));
        let (bar, journal_error, seen) = (points_bar(total)?, OnceLock::new(), Mutex::default());
        Ok(Self { program, dimension, progress, checks, bar, journal, journal_error, seen })
    }

    /// The most points that keep all threads at work.
    pub(crate) fn most_points(&self) -> usize {
        self.program.batch.saturating_mul(rayon::current_num_threads())
    }

    /// Each point's outputs in turn, from all threads.
    pub(crate) fn evaluate(&self, points: &[f64]) -> Values {
        self.evaluate_on(rayon::current_num_threads(), points)
    }

    /// The same for points that are one thread's share already.
    pub(crate) fn evaluate_share(&self, points: &[f64]) -> Values {
        self.evaluate_on(1, points)
    }

    fn evaluate_on(&self, threads: usize, points: &[f64]) -> Values {
        self.bar.set_message(match self.progress.estimate() {
            Some(estimate) => format!("{}: {:.6e} ± {:.1e}", self.progress.stage(), estimate.mean, estimate.half_width),
            None => self.progress.stage().to_owned(),
        });
        let run = || match &self.journal {
            None => self.run_all(points, threads),
            Some(journal) => self.through(journal, points),
        };
        let (values, ()) = rayon::join(run, || self.checks.look_for_repeated_noise(&points[..self.dimension]));
        self.look_at(points, values.as_deref());
        values
    }

    fn through(&self, journal: &Mutex<Journal>, points: &[f64]) -> Values {
        let missing = locked(journal).missing(points).map_err(|error| self.give_up(error))?;
        self.bar.inc(((points.len() - missing.len()) / self.dimension) as u64);
        self.run_all(&missing, BATCHES_FOR_JOURNAL.max(rayon::current_num_threads()))?;
        locked(journal).values(points).map_err(|error| self.give_up(error))
    }

    /// Runs the points in about so many batches. After a failure, those under way are finished and no more start.
    fn run_all(&self, points: &[f64], batches: usize) -> Values {
        let len = (points.len() / self.dimension).div_ceil(batches).min(self.program.batch).max(1);
        let values = points.par_chunks(len * self.dimension).with_max_len(1).map(|batch| self.run(batch));
        values.collect::<std::result::Result<Vec<_>, _>>().map(|values| values.concat())
    }

    fn run(&self, points: &[f64]) -> Values {
        let failed = |cause: String| FailedBatch { cause, points: points.to_vec() };
        let values = self.program.evaluate(points, self.dimension, &self.progress);
        let values = values.map_err(|error| failed(error.to_string()))?;
        let count = points.len() / self.dimension;
        if let Some(journal) = &self.journal {
            let recorded = locked(journal).record(points, &values, &output_names(values.len() / count));
            recorded.map_err(|error| self.give_up(error))?;
        }
        self.bar.inc(count as u64);
        Ok(values)
    }

    fn give_up(&self, error: crate::offline::Error) -> FailedBatch {
        self.progress.stop();
        FailedBatch { cause: self.journal_error.get_or_init(|| error.to_string()).clone(), points: Vec::new() }
    }

    fn look_at(&self, points: &[f64], values: std::result::Result<&[f64], &FailedBatch>) {
        let mut seen = locked(&self.seen);
        let values = match values {
            Ok(values) => values,
            Err(failure) => return seen.failure = Some(failure.cause.clone()),
        };
        let rows = values.chunks((values.len() * self.dimension / points.len()).max(1));
        let room = ROWS_FOR_DIGITS - seen.first_rows.len();
        seen.first_rows.extend(rows.clone().take(room).map(<[f64]>::to_vec));
        let mut pairs = points.chunks(self.dimension).zip(rows);
        seen.not_finite = pairs.find(|(_, row)| row.iter().any(|value| !value.is_finite())).map(|own| own.0.to_vec());
    }

    /// Ends the bar, and says what was reused. An error of the journal's comes before the job's own result.
    pub(crate) fn finish(&self) -> Result {
        self.bar.finish_and_clear();
        if let Some(journal) = &self.journal {
            locked(journal).finish()?.lines().for_each(say);
        }
        self.checks.report();
        self.journal_error.get().map_or(Ok(()), |error| Err(error.as_str().into()))
    }

    /// The result of an expectation or of outcomes. A failure is told with its point.
    pub(crate) fn conclude<T>(&self, result: std::result::Result<T, Failure<FailedBatch>>) -> Result<T> {
        self.finish()?;
        let not_finite = locked(&self.seen).not_finite.take();
        result.map_err(|failure| match (failure, &not_finite) {
            (Failure::Integrand(batch), _) => self.explain(batch),
            (Failure::Integrator(error @ crate::Error::NotFinite { .. }), Some(point)) => {
                format!("{error}. {}", self.place_of_failure(point)).into()
            }
            (Failure::Integrator(error), _) => error.into(),
        })
    }

    /// The error for a batch that ended the work. With a journal, its other points are run and kept.
    pub(crate) fn explain(&self, batch: FailedBatch) -> Box<dyn std::error::Error + Send + Sync> {
        let batch = if self.journal.is_some() { self.narrowed(batch) } else { batch };
        let place = match batch.points.len() / self.dimension {
            1 => self.place_of_failure(&batch.points),
            _ if self.journal.is_some() => return batch.into(),
            _ => "With --journal, the point is found and every other run is kept".to_owned(),
        };
        format!("{batch}. {place}").into()
    }

    /// Runs the parts of a batch that failed, and returns the first point that fails alone, if one does.
    fn narrowed(&self, batch: FailedBatch) -> FailedBatch {
        let count = batch.points.len() / self.dimension;
        if count <= 1 || self.progress.is_stopped() {
            return batch;
        }
        let parts = batch.points.par_chunks(count.div_ceil(PARTS_OF_FAILURE) * self.dimension);
        let failures: Vec<FailedBatch> = parts.filter_map(|part| self.run(part).err()).collect();
        failures.into_iter().next().map_or(batch, |first| self.narrowed(first))
    }

    /// Names a point that failed, and gives it a row to be filled in.
    fn place_of_failure(&self, point: &[f64]) -> String {
        let has_row = self.journal.as_ref().is_some_and(|journal| {
            let mut journal = locked(journal);
            let names = output_names(journal.outputs().len().max(self.program.outputs()));
            journal.record(point, &vec![f64::NAN; names.len()], &names).is_ok()
        });
        let remedy = if has_row {
            ". Mend the model, or type its values into that row of the journal, and run again"
        } else {
            ""
        };
        format!("The inputs there are {point:?}{remedy}")
    }

    /// Tells of a failure that the work went on after.
    pub(crate) fn report_failure_far_out(&self) {
        if let Some(failure) = locked(&self.seen).failure.as_ref().filter(|_| !self.progress.is_stopped()) {
            say(format_args!("At points far out in the tails, {failure}"));
        }
    }

    /// Widens the estimate of one output's mean by what the printed digits may cost, and says so where that matters.
    pub(crate) fn allow_for_digits(&self, output: usize, estimate: &mut crate::Estimate) {
        let seen = locked(&self.seen);
        let allowance = digits::allowance(seen.first_rows.iter().filter_map(|row| row.get(output).copied()).collect());
        if allowance > estimate.half_width {
            say(format_args!(
                "The digits that the model prints limit output {output} to ± {allowance:.1e}: print more."
            ));
        }
        estimate.half_width += allowance;
    }
}
