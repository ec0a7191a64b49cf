//! The fit from start to end.

use std::sync::Arc;

use super::budget::{self, Trials};
use super::candidate::Candidate;
use super::cover::{Coverage, RegionSearch};
use super::error::{Error, Halt, Result};
use super::frame::Frame;
use super::limits::Limits;
use super::mapping::Mapping;
use super::model::Model;
use super::pilot::Pilot;
use super::points::PilotPoints;
use super::regions::edge_of_event;
use super::report::{Report, Verdict};
use super::score::Scored;
use super::trial::Trial;
use super::validate::{self, Target, Validation};
use super::weighted_net::{self, Derivatives};
use super::{importance, nets, train};
use crate::Plan;
use crate::plan::parts::{Matrix, Parts};
use crate::transform::normal_cdf;

/// A stopped fit keeps an unconfirmed map only if it scored under this, which is a fifth of the variance.
const PROMISING_SCORE: f64 = -1.5;
/// So many points are evaluated twice, to see whether the model is noisy.
const REPEATED_POINTS: usize = 16;
/// A sum on several threads differs by this share, which is no noise to speak of.
const ROUNDING_SHARE: f64 = 1e-12;
/// A map that suits a rare event has under this share of plain sampling's mean square.
const MOST_MEAN_SQUARE_RATIO: f64 = 0.25;
/// The replicates of a usual run, for the report's payback.
const USUAL_REPLICATES: u64 = 32;
/// A searched net is kept only if the model curves at most this much against its slope,
/// and the net's WAFOM is at most this share of the table's.
const MOST_CURVATURE: f64 = 8.0;
const MOST_WAFOM_RATIO: f64 = 0.25;
/// Under this size, the ranked net leaves a coarse error in its first coordinate, where a map puts the variation.
/// Even a perfect map then looks no better than none, so it goes on the plain plan's net.
const LEAST_RANKED_SIZE: u32 = 8;

pub(super) struct Stages<'a> {
    model: Model<'a>,
    log2_points: u32,
    /// Whether the plan may have a net of its own, which is best only at its size.
    may_choose_net: bool,
    trials: Trials,
    limits: Limits,
    plain: Candidate,
    /// The best map so far, the net chosen for it, and what it hides.
    best: Option<Scored>,
    net: Option<Vec<Matrix>>,
    coverage: Coverage,
    /// For each output, what the limits may leave out.
    allowances: Vec<f64>,
    report: Report,
}

impl<'a> Stages<'a> {
    pub(super) fn new(model: Model<'a>, limits: Limits, log2_points: u32, may_choose_net: bool) -> Self {
        let trials = Trials::new(model.budget, log2_points);
        Self {
            plain: Candidate::plain(model.dimension, !model.domain.starts_uniform()),
            report: Report::blank(model.dimension, log2_points, trials.size),
            model,
            log2_points,
            may_choose_net,
            trials,
            limits,
            best: None,
            net: None,
            coverage: Coverage::default(),
            allowances: Vec::new(),
        }
    }

    pub(super) fn run(mut self) -> std::result::Result<(Plan<Vec<u32>>, Report), Error> {
        let verdict = match self.choose() {
            Ok(verdict) => verdict,
            Err(Halt::Stopped) => Verdict::Stopped,
            Err(Halt::BudgetSpent) => Verdict::NoGain,
            Err(Halt::Failed(error)) => return Err(error),
        };
        let is_kept = |best: &Scored| match verdict {
            Verdict::Gained | Verdict::Searched => true,
            Verdict::Stopped => best.score < PROMISING_SCORE || self.net.is_some(),
            Verdict::NoGain | Verdict::Disagreed | Verdict::Constant => false,
        };
        let parts = match self.best.as_ref().filter(|best| is_kept(best)) {
            Some(best) => {
                self.finished(&best.candidate, &self.chosen_net(self.log2_points)?, &self.coverage.allowances)
            }
            None => self.finished(&self.plain, &nets::plain(self.model.dimension, self.log2_points)?, &[]),
        };
        let sides = self.model.domain.sides().iter().filter(|_| !parts.distribution.limits.is_empty());
        let report = Report {
            verdict,
            evaluations: self.model.spent(),
            several_regions: self.coverage.has_several_regions,
            limits: sides
                .clone()
                .copied()
                .collect::<Vec<_>>()
                .as_chunks()
                .0
                .iter()
                .map(|&[down, up]| [-down, up])
                .collect(),
            probability_left_out: sides.map(|side| normal_cdf(-side)).fold(0.0, |sum, tail| sum + tail),
            allowances: parts.allowances.clone(),
            ..self.report
        };
        Ok((parts.pack()?, report))
    }

