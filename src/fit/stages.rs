//! The fit from start to end.
//!
//! 1. Find the model's domain, and classify its outputs on plain points.
//! 2. Run a pilot for the directions that matter.
//! 3. Tune a map, and change it if it hides a region.
//! 4. Train a net, if the budget allows.
//! 5. Race the result against the plain plan.
//!
//! With too little for a map, a net is searched for the inputs' weights instead. That is also tried first for a smooth
//! model of bounded inputs, if there is too little for training.

use std::sync::Arc;

use super::budget::{self, Step};
use super::candidate::{Candidate, Frame};
use super::classes::{Class, Kind};
use super::error::{Error, Halt, Result};
use super::map::{Cover, Coverage, Mapping, Scored};
use super::model::{Model, limits};
use super::net::{self, train, weighted};
use super::pilot::{Pilot, importance};
use super::regions::edge_of_event;
use super::report::{Report, Verdict};
use super::trial::Trial;
use super::validation::{self, Race};
use crate::Plan;
use crate::estimate::running::integrator::DEFAULT_REPLICATES;
use crate::plan::parts::{Matrix, Parts};
use crate::transform::normal_cdf;

/// A stopped fit keeps an unconfirmed map only if it scored under this, which is a fifth of the variance.
const PROMISING_SCORE: f64 = -1.5;
/// 2 to this power points are evaluated twice, to see whether the model is noisy.
const REPEATED_SIZE: u32 = 4;
/// A sum on several threads differs by this share, which is no noise to speak of.
const ROUNDING_SHARE: f64 = 1e-12;
/// Under this size, the ranked net leaves a coarse error in its first coordinate, where a map puts the variation.
/// Even a perfect map then looks no better than none, so it goes on the plain plan's net.
const LEAST_RANKED_SIZE: u32 = 8;

pub(super) struct Stages<'a> {
    model: Model<'a>,
    log2_points: u32,
    /// The size of the trials. If it is under the plan's, a trained net could not be confirmed.
    trial_size: u32,
    /// Whether the plan may have a net of its own, which is best only at its size.
    may_choose_net: bool,
    plain: Candidate,
    classes: Vec<Class>,
    /// The best map so far, the net chosen for it, and what it hides.
    best: Option<Scored>,
    net: Option<Vec<Matrix>>,
    coverage: Coverage,
    report: Report,
}

impl<'a> Stages<'a> {
    pub(super) fn new(model: Model<'a>, log2_points: u32, may_choose_net: bool) -> Self {
        let trial_size = budget::trial_size(model.budget).min(log2_points);
        Self {
            plain: Candidate::plain(model.dimension, !model.domain.starts_uniform()),
            report: Report::blank(model.dimension, log2_points, trial_size),
            model,
            log2_points,
            trial_size,
            may_choose_net,
            classes: Vec::new(),
            best: None,
            net: None,
            coverage: Coverage::default(),
        }
    }

    /// A failure of the model is [`Halt::ModelFailed`], since its adapter has the cause.
    pub(super) fn run(mut self) -> Result<(Plan<Vec<u32>>, Report)> {
        let verdict = match self.choose() {
            Err(Halt::Stopped) => Verdict::Stopped,
            Err(Halt::BudgetSpent) => Verdict::NoGain,
            result => result?,
        };
        let is_kept = |best: &&Scored| match verdict {
            Verdict::Gained | Verdict::Searched => true,
            Verdict::Stopped => best.score < PROMISING_SCORE || self.net.is_some(),
            Verdict::NoGain | Verdict::Disagreed | Verdict::Constant => false,
        };
        let parts = match self.best.as_ref().filter(is_kept) {
            Some(best) => {
                self.finished(&best.candidate, &self.chosen_net(self.log2_points)?, &self.coverage.allowances)
            }
            None => self.finished(&self.plain, &net::plain(self.model.dimension, self.log2_points)?, &[]),
        };
        let sides = if parts.distribution.limits.is_empty() { &[] } else { self.model.domain.sides() };
        let report = Report {
            verdict,
            evaluations: self.model.spent(),
            several_regions: self.coverage.has_several_regions,
            limits: sides.as_chunks().0.iter().map(|&[down, up]| [-down, up]).collect(),
            probability_left_out: sides.iter().fold(0.0, |sum, side| sum + normal_cdf(-side)),
            allowances: parts.allowances.clone(),
            ..self.report
        };
        Ok((parts.pack().map_err(Error::from)?, report))
    }

    /// The candidate's plan in the model's own inputs. `hidden` is what it may hide of each output.
    fn finished(&self, candidate: &Candidate, net: &[Matrix], hidden: &[f64]) -> Parts {
        let mut parts = candidate.parts(net, self.log2_points);
        parts.offsets.resize(self.model.outputs(), 0.0);
        let hides_some = hidden.iter().any(|&mass| mass > 0.0);
        // The limits also tell such a plan from one whose fit looked for no other regions.
        let leaves_centre = parts.stretches.iter().any(|stretch| stretch.leaves_centre());
        let has_limits = self.model.domain.needs_limits(candidate.is_stretched()) || hides_some || leaves_centre;
        parts.distribution = self.model.domain.distribution(candidate.normal, has_limits);
        let allowance = |output: usize| {
            let past_limits = self.classes.get(output).map_or(0.0, |class| class.allowance(&self.model, output));
            (past_limits + hidden.get(output).unwrap_or(&0.0)).min(f64::MAX)
        };
        parts.allowances = (0..parts.offsets.len()).filter(|_| has_limits).map(allowance).collect();
        parts
    }

