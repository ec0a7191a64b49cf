//! The fit from start to end, and how its budget is shared out.

use std::sync::Arc;

use super::candidate::Candidate;
use super::error::{Error, Halt, Result};
use super::frame::Frame;
use super::inputs::Routes;
use super::mapping::Mapping;
use super::model::Model;
use super::nets::{self, Matrix};
use super::pilot::Pilot;
use super::report::{Report, Verdict};
use super::score::Scored;
use super::sites::Sites;
use super::trial::Trial;
use super::validate::{self, Contest};
use super::{importance, train};
use crate::Plan;
use crate::plan::parts::Distribution;

/// The smallest budget that pays for every stage.
pub(super) fn least_budget(dimension: usize) -> u64 {
    4096.max(32 * dimension as u64)
}

/// The trials on fresh shifts.
#[derive(Clone, Copy)]
struct Trials {
    size: u32,
    /// Whether that is the plan's own size, and so whether a trained net can be confirmed.
    full_size: bool,
    /// The replicates of a round of the contest, and the fewest of each side in the report.
    round: u64,
    report: u64,
}

impl Trials {
    /// They get about a third of a small budget, and a sixth of a large one.
    fn new(budget: u64, log2_points: u32) -> Self {
        let size = (budget / 128).ilog2().min(log2_points);
        let replicates = budget >> size;
        Self {
            size,
            full_size: size == log2_points,
            round: (replicates / 48).clamp(5, 32),
            report: (replicates / 20).clamp(8, 64),
        }
    }

    fn for_report(self) -> u64 {
        (2 * self.report) << self.size
    }

    /// Also for the entrant, a close call or the look at a rare event, and the witness.
    fn reserve(self) -> u64 {
        ((4 * self.round) << self.size) + self.for_report()
    }
}

pub(super) struct Stages<'a> {
    model: Model<'a>,
    log2_points: u32,
    trials: Trials,
    plain: Candidate,
    /// From standard normals, with no frame and no shapes.
    normal: Candidate,
    /// The best map so far, and the net trained for it.
    best: Option<Scored>,
    trained: Option<Vec<Matrix>>,
    report: Report,
}

impl<'a> Stages<'a> {
    pub(super) fn new(model: Model<'a>, routes: Routes, log2_points: u32) -> Self {
        let frame = Arc::new(Frame::identity(routes.dimension));
        let bare = |normal: bool, distribution: Distribution| Candidate {
            normal,
            distribution: Arc::new(distribution),
            frame: Arc::clone(&frame),
            shapes: Vec::new(),
            offsets: Vec::new(),
        };
        let normal = bare(true, routes.normal);
        let plain = routes.uniform.map_or_else(|| normal.clone(), |distribution| bare(false, distribution));
        let trials = Trials::new(model.budget, log2_points);
        let report = Report::blank(routes.dimension, trials.size);
        Self { model, log2_points, trials, plain, normal, best: None, trained: None, report }
    }

    pub(super) fn run(mut self) -> std::result::Result<(Plan<Vec<u32>>, Report), Error> {
        let verdict = match self.choose() {
            Ok(verdict) => verdict,
            Err(Halt::Stopped) => Verdict::Stopped,
            Err(Halt::Failed(error)) => return Err(error),
        };
        // Unconfirmed, a map must have scored far better than none, or have a net trained for it.
        let is_promising = |best: &Scored| best.score < -1.5 || self.trained.is_some();
        let chosen = self
            .best
            .as_ref()
            .filter(|best| verdict == Verdict::Gained || (verdict == Verdict::Stopped && is_promising(best)));
        let (mut candidate, net) = match chosen {
            Some(best) => (best.candidate.clone(), self.net()?),
            None => (self.plain.clone(), nets::plain(self.model.dimension, self.log2_points)?),
        };
        candidate.offsets.resize(self.model.outputs(), 0.0);
        Ok((
            candidate.plan(&net, self.log2_points)?,
            Report { verdict, evaluations: self.model.spent(), ..self.report },
        ))
    }

    fn net(&self) -> std::result::Result<Vec<Matrix>, crate::Error> {
        self.trained.clone().map_or_else(|| nets::ranked(self.model.dimension), Ok)
    }

    fn choose(&mut self) -> Result<Verdict> {
        let plain = self.measure_plain()?;
        let Some(witness) = self.find_map(&plain)? else { return Ok(Verdict::Constant) };
        let Some(candidate) = self.best.as_ref().map(|best| best.candidate.clone()) else { return Ok(Verdict::NoGain) };
        if self.trials.full_size {
            self.model.progress.enter("training the net");
            let evaluations = self.model.left().saturating_sub(self.trials.reserve());
            self.trained = train::train(&mut self.model, &candidate, self.log2_points, evaluations)?;
        }
        if !candidate.normal && self.trained.is_none() {
            return Ok(Verdict::NoGain);
        }
        self.validate(plain, &witness, &candidate)
    }

    fn measure_plain(&mut self) -> Result<Trial> {
        /// Evaluated twice, to see whether the model is noisy.
        const POINTS: usize = 16;
        self.model.progress.enter("measuring the plain plan");
        let size = self.trials.size;
        let mut plain = Trial::new(self.plain.plan(&nets::plain(self.model.dimension, size)?, size)?, size);
        plain.extend(&mut self.model, self.trials.round, true)?;
        self.report.errors = validate::errors(&plain, &plain);

        let draw = (plain.plan.view(), self.model.fresh_seed());
        let twice = self.model.sample(&[draw, draw], POINTS)?.sound()?;
        // A sum on several threads differs in its last digits, which is no noise to speak of.
        let differ = |(a, b): (&f64, &f64)| (a - b).abs() > 1e-12 * a.abs().max(b.abs());
        self.report.noisy = (0..POINTS).any(|i| twice.at(i).iter().zip(twice.at(POINTS + i)).any(differ));
        Ok(plain)
    }

