//! A file of a model's evaluations, so that none is made twice.

mod file;
mod layout;
mod reader;
mod runs;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use file::Lines;
use layout::{ANY_INPUTS, Header};
use runs::{Runs, is_finished};

use super::error::{Error, Result, ensure};
use crate::Inputs;
use crate::base::error::{exact_length, whole_points};

/// A CSV file with a row for each evaluation of a model. Evaluate only the [`missing`](Self::missing) points, and
/// the same call resumes after a kill, and a larger budget reuses the work of a smaller one.
///
/// It cannot know that the model has changed. It takes the model to give the same values at the same point.
///
/// ```
/// use prenet::{Expectation, Inputs, offline::Journal};
///
/// # let folder = tempfile::tempdir()?; let path = folder.path().join("runs.csv");
/// let inputs = Inputs::Uniform(1);
/// for (budget, reused) in [(64, 0), (128, 64)] {
///     let mut journal = Journal::open(&path, 1, Some(&inputs))?;
///     let model = |points: &[f64]| {
///         for x in journal.missing(points)? {
///             journal.record(&[x], &[x.exp()], &["y".to_owned()])?;
///         }
///         journal.values(points)
///     };
///     Expectation::new(inputs.clone()).budget(budget).run_batch(64, model)?;
///     assert_eq!(journal.reused(), reused);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Journal {
    path: PathBuf,
    lines: Lines,
    /// It has no outputs until the file has a first line.
    header: Header,
    runs: Runs,
}

impl Journal {
    /// Opens or makes the journal of a model of so many inputs, and locks it. Under a plan the `inputs` are `None`.
    ///
    /// # Errors
    /// If the file cannot be written, is in use, is damaged, or is for other inputs. The message names the file.
    pub fn open(path: &Path, dimension: usize, inputs: Option<&Inputs>) -> Result<Self> {
        let fingerprint = inputs.map_or(Ok(ANY_INPUTS), layout::fingerprint)?;
        let header = Header { dimension, outputs: Vec::new(), fingerprint };
        let opened = Lines::open(path).and_then(|mut lines| {
            let (header, runs) = reader::read(&mut lines, header)?;
            Ok(Self { path: path.to_owned(), lines, header, runs })
        });
        opened.map_err(|error| error.within(path.display()))
    }

    /// The names of the outputs, once a run has given any.
    pub fn outputs(&self) -> &[String] {
        if self.runs.has_values { &self.header.outputs } else { &[] }
    }

    /// How many of the runs that the file had at first have been asked for.
    pub fn reused(&self) -> usize {
        self.runs.reused
    }

    /// How many of them have not. Failed runs count as neither.
    pub fn unused(&self) -> usize {
        self.runs.unused.len()
    }

    /// Those of the `points` that are still to be evaluated, each once. A point whose run failed is among them.
    ///
    /// # Errors
    /// If they are not whole points.
    pub fn missing(&mut self, points: &[f64]) -> Result<Vec<f64>> {
        whole_points(points.len(), self.header.dimension)?;
        let (mut missing, mut seen) = (Vec::new(), HashSet::new());
        for point in points.chunks_exact(self.header.dimension) {
            let key = layout::key(point);
            self.runs.reused += usize::from(self.runs.unused.remove(&key));
            if !self.runs.get(key, self.header.outputs.len()).is_some_and(is_finished) && seen.insert(key) {
                missing.extend(point);
            }
        }
        Ok(missing)
    }

    /// Appends the points and each one's `values`, which have these `names`. A name starts with `y`, and has no comma.
    /// Give NaN for a run that failed: its cell is left empty, for the user to fill in.
    ///
    /// # Errors
    /// If the journal has another number of outputs, or the file cannot be written. It then stays as it was.
    pub fn record(&mut self, points: &[f64], values: &[f64], names: &[String]) -> Result<()> {
        let is_fit = |name: &String| name.starts_with('y') && !name.contains([',', '"', '\n', '\r']);
        ensure!(
            !names.is_empty() && names.iter().all(is_fit),
            "the outputs are {names:?}: give names such as y0 and y1"
        );
        exact_length(values.len(), whole_points(points.len(), self.header.dimension)? * names.len())?;
        self.append(points, values, names).map_err(|error| error.within(self.path.display()))
    }

    fn append(&mut self, points: &[f64], values: &[f64], names: &[String]) -> Result<()> {
        let mut text = String::new();
        // A model that has only failed has not shown its outputs, so the file may start again with others.
        if !self.runs.has_values && names != self.header.outputs {
            self.lines.forget();
            self.runs = Runs::default();
            self.header.outputs = names.to_vec();
            text = self.header.line();
        }
        let (own, given) = (self.header.outputs.len(), names.len());
        ensure!(own == given, "it has {own} outputs and the model has {given}: choose another name for this model");
        for (point, values) in points.chunks_exact(self.header.dimension).zip(values.chunks_exact(given)) {
            if self.runs.insert(layout::key(point), values) {
                layout::write_row(&mut text, point, values);
            }
        }
        self.lines.append(&text)
    }

    /// Each point's outputs in turn.
    ///
    /// # Errors
    /// If one of the points was never recorded.
    pub fn values(&self, points: &[f64]) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for point in points.chunks(self.header.dimension.max(1)) {
            let known = self.runs.get(layout::key(point), self.header.outputs.len());
            values.extend(known.ok_or_else(|| Error::argument(format_args!("{point:?} is missing: record it first")))?);
        }
        Ok(values)
    }
}
