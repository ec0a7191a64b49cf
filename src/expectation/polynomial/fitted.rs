//! One output's polynomial, and the estimate that it gives.

use super::observations::Part;
use super::selection::select;
use super::terms::Polynomial;
use crate::estimate::probes::Known;
use crate::estimate::statistics::blocks::Blocks;
use crate::estimate::statistics::summary::{Level, RULE_OF_THREE};
use crate::expectation::standing::Assessment;

/// A polynomial is used only if it makes the interval of later points so many times as narrow.
const LEAST_GAIN: f64 = 1.5;

/// The residuals of a polynomial at points that came after it, and the values there.
#[derive(Clone)]
pub(super) struct Check {
    residuals: Blocks<f64>,
    values: Blocks<f64>,
    largest_residual: f64,
}

impl Check {
    fn new() -> Self {
        Self { residuals: Blocks::NEW, values: Blocks::NEW, largest_residual: 0.0 }
    }

    pub(super) fn of(polynomial: &Polynomial, later: &Part<'_>, output: usize) -> Self {
        let mut check = Self::new();
        check.add(&later.values(output), &later.residuals(polynomial, output));
        check
    }

    fn add(&mut self, values: &[f64], residuals: &[f64]) {
        values.iter().for_each(|&value| self.values.add(value));
        residuals.iter().for_each(|&residual| self.residuals.add(residual));
        self.largest_residual = residuals.iter().fold(self.largest_residual, |largest, own| largest.max(own.abs()));
    }

    /// Whether the residuals have under a quarter of the values' standard deviation.
    pub(super) fn explains_most(&self) -> bool {
        4.0 * self.residuals.standard_error_at(0) < self.values.standard_error_at(0)
    }

    pub(super) fn shows_gain(&self) -> bool {
        self.values.estimate().1 > LEAST_GAIN * self.residuals.estimate().1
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
    /// The least and the greatest residual.
    range: [f64; 2],
}

impl Fitted {
    /// Fits a polynomial to `all` the points so far.
    pub(super) fn new(all: &Part<'_>, output: usize, check: Check) -> Self {
        let polynomial = select(&all.columns, all.values(output));
        let (values, residuals) = (all.values(output), all.residuals(&polynomial, output));
        let mut of_all = Check::new();
        of_all.add(&values, &residuals);
        Self {
            residuals: of_all.residuals,
            check,
            own_check: Check::new(),
            deviation: of_all.values.standard_error_at(0) * libm::sqrt(values.len() as f64),
            error_of_constant: polynomial.error_of_mean(all.columns.basis),
            range: widened([0.0; 2], &residuals),
            polynomial,
        }
    }

    /// Takes points that came after the fit.
    pub(super) fn add(&mut self, later: &Part<'_>, output: usize) {
        let residuals = later.residuals(&self.polynomial, output);
        residuals.iter().for_each(|&residual| self.residuals.add(residual));
        self.range = widened(self.range, &residuals);
        self.own_check.add(&later.values(output), &residuals);
    }

    /// The part of the residuals' mean that may lie outside their range, by those `at_probes`.
    pub(super) fn mass_outside(&self, at_probes: &[f64]) -> f64 {
        let known = Known { mean: 0.0, range: self.range, count: self.residuals.count() as f64, is_mapped: false };
        known.mass_outside(at_probes.iter().copied())
    }

    pub(super) fn renew_check(&mut self) {
        if self.own_check.values.count() >= self.check.values.count() {
            self.check = self.own_check.clone();
        }
    }

    /// The net's `plain` estimate with the polynomial as its control variate, if that gains.
    pub(super) fn improve(&self, plain: Assessment, unseen: Option<f64>, confidence: f64) -> Assessment {
        if !self.check.shows_gain() {
            return plain;
        }
        let recentred = self.recentred(plain);
        let narrowed = unseen.map(|unseen| self.narrowed(recentred, unseen, confidence));
        narrowed.filter(|own| own.half_width() < recentred.half_width()).unwrap_or(recentred)
    }

    /// The polynomial's mean under the plain interval, which allows for how far the mean has moved.
    fn recentred(&self, plain: Assessment) -> Assessment {
        let mean = self.polynomial.constant + self.residuals.estimate().0;
        let moved = (mean - plain.summary.mean) / plain.level.student;
        let mut own = Assessment { polynomial_terms: self.polynomial.terms.len() as u32, ..plain };
        own.summary.standard_error = libm::hypot(plain.summary.standard_error, moved);
        own.summary.mean = mean;
        own.summary.median = mean;
        own
    }

    /// That mean under the interval of the residuals, which allows for what no point has met.
    fn narrowed(&self, recentred: Assessment, unseen: f64, confidence: f64) -> Assessment {
        let checked = &self.check.residuals;
        let count = self.residuals.count() as f64;
        // The check has only some of the points, and the error falls at least at Monte Carlo's rate.
        let standard_error = checked.estimate().1 * libm::sqrt(checked.count() as f64 / count);
        let hidden = self.deviation / (count * count) + self.error_of_constant;

        let level = Level::new(confidence, checked.top_blocks());
        // While the polynomial still improves, the residuals fall faster than their blocks show.
        let mut own = Assessment { level, rate: checked.rate().max(1.0), ..recentred };
        own.summary.standard_error = standard_error + hidden / level.student;
        own.likely_error = standard_error;
        // A jump that a point or two have met is a large residual, though the check's blocks may all lack it.
        let largest = self.check.largest_residual.max(-self.range[0]).max(self.range[1]);
        let unseen = unseen.max(RULE_OF_THREE * largest / count);
        // The plain allowance was for a tail of the values, and the probes have now shown that of the residuals.
        own.summary.unseen = if own.hits.is_none() { unseen } else { own.summary.unseen.max(unseen) };
        own
    }
}

fn widened(range: [f64; 2], values: &[f64]) -> [f64; 2] {
    values.iter().fold(range, |[least, most], &value| [least.min(value), most.max(value)])
}
