//! The searches against the paper's and LatNet Builder's, and how their time grows. Set `RAYON_NUM_THREADS=1`.

use std::time::Instant;

use prenet::offline::merit::Kind;
use prenet::offline::search::{Construction, Design, Method, Monitor, Recipe};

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

fn design(construction: Construction, dimension: usize, points: u64, kind: Kind) -> Design {
    let mut design = Design::new(construction, dimension, points..=points);
    let (method, weights) = if kind == Kind::TSum { (Method::Cbc, "order:0,1,1") } else { (Method::FastCbc, "0.02") };
    (design.method, design.criterion.kind, design.criterion.weights) = (Some(method), kind, weights.parse().unwrap());
    design.criterion.interlacing = if kind == Kind::Ia { 2 } else { 1 };
    design.modulus = (construction == Construction::Polynomial).then_some(66_525);
    design
}

/// The lesser of two runs' seconds, and the merit.
fn seconds(design: &Design) -> (f64, f64) {
    let [first, second] = [(); 2].map(|()| {
        let start = Instant::now();
        let merit = design.run(&Monitor::default()).unwrap().merit.value;
        (start.elapsed().as_secs_f64(), merit)
    });
    (first.0.min(second.0), first.1)
}

/// LatNet Builder's seconds and merits are from a machine on which NumPy's `rfft` of 2^20 values took 22 ms.
pub fn cbc() {
    let scale = crate::peers::numpy_rfft().map(|own| own / 0.022);
    println!("\n| search | merit | LatNet Builder's | seconds | its time, scaled, over ours |\n|---|---|---|---|---|");
    let lattice = |dimension, points| design(Construction::Lattice, dimension, points, Kind::P2);
    for (name, design, their_merit, their_seconds) in [
        ("lattice, 2^20, s = 100, P2", lattice(100, 1 << 20), 4.62419607244e-4, 10.1),
        (
            "polynomial, 2^16, s = 40, P2",
            design(Construction::Polynomial, 40, 1 << 16, Kind::P2),
            5.22795043514e-6,
            9.7,
        ),
        (
            "polynomial, 2^16, s = 20, IA",
            design(Construction::Polynomial, 20, 1 << 16, Kind::Ia),
            9.89888036171e-6,
            9.2,
        ),
        ("Sobol', 2^12, s = 9, sum of t", design(Construction::Sobol, 9, 1 << 12, Kind::TSum), 302.0, 3.1),
    ] {
        let (own, merit) = seconds(&design);
        let speed = crate::race::ratio(scale.map(|scale| scale * their_seconds), Some(own));
        println!("| {name} | {merit:.8e} | {their_merit:.8e} | {own:.2} | {speed} |");
    }
    let [small, wide, large] =
        [(100, 390_625), (1000, 390_625), (100, 4_782_969)].map(|(s, n)| seconds(&lattice(s, n)).0);
    println!("\nFrom 5^8 points in 100 dimensions, 10 times the dimensions take {:.1} times as long,", wide / small);
    println!("and 12.2 times the points {:.1} times.", large / small);
}
