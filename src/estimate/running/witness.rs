//! What a run's first values were, so that a saved run can tell whether it is resumed with the same function.

use crate::base::number::real::Float;
use crate::estimate::model::Model;
use crate::estimate::model::failure::Halt;
use crate::estimate::walk::{Change, Input, walk};
use crate::{Error, PointSource, Seed};

/// A payoff is 0 at many points, so one or two would often show nothing.
const POINTS: u64 = 8;
/// A function that gives the same other values so many times has changed. One that varies is noisy.
const PASSES: u64 = 3;
/// Another platform's library may move the values by this share, even in `f32`.
const ROUNDING: f64 = 1e-6;

/// A digest of the values at the first points of the first replicate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Witness {
    count: u64,
    /// The sums of the values and of their sizes, each with a weight of its own.
    sum: f64,
    size: f64,
}

impl Witness {
    /// Takes the values at this `index`, if it is the next that is wanted.
    #[inline(always)]
    pub(crate) fn see<R: Float>(&mut self, replicate: u32, index: u64, values: &[R]) {
        if index < POINTS && replicate == 0 && index == self.count {
            for (output, value) in (1..).zip(values).filter(|(_, value)| value.to_f64().is_finite()) {
                let term = value.to_f64() / (index + output * POINTS) as f64;
                (self.sum, self.size) = (self.sum + term, self.size + term.abs());
            }
            self.count += 1;
        }
    }

    pub(crate) fn words(self) -> [u64; 3] {
        [self.count, self.sum.to_bits(), self.size.to_bits()]
    }

    pub(crate) fn from_words([count, sum, size]: [u64; 3]) -> Self {
        Self { count, sum: f64::from_bits(sum), size: f64::from_bits(size) }
    }
}

/// The check that a resumed run starts with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Check {
    /// What the function must give. It is empty once the check is passed.
    expected: Witness,
    seen: Witness,
    earlier: Option<Witness>,
    passes: u64,
    pub(crate) evaluations: u64,
}

impl Check {
    pub(crate) fn of(expected: Witness) -> Self {
        Self { expected, ..Self::default() }
    }

    /// The indices of the first replicate that are to be evaluated next.
    pub(crate) fn due(&self) -> core::ops::Range<u64> {
        self.seen.count..self.expected.count
    }

    fn judge(&mut self) -> Result<(), Error> {
        let seen = core::mem::take(&mut self.seen);
        let is_noisy = self.earlier.replace(seen).is_some_and(|earlier| earlier != seen);
        self.passes += 1;
        if is_noisy || (seen.sum - self.expected.sum).abs() <= ROUNDING * self.expected.size {
            self.expected = Witness::default();
        } else if self.passes == PASSES {
            (self.passes, self.earlier) = (0, None);
            let reason =
                "the function or the source of points is not that of the saved run: resume with those, or start afresh";
            return Err(Error::Mismatch { reason });
        }
        Ok(())
    }

    /// Spends up to so many `evaluations` of the `model` on the check, and returns the rest. The `randomization` is that
    /// of the first replicate.
    #[inline(never)]
    pub(crate) fn advance<T: Input>(
        &mut self,
        source: &mut impl PointSource,
        randomization: (Seed, Change),
        mut evaluations: u64,
        model: &mut dyn Model<T, T::Real>,
    ) -> Result<u64, Halt> {
        while evaluations > 0 && !self.due().is_empty() {
            let indices = self.due().start..self.due().end.min(self.due().start.saturating_add(evaluations));
            evaluations -= indices.end - indices.start;
            walk(source, randomization, indices, model, |_, own| {
                self.evaluations += 1;
                self.seen.see(0, self.seen.count, own.values?);
                Ok(())
            })?;
            if self.due().is_empty() {
                self.judge()?;
            }
        }
        Ok(evaluations)
    }
}
