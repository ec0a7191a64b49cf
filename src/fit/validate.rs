//! Setting a finished plan against the plain one on fresh shifts.

use super::error::Result;
use super::model::Model;
use super::report::{Errors, Gain, Verdict};
use super::trial::Trial;

/// Two means agree within so many standard errors. Heavy tails make the margin wide.
const CHANCE_ERRORS: f64 = 6.0;
/// The fast normals are good to nine digits, so means agree within this share too.
const NORMAL_ERROR: f64 = 1e-8;
/// A lead within so many of its standard deviations is a close call.
const CLOSE_CALL: f64 = 2.0;
/// The normal quantile of a 95% interval.
const AT_95_PERCENT: f64 = 1.96;
/// The powers of the number of points by which a variance can fall: that of Monte Carlo, that of a net on inputs
/// with no bound, and that of a `fixed` net on a smooth function of few bounded ones.
const SLOWEST_RATE: f64 = 1.0;
const UNBOUNDED_RATE: f64 = 2.0;
const BOUNDED_RATE: f64 = 6.0;
/// Where the plain net cannot take off, a lead shrank at most threefold over five doublings on UQTestFuns' models.
const MOST_UNBOUNDED_LOSS: f64 = 8.0;
/// A rate that is measured on a few small replicates may be off by this much.
const RATE_MARGIN: f64 = 0.4;

/// Each output's gain from `plain` to `fitted`, or `None` for one that varies under neither.
fn ratios(plain: &Trial, fitted: &Trial) -> impl Iterator<Item = Option<f64>> {
    plain.outputs().map(move |output| {
        let before = if plain.is_rare(output) {
            fitted.plain_deviation_of_rare(output).max(plain.deviation(output))
        } else {
            plain.deviation(output)
        };
        let ratio = before / fitted.deviation(output).max(f64::MIN_POSITIVE);
        match (plain.varies(output), fitted.varies(output)) {
            (false, false) => None,
            (true, false) => Some(0.0),
            _ => Some(ratio * ratio),
        }
    })
}

/// The size that a plan is for, which a small budget cannot try it at.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) size: u32,
    /// Whether all the inputs are bounded.
    pub(super) is_bounded: bool,
}

impl Target {
    /// The logarithm of the harmonic mean gain, which the worst output leads. From a smaller size it is a cautious
    /// one: a map that wins there can lose a hundredfold later, since a plain net's error may fall much faster.
    fn lead(self, plain: &Trial, fitted: &Trial) -> f64 {
        let doublings = f64::from(self.size - plain.size);
        let loss = |output: usize| {
            let may_take_off = self.is_bounded && plain.is_continuous();
            let plain_rate = match (plain.is_rare(output), may_take_off) {
                (true, _) => SLOWEST_RATE,
                (false, true) => BOUNDED_RATE,
                (false, false) => (plain.rate(output) + RATE_MARGIN).min(UNBOUNDED_RATE),
            };
            let fitted_rate = (fitted.rate(output) - RATE_MARGIN).clamp(SLOWEST_RATE, UNBOUNDED_RATE);
            // Even at equal rates, a narrow lead at a smaller size says little.
            let loss = libm::exp2(doublings * (plain_rate - fitted_rate).max(0.0) + doublings.min(1.0));
            if may_take_off { loss } else { loss.min(MOST_UNBOUNDED_LOSS) }
        };
        let gains = ratios(plain, fitted).enumerate().filter_map(|(output, ratio)| Some(ratio? / loss(output)));
        let (sum, count) = gains.fold((0.0, 0.0), |(sum, count), gain| (sum + 1.0 / gain, count + 1.0));
        if fitted.is_finite && count > 0.0 { libm::log(count / sum) } else { f64::NEG_INFINITY }
    }
}

/// The standard deviation of the logarithm of a ratio of two trials' variances.
fn uncertainty(first: &Trial, second: &Trial) -> f64 {
    libm::sqrt([first, second].iter().map(|trial| 2.0 / (trial.replicates as f64 - 2.0).max(1.0)).sum())
}

