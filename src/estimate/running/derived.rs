//! The replicates' own means, and error bars for functions of several integrals.

use crate::base::error::require;
use crate::base::few::{Few, Item};
use crate::estimate::statistics::sum::Sum;
use crate::estimate::statistics::summary::{DEFAULT_CONFIDENCE, Level, Summary};
use crate::estimate::{Estimate, List, MAX_REPLICATES, Output, Run, Status, Warning};
use crate::{Error, PointSource, Quantity};

impl Estimate {
    /// An estimate from the means of your own replicates, with a 95% interval. They must be independent, as
    /// those of [`Seed::new(seed, replicate)`](crate::Seed::new) are. Take 32: with fewer, the interval covers
    /// less often than it says.
    ///
    /// It sees only the means, so its `points` is 1, and it can warn only that they are all the same. If you have every
    /// value, [`Outcomes::from_replicates`](crate::Outcomes::from_replicates) also allows for a threshold and a tail.
    ///
    /// # Errors
    /// If there are fewer than two, or one is not finite.
    ///
    /// ```
    /// let estimate = prenet::Estimate::from_replicates(&[1.0, 2.0, 3.0])?;
    /// assert!(estimate.mean == 2.0 && (estimate.half_width - 2.484).abs() < 1e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn from_replicates(means: &[f64]) -> Result<Self, Error> {
        Quantity::Replicates.check(means.len() as u64, 2, MAX_REPLICATES.into())?;
        for (replicate, &mean) in means.iter().enumerate() {
            // The difference of two must be finite too.
            Error::require_of("the mean of replicate", replicate, (2.0 * mean).is_finite(), mean, "finite")?;
        }
        let (mut summary, _) = Summary::of_means(means.iter().map(|&mean| Sum::from_iter([mean])), 1);
        summary.warning = means.iter().all(|&mean| mean == means[0]).then_some(Warning::NoVariation);
        Ok(summary.estimate(Level::new(DEFAULT_CONFIDENCE, summary.replicates), Status::Complete).0)
    }
}

impl<P: PointSource, V: Output> Run<P, V> {
    /// The mean of each replicate for one component, from 0, of a run that has ended.
    ///
    /// # Errors
    /// If the run has more to do, or has no such component.
    pub fn replicate_means(&self, component: usize) -> Result<impl Iterator<Item = f64>, Error> {
        let summaries = self.summaries()?;
        require(component < summaries.len(), "the component", component as f64, "below the number of outputs")?;
        Ok(self.means(component).map(move |mean| as_reported(&summaries[component], mean)))
    }

    /// An error bar for a smooth function of the components' means, such as a ratio, of a run that
    /// has ended. It is the jackknife's, over the replicates. The status and the warning are the
    /// worst of the components'; a tolerance was theirs, not the function's.
    ///
    /// # Errors
    /// If the run has more to do, or `function` is not finite near the means.
    ///
    /// ```
    /// let mut run = prenet::Integrator::fixed::<1, 10>(7).start()?;
    /// run.advance(u64::MAX, |&[u]| [u * u.exp(), u.exp()])?;
    /// let ratio = run.estimate_of(|means| means[0] / means[1])?;
    /// assert!(ratio.interval().contains(&(1.0 / (1f64.exp() - 1.0))));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn estimate_of(&self, mut function: impl FnMut(&[f64]) -> f64) -> Result<Estimate, Error> {
        let summaries = self.summaries()?;
        let mut moved_by = |change: &dyn Fn(usize, &Summary) -> f64| {
            let moved = |(i, summary): (usize, &Summary)| as_reported(summary, summary.mean + change(i, summary));
            let value = function(V::Each::<f64>::gather(summaries.iter().enumerate().map(moved)).as_ref());
            require(value.is_finite(), "the function of the means", value, "finite near them").map(|()| value)
        };
        let (centre, others) = (moved_by(&|_, _| 0.0)?, f64::from(self.integrator.replicates - 1));
        let mut pseudo_values = List::<Sum>::new();
        let means = V::Each::<List<f64>>::gather((0..summaries.len()).map(|i| self.means(i).collect()));
        for replicate in 0..self.replicate_sums.tallies.len() {
            let own = |i: usize| means.as_ref()[i][replicate];
            let without = moved_by(&|i, summary| (summary.mean - own(i)) / others)?;
            pseudo_values.extend([[centre, (centre - without) * others].into_iter().collect::<Sum>()]);
        }
        let mut derived = Summary { mean: centre, ..Summary::of_means(pseudo_values.iter().copied(), self.points()).0 };
        // A change that is `others` times too small to round away goes unseen above.
        derived.rounding *= libm::sqrt(others);
        for (k, summary) in summaries.iter().enumerate() {
            derived.rounding += (moved_by(&|i, it| if i == k { it.rounding } else { 0.0 })? - centre).abs();
            derived.unseen += (moved_by(&|i, it| if i == k { it.unseen } else { 0.0 })? - centre).abs();
            derived.warning = derived.warning.or(summary.warning);
        }
        Ok(Estimate { status: self.status, ..self.estimate_from(&derived, self.level) })
    }

    fn summaries(&self) -> Result<&[Summary], Error> {
        let ended = self.settled.as_ref().filter(|_| self.status != Status::Running);
        Ok(ended.ok_or(Error::Mismatch { reason: "the run has more to do: advance it to its end first" })?.as_ref())
    }

    fn means(&self, component: usize) -> impl Iterator<Item = f64> {
        self.replicate_sums.means(component, self.replicate_sums.tallies.len(), self.points()).map(Sum::value)
    }
}

impl Item for List<f64> {
    const BLANK: Self = Self::new();
}

/// A mean on the scale of the integrand's values.
fn as_reported(summary: &Summary, mean: f64) -> f64 {
    summary.log_unit.map_or(mean, |unit| libm::log(mean) + unit)
}
