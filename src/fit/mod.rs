//! Fitting a [`Plan`] to your own model, as a black box. `docs/plans.md` says when that pays.
//!
//! ```
//! use prenet::Goal;
//! use prenet::fit::{Fit, Inputs};
//!
//! let model = |z: &[f64]| (z.iter().sum::<f64>() / 4.0).exp();
//! // Once, on a desktop.
//! let plan = Fit::new(Inputs::Normal(16)).log2_points(10).budget(1 << 17).seed(1).run(model)?;
//! println!("{}", plan.report());
//! // Ever after, anywhere.
//! let estimate = plan.integrator(7, Goal::Log2Points(10)).integrate(model)?;
//! assert!((estimate.mean - 0.5f64.exp()).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # The method
//! 1. **Rotate.** For an event, widened points are followed in to its nearest edge, which gives a first direction. The
//!    eigenvectors of the mean of g g^T, over gradients g by central differences, put the variation into the first
//!    coordinates. Up to eight are kept, as Householder reflections. If the model jumps, or few gradients are known,
//!    the first two Hermite moments estimate the same matrix. A rare event is sought with inputs up to four times as
//!    wide. The inputs in order of importance are tried too.
//! 2. **Stretch.** Each leading normal y becomes z = drift + y (slope + cubic y^2), with the weight exp((y^2 - z^2) /
//!    2) dz/dy. That removes the inverse normal's singularity at the cube's faces, and gathers points at a kink or a
//!    jump. Both tails stay sampled at least as often as without a plan from ±3 out, and the mean squared weight stays
//!    under 64.
//! 3. **Tune** by descent on the weaker half of the Walsh spectrum of the values on a small net, with the offset from
//!    least squares. The score is a relative error, so that a map gains nothing by sliding off an event or a tail.
//! 4. **Look for other regions,** with points that are spread far wider, and change the map to visit them.
//! 5. **Train the net.** The model is evaluated on a mother net under five or more shifts. A beam search folds its
//!    power spectrum down to the best net of the size wanted, looking ahead by an autocorrelation. The spectrum of a
//!    smooth change in the integrand is added, so that the net also suits its neighbours.
//! 6. **Validate** once against the plain plan. A map that hides part of the integral looks exact, so its mean must not
//!    fall short of the plain one's.
//!
//! With too small a budget for all that, first and second differences at some thirty points give each input a weight,
//! and the joint search makes a net for those weights. It is kept only if the model curves little and its figure of
//! merit is at least four times lower, and it then races the table if the budget allows.
//!
//! Other marginals are tried both from uniforms and from normals. Steps 1 and 2 build on active subspaces and gradient
//! principal components (Constantine; Xiao and Wang; Liu and Owen, 2022) and on importance sampling that damps the
//! boundary (Ouyang, Wang and He, 2023; Pan, Ouyang and He, 2025).

mod budget;
mod candidate;
mod classes;
mod error;
mod map;
mod model;
mod net;
mod pilot;
mod regions;
mod report;
mod response;
mod stages;
mod trial;
mod validation;

use std::ops::Deref;

pub(crate) use budget::{least_for_map as least_budget_for_map, trial_size, useful_for_map as useful_budget_for_map};
pub use error::Error;
use error::Halt;
pub use report::{Errors, Gain, Report, Verdict};
pub use response::Response;

use crate::base::error::require;
use crate::estimate::model::Batch;
use crate::estimate::model::parallel::{Parallel, Rows, Task};
use crate::estimate::statistics::summary::Tolerance;
pub use crate::{Inputs, Progress};
use crate::{Plan, Quantity};

/// The sizes that a plan can be fitted for.
const SIZES: std::ops::RangeInclusive<u32> = 4..=24;
/// No stage could spend more.
const MOST_BUDGET: u64 = 1 << 40;
/// A limit that is nearer in than this changes the inputs' distribution, which is better done by the marginals.
const LEAST_LIMIT: f64 = 2.0;
/// By default the limits leave out no more of a rare event than the fast normals get wrong.
const SHARE_OF_EVENT: f64 = 1e-9;
/// In a fit for a tolerance, they leave out at most one part in so many of that. The allowance for a payoff is up to
/// fifty times what is left out, and must still be a small part of the tolerance.
const PARTS_OF_TOLERANCE: f64 = 1000.0;