    /// The candidate's plan in the model's own inputs. `hidden` is what it may hide of each output.
    fn finished(&self, candidate: &Candidate, net: &[Matrix], hidden: &[f64]) -> Parts {
        let mut parts = candidate.parts(net, self.log2_points);
        parts.offsets.resize(self.model.outputs(), 0.0);
        let has_limits =
            self.model.domain.needs_limits(candidate.is_stretched()) || hidden.iter().any(|&mass| mass > 0.0);
        parts.distribution = self.model.domain.distribution(candidate.normal, has_limits);
        if has_limits {
            let of = |masses: &[f64], output: usize| masses.get(output).copied().unwrap_or(0.0);
            parts.allowances =
                (0..parts.offsets.len()).map(|i| (of(&self.allowances, i) + of(hidden, i)).min(f64::MAX)).collect();
        }
        parts
    }

    /// The net under the map at 2^`size` points.
    fn chosen_net(&self, size: u32) -> std::result::Result<Vec<Matrix>, crate::Error> {
        self.net.clone().map_or_else(|| self.shipped_net(size), Ok)
    }

    fn shipped_net(&self, size: u32) -> std::result::Result<Vec<Matrix>, crate::Error> {
        if size < LEAST_RANKED_SIZE && self.may_choose_net {
            nets::plain(self.model.dimension, size)
        } else {
            nets::ranked(self.model.dimension)
        }
    }

    fn choose(&mut self) -> Result<Verdict> {
        if self.model.budget < budget::least_for_map(self.model.dimension) {
            return if self.can_search_net() { self.search_net() } else { self.search_nothing() };
        }
        self.model.progress.enter("finding the model's domain");
        self.limits.probe(&mut self.model)?;
        let plain = self.measure_plain()?;
        if !self.trials.is_full_size && plain.is_continuous() && self.can_search_net() {
            return self.search_net();
        }
        let pilot = self.run_pilot(&plain);
        self.allowances = plain.outputs().map(|output| super::limits::allowance(&self.model, &plain, output)).collect();
        let Some((pilot, evaluations)) = pilot? else { return Ok(Verdict::Constant) };
        let Some(candidate) = self.find_map(&plain, &pilot, evaluations)? else { return Ok(Verdict::NoGain) };
        if self.coverage.is_unfit {
            return Ok(Verdict::Disagreed);
        }
        if self.will_train() {
            self.model.progress.enter("training the net");
            let evaluations = self.free();
            self.net = train::train(&mut self.model, &candidate, self.log2_points, evaluations)?;
        }
        if !candidate.normal && self.net.is_none() {
            return Ok(Verdict::NoGain);
        }
        self.validate(plain, &pilot.defensive, &candidate)
    }

    fn measure_plain(&mut self) -> Result<Trial> {
        self.model.progress.enter("measuring the plain plan");
        let mut plain = self.plain_trial(self.trials.size)?;
        plain.extend(&mut self.model, self.trials.round, true)?;
        self.report.errors = validate::errors(&plain, &plain);
        self.allowances = plain.outputs().map(|output| super::limits::allowance(&self.model, &plain, output)).collect();

        let draw = (plain.plan.view(), self.model.fresh_seed());
        let twice = self.model.sample(&[draw, draw], REPEATED_POINTS)?.checked()?;
        let differ = |(a, b): (&f64, &f64)| (a - b).abs() > ROUNDING_SHARE * a.abs().max(b.abs());
        self.report.noisy =
            (0..REPEATED_POINTS).any(|i| twice.at(i).iter().zip(twice.at(REPEATED_POINTS + i)).any(differ));
        Ok(plain)
    }

    fn plain_trial(&self, size: u32) -> Result<Trial> {
        Ok(Trial::new(self.plain.plan(&nets::plain(self.model.dimension, size)?, size)?, size))
    }

    fn can_search_net(&self) -> bool {
        let suits_inputs = self.model.domain.is_bounded && !self.plain.normal;
        self.may_choose_net && suits_inputs && weighted_net::can_search(self.model.dimension, self.log2_points)
    }

