//! One output's polynomial, and the estimate that it gives.

use super::observations::Part;
use super::selection::select;
use super::terms::Polynomial;
use crate::estimate::statistics::blocks::Blocks;
use crate::estimate::statistics::summary::Level;
use crate::expectation::standing::Assessment;

/// A polynomial is used only if it makes the interval of later points so many times as narrow.
const LEAST_GAIN: f64 = 1.5;
/// What the net has missed has a probability of about 1 / N, and the probes show its height. This many times their
/// product covers a cap 2.5 to 4 deviations out in 95% of runs.
const PROBE_WEIGHT: f64 = 2.0;

/// The residuals of a polynomial at points that came after it, and the values there.
#[derive(Clone)]
pub(super) struct Check {
    residuals: Blocks<f64>,
    values: Blocks<f64>,
}

impl Check {
    fn new() -> Self {
        Self { residuals: Blocks::NEW, values: Blocks::NEW }
    }

    pub(super) fn of(polynomial: &Polynomial, later: &Part<'_>, output: usize) -> Self {
        let mut check = Self::new();
        check.add(&later.values(output), &later.residuals(polynomial, output));
        check
    }

    fn add(&mut self, values: &[f64], residuals: &[f64]) {
        values.iter().for_each(|&value| self.values.add(value));
        residuals.iter().for_each(|&residual| self.residuals.add(residual));
    }

    pub(super) fn shows_gain(&self) -> bool {
        self.values.standard_error() > LEAST_GAIN * self.residuals.standard_error()
    }
}

pub(super) struct Fitted {
    pub(super) polynomial: Polynomial,
    /// Its residuals at all the net's points.
    residuals: Blocks<f64>,
    /// The check that counts. It is of the polynomial before this one, until this one has a longer check of its own.
    pub(super) check: Check,
    own_check: Check,
    /// The standard deviation of the values.
    deviation: f64,
    /// How far the polynomial's mean may be from its constant.
    error_of_constant: f64,
    /// The root mean square of its residuals at the probes, once they are made.
    pub(super) probe_error: Option<f64>,
}

impl Fitted {
    /// Fits a polynomial to `all` the points so far.
    pub(super) fn new(all: &Part<'_>, output: usize, check: Check) -> Self {
        let polynomial = select(&all.columns, all.values(output));
        let Check { residuals, values } = Check::of(&polynomial, all, output);
        Self {
            residuals,
            check,
            own_check: Check::new(),
            deviation: values.standard_error_at(0) * libm::sqrt(values.count() as f64),
            error_of_constant: polynomial.error_of_mean(all.columns.basis),
            probe_error: None,
            polynomial,
        }
    }

    /// Takes points that came after the fit.
    pub(super) fn add(&mut self, later: &Part<'_>, output: usize) {
        let residuals = later.residuals(&self.polynomial, output);
        residuals.iter().for_each(|&residual| self.residuals.add(residual));
        self.own_check.add(&later.values(output), &residuals);
    }

    pub(super) fn renew_check(&mut self) {
        if self.own_check.values.count() >= self.check.values.count() {
            self.check = self.own_check.clone();
        }
    }

    /// The net's `plain` estimate with the polynomial as its control variate, if that gains.
    pub(super) fn improve(&self, plain: Assessment, probe_error: Option<f64>, confidence: f64) -> Assessment {
        if !self.check.shows_gain() {
            return plain;
        }
        let recentred = self.recentred(plain);
        let narrowed = probe_error.map(|probe_error| self.narrowed(recentred, probe_error, confidence));
        narrowed.filter(|own| own.half_width() < recentred.half_width()).unwrap_or(recentred)
    }

    /// The polynomial's mean under the plain interval, which allows for how far the mean has moved.
    fn recentred(&self, plain: Assessment) -> Assessment {
        let mean = self.polynomial.constant + self.residuals.mean();
        let moved = (mean - plain.summary.mean) / plain.level.student;
        let mut own = Assessment { polynomial_terms: self.polynomial.terms.len() as u32, ..plain };
        own.summary.standard_error = libm::hypot(plain.summary.standard_error, moved);
        own.summary.mean = mean;
        own.summary.median = mean;
        own
    }

    /// That mean under the interval of the residuals, which allows for what no point has met.
    fn narrowed(&self, recentred: Assessment, probe_error: f64, confidence: f64) -> Assessment {
        let checked = &self.check.residuals;
        let count = self.residuals.count() as f64;
        // The check has only some of the points, and the error falls at least at Monte Carlo's rate.
        let standard_error = checked.standard_error() * libm::sqrt(checked.count() as f64 / count);
        let hidden = PROBE_WEIGHT * probe_error / count + self.deviation / (count * count) + self.error_of_constant;

        let level = Level::new(confidence, checked.top_blocks());
        // While the polynomial still improves, the residuals fall faster than their blocks show.
        let mut own = Assessment { level, rate: checked.rate().max(1.0), ..recentred };
        own.summary.standard_error = standard_error + hidden / level.student;
        if own.hits.is_none() {
            // That was for a tail beyond the largest values, which the probes have now seen.
            own.summary.unseen = 0.0;
        }
        own
    }
}
