//! One call from a function and a tolerance, or a budget, to its mean.
//!
//! The [`driver`] takes the three steps: a [`growing`] net, a trial of [`replicates`] or of a map, and the winner to
//! the end. The [`standing`] of each decides what comes next, and all call the model through the [`evaluator`].

mod driver;
mod evaluator;
mod growing;
mod in_hand;
#[cfg(feature = "fit")]
mod mapping;
#[cfg(feature = "alloc")]
mod outcomes;
mod points;
#[cfg(feature = "polynomial")]
mod polynomial;
mod problem;
mod replicates;
mod settings;
mod standing;
mod watcher;

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use driver::Driver;
use evaluator::{Evaluator, OnUniforms};
use growing::GrowingNet;
use problem::{Origin, Problem, Tables};
use settings::Settings;
use watcher::Watcher;

use crate::estimate::model::failure::Halt;
use crate::estimate::model::output::Estimates;
#[cfg(feature = "rayon")]
use crate::estimate::model::parallel::{POINTS_A_TASK, Parallel, task_of};
use crate::estimate::model::{Model, OfPoint, of_point, of_stream};
use crate::estimate::running::integrator::DEFAULT_BUDGET;
use crate::estimate::running::run::SEARCH_FOR_VARIATION;
use crate::estimate::statistics::blocks::MOST_VALUES;
use crate::estimate::statistics::summary::{DEFAULT_CONFIDENCE, check_confidence};
use crate::estimate::{Estimate, Failure, Output};
use crate::simulate::Stream;
use crate::{Error, Goal, Inputs, Quantity, tables};

/// Eight blocks of eight points.
const LEAST_BUDGET: u64 = 64;
/// What is spent with neither a tolerance nor a budget: a moment, for most models.
pub(crate) const USUAL_BUDGET: u64 = 1 << 16;

/// The mean of a model over its random inputs, to a tolerance or for a budget, in few evaluations.
///
/// It grows one scrambled net and keeps every value. With the feature `polynomial` it subtracts a polynomial from a smooth
/// model, and with `fit` it also fits a map to the model when that will pay. The same seed gives the same result on any
/// platform and any number of threads, but a later release may give a better one. [`Integrator`](crate::Integrator) is
/// for full control.
///
/// ```
/// use prenet::{Expectation, Goal, Inputs};
///
/// let model = |z: &[f64]| (0.3 * z[0] + 0.4 * z[1]).exp();
/// let estimate = Expectation::new(Inputs::Normal(2)).goal(Goal::Relative(1e-3)).seed(7).run(model)?;
/// assert!((estimate.mean - 0.125f64.exp()).abs() < 2e-3);
///
/// let for_a_budget = Expectation::new(Inputs::Normal(2)).budget(1000).run(model)?;
/// assert!(for_a_budget.evaluations() <= 1000);
/// # Ok::<(), prenet::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Expectation {
    origin: Origin,
    tables: Tables,
    goal: Option<Goal>,
    budget: Option<u64>,
    seed: u64,
    confidence: f64,
    watcher: Watcher,
    may_fit: bool,
    #[cfg(feature = "fit")]
    fitted: Option<crate::fit::Fitted>,
}

impl Expectation {
    /// For a model of these inputs. It links the tables of every dimension, which take about 300 KB.
    #[inline(always)]
    pub fn new(inputs: Inputs) -> Self {
        let fixed = |dimension, size| tables::runtime::fixed(dimension, size).ok();
        Self::on(Origin::of(inputs), Tables { extensible: tables::runtime::extensible, fixed })
    }

    /// For a model of exactly `D` inputs. It gives the same results, and links only that dimension's nets: under
    /// 1 KB an input.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs};
    ///
    /// let product = |x: &[f64]| x[0] * x[1];
    /// let small = Expectation::for_dimension::<2>(Inputs::Uniform(2)).run(product)?;
    /// assert_eq!(small, Expectation::new(Inputs::Uniform(2)).run(product)?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[inline(always)]
    pub fn for_dimension<const D: usize>(inputs: Inputs) -> Self {
        let extensible = |dimension: usize| {
            let requirement = "the constant that `Expectation::for_dimension` was given";
            crate::base::error::require(dimension == D, "the number of inputs", dimension as f64, requirement)?;
            Ok(tables::extensible::<D>())
        };
        Self::on(Origin::of(inputs), Tables { extensible, fixed: |_, size| tables::fixed_of_size::<D>(size) })
    }

