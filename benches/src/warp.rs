//! What the warp costs an `Integrator`, in error and in time, beside a shift alone.

use std::hint::black_box;

use prenet::simulate::{Draw, Stream};
use prenet::{Goal, Integrator, PointSource};

use crate::normals::asian;
use crate::race::{job, race, ratio};

/// The errors are then good to about 3%.
const REPLICATES: u32 = 1024;

/// Prints the warped error over the plain one for each of the `integrators`, and the time likewise for the middle one.
fn print_row<P: PointSource + Clone>(name: &str, integrators: [Integrator<P>; 3], f: impl Fn(&P::Point) -> f64) {
    let error =
        |own: &Integrator<P>, warp| own.clone().replicates(REPLICATES).warp(warp).integrate(&f).unwrap().standard_error;
    let errors = integrators.each_ref().map(|own| format!("{:.2}", error(own, true) / error(own, false)));
    let timed = |warp| {
        let (own, f) = (&integrators[1], &f);
        job(move |_: &mut [f64]| _ = black_box(own.clone().warp(warp).integrate(f)))
    };
    let [warped, shifted] = race(&mut [], [timed(true), timed(false)]);
    println!("| {name} | {} | {} |", errors.join(" | "), ratio(warped, shifted));
}

fn fixed<const D: usize>() -> [Integrator<prenet::Sampler<D>>; 3] {
    [Integrator::fixed::<D, 8>(7), Integrator::fixed::<D, 12>(7), Integrator::fixed::<D, 16>(7)]
}

/// The four smooth functions of the paper's experiments.
fn smooth<const D: usize>() {
    let weighted = |x: &[f64; D]| std::array::from_fn::<_, D, _>(|j| x[j] * (j + 1) as f64 / D as f64);
    print_row(&format!("oscillatory, s = {D}"), fixed::<D>(), |x| weighted(x).iter().sum::<f64>().cos());
    print_row(&format!("exponential, s = {D}"), fixed::<D>(), |x| (2.0 / 3.0 * x.iter().sum::<f64>()).exp());
    print_row(&format!("Gaussian, s = {D}"), fixed::<D>(), |x: &[f64; D]| x.iter().map(|x| x * x).sum::<f64>().exp());
    print_row(&format!("polynomial, s = {D}"), fixed::<D>(), |x: &[f64; D]| {
        (1..).zip(x).map(|(j, x)| 1.0 + f64::from(j) / D as f64 * (x - 0.5)).product()
    });
}

pub fn run() {
    println!("\n| integrand | error at 2^8 points | at 2^12 | at 2^16 | time |\n|---|---|---|---|---|");
    smooth::<3>();
    smooth::<6>();
    smooth::<12>();
    let plan = [8, 12, 14].map(|size| asian::PLAN.integrator(7, Goal::Log2Points(size)));
    print_row("an Asian call under its plan; the last is at 2^14", plan, |z| {
        let prices = z.iter().scan(100.0, |price: &mut f64, z| {
            *price *= (0.005 / 32.0 + 0.3 / 32f64.sqrt() * z).exp();
            Some(*price)
        });
        (prices.sum::<f64>() / 32.0 - 100.0).max(0.0)
    });
    let wait = |stream: &mut Stream| {
        (1..20).fold(0.0, |wait, _| f64::max(wait + 0.8 * stream.exponential() - stream.exponential(), 0.0))
    };
    let timed =
        |warp| job(move |_: &mut [f64]| _ = black_box(Integrator::fixed::<38, 10>(7).warp(warp).simulate(wait)));
    let [warped, shifted] = race(&mut [], [timed(true), timed(false)]);
    println!("| a queue, on a stream of 38 draws | | | | {} |", ratio(warped, shifted));
}
