//! Racing the finished plan against the plain one, once, on fresh replicates.

use super::classes::Class;
use super::report::{Errors, Gain, Verdict};
use super::trial::Trial;

/// Two means differ by chance up to so many standard errors. Heavy tails make the margin wide.
const CHANCE_ERRORS: f64 = 6.0;
/// The fast normals are good to nine digits, so means differ by this share too.
const NORMAL_ERROR: f64 = 1e-8;
/// The normal quantile of a 95% interval.
const AT_95_PERCENT: f64 = 1.96;

/// Trials of as many replicates each.
pub(super) struct Race<'a> {
    pub(super) plain: Trial,
    pub(super) fitted: Trial,
    pub(super) classes: &'a [Class],
}

impl Race<'_> {
    /// The fitted plan must gain at least `least_gain`, in the harmonic mean, which the worst output leads.
    pub(super) fn verdict(&self, least_gain: f64) -> Verdict {
        let ratios: Vec<f64> = self.plain.outputs().filter_map(|output| self.ratio(output)).collect();
        let mean_gain = ratios.len() as f64 / ratios.iter().map(|ratio| 1.0 / ratio).sum::<f64>();
        if !(self.fitted.is_finite && mean_gain > least_gain) {
            Verdict::NoGain
        } else if self.plain.outputs().any(|output| self.falls_short(output)) {
            Verdict::Disagreed
        } else {
            Verdict::Gained
        }
    }

    /// The plain variance over the fitted one, or `None` for an output that varies under neither plan.
    fn ratio(&self, output: usize) -> Option<f64> {
        // Plain points seldom meet a rare event, and their net is then no better than independent ones.
        let of_independent = self.fitted.typical_departure(output) / libm::sqrt((1u64 << self.plain.size) as f64);
        let is_rare = self.classes.get(output).is_some_and(Class::is_rare);
        let before = self.plain.deviation(output).max(if is_rare { of_independent } else { 0.0 });
        let ratio = before / self.fitted.deviation(output).max(f64::MIN_POSITIVE);
        match (self.plain.varies(output), self.fitted.varies(output)) {
            (false, false) => None,
            (true, false) => Some(0.0),
            _ => Some(ratio * ratio),
        }
    }

    /// Whether the fitted mean is too near the usual value, as it is if the map hides part of the integral. The other
    /// way round it is the plain points that have missed a tail.
    fn falls_short(&self, output: usize) -> bool {
        let [plain, fitted] = [&self.plain, &self.fitted].map(|trial| trial.mean(output));
        let deviation = libm::hypot(self.plain.deviation(output), self.fitted.deviation(output));
        let by_chance = CHANCE_ERRORS * deviation / libm::sqrt(self.plain.replicates as f64);
        let usual = self.plain.usual(output);
        (plain - usual).abs() - (fitted - usual).abs() > by_chance + NORMAL_ERROR * (plain.abs() + fitted.abs())
    }

    /// The factor to within which a gain is known, at 95%.
    pub(super) fn uncertainty(&self) -> f64 {
        // The logarithm of a variance from n replicates has a variance of about 2 / (n - 2).
        libm::exp(AT_95_PERCENT * libm::sqrt(4.0 / (self.plain.replicates as f64 - 2.0)))
    }

    pub(super) fn gains(&self) -> Vec<Gain> {
        let uncertainty = self.uncertainty();
        let gain = |ratio: Option<f64>| {
            ratio.map_or(Gain { ratio: 1.0, uncertainty: 1.0 }, |ratio| Gain { ratio, uncertainty })
        };
        self.plain.outputs().map(|output| gain(self.ratio(output))).collect()
    }

    /// How many times the points the plain plan needs to make up the least gain, at the rate that it shows.
    pub(super) fn plain_points_to_match(&self) -> f64 {
        let doublings = self.plain.size.clamp(1, 4);
        let needed = |output: usize| {
            let fall = self.plain.deviation_at(output, self.plain.size.saturating_sub(doublings))
                / self.plain.deviation(output);
            // No variance falls more slowly than Monte Carlo's.
            let power = (2.0 * libm::log2(fall) / f64::from(doublings)).max(1.0);
            Some(libm::pow(self.ratio(output)?, 1.0 / power))
        };
        self.plain.outputs().filter_map(needed).fold(f64::INFINITY, f64::min)
    }
}

/// The error against the number of points, for the first output that varies.
pub(super) fn errors(plain: &Trial, fitted: &Trial) -> Vec<Errors> {
    let Some(output) = fitted.outputs().find(|&output| fitted.varies(output)) else { return Vec::new() };
    let at = |size| Errors {
        log2_points: size,
        plain: plain.deviation_at(output, size),
        fitted: fitted.deviation_at(output, size),
    };
    (plain.size.min(2)..=plain.size).map(at).collect()
}
