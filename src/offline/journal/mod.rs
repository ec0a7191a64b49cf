//! A file of a model's runs, so that none is made twice.

mod check;
mod file;
mod layout;
mod reader;
mod unused;

use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};

use file::Lines;
use layout::{ANY_INPUTS, Header, Key, Row, VERSION, checksum_of};
use unused::{CLOSE, Unused};

use super::error::{Error, Result, ensure};
use crate::Inputs;
use crate::base::error::{exact_length, whole_points};

/// A CSV file with a row for each run of a model. Evaluate only the [`missing`](Self::missing) points, and the same
/// call resumes after a kill, and a larger budget reuses the work of a smaller one.
///
/// ```
/// use prenet::{Expectation, Inputs, offline::{Error, Journal}};
///
/// # let folder = tempfile::tempdir()?; let path = folder.path().join("runs.csv");
/// let inputs = Inputs::Uniform(1);
/// let model = |points: &[f64]| Ok::<_, Error>(points.iter().map(|x| x.exp()).collect::<Vec<_>>());
/// for (budget, reused) in [(64, 0), (128, 64)] {
///     let mut journal = Journal::open(&path, 1, Some(&inputs))?;
///     journal.check(model)?;
///     Expectation::new(inputs.clone()).budget(budget).run_batch(64, |points| {
///         let missing = journal.missing(points)?;
///         journal.record(&missing, &model(&missing)?, &["y".to_owned()])?;
///         journal.values(points)
///     })?;
///     eprint!("{}", journal.finish()?);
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
    /// Where the file says that it is of version 1, until a row is added.
    old_version_at: Option<usize>,
    seed: u64,
    rows: Vec<Row>,
    /// The finished runs that the file had at first, and how many of them have been taken.
    stored: usize,
    reused: usize,
    unused: Unused,
    /// The rows that wait for `values`, by the checksum of the point that each was taken or made for.
    ready: HashMap<u64, VecDeque<usize>>,
}

impl Journal {
    /// Opens or makes the journal of a model of so many inputs, and locks it. Under a plan the `inputs` are `None`.
    ///
    /// # Errors
    /// If the file cannot be written, is in use, is damaged, or is for other inputs. The message names the file.
    pub fn open(path: &Path, dimension: usize, inputs: Option<&Inputs>) -> Result<Self> {
        let fingerprint = inputs.map_or(Ok(ANY_INPUTS), layout::fingerprint)?;
        let expected = Header { dimension, outputs: Vec::new(), fingerprint };
        let named = |error: Error| error.within(path.display());
        let mut lines = Lines::open(path).map_err(named)?;
        let contents = lines.read(|bytes| reader::read(bytes, &expected)).map_err(named)?;
        Ok(Self {
            path: path.to_owned(),
            lines,
            header: contents.header.unwrap_or(expected),
            old_version_at: contents.old_version_at,
            seed: 0,
            stored: contents.rows.iter().filter(|row| row.is_finished()).count(),
            reused: 0,
            unused: Unused::new(&contents.rows, dimension, 0),
            rows: contents.rows,
            ready: HashMap::new(),
        })
    }

