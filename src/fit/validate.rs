//! Setting a finished plan against the plain one on fresh shifts.

use super::error::Result;
use super::model::Model;
use super::report::{Errors, Gain, Verdict};
use super::trial::Trial;

/// With fewer departures from the usual value, the plain replicates say little about their own variance or mean.
const FEW_DEPARTURES: u64 = 32;

pub(super) fn is_rare(plain: &Trial, output: usize) -> bool {
    plain.departures(output).1 < FEW_DEPARTURES
}

/// Each output's gain from `plain` to `fitted`, or `None` for one that varies under neither.
fn ratios(plain: &Trial, fitted: &Trial) -> impl Iterator<Item = Option<f64>> {
    plain.outputs().map(move |output| {
        let before = if is_rare(plain, output) {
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

/// The logarithm of the harmonic mean gain, which the worst output leads.
fn log_gain(plain: &Trial, fitted: &Trial) -> f64 {
    if !fitted.is_finite {
        return f64::NEG_INFINITY;
    }
    let (sum, count) =
        ratios(plain, fitted).flatten().fold((0.0, 0.0), |(sum, count), gain| (sum + 1.0 / gain, count + 1.0));
    if count > 0.0 { libm::log(count / sum) } else { f64::NEG_INFINITY }
}

/// The standard deviation of the logarithm of a ratio of two trials' variances.
fn doubt(first: &Trial, second: &Trial) -> f64 {
    libm::sqrt([first, second].iter().map(|trial| 2.0 / (trial.replicates as f64 - 2.0).max(1.0)).sum())
}

/// Whether two trials' means are within what chance allows. Heavy tails make that a wide margin.
fn agree(first: &Trial, second: &Trial, output: usize) -> bool {
    let error = |trial: &Trial| trial.deviation(output) / libm::sqrt(trial.replicates as f64);
    let (a, b) = (first.mean(output), second.mean(output));
    // The fast normals are good to nine digits.
    (a - b).abs() <= 6.0 * libm::hypot(error(first), error(second)) + 1e-8 * (a.abs() + b.abs())
}

pub(super) struct Contest<'a> {
    pub(super) plain: &'a mut Trial,
    /// A plan that hides nothing and meets what the plain one misses.
    pub(super) witness: Trial,
    pub(super) entrant: Trial,
    /// The replicates of one round.
    pub(super) round: u64,
    pub(super) least_gain: f64,
}

impl Contest<'_> {
    /// Whether the entrant beats the plain plan and agrees with it, for at most `evaluations`.
    pub(super) fn verdict(mut self, model: &mut Model<'_>, evaluations: u64) -> Result<Verdict> {
        let (allowance, cost, mut best) = (model.allow(evaluations), self.round << self.plain.size, self.entrant);
        best.extend(model, self.round, false)?;
        let lead = |plain: &Trial, best: &Trial| log_gain(plain, best) - libm::log(self.least_gain);
        // A close call gets more replicates, while that leaves the witness its own.
        while lead(self.plain, &best).abs() < 2.0 * doubt(self.plain, &best) && allowance.left(model) >= 3 * cost {
            self.plain.extend(model, self.round, true)?;
            best.extend(model, self.round, false)?;
        }
        if lead(self.plain, &best) <= 0.0 {
            return Ok(Verdict::NoGain);
        }
        let confirms = |output: usize| !is_rare(self.plain, output) && agree(self.plain, &best, output);
        let doubtful: Vec<usize> = best
            .outputs()
            .filter(|&output| (best.varies(output) || self.plain.varies(output)) && !confirms(output))
            .collect();
        if !doubtful.is_empty() {
            self.witness.extend(model, self.round, false)?;
        }
        let is_sound = doubtful.is_empty()
            || (self.witness.is_finite && doubtful.iter().all(|&output| agree(&self.witness, &best, output)));
        Ok(if is_sound { Verdict::Gained } else { Verdict::Disagreed })
    }
}

/// The gains that fresh trials show, or `None` if they fall short of `least_gain` after all.
pub(super) fn gains(plain: &Trial, fitted: &Trial, least_gain: f64) -> Option<Vec<Gain>> {
    let uncertainty = libm::exp(1.96 * doubt(plain, fitted));
    let gain =
        |ratio: Option<f64>| ratio.map_or(Gain { ratio: 1.0, uncertainty: 1.0 }, |ratio| Gain { ratio, uncertainty });
    (log_gain(plain, fitted) > libm::log(least_gain)).then(|| ratios(plain, fitted).map(gain).collect())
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

/// How many times the points the plain plan needs to make up a `gain`, at the rate that `errors` show.
pub(super) fn points_for(gain: f64, errors: &[Errors]) -> f64 {
    let rate = match errors[errors.len().saturating_sub(5)..] {
        [first, .., last] if first.plain > 0.0 && last.plain > 0.0 => {
            2.0 * libm::log2(first.plain / last.plain) / f64::from(last.log2_points - first.log2_points)
        }
        _ => 1.0,
    };
    libm::pow(gain, 1.0 / rate.clamp(1.0, 4.0))
}