    /// Leaves the best map in `self.best`, and returns its witness: `None` if the model is constant.
    fn find_map(&mut self, plain: &Trial) -> Result<Option<Candidate>> {
        let free = self.model.left() - self.trials.reserve();
        let for_map = if self.trials.full_size { (free * 2 / 5).max(free.min(4096)) } else { free };
        // A small budget goes first to the rotation, which gains most: some hundred gradients.
        let for_pilot = (for_map / 6).max((for_map / 2).min(384 * self.model.dimension as u64));
        let allowance = self.model.allow(for_map);
        self.model.progress.enter("finding the directions that matter");
        let Some(pilot) = Pilot::run(&mut self.model, &self.normal, plain, for_pilot)? else { return Ok(None) };
        self.report.importance = importance::shares(&pilot, &self.normal.distribution);

        self.model.progress.enter("tuning the map");
        let by_importance = || Candidate { frame: Arc::new(Frame::permutation(pilot.surest())), ..self.plain.clone() };
        let uniform = (!self.plain.normal).then(by_importance);
        let mut mapping = Mapping { pilot: &pilot, start: self.normal.clone(), uniform, best: &mut self.best };
        let evaluations = allowance.left(&self.model);
        mapping.run(&mut self.model, self.log2_points, evaluations)?;
        Ok(Some(mapping.witness()))
    }

    fn validate(&mut self, mut plain: Trial, witness: &Candidate, candidate: &Candidate) -> Result<Verdict> {
        self.model.progress.enter("validating");
        let Trials { size, round, full_size, .. } = self.trials;
        let fresh = |plan| Trial::new(plan, size).beside(&plain);
        let (entrant, plain_again) = (fresh(candidate.plan(&self.net()?, size)?), fresh(plain.plan.clone()));
        let widened = fresh(witness.plan(&nets::ranked(self.model.dimension)?, size)?);
        // A narrow lead at a smaller size says little about the plan's own.
        let least_gain = if full_size { 1.0 } else { 2.0 };
        let is_lopsided = self.is_lopsided(&plain, witness, candidate)?;
        let evaluations = (self.model.left() - self.trials.for_report()).min((32 * round) << size);
        let contest =
            Contest { plain: &mut plain, witness: widened.clone(), entrant: entrant.clone(), round, least_gain };
        match if is_lopsided { Verdict::Disagreed } else { contest.verdict(&mut self.model, evaluations)? } {
            Verdict::Gained => self.measure_gain(plain_again, entrant, least_gain),
            // The descent gave up one side of a rare event. The witness has them all.
            Verdict::Disagreed if witness.stretches().next().is_some() => {
                (self.best, self.trained) = (Some(Scored { candidate: witness.clone(), score: 0.0 }), None);
                self.measure_gain(plain_again, widened, least_gain)
            }
            verdict => Ok(verdict),
        }
    }

    /// Whether the candidate neglects a part of a rare event, so that its few hits there carry its variance. No trial
    /// of its own would show that, and the witness's points do.
    fn is_lopsided(&mut self, plain: &Trial, witness: &Candidate, candidate: &Candidate) -> Result<bool> {
        /// A map that suits a rare event has far less than plain sampling's mean square.
        const MOST_RATIO: f64 = 0.25;
        let rare: Vec<usize> = plain.outputs().filter(|&output| validate::is_rare(plain, output)).collect();
        if rare.is_empty() || witness.stretches().next().is_none() {
            return Ok(false);
        }
        let sites = Sites::new(&mut self.model, witness, 1.0, self.trials.round << self.trials.size)?;
        let sample = sites.values(&mut self.model)?;
        let ratio = |output: usize, candidate: &Candidate| {
            sites.mean_square_ratio(&sample, output, plain.usual(output), candidate)
        };
        Ok(rare.into_iter().any(|output| ratio(output, candidate) > MOST_RATIO.max(ratio(output, witness))))
    }

    /// The contest's own figure is biased, since it chose. These shifts can only send back to the plain plan.
    fn measure_gain(&mut self, mut plain: Trial, mut fitted: Trial, least_gain: f64) -> Result<Verdict> {
        self.model.progress.enter("measuring the gain");
        let replicates = (self.model.left() >> plain.size >> 1).min(64);
        plain.extend(&mut self.model, replicates, true)?;
        fitted.extend(&mut self.model, replicates, false)?;
        let Some(gains) = validate::gains(&plain, &fitted, least_gain) else { return Ok(Verdict::NoGain) };
        self.report.errors = validate::errors(&plain, &fitted);
        let least =
            gains.iter().filter(|gain| gain.uncertainty > 1.0).map(|gain| gain.ratio).fold(f64::INFINITY, f64::min);
        let saved = (validate::points_for(least, &self.report.errors) - 1.0) * (32u64 << self.log2_points) as f64;
        self.report.payback_runs = (saved > 0.0).then(|| self.model.spent() as f64 / saved);
        self.report.gains = gains;
        Ok(Verdict::Gained)
    }
}