/// A fit, set up and ready to run. It uses the current rayon pool, and the plan does not depend on
/// the number of threads.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    inputs: Inputs,
    log2_points: u32,
    budget: u64,
    seed: u64,
    batch: usize,
    limit: Option<f64>,
    /// Whether the plan may have a net of its own, which is best only at its size.
    may_choose_net: bool,
    /// How much of a rare event's probability the limits may leave out.
    negligible: Tolerance,
    progress: Progress,
}

impl Fit {
    /// A fit for 2^12 points, with a budget of 2^20 evaluations and seed 0.
    pub fn new(inputs: Inputs) -> Self {
        Self {
            inputs,
            log2_points: 12,
            budget: 1 << 20,
            seed: 0,
            batch: 256,
            limit: None,
            may_choose_net: true,
            negligible: Tolerance { absolute: 0.0, relative: SHARE_OF_EVENT },
            progress: Progress::default(),
        }
    }

    /// The plan will be best at 2 to this power points a replicate, 4 to 24.
    pub fn log2_points(self, log2_points: u32) -> Self {
        Self { log2_points, ..self }
    }

    /// The most evaluations of the model to spend, at least 64 for each input. A map takes 4096 or more. The net is
    /// trained only if this is at least 128 times the plan's number of points, and those are at most 2^20.
    pub fn budget(self, evaluations: u64) -> Self {
        Self { budget: evaluations, ..self }
    }

    /// The seed of the fit's own shifts. They are unrelated to those of a run with any seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most points in one call of [`Fit::run_batch`]'s model. The default is 256.
    pub fn batch_points(self, points: usize) -> Self {
        Self { batch: points, ..self }
    }

    /// How far out any input may be taken, by the fit and by the plan, as a standard normal of the same probability:
    /// 2 or more. By default it is 6.3, the reach of plain points, and further only for a rare event. From 8.5 on
    /// there is no limit.
    ///
    /// ```
    /// use prenet::fit::{Fit, Inputs};
    ///
    /// let model = |z: &[f64]| (25.0 - z[0] * z[0]).sqrt() + z[1];
    /// let plan = Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 16).limit(5.0).run(model)?;
    /// assert!(plan.report().probability_left_out < 2e-6 && plan.allowance(0) > 0.0);
    /// # Ok::<(), prenet::fit::Error>(())
    /// ```
    pub fn limit(self, deviations: f64) -> Self {
        Self { limit: Some(deviations), ..self }
    }

    /// For one estimate to a `tolerance`. The plan stays on a shipped net, which is good at any size, and goes past the
    /// reach of plain points only if the tolerance calls for that.
    pub(crate) fn for_tolerance(self, tolerance: Tolerance) -> Self {
        let [absolute, relative] = [tolerance.absolute, tolerance.relative].map(|own| own / PARTS_OF_TOLERANCE);
        Self { may_choose_net: false, negligible: Tolerance { absolute, relative }, ..self }
    }

    /// Shows the fit in `progress`, which can also stop it.
    pub fn progress(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// Fits a plan to a function of one point. It may return several outputs, or fail: see [`Response`].
    ///
    /// The model is also called far out in the inputs' tails, up to the [`limit`](Self::limit). If it returns NaN or
    /// an error there, past four standard deviations, the plan stays inside.
    ///
    /// # Errors
    /// If a setting is out of range, or the model returns an error or is not finite at an ordinary point.
    ///
    /// ```
    /// use prenet::fit::{Fit, Inputs};
    ///
    /// let calls = |z: &[f64]| [0.8, 1.0, 1.2].map(|strike| ((0.2 * (z[0] + z[1])).exp() - strike).max(0.0));
    /// let plan = Fit::new(Inputs::Normal(2)).log2_points(8).budget(1 << 16).run(calls)?;
    /// assert!(plan.report().gains.iter().all(|gain| gain.ratio > 10.0));
    /// # Ok::<(), prenet::fit::Error>(())
    /// ```
    pub fn run<R: Response>(&self, model: impl Fn(&[f64]) -> R + Sync) -> Result<Fitted, Error> {
        self.fit_in_parallel(&|batch: Batch<'_>, rows: &mut Rows<Error>| {
            let mut values = Vec::new();
            for point in batch.points.chunks_exact(batch.dimension) {
                values.clear();
                match model(point).append_to(&mut values) {
                    Ok(()) => rows.push(&values),
                    Err(cause) => rows.fail(1, Error::Model(cause)),
                }
            }
        })
    }