/// Whether two trials' means are within what chance allows.
fn agree(first: &Trial, second: &Trial, output: usize) -> bool {
    let error = |trial: &Trial| trial.deviation(output) / libm::sqrt(trial.replicates as f64);
    let (a, b) = (first.mean(output), second.mean(output));
    (a - b).abs() <= CHANCE_ERRORS * libm::hypot(error(first), error(second)) + NORMAL_ERROR * (a.abs() + b.abs())
}

pub(super) struct Validation<'a> {
    pub(super) plain: &'a mut Trial,
    /// A plan that hides nothing and meets what the plain one misses.
    pub(super) defensive: Trial,
    pub(super) candidate: Trial,
    /// The replicates of one round.
    pub(super) round: u64,
    pub(super) target: Target,
}

impl Validation<'_> {
    /// Whether the candidate beats the plain plan and agrees with it, for at most `evaluations`.
    pub(super) fn verdict(mut self, model: &mut Model<'_>, evaluations: u64) -> Result<Verdict> {
        let (share, cost, mut best) = (model.share(evaluations), self.round << self.plain.size, self.candidate);
        best.extend(model, self.round, false)?;
        let lead = |plain: &Trial, best: &Trial| self.target.lead(plain, best);
        // A close call gets more replicates, while that leaves the defensive map its own.
        while lead(self.plain, &best).abs() < CLOSE_CALL * uncertainty(self.plain, &best)
            && share.left(model) >= 3 * cost
        {
            self.plain.extend(model, self.round, true)?;
            best.extend(model, self.round, false)?;
        }
        if lead(self.plain, &best) <= 0.0 {
            return Ok(Verdict::NoGain);
        }
        let confirms = |output: usize| !self.plain.is_rare(output) && agree(self.plain, &best, output);
        let doubtful: Vec<usize> = best
            .outputs()
            .filter(|&output| (best.varies(output) || self.plain.varies(output)) && !confirms(output))
            .collect();
        if !doubtful.is_empty() {
            self.defensive.extend(model, self.round, false)?;
        }
        let is_sound = doubtful.is_empty()
            || (self.defensive.is_finite && doubtful.iter().all(|&output| agree(&self.defensive, &best, output)));
        Ok(if is_sound { Verdict::Gained } else { Verdict::Disagreed })
    }
}

/// The gains that fresh trials show, or `None` if they promise none at the plan's own size after all.
pub(super) fn gains(plain: &Trial, fitted: &Trial, target: Target) -> Option<Vec<Gain>> {
    let uncertainty = libm::exp(AT_95_PERCENT * uncertainty(plain, fitted));
    let gain =
        |ratio: Option<f64>| ratio.map_or(Gain { ratio: 1.0, uncertainty: 1.0 }, |ratio| Gain { ratio, uncertainty });
    (target.lead(plain, fitted) > 0.0).then(|| ratios(plain, fitted).map(gain).collect())
}

pub(super) fn errors(plain: &Trial, fitted: &Trial) -> Vec<Errors> {
    let Some(output) = fitted.outputs().find(|&output| fitted.varies(output)) else { return Vec::new() };
    let at = |size| Errors {
        log2_points: size,
        plain: plain.deviation_at(output, size),
        fitted: fitted.deviation_at(output, size),
    };
    (plain.size.min(2)..=plain.size).map(at).collect()
}

/// How many times the points the plain plan needs to make up the least of the `gains`, at the rate that it shows.
pub(super) fn points_for(gains: &[Gain], plain: &Trial) -> f64 {
    let needed =
        |output: usize| libm::pow(gains[output].ratio, 1.0 / plain.rate(output).clamp(SLOWEST_RATE, BOUNDED_RATE));
    plain.outputs().filter(|&output| gains[output].uncertainty > 1.0).map(needed).fold(f64::INFINITY, f64::min)
}
