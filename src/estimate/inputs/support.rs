//! Which inputs are bounded, and which are correlated.

use alloc::vec;
use alloc::vec::Vec;

use crate::plan::float::FURTHEST;
use crate::plan::law::Law;
use crate::plan::parts::{Distribution, LawWords};

/// A plain point's 32 digits reach this many standard deviations.
pub(crate) const PLAIN_REACH: f64 = 6.338;
/// A side is bounded if the input moves by less than this share from there to the furthest normal. A normal
/// moves by a third, and a beta of shapes 2 and 6 by a fiftieth.
const BOUNDED_SHARE: f64 = 0.1;

impl Distribution {
    /// For each input, whether it has a least and a greatest value.
    pub(crate) fn bounded_inputs(&self) -> Vec<bool> {
        let is_bounded = |words: &LawWords| {
            let at = |z: f64| Law::read(&words.0).at(true, z);
            [-1.0, 1.0].into_iter().all(|sign| {
                let (far, furthest) = (at(sign * PLAIN_REACH), at(sign * f64::from(FURTHEST)));
                (furthest - far).abs() <= BOUNDED_SHARE * (far - at(0.0)).abs()
            })
        };
        self.laws.iter().map(is_bounded).collect()
    }

    /// For each input, whether it shares a normal with another.
    pub(crate) fn correlated_inputs(&self) -> Vec<bool> {
        let mut is_correlated = vec![false; self.laws.len()];
        for input in (0..self.laws.len()).filter(|_| !self.factor.is_empty()) {
            let row = &self.factor[input * (input + 3) / 2..][..input];
            for earlier in (0..input).filter(|&earlier| row[earlier] != 0.0) {
                is_correlated[earlier] = true;
                is_correlated[input] = true;
            }
        }
        is_correlated
    }
}