    /// Fits a plan to a function of many points, one after another, which returns each one's outputs
    /// in turn. It is called from several threads at once.
    ///
    /// # Errors
    /// If a setting is out of range, the number of values is wrong, or the model returns an error or is not
    /// finite at an ordinary point.
    ///
    /// ```
    /// use prenet::fit::{Fit, Inputs};
    ///
    /// let model = |points: &[f64]| points.chunks(3).map(|u| u[0] * u[1].exp() + u[2]).collect::<Vec<_>>();
    /// let plan = Fit::new(Inputs::Uniform(3)).log2_points(6).budget(1 << 14).batch_points(4096).run_batch(model)?;
    /// assert_eq!(plan.outputs(), 1);
    /// # Ok::<(), prenet::fit::Error>(())
    /// ```
    pub fn run_batch<R: Response>(&self, model: impl Fn(&[f64]) -> R + Sync) -> Result<Fitted, Error> {
        self.fit_in_parallel(&|batch: Batch<'_>, rows: &mut Rows<Error>| {
            let mut values = Vec::new();
            let points = batch.len();
            match model(batch.points).append_to(&mut values) {
                Err(cause) => rows.fail(points, Error::Model(cause)),
                Ok(()) if values.is_empty() || !values.len().is_multiple_of(points) => {
                    rows.fail(points, Error::Count { points, values: values.len(), outputs: None });
                }
                Ok(()) => values.chunks_exact(values.len() / points).for_each(|row| rows.push(row)),
            }
        })
    }

    fn fit_in_parallel(&self, task: Task<'_, Error>) -> Result<Fitted, Error> {
        let mut model = Parallel::new(task, self.batch);
        self.fit(&mut model).map_err(|failure| failure.or(model.error).unwrap_or(crate::Error::DAMAGED.into()))
    }

    /// The error is `None` if it is the model's own, which the model's adapter has.
    pub(crate) fn fit(&self, model: &mut dyn crate::estimate::model::Model) -> Result<Fitted, Option<Error>> {
        let domain = self.domain().map_err(Error::from)?;
        let model = model::Model::new(model, domain, self.budget, self.seed, self.progress.clone());
        match stages::Stages::new(model, self.log2_points, self.may_choose_net).run() {
            Ok((plan, report)) => Ok(Fitted { plan, report }),
            Err(Halt::Failed(error)) => Err(Some(error)),
            Err(_) => Err(None),
        }
    }

    /// Checks the settings, and returns the domain that they give.
    fn domain(&self) -> Result<model::domain::Domain, crate::Error> {
        let domain = model::domain::Domain::new(&self.inputs, self.limit, self.negligible)?;
        let size = self.log2_points;
        require(
            SIZES.contains(&size),
            "log2 of the number of points",
            size.into(),
            "4 to 24; a plan goes on past its size",
        )?;
        require(self.batch > 0, "the number of points in a batch", 0.0, "at least 1")?;
        let limit = self.limit.unwrap_or(LEAST_LIMIT);
        require(
            limit >= LEAST_LIMIT,
            "the limit",
            limit,
            "2 standard deviations or more; for less, truncate the inputs",
        )?;
        Quantity::FitBudget.check(self.budget, budget::least(domain.dimension()), MOST_BUDGET)?;
        Ok(domain)
    }
}

/// A [`Plan`], which it dereferences to, and the [`Report`] of its fit.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    plan: Plan<Vec<u32>>,
    report: Report,
}

impl Fitted {
    /// What the fit found.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The plan alone.
    pub fn into_plan(self) -> Plan<Vec<u32>> {
        self.plan
    }
}

impl Deref for Fitted {
    type Target = Plan<Vec<u32>>;

    fn deref(&self) -> &Self::Target {
        &self.plan
    }
}

/// Writes the plan file, which has no report.
#[cfg(feature = "serde")]
impl serde::Serialize for Fitted {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.plan.serialize(serializer)
    }
}
