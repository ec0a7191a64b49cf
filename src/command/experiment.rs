//! `prenet experiment`

use std::path::{Path, PathBuf};

use crate::offline::error::name_of;
use crate::offline::experiment::{Experiment, Integrand, Study};
use crate::offline::format;
use clap::ValueEnum;

use crate::command::net::{Reading, warn_of_repeats};
use crate::command::output::{progress_bar, say};
use crate::command::span::Span;
use crate::command::{Result, flags};

/// Run the source papers' experiments and more, and write CSV and SVG files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  prenet experiment --quick --output results
  prenet experiment genz --quick --dim 4 --net niederreiter --output results")]
pub(crate) struct Experiments {
    /// The studies to run [default: all]
    #[arg(value_name = "STUDY")]
    studies: Vec<Study>,
    /// The folder to write to
    #[arg(long, short, value_name = "FOLDER", default_value = "results")]
    output: PathBuf,
    /// Smaller sizes and fewer draws: under a minute
    #[arg(long)]
    quick: bool,
    /// The dimensions [default: 3,6,12; or those of the files given]
    #[arg(long, value_name = "S", value_delimiter = ',')]
    dim: Vec<usize>,
    /// The sizes [default: 8..16; quick: 8..12]
    #[arg(long, value_name = "K")]
    log2n: Option<Span>,
    /// Only these of each study's integrands
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    integrand: Vec<Integrand>,
    /// Randomizations for each variance [default: 100; quick: 30]
    #[arg(long, value_name = "N")]
    replicates: Option<u32>,
    /// Scrambles in the spread study [default: 200; quick: 100]
    #[arg(long, value_name = "N")]
    scrambles: Option<u32>,
    /// Shifts for the variance of one scramble [default: 20; quick: 10]
    #[arg(long, value_name = "N")]
    shifts: Option<u32>,
    /// Trials of the paper's FIXED search [default: 1000; quick: 200]
    #[arg(long, value_name = "N")]
    fixed_trials: Option<u32>,
    /// Trials at each step of the paper's extensible searches [default: 20]
    #[arg(long, value_name = "N")]
    extension_trials: Option<u32>,
    /// Random choices behind a distribution, in the studies from quantiles on [default: 1000; quick: 100]
    #[arg(long, value_name = "N")]
    draws: Option<u32>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A net to add to every plot: a table, a file or -; repeat for more
    #[arg(long, value_name = "NET")]
    net: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Experiments {
    fn experiment(&self) -> Result<Experiment> {
        let mut experiment = if self.quick { Experiment::quick() } else { Experiment::default() };
        let widest = self.dim.iter().max().copied();
        for name in &self.net {
            if name == "fixed" {
                return Err("`fixed` cannot be added, since it has another net for each size: the plots show it already, where it has one".into());
            }
            let is_file = name == "-" || Path::new(name).exists();
            let net = self.reading.load(name, widest.filter(|_| !is_file), None)?.matrices;
            warn_of_repeats(name, &net, self.log2n.map_or(*experiment.log2_points.end(), |span| span.last));
            experiment.nets.push((self.label(name), net));
        }
        let mut dimensions = self.dim.clone();
        if dimensions.is_empty() {
            dimensions.extend(experiment.nets.iter().map(|(_, net)| net.dimension()));
        }
        dimensions.sort_unstable();
        dimensions.dedup();
        if !dimensions.is_empty() {
            experiment.dimensions = dimensions;
        }
        experiment.log2_points = self.log2n.map_or(experiment.log2_points.clone(), Span::range);
        (experiment.integrands, experiment.seed) = (self.integrand.clone(), self.seed);
        for (setting, flag) in [
            (&mut experiment.replicates, self.replicates),
            (&mut experiment.scrambles, self.scrambles),
            (&mut experiment.draws, self.draws),
            (&mut experiment.shifts, self.shifts),
            (&mut experiment.fixed_trials, self.fixed_trials),
            (&mut experiment.extension_trials, self.extension_trials),
        ] {
            *setting = flag.unwrap_or(*setting);
        }
        Ok(experiment)
    }

    /// A file's name, or its path if another file has that name.
    fn label(&self, name: &str) -> String {
        let short = |name: &str| {
            Path::new(name).file_name().map_or(name.to_owned(), |name| name.to_string_lossy().into_owned())
        };
        if self.net.iter().any(|other| other != name && short(other) == short(name)) {
            name.to_owned()
        } else {
            short(name)
        }
    }

    fn warn_of_unused(&self, studies: &[Study]) {
        if self.net.is_empty() {
            flags::unused(&Reading::FLAGS, "there is no --net to read");
        }
        if !studies.contains(&Study::Spread) {
            flags::unused(&["scrambles"], "it is for the spread study");
        }
        if studies.iter().all(|study| study.is_fixed()) {
            flags::unused(&["dim", "net", "fixed-trials", "extension-trials"], "these studies follow their papers");
        }
        if !studies.iter().any(|study| study.is_fixed()) {
            flags::unused(&["draws"], "it is for the studies from quantiles on");
        }
        if studies.iter().all(|study| matches!(study, Study::Wafom)) {
            flags::unused(&["replicates", "integrand", "shifts"], "the wafom study integrates nothing");
        }
    }

    pub(crate) fn run(self) -> Result {
        let experiment = self.experiment()?;
        let studies = if self.studies.is_empty() { Study::value_variants() } else { &self.studies };
        self.warn_of_unused(studies);
        std::fs::create_dir_all(&self.output).map_err(|cause| format!("{}: {cause}", self.output.display()))?;
        let (bar, mut written) = (progress_bar(studies.len() as u64)?, 0);
        let mut results = experiment.run_each(studies)?;
        for &study in studies {
            bar.set_message(name_of(study));
            for file in results.next().transpose()?.into_iter().flatten() {
                let path = self.output.join(file.name);
                format::save_text(&path, &file.contents)?;
                bar.suspend(|| say(format_args!("wrote {}", path.display())));
                written += 1;
            }
            bar.inc(1);
        }
        if written > 0 {
            Ok(())
        } else {
            Err("these studies use none of those integrands: drop --integrand, or choose another study".into())
        }
    }
}
