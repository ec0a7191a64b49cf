//! A polynomial as a control variate: its mean is known exactly, so only the mean of the rest is estimated.
//!
//! It is fitted to the net's own points, and so costs no evaluation. Its interval comes from later points, which had
//! no say in it, and from probes further out.

mod fitted;
mod least_squares;
pub(super) mod observations;
mod selection;
mod terms;

use alloc::vec::Vec;

use crate::estimate::inputs::basis::Basis;
use fitted::{Check, Fitted};
use observations::Observations;

use super::points::InputPoints;
use super::settings::{COUNT_TO_JUDGE, FIRST_COUNT, Settings};
use super::standing::Standing;
use crate::estimate::Output;
use crate::estimate::probes::{PROBES, Probes};
use crate::estimate::statistics::blocks::LEAST_BLOCKS;
use crate::estimate::walk::Evaluation;

/// Each output has a polynomial of its own, so a model with more of them than this would spend too long on those.
const MOST_OUTPUTS: usize = 64;
/// A smaller budget is a sign of a slow model, and a larger one takes longer than a fit. In between, a full fit that
/// gains nothing could take several times as long as a cheap model does.
const SCREENED: core::ops::RangeInclusive<u64> = 8193..=32_767;

/// What to take for the polynomial's error far out.
pub(super) enum Probed<'a, V: Output> {
    /// That at these probes. Until they are made, no interval rests on the polynomial.
    AsItIs(&'a Probes<V>),
    /// That it is exact there.
    AtBest,
}

pub(super) struct ControlVariate<'a> {
    basis: &'a Basis,
    confidence: f64,
    /// Whether a first small fit decides if the full one is worth its time.
    pub(super) is_screened: bool,
    /// The number of the net's points that it was shown.
    count: u64,
    /// The net's first points or, once the polynomials are final, those that are not yet summed.
    observed: Observations,
    /// The number of points that the polynomials were fitted to.
    fitted_count: usize,
    /// Each output's polynomial, unless that was given up.
    outputs: Vec<Option<Fitted>>,
    /// The probes at which the model did not fail.
    pub(super) probes: Observations,
}

impl<'a> ControlVariate<'a> {
    pub(super) fn new(basis: &'a Basis, settings: &Settings) -> Self {
        let (confidence, is_screened) =
            (settings.confidence, settings.tolerance.is_none() && SCREENED.contains(&settings.budget));
        let (observed, probes) = Default::default();
        Self { basis, confidence, is_screened, count: 0, observed, fitted_count: 0, outputs: Vec::new(), probes }
    }

    /// Whether the polynomials have had all the points that they are fitted to, and now stay as they are.
    pub(super) fn is_final(&self) -> bool {
        self.fitted_count as u64 >= COUNT_TO_JUDGE
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.count > 0 && self.outputs.iter().all(Option::is_none)
    }

    /// Takes the net's next point.
    pub(super) fn observe(&mut self, source: &InputPoints<'_>, evaluation: &Evaluation<'_, f64>) {
        if evaluation.values.is_ok_and(|values| values.len() <= MOST_OUTPUTS) {
            self.observed.push(source, evaluation);
        }
        self.count += 1;
        // Later points are summed in groups that stay in the cache.
        if self.is_final() && self.observed.len == FIRST_COUNT as usize {
            self.sum_later_points();
        }
    }

    /// Brings the polynomials and their residuals up to the last point that was observed.
    pub(super) fn update(&mut self) {
        if self.is_final() {
            self.sum_later_points();
            self.outputs.iter_mut().flatten().for_each(Fitted::renew_check);
        } else if self.observed.len as u64 >= 3 * LEAST_BLOCKS {
            self.refit();
        }
        if self.is_final() {
            self.observed = Observations::default();
            self.outputs.iter_mut().for_each(|output| drop(output.take_if(|own| !own.check.shows_gain())));
        }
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
            let may_gain_later = (len as u64) < COUNT_TO_JUDGE / 2 && (!self.is_screened || check.explains_most());
            if check.shows_gain() || may_gain_later {
                *own = Some(Fitted::new(&all, output, check));
            }
        }
        self.fitted_count = len;
    }

    fn sum_later_points(&mut self) {
        let observed = core::mem::take(&mut self.observed);
        let later = observed.part(self.basis, 0..observed.len);
        for (output, own) in self.outputs.iter_mut().enumerate().filter(|_| observed.len > 0) {
            own.iter_mut().for_each(|own| own.add(&later, output));
        }
    }

    /// The net's estimates, with the polynomial taken away wherever that helps.
    pub(super) fn improve<V: Output>(&self, mut standing: Standing<V>, probed: Probed<'_, V>) -> Standing<V> {
        let far_out = self.probes.part(self.basis, 0..self.probes.len);
        for (output, (assessment, own)) in standing.outputs.as_mut().iter_mut().zip(&self.outputs).enumerate() {
            let Some(own) = own else { continue };
            let unseen = match probed {
                Probed::AtBest => Some(0.0),
                // The model may have failed at most of them.
                Probed::AsItIs(_) if 2 * self.probes.len <= PROBES => None,
                Probed::AsItIs(probes) => {
                    let of_others = probes.outputs.as_ref()[output].jump_of_others(&assessment.summary);
                    Some(own.mass_outside(&far_out.residuals(&own.polynomial, output)).max(of_others))
                }
            };
            *assessment = own.improve(*assessment, unseen, self.confidence);
        }
        standing
    }
}
