//! The stream of a JavaScript simulator's run, and its lanes.

use alloc::vec::Vec;

use prenet::simulate::{Draw, Stream};

/// Lane 0 is the run's own stream, and each split adds more.
pub struct Lanes<'a, 'b> {
    whole: &'a mut Stream<'b>,
    split: Vec<Stream<'b>>,
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Makes one run, and returns the number of its values. If the simulator throws they are NaN, which ends the estimate.
    fn simulate(lanes: *mut ()) -> usize;
}

pub fn run(stream: &mut Stream<'_>) -> Vec<f64> {
    let mut lanes = Lanes { whole: stream, split: Vec::new() };
    // SAFETY: the host passes the pointer only to the functions below, and only until it returns.
    crate::model::taken(unsafe { simulate((&raw mut lanes).cast()) })
}

impl<'b> Lanes<'_, 'b> {
    fn get(&mut self, lane: usize) -> &mut Stream<'b> {
        lane.checked_sub(1).map_or(&mut *self.whole, |lane| &mut self.split[lane])
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn uniform(lanes: &mut Lanes, lane: usize) -> f64 {
    lanes.get(lane).uniform()
}

#[unsafe(no_mangle)]
pub extern "C" fn normal(lanes: &mut Lanes, lane: usize) -> f64 {
    lanes.get(lane).normal()
}

#[unsafe(no_mangle)]
pub extern "C" fn exponential(lanes: &mut Lanes, lane: usize) -> f64 {
    lanes.get(lane).exponential()
}

/// Returns the number of the first new lane.
#[unsafe(no_mangle)]
pub extern "C" fn split(lanes: &mut Lanes, lane: usize, count: usize) -> usize {
    let (first, new) = (lanes.split.len() + 1, lanes.get(lane).lanes(count));
    lanes.split.extend(new);
    first
}

/// Returns the number of a new lane that draws what this one will.
#[unsafe(no_mangle)]
pub extern "C" fn clone_lane(lanes: &mut Lanes, lane: usize) -> usize {
    let clone = lanes.get(lane).clone();
    lanes.split.push(clone);
    lanes.split.len()
}

#[unsafe(no_mangle)]
pub extern "C" fn draws_past_net(lanes: &mut Lanes) -> f64 {
    lanes.whole.draws_past_net() as f64
}