    /// The net under the map at 2^`size` points.
    fn chosen_net(&self, size: u32) -> Result<Vec<Matrix>> {
        Ok(match &self.net {
            Some(net) => net.clone(),
            None if size < LEAST_RANKED_SIZE && self.may_choose_net => net::plain(self.model.dimension, size)?,
            None => net::ranked(self.model.dimension)?,
        })
    }

    fn choose(&mut self) -> Result<Verdict> {
        if self.model.budget < budget::least_for_map(self.model.dimension) {
            return self.choose_without_map();
        }
        self.model.progress.enter("finding the model's domain");
        limits::probe(&mut self.model)?;
        self.classify()?;
        let is_continuous = self.classes.iter().all(|class| class.kind == Kind::Continuous);
        if self.trial_size < self.log2_points && is_continuous && self.search_net()? {
            return self.validate_searched_net();
        }
        if !self.find_map()? {
            return Ok(Verdict::Constant);
        }
        let Some(best) = &self.best else { return Ok(Verdict::NoGain) };
        if self.will_train() {
            self.model.progress.enter("training the net");
            let evaluations = self.free();
            self.net = train::train(&mut self.model, &best.candidate, self.log2_points, evaluations)?;
        }
        if !best.candidate.normal && self.net.is_none() {
            return Ok(Verdict::NoGain);
        }
        self.validate(self.trial_size, self.least_gain(is_continuous))?.ok_or(Halt::BudgetSpent)
    }

    /// What a map must gain at the size of the trial. If the plan is larger, the plain net may still overtake it.
    fn least_gain(&self, is_continuous: bool) -> f64 {
        /// At each doubling, a plain net's variance on bounded inputs may fall so many times faster than a map's: if
        /// the model is smooth, and if it is so but for jumps along the axes.
        const LEAD_IF_SMOOTH: f64 = 16.0;
        const LEAD_WITH_JUMPS: f64 = 4.0;
        let doublings = self.log2_points - self.trial_size;
        // On unbounded inputs and on a rare event, a plain net's variance falls no faster than a map's.
        if !self.model.domain.is_bounded || self.classes.iter().any(|class| class.is_rare_among(self.log2_points)) {
            return 1.0;
        }
        libm::pow(if is_continuous { LEAD_IF_SMOOTH } else { LEAD_WITH_JUMPS }, doublings.into())
    }

    /// Classifies the outputs on plain points, and sees whether the model is noisy.
    fn classify(&mut self) -> Result<()> {
        self.model.progress.enter("measuring the plain plan");
        // So far the model was called only at its limits.
        let ranges_on_axes: Vec<f64> = (0..self.model.outputs()).map(|output| self.model.range(output)).collect();
        let mut plain = self.plain_trial(self.trial_size)?;
        let replicates = budget::replicates_to_classify(self.model.budget, self.trial_size);
        plain.extend(&mut self.model, replicates, true)?;
        self.classes = Class::of_each(&plain, &ranges_on_axes);
        self.report.errors = validation::errors(&plain, &plain);

        let draw = (plain.plan.view(), self.model.fresh_seed());
        let twice = self.model.sample(&[draw, draw], 1 << REPEATED_SIZE)?.checked()?;
        let (first, second) = twice.values.split_at(twice.values.len() / 2);
        self.report.noisy =
            first.iter().zip(second).any(|(a, b)| (a - b).abs() > ROUNDING_SHARE * a.abs().max(b.abs()));
        Ok(())
    }

    fn plain_trial(&self, size: u32) -> Result<Trial> {
        self.trial(&self.plain, &net::plain(self.model.dimension, size)?, size)
    }

    fn trial(&self, candidate: &Candidate, net: &[Matrix], size: u32) -> Result<Trial> {
        Ok(Trial::new(candidate.plan(net, size)?, size, self.classes.iter().map(|class| class.usual)))
    }

    /// The fit for a budget that is too small for a map.
    fn choose_without_map(&mut self) -> Result<Verdict> {
        if self.search_net()? {
            return self.validate_searched_net();
        }
        // The plain plan still needs the number of the model's outputs.
        if self.model.outputs() == 0 {
            self.plain_trial(REPEATED_SIZE)?.extend(&mut self.model, 1, true)?;
        }
        Ok(Verdict::NoGain)
    }

