//! Distributions on a finite list of values.

use crate::base::error::{exact_length, require};
use crate::base::storage::claim;
use crate::{Error, Quantity, Storage};

/// A distribution on a list of values: categories with weights, or data. It keeps one [`Atom`] for each
/// in a [`Storage`], and a draw takes the same short time however many there are.
///
/// The values are kept in rising order, because evenly spread points help only if near probabilities give
/// near values. For the same reason, number your categories so that similar ones are neighbours.
///
/// ```
/// use prenet::transform::{Discrete, Atom};
///
/// let weather = Discrete::categorical(&[6.0, 3.0, 1.0], [Atom::default(); 3])?;
/// assert_eq!([0.5, 0.7, 0.95].map(|p| weather.quantile(p) as usize), [0, 1, 2]);
///
/// let observed = Discrete::empirical(&[4.2, 1.5, 9.0, 2.5], Vec::new())?;
/// assert_eq!(observed.quantile(0.6), 4.2);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Discrete<S> {
    len: usize,
    outcomes: S,
}

/// What a [`Discrete`] distribution stores for each value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Atom {
    pub(crate) value: f64,
    /// The probability of this value and of all before it.
    pub(crate) cumulative: f64,
    /// Chen and Asau's guide table: of n outcomes, number i holds the first that a probability from i / n can give.
    guide: u32,
}

impl<S: Storage<Atom>> Discrete<S> {
    /// The values 0, 1, 2, ... with probabilities in proportion to `weights`.
    ///
    /// # Errors
    /// Here and in each constructor: if there is no value, a number is not finite, a weight is negative, all
    /// weights are 0, or the storage is too small.
    pub fn categorical(weights: &[f64], storage: S) -> Result<Self, Error> {
        Self::of(weights.iter().enumerate().map(|(category, &weight)| (category as f64, weight)), storage)
    }

    /// One of `values`, each as likely as another.
    pub fn empirical(values: &[f64], storage: S) -> Result<Self, Error> {
        Self::of(values.iter().map(|&value| (value, 1.0)), storage)
    }

    /// One of `values`, with probabilities in proportion to `weights`.
    pub fn weighted(values: &[f64], weights: &[f64], storage: S) -> Result<Self, Error> {
        exact_length(weights.len(), values.len())?;
        Self::of(values.iter().copied().zip(weights.iter().copied()), storage)
    }

    fn of(pairs: impl ExactSizeIterator<Item = (f64, f64)>, mut storage: S) -> Result<Self, Error> {
        Quantity::Values.check(pairs.len() as u64, 1, u32::MAX.into())?;
        let outcomes = claim(&mut storage, pairs.len())?;
        let mut len = 0;
        for (index, (value, weight)) in pairs.enumerate() {
            Error::require_of("value", index, value.is_finite(), value, "finite")?;
            Error::require_of("weight", index, weight >= 0.0 && weight.is_finite(), weight, "finite and 0 or more")?;
            if weight > 0.0 {
                outcomes[len] = Atom { value, cumulative: weight, guide: 0 };
                len += 1;
            }
        }
        accumulate(&mut outcomes[..len])?;
        write_guide(&mut outcomes[..len]);
        Ok(Self { len, outcomes: storage })
    }

    #[inline]
    pub(crate) fn outcomes(&self) -> &[Atom] {
        &self.outcomes.as_ref()[..self.len]
    }

    /// The least value that has probability `p` or more at or below it, and NaN unless `p` is from 0 to 1.
    #[inline]
    pub fn quantile(&self, p: f64) -> f64 {
        if !(0.0..=1.0).contains(&p) {
            return f64::NAN;
        }
        let outcomes = self.outcomes();
        let first = outcomes[cell(p, outcomes.len())].guide as usize;
        outcomes[first..].iter().find(|outcome| outcome.cumulative >= p).map_or(f64::NAN, |outcome| outcome.value)
    }

    /// Replaces each probability by its [`quantile`](Self::quantile).
    pub fn quantiles(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|p| *p = self.quantile(*p));
    }
}

/// Which of `cells` equal parts of the unit interval holds `p`.
#[inline]
fn cell(p: f64, cells: usize) -> usize {
    ((p * cells as f64) as u32 as usize).min(cells - 1)
}

/// Sorts the outcomes, which hold their weights, and turns those into cumulative probabilities.
fn accumulate(outcomes: &mut [Atom]) -> Result<(), Error> {
    // Equal values are ordered by weight, so that no sum depends on how the sort treats ties.
    crate::base::sort::heapsort(outcomes, |a, b| {
        a.value.total_cmp(&b.value).then(a.cumulative.total_cmp(&b.cumulative)).is_lt()
    });
    let mut total = 0.0;
    for outcome in &mut *outcomes {
        total += outcome.cumulative;
        outcome.cumulative = total;
    }
    require(total > 0.0 && total.is_finite(), "the sum of the weights", total, "finite and positive")?;
    outcomes.iter_mut().for_each(|outcome| outcome.cumulative /= total);
    Ok(())
}

fn write_guide(outcomes: &mut [Atom]) {
    let mut first = 0;
    for i in 0..outcomes.len() {
        while cell(outcomes[first].cumulative, outcomes.len()) < i {
            first += 1;
        }
        outcomes[i].guide = first as u32;
    }
}