    /// With too little for a map, and inputs that no searched net suits. One replicate shows the model's outputs.
    fn search_nothing(&mut self) -> Result<Verdict> {
        self.plain_trial(REPEATED_POINTS.ilog2())?.extend(&mut self.model, 1, true).map(|()| Verdict::NoGain)
    }

    /// Searches a net for the inputs' weights, and races it against the table if the budget allows.
    fn search_net(&mut self) -> Result<Verdict> {
        self.model.progress.enter("weighing the inputs");
        let evaluations = self.model.left();
        let derivatives = Derivatives::measure(&mut self.model, evaluations)?;
        self.report.importance = importance::normalized(derivatives.first.iter().map(|slope| slope * slope).collect());
        if derivatives.first.iter().all(|&slope| slope == 0.0 || !slope.is_finite()) {
            return Ok(Verdict::NoGain);
        }
        self.model.progress.enter("choosing the net");
        let (size, seed) = (self.log2_points, self.model.fresh_seed().word(0));
        let (net, wafom_ratio) = weighted_net::search(&derivatives.weights(), size, seed)?;
        let mut searched = Trial::new(self.plain.plan(&net, size)?, size);
        (self.best, self.net) = (Some(Scored { candidate: self.plain.clone(), score: 0.0 }), Some(net));

        // A short race cannot clear such a net: at a sharp peak, a few rare shifts carry its whole variance.
        if derivatives.curvature() > MOST_CURVATURE || wafom_ratio > MOST_WAFOM_RATIO {
            return Ok(Verdict::NoGain);
        }
        let Some(replicates) = Trials::for_comparison(self.model.left(), size) else { return Ok(Verdict::Searched) };
        self.model.progress.enter("measuring the gain");
        let mut plain = self.plain_trial(size)?;
        plain.extend(&mut self.model, replicates, true)?;
        searched.extend(&mut self.model, replicates, true)?;
        Ok(self.report_gain(&plain, &searched))
    }

    /// The pilot, and the evaluations that are left for the map. `None` if the model is constant.
    fn run_pilot(&mut self, plain: &Trial) -> Result<Option<(Pilot, u64)>> {
        self.model.progress.enter("finding the directions that matter");
        let has_event = plain.outputs().any(|output| plain.is_event(output));
        let for_map = budget::for_map(self.free(), self.will_train(), has_event);
        let (share, for_pilot) = (self.model.share(for_map), budget::for_pilot(for_map, self.model.dimension));
        let pilot = Pilot::run(&mut self.model, &mut self.limits, plain, for_pilot)?;
        Ok(pilot.map(|pilot| (pilot, share.left(&self.model))))
    }

    /// The evaluations that are not set aside for validation.
    fn free(&self) -> u64 {
        self.model.left().saturating_sub(self.trials.reserve())
    }

    fn will_train(&self) -> bool {
        self.trials.is_full_size && self.may_choose_net && self.log2_points <= train::MOST_TRAINED_SIZE
    }

    /// Leaves the best map in `self.best`, and returns it.
    fn find_map(&mut self, plain: &Trial, pilot: &Pilot, evaluations: u64) -> Result<Option<Candidate>> {
        self.report.importance = importance::shares(pilot, self.model.domain.factor());
        self.model.progress.enter("tuning the map");
        let by_importance = || Candidate { frame: Arc::new(Frame::permutation(pilot.surest())), ..self.plain.clone() };
        let uniform = (!self.plain.normal).then(by_importance);
        let share = self.model.share(evaluations);
        let has_event = plain.outputs().any(|output| plain.is_event(output));
        let edge = edge_of_event(&mut self.model, plain, if has_event { budget::for_edge(evaluations) } else { 0 })?;
        let evaluations = share.left(&self.model);
        Mapping { pilot, uniform, edge, best: &mut self.best }.run(&mut self.model, self.log2_points, evaluations)?;
        if self.best.as_ref().is_some_and(|best| best.candidate.is_stretched()) {
            self.cover_regions(plain, pilot, has_event)?;
        }
        Ok(self.best.as_ref().map(|best| best.candidate.clone()))
    }

