//! A polynomial as a control variate: its mean is known exactly, so only the mean of the rest is estimated.
//!
//! It is fitted to the net's own points, and so costs no evaluation. Its interval comes from later points, which had
//! no say in it, and from [`probes`] further out.

mod fitted;
mod least_squares;
mod observations;
mod probes;
mod selection;
mod terms;

use alloc::vec::Vec;

use crate::estimate::inputs::basis::Basis;
use fitted::{Check, Fitted};
use observations::Observations;
use probes::Probes;

use super::Settings;
use super::evaluator::{Evaluator, Halt};
use super::points::InputPoints;
use super::settings::{COUNT_TO_JUDGE, FIRST_COUNT};
use super::standing::Standing;
use crate::estimate::Output;
use crate::estimate::statistics::blocks::LEAST_BLOCKS;
use crate::{Error, Seed};

/// Each output has a polynomial of its own, so a model with more of them than this would spend too long on those.
const MOST_OUTPUTS: usize = 64;

/// What to take for the polynomial's error at probes that have not been made.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Probed {
    /// Nothing, so that no interval rests on the polynomial.
    AsItIs,
    /// That it is exact there.
    AtBest,
}

pub(super) struct ControlVariate<'a> {
    basis: &'a Basis,
    points: InputPoints<'a>,
    settings: &'a Settings,
    /// The number of the net's points that it was shown.
    count: u64,
    /// The net's first points or, once the polynomials are final, those that are not yet summed.
    observed: Observations,
    /// The number of points that the polynomials were fitted to.
    fitted_count: usize,
    /// Each output's polynomial, unless that was given up.
    outputs: Vec<Option<Fitted>>,
    probes: Probes,
}

impl<'a> ControlVariate<'a> {
    pub(super) fn new(basis: &'a Basis, points: InputPoints<'a>, settings: &'a Settings) -> Self {
        let (observed, probes) = Default::default();
        Self { basis, points, settings, count: 0, observed, fitted_count: 0, outputs: Vec::new(), probes }
    }

    /// Whether the polynomials have had all the points that they are fitted to, and now stay as they are.
    pub(super) fn is_final(&self) -> bool {
        self.fitted_count as u64 >= COUNT_TO_JUDGE
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.count > 0 && self.outputs.iter().all(Option::is_none)
    }

    /// Takes the net's next point.
    pub(super) fn observe(&mut self, point: &[f64], values: &[f64]) -> Result<(), Error> {
        if values.len() <= MOST_OUTPUTS {
            self.observed.push(point, values);
        }
        self.count += 1;
        // Later points are summed in groups that stay in the cache.
        if self.is_final() && self.observed.len == FIRST_COUNT as usize { self.sum_later_points() } else { Ok(()) }
    }

    /// Brings the polynomials and their residuals up to the last point that was observed.
    pub(super) fn update(&mut self) -> Result<(), Error> {
        if self.is_final() {
            self.sum_later_points()?;
            self.outputs.iter_mut().flatten().for_each(Fitted::renew_check);
        } else if self.observed.len as u64 >= 3 * LEAST_BLOCKS {
            self.draw_uniforms()?;
            self.refit();
        }
        if self.is_final() {
            self.observed.clear();
            self.outputs.iter_mut().for_each(|output| drop(output.take_if(|own| !own.check.shows_gain())));
        }
        Ok(())
    }

    /// Draws the observed points again, as the uniforms that they came from.
    fn draw_uniforms(&mut self) -> Result<(), Error> {
        let first = self.count - self.observed.len as u64;
        let log2_points = self.points.net.log2_points();
        let seed = Seed::new(self.settings.seed, first >> log2_points);
        self.observed.uniforms.resize(self.observed.points.len(), 0.0);
        self.points.draw_uniforms(seed, first % (1 << log2_points), &mut self.observed.uniforms)
    }

    /// Checks a polynomial of the earlier points on the later ones, and then fits one to all.
    fn refit(&mut self) {
        let len = self.observed.len;
        // The later points start with eight whole blocks, which are from a sixth to a third of all.
        let block = 1 << (len / (3 * LEAST_BLOCKS as usize)).ilog2();
        let split = (len / block - LEAST_BLOCKS as usize) * block;
        let [earlier, later, all] = [0..split, split..len, 0..len].map(|rows| self.observed.part(self.basis, rows));

        let is_first_fit = self.outputs.is_empty();
        self.outputs.resize_with(self.observed.outputs(), || None);
        for (output, own) in self.outputs.iter_mut().enumerate().filter(|(_, own)| is_first_fit || own.is_some()) {
            let of_earlier = match own.take() {
                Some(last) if self.fitted_count == split => last.polynomial,
                _ => selection::select(&earlier.columns, earlier.values(output)),
            };
            let check = Check::of(&of_earlier, &later, output);
            // A polynomial that shows no gain on half the most points will not show one later.
            if check.shows_gain() || (len as u64) < COUNT_TO_JUDGE / 2 {
                *own = Some(Fitted::new(&all, output, check));
            }
        }
        self.fitted_count = len;
        self.probes.measure(self.basis, &mut self.outputs);
    }

    fn sum_later_points(&mut self) -> Result<(), Error> {
        if self.observed.len > 0 {
            self.draw_uniforms()?;
            let later = self.observed.part(self.basis, 0..self.observed.len);
            for (output, own) in self.outputs.iter_mut().enumerate() {
                own.iter_mut().for_each(|own| own.add(&later, output));
            }
        }
        self.observed.clear();
        Ok(())
    }

    /// The probes that are still to be made before an interval may rest on a polynomial.
    pub(super) fn probes_due(&self) -> u64 {
        self.probes.due()
    }

    pub(super) fn probe(&mut self, evaluator: &mut Evaluator<'_>) -> Result<(), Halt> {
        self.probes.make(self.basis, &self.points, self.settings.seed, evaluator)?;
        self.probes.measure(self.basis, &mut self.outputs);
        Ok(())
    }

    /// The net's estimates, with the polynomial taken away wherever that helps.
    pub(super) fn improve<V: Output>(&self, mut standing: Standing<V>, probed: Probed) -> Standing<V> {
        let assumed_error = (probed == Probed::AtBest && self.probes_due() > 0).then_some(0.0);
        for (assessment, own) in standing.outputs.as_mut().iter_mut().zip(&self.outputs) {
            if let Some(own) = own {
                *assessment = own.improve(*assessment, own.probe_error.or(assumed_error), self.settings.confidence);
            }
        }
        standing
    }
}