    /// For the model that `plan` was fitted to, on the plan's points.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// let model = |z: &[f64]| (0.5 * z[0] + 0.3 * z[1] + 0.1 * z[2]).exp();
    /// let estimate = prenet::Expectation::with_plan(PLAN).goal(prenet::Goal::Absolute(1e-4)).run(model)?;
    /// assert!((estimate.mean - 0.175f64.exp()).abs() < 1e-4);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[cfg(feature = "alloc")]
    pub fn with_plan(plan: crate::Plan<&[u32]>) -> Self {
        let tables = Tables { extensible: |_| Err(crate::plan::WEIGHTS_DROPPED), fixed: |_, _| None };
        Self::on(Origin::Plan(plan.to_owned_words(), |plan| problem::Nets::of_plan(plan)), tables)
    }

    fn on(origin: Origin, tables: Tables) -> Self {
        Self {
            origin,
            tables,
            goal: None,
            budget: None,
            seed: 0,
            confidence: DEFAULT_CONFIDENCE,
            watcher: Watcher::default(),
            may_fit: true,
            #[cfg(feature = "fit")]
            fitted: None,
        }
    }

    /// A tolerance for the half width of every output's interval. Without one, the budget decides.
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal: Some(goal), ..self }
    }

    /// The most evaluations of the model, any fit included: 64 or more. The default is 2^28 with a tolerance, and
    /// 2^16 without. A tolerance that is plainly out of its reach ends the work early, with
    /// [`needed_evaluations`](crate::Estimate::needed_evaluations).
    pub fn budget(self, evaluations: u64) -> Self {
        Self { budget: Some(evaluations), ..self }
    }

    /// Decides every random choice. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The interval's nominal coverage, 0.5 to 0.999999. The default is 0.95.
    pub fn confidence(self, confidence: f64) -> Self {
        Self { confidence, ..self }
    }

    /// Shows the work in `progress`, which can also stop it. The estimate so far is then returned.
    #[cfg(feature = "std")]
    pub fn progress(self, progress: &crate::Progress) -> Self {
        Self { watcher: Watcher { progress: Some(progress.clone()) }, ..self }
    }

    /// Whether a polynomial or a map may be fitted, as they are by default. With `false` the result is that of a build
    /// without the features `polynomial` and `fit`, in which this setting does nothing.
    pub fn may_fit(self, may_fit: bool) -> Self {
        Self { may_fit, ..self }
    }

    /// The plan that the last run fitted and used, if it did, for [`Expectation::with_plan`] in later runs.
    ///
    /// ```
    /// use prenet::{Expectation, Goal, Inputs};
    ///
    /// let fails = |z: &[f64]| z[0] + z[1] > 6.0;
    /// let mut expectation = Expectation::new(Inputs::Normal(2)).goal(Goal::Relative(0.01));
    /// let first = expectation.run(fails)?;
    /// let plan = expectation.plan().expect("a rare event repays a fit");
    /// let later = Expectation::with_plan(plan.view()).goal(Goal::Relative(0.01)).seed(1).run(fails)?;
    /// assert!(later.evaluations() < first.evaluations());
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[cfg(feature = "fit")]
    pub fn plan(&self) -> Option<&crate::fit::Fitted> {
        self.fitted.as_ref()
    }

    /// The mean of `model`, which may return any [`Output`]. Look at the estimate's `status` and `warning`.
    ///
    /// # Errors
    /// If a setting is out of range, or the model returns NaN or an infinity.
    pub fn run<V: Output>(&mut self, model: impl FnMut(&[f64]) -> V) -> Result<V::Estimates, Error> {
        self.drive::<V>(&mut of_point(model), true).map_err(Halt::into_error)
    }

    /// The mean of a model that can fail.
    ///
    /// # Errors
    /// The model's first error at a plain point; or if a setting is out of range, or a value is not finite.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs, estimate::Failure};
    ///
    /// let model = |x: &[f64]| if x[0] < 0.99 { Ok(x[0]) } else { Err("no convergence") };
    /// assert_eq!(Expectation::new(Inputs::Uniform(1)).try_run(model), Err(Failure::Integrand("no convergence")));
    /// ```
    pub fn try_run<V: Output, E>(
        &mut self,
        model: impl FnMut(&[f64]) -> Result<V, E>,
    ) -> Result<V::Estimates, Failure<E>> {
        let mut model = OfPoint::<[f64], _, _>::new(model);
        self.drive::<V>(&mut model, true).map_err(|halt| halt.with(model.error))
    }

    /// The means of a model that takes up to `most_points` at once, one after another, and returns each one's
    /// outputs in turn. It gets fewer where the points or their values would take over 32 MiB.
    ///
    /// # Errors
    /// The model's first error at a plain point; or if a setting is out of range, a value is not finite, or the
    /// number of values is wrong.
    ///
    /// ```
    /// use prenet::{Expectation, Inputs};
    ///
    /// let model = |points: &[f64]| Ok::<_, String>(points.chunks(2).map(|x| x[0] * x[1]).collect());
    /// let estimates = Expectation::new(Inputs::Uniform(2)).budget(4096).run_batch(1024, model).unwrap();
    /// assert!((estimates[0].mean - 0.25).abs() < 1e-6);
    /// ```
    #[cfg(feature = "alloc")]
    pub fn run_batch<E>(
        &mut self,
        most_points: usize,
        model: impl FnMut(&[f64]) -> Result<Vec<f64>, E>,
    ) -> Result<Vec<crate::Estimate>, Failure<E>> {
        let mut model = crate::estimate::model::batch::OfBatch::new(model, most_points)?;
        self.drive::<Vec<f64>>(&mut model, true).map_err(|halt| halt.with(model.error))
    }

    /// The mean of a simulator's result. The inputs must be [`Inputs::Uniform`]: their number is how many of a
    /// run's draws come from the net. See [`simulate`](crate::simulate).
    ///
    /// # Errors
    /// If the inputs are others, a setting is out of range, or a result is not finite.
    ///
    /// ```
    /// use prenet::{Expectation, Goal, Inputs, simulate::Draw};
    ///
    /// let mut expectation = Expectation::new(Inputs::Uniform(2)).goal(Goal::Absolute(1e-3));
    /// let longer = expectation.simulate(|stream| stream.exponential().max(stream.exponential()))?;
    /// assert!((longer.mean - 1.5).abs() < 2e-3);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    pub fn simulate<V: Output>(&mut self, run: impl FnMut(&mut Stream<'_>) -> V) -> Result<V::Estimates, Error> {
        self.check_uniform()?;
        self.drive::<V>(&mut OnUniforms(of_stream(run)), false).map_err(Halt::into_error)
    }

    /// The result of [`run`](Self::run), worked out on the current rayon pool.
    ///
    /// # Errors
    /// If a setting is out of range, or the model returns NaN or an infinity.
    ///
    /// ```
    /// let mut expectation = prenet::Expectation::new(prenet::Inputs::Normal(2)).budget(10_000);
    /// let moments = |z: &[f64]| [z[0].max(z[1]), z[0].max(z[1]).powi(2)];
    /// assert_eq!(expectation.par_run(moments)?, expectation.run(moments)?);
    /// # Ok::<(), prenet::Error>(())
    /// ```
    #[cfg(feature = "rayon")]
    pub fn par_run<V: Output>(&mut self, model: impl Fn(&[f64]) -> V + Sync) -> Result<V::Estimates, Error> {
        self.drive::<V>(&mut Parallel::new(&task_of(&|| of_point(&model)), POINTS_A_TASK), true)
            .map_err(Halt::into_error)
    }

    /// The result of [`simulate`](Self::simulate), worked out on the current rayon pool.
    ///
    /// # Errors
    /// If the inputs are not uniform, a setting is out of range, or a result is not finite.
    #[cfg(feature = "rayon")]
    pub fn par_simulate<V: Output>(
        &mut self,
        run: impl Fn(&mut Stream<'_>) -> V + Sync,
    ) -> Result<V::Estimates, Error> {
        self.check_uniform()?;
        let model = || of_stream(&run);
        self.drive::<V>(&mut OnUniforms(Parallel::new(&task_of(&model), POINTS_A_TASK)), false)
            .map_err(Halt::into_error)
    }

    fn check_uniform(&self) -> Result<(), Error> {
        let reason = "a simulator draws its own variates: give it `Inputs::Uniform`, with the number of its draws";
        if matches!(self.origin, Origin::Inputs(Inputs::Uniform(_), _)) {
            Ok(())
        } else {
            Err(Error::Mismatch { reason })
        }
    }

    fn settings(&self, model: &dyn Model, is_log: bool) -> Result<Settings, Error> {
        let reason = "an expectation chooses its own sizes: give it a tolerance or a budget, or use an `Integrator`";
        let tolerance = self.goal.map(|goal| goal.tolerance().ok_or(Error::Mismatch { reason })).transpose()?;
        tolerance.map_or(Ok(()), |tolerance| tolerance.check())?;
        check_confidence(self.confidence)?;
        let budget = self.budget.unwrap_or(if tolerance.is_some() { DEFAULT_BUDGET } else { USUAL_BUDGET });
        Quantity::ExpectationBudget.check(budget, LEAST_BUDGET, u64::MAX)?;
        Ok(Settings {
            tolerance,
            budget: budget.min(MOST_VALUES),
            search_for_event: self.budget.unwrap_or(SEARCH_FOR_VARIATION),
            seed: self.seed,
            confidence: self.confidence,
            is_log,
            may_fit: self.may_fit,
            is_parallel: model.calls(1).is_parallel(),
        })
    }

    /// A simulator's draws must stay uniform, so it `takes_map` as `false`.
    fn drive<V: Output>(&mut self, model: &mut dyn Model, takes_map: bool) -> Result<V::Estimates, Halt> {
        let settings = self.settings(model, V::LOG)?;
        #[cfg(feature = "alloc")]
        let estimates = self.estimates_in_vector(model, &settings, takes_map)?;
        #[cfg(not(feature = "alloc"))]
        let estimates = self.estimates::<V>(model, &settings, takes_map)?;
        Ok(Estimates::collect(<[Estimate]>::iter(estimates.as_ref()).copied()))
    }

    /// With an allocator one copy of the driver serves every kind of output, and a user's build need not compile it.
    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn estimates_in_vector(
        &mut self,
        model: &mut dyn Model,
        settings: &Settings,
        takes_map: bool,
    ) -> Result<Vec<Estimate>, Halt> {
        self.estimates::<Vec<f64>>(model, settings, takes_map)
    }

    /// `V` only says how the outputs are stored.
    #[cfg_attr(not(feature = "fit"), expect(unused_variables, reason = "there is no map"))]
    fn estimates<V: Output>(
        &mut self,
        model: &mut dyn Model,
        settings: &Settings,
        takes_map: bool,
    ) -> Result<V::Each<Estimate>, Halt> {
        let problem = Problem::new(&self.origin, self.tables, settings)?;
        let mut net = GrowingNet::new(problem.nets(), settings.seed, settings)?;
        let mut driver = Driver::<V>::new(Evaluator::new(model, settings.budget, &self.watcher), settings);
        #[cfg(feature = "polynomial")]
        if let Some(basis) = &problem.basis {
            net.control_variate = Some(polynomial::ControlVariate::new(basis, settings));
            #[cfg(feature = "fit")]
            if let (Origin::Inputs(inputs, _), true) = (&self.origin, takes_map) {
                driver.fitter = Some(mapping::Fitter::new(inputs, basis.is_bounded(), settings));
            }
        }
        let estimates = driver.run(&mut net);
        #[cfg(feature = "fit")]
        {
            self.fitted = driver.fitted;
        }
        estimates
    }
}