    /// Searches a net for the inputs' weights, if the inputs suit that. It says whether one beats the table's merit.
    fn search_net(&mut self) -> Result<bool> {
        let suits_inputs = self.model.domain.is_bounded && !self.plain.normal;
        if !(self.may_choose_net && suits_inputs && weighted::can_search(self.model.dimension, self.log2_points)) {
            return Ok(false);
        }
        self.model.progress.enter("weighing the inputs");
        let derivatives = weighted::Derivatives::measure(&mut self.model)?;
        self.report.importance = importance::normalized(derivatives.first.iter().map(|slope| slope * slope).collect());
        self.model.progress.enter("choosing the net");
        self.net = derivatives.better_net(self.log2_points, self.model.fresh_seed().word(0))?;
        Ok(self.net.is_some())
    }

    /// Races the searched net against the table, if the budget allows.
    fn validate_searched_net(&mut self) -> Result<Verdict> {
        self.best = Some(Scored { candidate: self.plain.clone(), score: 0.0 });
        Ok(self.validate(self.log2_points, 1.0)?.unwrap_or(Verdict::Searched))
    }

    /// The evaluations that are not set aside for validation.
    fn free(&self) -> u64 {
        self.model.left().saturating_sub(budget::for_validation(self.model.budget, self.trial_size))
    }

    fn will_train(&self) -> bool {
        self.trial_size == self.log2_points && self.may_choose_net && self.log2_points <= train::MOST_TRAINED_SIZE
    }

    /// Leaves the best map in `self.best`. It says whether the model varies at all.
    fn find_map(&mut self) -> Result<bool> {
        self.model.progress.enter("finding the directions that matter");
        let has_event = self.classes.iter().any(Class::is_event);
        let share = self.model.share(budget::for_map(self.free(), self.will_train(), has_event));
        let for_pilot = budget::for_pilot(share.left(&self.model), self.model.dimension);
        let Some(pilot) = Pilot::run(&mut self.model, &self.classes, for_pilot)? else { return Ok(false) };
        self.report.importance = importance::shares(&pilot, self.model.domain.factor());

        self.model.progress.enter("tuning the map");
        let for_edge = Step::Edge.share_of(share.left(&self.model));
        let edge = if has_event { edge_of_event(&mut self.model, &self.classes, for_edge)? } else { None };
        let by_importance = || Candidate { frame: Arc::new(Frame::permutation(pilot.surest())), ..self.plain.clone() };
        let uniform = (!self.plain.normal).then(by_importance);
        let mut mapping = Mapping { pilot: &pilot, size: self.log2_points, uniform, best: &mut self.best };
        mapping.run(&mut self.model, edge.as_ref(), share)?;
        if self.best.as_ref().is_some_and(|best| best.candidate.is_stretched()) {
            self.cover_regions(&pilot, has_event)?;
        }
        Ok(true)
    }

    fn cover_regions(&mut self, pilot: &Pilot, has_event: bool) -> Result<()> {
        self.model.progress.enter("looking for other regions");
        let evaluations =
            if self.will_train() { Step::RegionsBeforeTraining.share_of(self.free()) } else { self.free() };
        let cover = Cover::start(&mut self.model, pilot, evaluations)?;
        // With one region the search needs little of an event's large share, and no training would use the rest.
        if has_event && !cover.has_several_regions && !self.will_train() {
            let share = self.model.share(Step::RefiningOneRegion.share_of(self.free()));
            let mut mapping = Mapping { pilot, size: self.log2_points, uniform: None, best: &mut self.best };
            mapping.refine_again(&mut self.model, share)?;
        }
        if let Some(best) = self.best.as_mut().filter(|best| best.candidate.is_stretched()) {
            self.coverage = cover.run(&mut self.model, best, self.log2_points)?;
        }
        Ok(())
    }

    /// Races the best plan against the plain one at 2^`size` points, if the rest of the budget pays for that.
    fn validate(&mut self, size: u32, least_gain: f64) -> Result<Option<Verdict>> {
        let (Some(best), Some(replicates)) = (&self.best, budget::replicates_to_race(self.model.left(), size)) else {
            return Ok(None);
        };
        self.model.progress.enter("measuring the gain");
        let fitted = self.trial(&best.candidate, &self.chosen_net(size)?, size)?;
        let mut race = Race { plain: self.plain_trial(size)?, fitted, classes: &self.classes };
        // A plan that may have a net of its own is for an `Integrator`.
        (race.plain.is_warped, race.fitted.is_warped) = (self.may_choose_net, self.may_choose_net);
        race.plain.extend(&mut self.model, replicates, true)?;
        race.fitted.extend(&mut self.model, replicates, false)?;

        // A lead within the race's noise may be a loss.
        let verdict = race.verdict(least_gain.max(race.uncertainty()));
        if verdict == Verdict::Gained {
            let saved_a_run = (race.plain_points_to_match() - 1.0) * (u64::from(DEFAULT_REPLICATES) << size) as f64;
            let has_payback = size == self.log2_points && saved_a_run > 0.0;
            self.report.payback_runs = has_payback.then(|| self.model.spent() as f64 / saved_a_run);
            self.report.measured_log2_points = size;
            self.report.errors = validation::errors(&race.plain, &race.fitted);
            self.report.gains = race.gains();
        }
        Ok(Some(verdict))
    }
}
