//! Integration of a JavaScript function.

use alloc::string::ToString;
use alloc::vec::Vec;
use alloc::{format, vec};

use prenet::estimate::Points;
use prenet::tables::runtime;
use prenet::transform::inverse_normal;
use prenet::{DynSampler, Error, Goal, Integrator};

use crate::host::{hand_over, report};
use crate::plan::plan_at;

/// The points in one call of `evaluate`.
const BLOCK: usize = 256;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes the function's value at each point. If the function throws, it writes NaN, which ends the run.
    fn evaluate(points: *const f64, values: *mut f64, count: usize);
}

/// Hands over the mean, the standard error, the half width and the points; then lines of the status, the
/// warning and the whole as text. A negative `size` stands for the tolerances, and no `words` for a table.
///
/// # Safety
/// `words` has `len` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn integrate(
    words: *const u32,
    len: usize,
    dimension: usize,
    normal: bool,
    seed: u64,
    size: i32,
    absolute: f64,
    relative: f64,
    replicates: u32,
    confidence: f64,
    budget: u64,
) -> bool {
    let size = u32::try_from(size).ok();
    let (goal, job) = (
        size.map_or(Goal::Either { absolute, relative }, Goal::Log2Points),
        Job { dimension, normal, replicates, confidence, budget },
    );
    report(if len > 0 {
        // SAFETY: as the caller promises.
        unsafe { plan_at(words, len) }.and_then(|plan| job.run(plan.for_dimension(dimension)?.integrator(seed, goal)))
    } else {
        let net = size.map_or(runtime::extensible(dimension), |size| runtime::sized(dimension, size));
        net.and_then(|net| job.run(Integrator::new(DynSampler::with_net(net, 0, Vec::new())?, seed, goal)))
    })
}

struct Job {
    dimension: usize,
    normal: bool,
    replicates: u32,
    confidence: f64,
    budget: u64,
}

impl Job {
    fn run(&self, integrator: Integrator<impl Points>) -> Result<(), Error> {
        let integrator = integrator.replicates(self.replicates).confidence(self.confidence).budget(self.budget);
        let block = |points: &mut [f64], values: &mut [f64]| {
            points.iter_mut().filter(|_| self.normal).for_each(|x| *x = inverse_normal(*x));
            // SAFETY: there is a point for each value, and the host touches nothing else.
            unsafe { evaluate(points.as_ptr(), values.as_mut_ptr(), values.len()) }
        };
        let estimate = integrator.integrate_batch(&mut vec![0.0; BLOCK * self.dimension], &mut [0.0; BLOCK], block)?;
        hand_over(&[estimate.mean, estimate.standard_error, estimate.half_width, estimate.points as f64]);
        let warning = estimate.warning.map(|warning| warning.to_string()).unwrap_or_default();
        hand_over(format!("{:?}\n{warning}\n{estimate}", estimate.status).as_bytes());
        Ok(())
    }
}