    /// The seed of the job, if it is not 0. The runs of one seed do not serve another, even at equal inputs.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, unused: Unused::new(&self.rows, self.header.dimension, seed), ..self }
    }

    /// Runs the `model` again at two stored points, and a few more times if it differs there, to tell noise from a change.
    ///
    /// # Errors
    /// The model's own, or if it has changed.
    pub fn check<E: From<Error>>(
        &self,
        model: impl FnMut(&[f64]) -> std::result::Result<Vec<f64>, E>,
    ) -> std::result::Result<(), E> {
        let own: Vec<&Row> = self.rows.iter().filter(|row| row.is_finished() && !row.key.has_failed).collect();
        let Some(change) = check::change(&own, model)? else { return Ok(()) };
        let cause = "the model has changed, or the file's values were rounded or edited";
        let remedy = "choose another journal for this model, or restore the one that changed";
        Err(Error::argument(format_args!("{change}, so {cause}: {remedy}")).within(self.path.display()).into())
    }

    /// The names of the outputs, once a run has given any.
    pub fn outputs(&self) -> &[String] {
        if self.rows.iter().any(Row::is_finished) { &self.header.outputs } else { &[] }
    }

    /// How many of the runs that the file had at first have been taken.
    pub fn reused(&self) -> usize {
        self.reused
    }

    /// Takes a stored run for each of the `points` that has one left, and returns the others.
    ///
    /// # Errors
    /// If they are not whole points.
    pub fn missing(&mut self, points: &[f64]) -> Result<Vec<f64>> {
        whole_points(points.len(), self.header.dimension)?;
        let mut missing: Vec<&[f64]> = points.chunks_exact(self.header.dimension).collect();
        for share in [0.0, CLOSE] {
            missing.retain(|point| {
                let Some(row) = self.unused.take(&self.rows, point, share) else { return true };
                self.ready.entry(checksum_of(point)).or_default().push_back(row);
                self.reused += 1;
                false
            });
        }
        Ok(missing.concat())
    }

    /// Appends the points and each one's `values`, which have these `names`. A name starts with `y`, and has no comma.
    /// Give NaN for a run that failed: its cell is left empty, for the user to fill in.
    ///
    /// # Errors
    /// If the journal has another number of outputs, or the file cannot be written.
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
        if names != self.header.outputs && self.outputs().is_empty() {
            self.lines.forget();
            (self.rows, self.ready, self.old_version_at) = Default::default();
            self.header.outputs = names.to_vec();
            text = self.header.line();
        }
        let (own, given) = (self.header.outputs.len(), names.len());
        ensure!(own == given, "it has {own} outputs and the model has {given}: choose another name for this model");
        for (point, values) in points.chunks_exact(self.header.dimension).zip(values.chunks_exact(given)) {
            let row = Row::new(point, values, self.seed);
            let is_same_failure = |other: &Row| other.key == row.key && !other.is_finished();
            let known = row.key.has_failed.then(|| self.rows.iter().position(is_same_failure)).flatten();
            self.ready.entry(row.key.checksum).or_default().push_back(known.unwrap_or(self.rows.len()));
            if known.is_none() {
                row.write(&mut text);
                self.rows.push(row);
            }
        }
        if self.was_touched() { self.restore() } else { self.write(&text) }
    }

    fn write(&mut self, text: &str) -> Result<()> {
        if let Some(place) = self.old_version_at.take_if(|_| !text.is_empty()) {
            self.lines.overwrite(place, &VERSION.to_string())?;
        }
        self.lines.append(text)
    }

    fn was_touched(&self) -> bool {
        self.lines.is_replaced(&self.path) || self.lines.is_resized()
    }

    /// Adds the rows that the file lacks, now that another program has saved it. If that cannot be done, all the rows
    /// go to a new file beside it.
    fn restore(&mut self) -> Result<()> {
        let Err(cause) = self.add_lost_rows() else { return Ok(()) };
        let mut text = self.header.line();
        self.rows.iter().for_each(|row| row.write(&mut text));
        let mut names = (1..).map(|number| self.path.with_extension(format!("rescued-{number}.csv")));
        let rescue = names.find(|name| !name.exists()).unwrap_or_default();
        super::format::save_text(&rescue, &text)?;
        self.lines = Lines::open(&rescue)?;
        self.lines.read(|bytes| Ok(((), bytes.len())))?;
        let message = format!("it was changed during the run, and {cause}. All the runs are in {}", rescue.display());
        (self.path, self.old_version_at) = (rescue, None);
        Err(Error::new(cause.kind(), message))
    }

    fn add_lost_rows(&mut self) -> Result<()> {
        if self.lines.is_replaced(&self.path) {
            self.lines = Lines::open(&self.path)?;
        }
        let contents = self.lines.read(|bytes| reader::read(bytes, &self.header))?;
        let is_alike = contents.header.as_ref().is_none_or(|own| own.outputs.len() == self.header.outputs.len());
        ensure!(is_alike, "now has other outputs");
        let mut counts = HashMap::<Key, isize>::new();
        contents.rows.iter().for_each(|row| *counts.entry(row.key).or_default() += 1);
        let mut text = if contents.header.is_none() { self.header.line() } else { String::new() };
        for row in &self.rows {
            if *counts.entry(row.key).and_modify(|count| *count -= 1).or_insert(-1) < 0 {
                row.write(&mut text);
            }
        }
        self.old_version_at = contents.old_version_at;
        self.write(&text)
    }

    /// Each point's outputs in turn, from the runs that were taken or recorded for it. Each is given once.
    ///
    /// # Errors
    /// If one of the points has no such run.
    pub fn values(&mut self, points: &[f64]) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for point in points.chunks(self.header.dimension.max(1)) {
            let row = self.ready.get_mut(&checksum_of(point)).and_then(VecDeque::pop_front);
            let row = row.ok_or_else(|| Error::argument(format_args!("{point:?} is missing: record it first")))?;
            values.extend(&self.rows[row].values);
        }
        Ok(values)
    }

    /// Sees that the file has every row, and returns a line for the user if it had any at first.
    ///
    /// # Errors
    /// If the file was changed during the run, and cannot be mended.
    pub fn finish(&mut self) -> Result<String> {
        if !self.rows.is_empty() && self.was_touched() {
            self.restore().map_err(|error| error.within(self.path.display()))?;
        }
        let reused = format!("{} runs were reused from {}.", self.reused, self.path.display());
        Ok(match self.stored - self.reused {
            _ if self.stored == 0 => String::new(),
            0 => reused + "\n",
            unused => format!(
                "{reused} Its other {unused} are kept but were not used: they are for another seed, goal or method, or \
                 from before release 2.0, which takes other points.\n"
            ),
        })
    }
}
