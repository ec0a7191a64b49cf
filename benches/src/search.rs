//! The row search against the paper's, and how its time grows.

use std::time::Instant;

use prenet::offline::search::{Method, Monitor, Recipe};

/// Seconds, and log10 W_GY^2.
fn timed(method: Method, dimension: usize, size: u32, effort: u32) -> (f64, f64) {
    let mut recipe = Recipe::new(method, dimension, size..=size);
    recipe.effort = effort;
    let start = Instant::now();
    let table = recipe.run(&Monitor::default()).unwrap();
    let (seconds, wafom) = (start.elapsed().as_secs_f64(), table.merits[0].wafom.log10());
    println!("| {method:?} | {dimension} | {size} | {effort} | {seconds:.3} | {wafom:.2} |");
    (seconds, wafom)
}

pub fn run() {
    println!("\n| method | s | k | effort | seconds | log10 W_GY^2 |\n|---|---|---|---|---|---|");
    let (paper, ours) = (timed(Method::Fixed, 6, 16, 10_000), timed(Method::Row, 6, 16, 1));
    assert!(ours.1 < paper.1);
    let (more_points, more_rows) = (timed(Method::Row, 6, 20, 1), timed(Method::Row, 96, 16, 1));
    println!("\nOne greedy run beats FIXED in 1/{:.0} of its time.", paper.0 / ours.0);
    println!(
        "16 times the points take {:.1} times as long, and 16 times the rows {:.1}.",
        more_points.0 / ours.0,
        more_rows.0 / ours.0
    );
}
