//! What the polynomial control variate adds to the time of an `Expectation`.

use std::hint::black_box;

use prenet::{Expectation, Goal, Inputs};

use crate::race::{job, race, ratio};

/// No polynomial is exact for it, so each fit takes all the terms that it may.
fn smooth(z: &[f64]) -> f64 {
    z.iter().zip(1..).map(|(z, place)| 0.3 * z / f64::from(place)).sum::<f64>().exp()
}

fn rough(z: &[f64]) -> f64 {
    (40.0 * z.iter().sum::<f64>()).sin()
}

/// A call on a path of as many steps, which is knocked out at a barrier.
fn barrier(z: &[f64]) -> f64 {
    let step = 0.3 / (z.len() as f64).sqrt();
    let (last, highest) = z.iter().fold((0.0, 0f64), |(x, highest), z| (x + step * z, highest.max(x + step * z)));
    if highest < 0.3 { f64::exp_m1(last).max(0.0) } else { 0.0 }
}

pub fn run() {
    println!(
        "\n| model | normal inputs | goal | seconds that it adds | time over that without |\n|---|---|---|---|---|"
    );
    for (name, model) in [("smooth", smooth as fn(&[f64]) -> f64), ("rough", rough), ("a barrier option", barrier)] {
        for dimension in [4, 32, 256] {
            let plain = Expectation::new(Inputs::Normal(dimension));
            // A tolerance that is never met has it fit anew at every size.
            let goals = [
                ("a tolerance, for 2,048 evaluations", plain.clone().goal(Goal::Relative(1e-12)).budget(2048)),
                ("a budget of 10,000", plain.clone().budget(10_000)),
                ("a budget of 2^16", plain.budget(1 << 16)),
            ];
            for (goal, expectation) in goals {
                let with_fit = |may_fit| {
                    let mut expectation = expectation.clone().may_fit(may_fit);
                    job(move |_: &mut [f64]| _ = black_box(expectation.run(model)))
                };
                let [with, without] = race(&mut [], [with_fit(true), with_fit(false)]);
                let added = with.zip(without).map(|(with, without)| with - without);
                println!("| {name} | {dimension} | {goal} | {} | {} |", ratio(added, Some(1.0)), ratio(with, without));
            }
        }
    }
}
