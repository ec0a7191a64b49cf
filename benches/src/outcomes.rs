//! The time of `Outcomes` at two sizes, beside a sort of the same values.

use std::hint::black_box;

use prenet::{Outcomes, Sampler};

use crate::race::{job, race, ratio};

pub fn run() {
    println!("\n| values | ns a value for five statistics | a sort's time over ours |\n|---|---|---|");
    for log2_count in [20, 23] {
        let values: Vec<f64> = Sampler::<2>::scrambled(7).take(1 << log2_count).map(|[x, y]| -(x * y).ln()).collect();
        let statistics = |_: &mut [f64]| {
            let outcomes = Outcomes::from_scrambled(&values).expect("the values are finite");
            let of_tails = [outcomes.quantile(0.025), outcomes.quantile(0.975), outcomes.shortfall(0.95)];
            _ = black_box((outcomes.mean(), outcomes.standard_deviation(), of_tails));
        };
        let sort = |copy: &mut [f64]| {
            copy.copy_from_slice(&values);
            copy.sort_unstable_by(f64::total_cmp);
        };
        let [ours, sort] = race(&mut vec![0.0; values.len()], [job(statistics), job(sort)]);
        println!("| 2^{log2_count} | {} | {} |", ratio(ours, Some(1e-9 * values.len() as f64)), ratio(sort, ours));
    }
}
