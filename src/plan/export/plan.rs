//! A plan as Rust source or a C header.

use std::ops::Deref;

use super::{plan_header, rust_words};
use crate::Plan;

impl<S: Deref<Target = [u32]>> Plan<S> {
    /// Rust source with a static `PLAN`, for a `no_std` program to include as a module. It needs the
    /// feature `fit`; the source does not.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// assert!(PLAN.to_rust().contains("pub static PLAN: prenet::Plan"));
    /// ```
    pub fn to_rust(&self) -> String {
        let lines = rust_words(self.words());
        format!(
            "// A plan written by prenet. Use it through `PLAN.integrator(seed, goal)` or
// `PLAN.sampler(seed, [0; {dimension}])`.

/// {dimension} inputs, fitted for 2^{size} points.
#[rustfmt::skip]
#[allow(long_running_const_eval)]
pub static PLAN: prenet::Plan = match prenet::Plan::new(&[
{lines}]) {{
    Ok(plan) => plan,
    Err(_) => panic!(\"the plan was edited, or is of a later format: export it again\"),
}};
",
            dimension = self.dimension(),
            size = self.log2_points()
        )
    }

    /// One C99 header that draws this plan's points and weights, with the same bits from the same seed.
    /// It allocates nothing and needs no library. Its names start with `name`, in which anything that C
    /// does not allow becomes `_`. It needs the feature `fit`.
    ///
    /// ```
    /// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
    /// assert!(PLAN.to_c("price").contains("price_next(price_sampler *sampler"));
    /// ```
    pub fn to_c(&self, name: &str) -> String {
        plan_header::header(self.view(), name)
    }
}