    fn cover_regions(&mut self, plain: &Trial, pilot: &Pilot, has_event: bool) -> Result<()> {
        self.model.progress.enter("looking for other regions");
        let evaluations = budget::for_regions(self.free(), self.will_train());
        let search = RegionSearch::start(&mut self.model, plain, evaluations)?;
        // Here the search took half of the map's evaluations, and no training would use what it leaves.
        if has_event && !self.will_train() {
            let spare = search.spare(&self.model);
            let mut mapping = Mapping { pilot, uniform: None, edge: None, best: &mut self.best };
            mapping.run_again(&mut self.model, self.log2_points, spare)?;
        }
        if let Some(best) = self.best.as_mut().filter(|best| best.candidate.is_stretched()) {
            self.coverage = search.cover(&mut self.model, pilot, best, self.log2_points)?;
        }
        Ok(())
    }

    fn target(&self) -> Target {
        Target { size: self.log2_points, is_bounded: self.model.domain.is_bounded }
    }

    fn validate(&mut self, mut plain: Trial, defensive: &Candidate, candidate: &Candidate) -> Result<Verdict> {
        self.model.progress.enter("validating");
        let Trials { size, round, .. } = self.trials;
        let fresh = |plan| Trial::new(plan, size).beside(&plain);
        let (fitted, plain_again) = (fresh(candidate.plan(&self.chosen_net(size)?, size)?), fresh(plain.plan.clone()));
        let widened = fresh(defensive.plan(&self.shipped_net(size)?, size)?);
        let verdict = if self.is_lopsided(&plain, defensive, candidate)? {
            Verdict::Disagreed
        } else {
            let evaluations = self.trials.for_validation(self.model.left());
            let (defensive, candidate, target) = (widened.clone(), fitted.clone(), self.target());
            Validation { plain: &mut plain, defensive, candidate, round, target }
                .verdict(&mut self.model, evaluations)?
        };
        match verdict {
            Verdict::Gained => self.measure_gain(plain_again, fitted),
            // The descent gave up one side of a rare event. The defensive map has them all, unless there are regions
            // outside the few directions that it widens.
            Verdict::Disagreed if defensive.is_stretched() && !self.coverage.has_several_regions => {
                (self.best, self.net) = (Some(Scored { candidate: defensive.clone(), score: 0.0 }), None);
                self.measure_gain(plain_again, widened)
            }
            verdict => Ok(verdict),
        }
    }

    /// Whether the candidate neglects a part of a rare event, so that its few hits there carry its variance. No trial
    /// of its own would show that, and the defensive map's points do.
    fn is_lopsided(&mut self, plain: &Trial, defensive: &Candidate, candidate: &Candidate) -> Result<bool> {
        let rare: Vec<usize> = plain.outputs().filter(|&output| plain.is_rare(output)).collect();
        if rare.is_empty() || !defensive.is_stretched() {
            return Ok(false);
        }
        let points = PilotPoints::new(&mut self.model, defensive, 1.0, self.trials.round << self.trials.size)?;
        let sample = points.values(&mut self.model)?;
        let ratio = |output, candidate| points.mean_square_ratio(&sample, output, plain.usual(output), candidate);
        Ok(rare
            .into_iter()
            .any(|output| ratio(output, candidate) > MOST_MEAN_SQUARE_RATIO.max(ratio(output, defensive))))
    }

    /// The validation's own figure is biased, since it chose. These shifts can only send back to the plain plan.
    fn measure_gain(&mut self, mut plain: Trial, mut fitted: Trial) -> Result<Verdict> {
        self.model.progress.enter("measuring the gain");
        let replicates = Trials::for_comparison(self.model.left(), plain.size).ok_or(Halt::BudgetSpent)?;
        plain.extend(&mut self.model, replicates, true)?;
        fitted.extend(&mut self.model, replicates, false)?;
        Ok(self.report_gain(&plain, &fitted))
    }

    fn report_gain(&mut self, plain: &Trial, fitted: &Trial) -> Verdict {
        let Some(gains) = validate::gains(plain, fitted, self.target()) else { return Verdict::NoGain };
        let saved = (validate::points_for(&gains, plain) - 1.0) * (USUAL_REPLICATES << self.log2_points) as f64;
        let is_own_size = plain.size == self.log2_points;
        self.report.payback_runs = (is_own_size && saved > 0.0).then(|| self.model.spent() as f64 / saved);
        self.report.measured_log2_points = plain.size;
        (self.report.errors, self.report.gains) = (validate::errors(plain, fitted), gains);
        Verdict::Gained
    }
}
