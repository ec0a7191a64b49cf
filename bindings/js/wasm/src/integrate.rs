//! Integration of a JavaScript function.

use alloc::string::ToString;
use alloc::vec::Vec;
use alloc::{format, vec};

use prenet::tables::runtime;
use prenet::transform::inverse_normal;
use prenet::{DynSampler, Error, Estimate, Goal, Integrator, Net, PointSource};

use crate::host::{hand_over, report};
use crate::plan::plan_at;

/// The points in one call of `evaluate`.
pub const BLOCK: usize = 256;
/// What a function takes, if it is not uniforms.
pub const NORMALS: u32 = 1;
pub const STREAM: u32 = 2;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the function's value at each point. If the function throws, it writes NaN, which ends the run.
    fn evaluate(points: *const f64, values: *mut f64, count: usize);
}

/// Hands over each output's estimate. A negative `size` stands for the tolerances, and no `words` for a table.
///
/// # Safety
/// `words` has `len` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn integrate(
    words: *const u32,
    len: usize,
    dimension: usize,
    inputs: u32,
    seed: u64,
    size: i32,
    absolute: f64,
    relative: f64,
    replicates: u32,
    confidence: f64,
    budget: u64,
    warp: bool,
) -> bool {
    let job = Job {
        dimension,
        seed,
        size: u32::try_from(size).ok(),
        absolute,
        relative,
        replicates,
        confidence,
        budget,
        warp,
    };
    let estimates = match inputs {
        // SAFETY: as the caller promises.
        _ if len > 0 => unsafe { plan_at(words, len) }
            .and_then(|plan| job.integrate(plan.for_dimension(dimension)?.integrator(seed, job.goal()), false)),
        STREAM => job.on_table().and_then(|integrator| job.configured(integrator).simulate(crate::stream::run)),
        _ => job.on_table().and_then(|integrator| job.integrate(integrator, inputs == NORMALS)),
    };
    report(estimates.map(|estimates| estimates.into_iter().for_each(hand_over_estimate)))
}

struct Job {
    dimension: usize,
    seed: u64,
    size: Option<u32>,
    absolute: f64,
    relative: f64,
    replicates: u32,
    confidence: f64,
    budget: u64,
    warp: bool,
}

impl Job {
    fn goal(&self) -> Goal {
        self.size.map_or(Goal::Either { absolute: self.absolute, relative: self.relative }, Goal::Log2Points)
    }

    fn on_table(&self) -> Result<Integrator<DynSampler<Net, Vec<u32>>>, Error> {
        let net = self.size.map_or(runtime::extensible(self.dimension), |size| runtime::sized(self.dimension, size))?;
        Ok(Integrator::new(DynSampler::with_net(net, 0, Vec::new())?, self.seed, self.goal()))
    }

    fn configured<P: PointSource>(&self, integrator: Integrator<P>) -> Integrator<P> {
        integrator.replicates(self.replicates).confidence(self.confidence).budget(self.budget).warp(self.warp)
    }

    fn integrate(&self, integrator: Integrator<impl PointSource>, normal: bool) -> Result<Vec<Estimate>, Error> {
        let block = |points: &mut [f64], values: &mut [f64]| {
            points.iter_mut().filter(|_| normal).for_each(|x| *x = inverse_normal(*x));
            // SAFETY: there is a point for each value, and the host touches nothing else.
            unsafe { evaluate(points.as_ptr(), values.as_mut_ptr(), values.len()) }
        };
        let points = &mut vec![0.0; BLOCK * self.dimension];
        Ok(vec![self.configured(integrator).integrate_batch(points, &mut [0.0; BLOCK], block)?])
    }
}

/// Its numbers, and then lines of the status, the warning and the whole as text.
pub fn hand_over_estimate(estimate: Estimate) {
    let needed = estimate.needed_evaluations.map_or(f64::NAN, |needed| needed as f64);
    let terms = estimate.polynomial_terms.into();
    let counts = [estimate.points as f64, estimate.replicates.into(), estimate.evaluations() as f64, needed, terms];
    hand_over(&[[estimate.mean, estimate.standard_error, estimate.half_width].as_slice(), &counts].concat());
    let warning = estimate.warning.map(|warning| warning.to_string()).unwrap_or_default();
    hand_over(format!("{:?}\n{warning}\n{estimate}", estimate.status).as_bytes());
}
