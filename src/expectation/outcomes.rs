//! A model's values on one net, kept for their whole distribution.

use alloc::vec::Vec;

use super::evaluator::{Evaluator, OnUniforms};
use super::growing::GrowingNet;
use super::{Expectation, LEAST_BUDGET, Problem, Settings};
use crate::estimate::model::batch::OfBatch;
use crate::estimate::model::failure::{Halt, STOPPED};
use crate::estimate::model::{Model, of_point, of_stream};
use crate::estimate::statistics::summary::Summary;
use crate::estimate::{Failure, Warning};
use crate::simulate::Stream;
use crate::{Error, Outcomes, Quantity};

/// The most values that [`Outcomes`] takes.
const MOST_VALUES: u64 = 1 << 31;

type Owned = Outcomes<f64, Vec<f64>>;

impl Expectation {
    /// The whole distribution of `model`: its standard deviation, quantiles and shortfalls as well as its mean.
    ///
    /// It evaluates the largest power of two of points that the budget holds, and keeps every value. Nothing is
    /// fitted. After a stop it has the largest power of two that was finished.
    ///
    /// # Errors
    /// If a tolerance was set, a setting is out of range, or the model returns NaN or an infinity.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs};
    ///
    /// let outcomes = Expectation::new(Inputs::Normal(2)).budget(4096).outcomes(|z| z[0].hypot(z[1]))?;
    /// assert!(outcomes.quantile(0.99)?.interval().contains(&(2.0 * 100f64.ln()).sqrt()));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn outcomes(&self, model: impl FnMut(&[f64]) -> f64) -> Result<Outcomes<f64, Vec<f64>>, Error> {
        self.only_outcomes(&mut of_point(model))
    }

    /// The [`outcomes`](Self::outcomes) of a simulator, whose inputs are as for [`simulate`](Self::simulate).
    ///
    /// # Errors
    /// Those of `outcomes`, or if the inputs are not uniform.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs, simulate::Draw};
    ///
    /// let waits = Expectation::new(Inputs::Uniform(1)).budget(4096).simulate_outcomes(|stream| stream.exponential())?;
    /// assert!(waits.standard_deviation().interval().contains(&1.0));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn simulate_outcomes(&self, run: impl FnMut(&mut Stream<'_>) -> f64) -> Result<Outcomes<f64, Vec<f64>>, Error> {
        self.check_uniform()?;
        self.only_outcomes(&mut OnUniforms(of_stream(run)))
    }

    /// The same for a simulator with several outputs.
    ///
    /// # Errors
    /// Those of [`simulate_outcomes`](Self::simulate_outcomes), or if the number of outputs changes.
    pub fn simulate_all_outcomes(
        &self,
        run: impl FnMut(&mut Stream<'_>) -> Vec<f64>,
    ) -> Result<Vec<Outcomes<f64, Vec<f64>>>, Error> {
        self.check_uniform()?;
        self.collect(&mut OnUniforms(of_stream(run))).map_err(Halt::into_error)
    }

    /// The [`outcomes`](Self::outcomes) of each output of a model that is called as for [`run_batch`](Self::run_batch).
    ///
    /// # Errors
    /// The model's first error, or one of `outcomes`.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs, Outcomes};
    ///
    /// let model = |points: &[f64]| Ok::<_, String>(points.iter().flat_map(|&u| [u * u, u]).collect());
    /// let outputs = Expectation::new(Inputs::Uniform(1)).budget(1024).batch_outcomes(256, model).unwrap();
    /// assert!(Outcomes::of_means(&outputs, |means| means[0] / means[1])?.interval().contains(&(2.0 / 3.0)));
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn batch_outcomes<E>(
        &self,
        most_points: usize,
        model: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<Outcomes<f64, Vec<f64>>>, Failure<E>> {
        let mut model = OfBatch::new(model, most_points)?;
        self.collect(&mut model).map_err(|halt| halt.with(model.error))
    }

    fn only_outcomes(&self, model: &mut dyn Model) -> Result<Owned, Error> {
        self.collect(model).and_then(|mut outputs| outputs.pop().ok_or(STOPPED.into())).map_err(Halt::into_error)
    }

    fn collect(&self, model: &mut dyn Model) -> Result<Vec<Owned>, Halt> {
        if self.goal.is_some() {
            return Err(Error::Mismatch { reason: "outcomes take a budget, and no tolerance: drop the goal" }.into());
        }
        let settings = Settings { may_fit: false, ..self.settings(model, false)? };
        let count = 1 << settings.budget.ilog2();
        Quantity::Points.check(count, LEAST_BUDGET, MOST_VALUES)?;
        let problem = Problem::new(&self.origin, self.tables, &settings)?;
        let mut evaluator = Evaluator::new(model, count, &self.watcher);
        evaluator.watcher.announce("sampling");

        let mut kept = Kept { count: count as usize, outputs: Vec::new(), weights: Vec::new() };
        let mut net = GrowingNet::<Vec<f64>>::new(problem.nets(), settings.seed, &settings)?;
        let result =
            net.grow_to(count, &mut evaluator, &mut |own| kept.push(own.values.unwrap_or_default(), own.weight));
        if result != Err(STOPPED.into()) || (kept.weights.len() as u64) < LEAST_BUDGET {
            result?;
        }
        let summaries = net.plain_standing().into_iter().flat_map(|standing| standing.outputs).map(|own| own.summary);
        Ok(kept.into_outcomes(summaries, settings.confidence)?)
    }
}

/// Every value so far, with room for `count` of each output.
struct Kept {
    count: usize,
    outputs: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl Kept {
    fn push(&mut self, values: &[f64], weight: f64) -> Result<(), Error> {
        if self.outputs.is_empty() {
            self.outputs.resize(values.len(), Vec::new());
            let mut lists = self.outputs.iter_mut().chain([&mut self.weights]);
            let has_room = lists.all(|list| list.try_reserve_exact(self.count).is_ok());
            crate::base::error::require(
                has_room,
                "the budget",
                self.count as f64,
                "small enough to keep every value in memory",
            )?;
        }
        self.outputs.iter_mut().zip(values).for_each(|(own, &value)| own.push(value));
        self.weights.push(weight);
        Ok(())
    }

    /// The net's `summaries` know what its points leave out, which the values alone cannot show.
    fn into_outcomes(mut self, summaries: impl Iterator<Item = Summary>, confidence: f64) -> Result<Vec<Owned>, Error> {
        let len = 1 << self.weights.len().ilog2();
        self.weights.truncate(len);
        let is_weighted = self.weights.iter().any(|&weight| weight != 1.0);
        let outcomes = |(mut values, summary): (Vec<f64>, Summary)| {
            values.truncate(len);
            let own = Outcomes::from_scrambled(values)?.confidence(confidence)?;
            let own = if is_weighted { own.weighted(self.weights.clone())? } else { own };
            let warning = summary
                .warning
                .filter(|own| matches!(own, Warning::TailCutOff | Warning::ConstantInput | Warning::UnsearchedPlan));
            Ok(own.allowing(summary.rounding, warning))
        };
        self.outputs.into_iter().zip(summaries).map(outcomes).collect()
    }
}
