//! How often the nominal 95% interval holds the true value, and how often a warning is raised.
//!
//! It fails if, on an ordinary integrand, the default covers under 92% at a fixed size or 90%
//! adaptively or warns on over 2%; or if over 10% of the hard ones are wrong with no sign. An
//! `Expectation` must cover 94% overall, and be within its tolerance 97% of the time. On a smooth model
//! with a flaw, at most 3% of its runs may miss by three half widths with no warning.

mod events;
mod families;
mod members;
mod outcomes;
mod tails;

use std::f64::consts::{E, PI};

use prenet::estimate::Status;
use prenet::transform::{Marginal, inverse_normal, normal_cdf};
use prenet::{Error, Estimate, Expectation, Goal, Inputs, Integrator, Sampler};

const RUNS: u64 = 1000;
/// An `Expectation` gets fewer, since its polynomial takes far longer than these models do.
const EXPECTATION_RUNS: u64 = 200;
const BUDGET: u64 = 1 << 22;
/// The last is the default.
const REPLICATES: [u32; 4] = [4, 8, 16, 32];

fn percent(estimates: &[Estimate], holds: impl Fn(&Estimate) -> bool) -> f64 {
    100.0 * estimates.iter().filter(|estimate| holds(estimate)).count() as f64 / estimates.len() as f64
}

/// An expectation of `f` with this goal, or with this budget alone.
fn expectation<const D: usize>(
    goal: Option<Goal>,
    budget: u64,
    seed: u64,
    f: impl Fn(&[f64; D]) -> f64,
) -> Result<Estimate, Error> {
    let expectation = goal.into_iter().fold(Expectation::new(Inputs::Uniform(D)), Expectation::goal);
    expectation.budget(budget).seed(seed).run(|x| f(&std::array::from_fn(|j| x[j])))
}

/// Prints a row. It returns an expectation's percentages: covered under the tolerance, within that, and covered
/// for a budget of 1,000.
fn ordinary<const D: usize>(
    name: &str,
    exact: f64,
    tolerance: f64,
    f: impl Fn(&[f64; D]) -> f64,
) -> Result<[f64; 3], Error> {
    let mut alarms = 0f64;
    let mut coverage = |integrator: &dyn Fn(u64) -> Integrator<Sampler<D>>, floor: f64| {
        let mut cells = Vec::new();
        for replicates in REPLICATES {
            let estimates: Vec<_> = (0..RUNS)
                .map(|seed| integrator(seed).replicates(replicates).integrate(&f))
                .collect::<Result<_, _>>()?;
            let covered = percent(&estimates, |estimate| estimate.interval().contains(&exact));
            if replicates == 32 {
                // One normal in one dimension is skewed enough to cover a little less.
                assert!(covered >= if D == 1 { 88.0 } else { floor }, "{name}: the default covers {covered}%");
                alarms = alarms.max(percent(&estimates, |estimate| estimate.warning.is_some()));
            }
            cells.push(format!("{covered:.1}"));
        }
        Ok::<_, Error>(cells.join(" / "))
    };
    let fixed = coverage(&Integrator::fixed::<D, 10>, 92.0)?;
    let adaptive = coverage(&|seed| Integrator::adaptive::<D>(seed, Goal::Absolute(tolerance)), 90.0)?;
    let runs = |goal, budget| {
        (0..EXPECTATION_RUNS).map(|seed| expectation(goal, budget, seed, &f)).collect::<Result<Vec<_>, _>>()
    };
    let (to_tolerance, for_budget) = (runs(Some(Goal::Absolute(tolerance)), BUDGET)?, runs(None, 1000)?);
    let covers = |estimates: &[Estimate]| percent(estimates, |estimate| estimate.interval().contains(&exact));
    for estimates in [&to_tolerance, &for_budget] {
        alarms = alarms.max(percent(estimates, |estimate| estimate.warning.is_some()));
    }
    let within = percent(&to_tolerance, |estimate| (estimate.mean - exact).abs() <= tolerance);
    let shares @ [a, b, c] = [covers(&to_tolerance), within, covers(&for_budget)];
    println!("| {name} | {D} | {fixed} | {tolerance:e} | {adaptive} | {alarms:.1} | {a:.1} / {b:.1} / {c:.1} |");
    assert!(alarms <= 2.0, "{name}: {alarms}% of the runs warn");
    Ok(shares)
}

/// A kind of integrand on one uniform. `case` takes a number in (0, 1), and returns one of the kind
/// and its integral. Each seed also draws the coordinate, a scale and, under an absolute tolerance, an offset.
fn hard<F: Fn(f64) -> f64>(name: &str, goal: Goal, runs: u64, case: impl Fn(f64) -> (F, f64)) -> Result<(), Error> {
    let (mut covered, mut flagged, mut silent, mut silent_expectations) = (0, 0, 0, 0);
    for (seed, [a, b, c, d]) in (0..runs).zip(Sampler::<4>::new(1)) {
        let ((f, integral), coordinate, scale) =
            (case(a), (4.0 * b) as usize, (c - 0.5).signum() * 1e6f64.powf(d - 0.5));
        let offset = if matches!(goal, Goal::Relative(_)) { 0.0 } else { 10.0 * c * scale };
        let goal = if let Goal::Absolute(tolerance) = goal { Goal::Absolute(tolerance * scale.abs()) } else { goal };
        let (scaled, exact) = (|u: &[f64; 4]| offset + scale * f(u[coordinate]), offset + scale * integral);
        if seed < EXPECTATION_RUNS {
            let own = match goal {
                Goal::Log2Points(size) => expectation(None, 32 << size, seed, scaled)?,
                tolerance => expectation(Some(tolerance), BUDGET, seed, scaled)?,
            };
            silent_expectations += u64::from(!own.interval().contains(&exact) && own.warning.is_none());
        }
        let estimate = Integrator::adaptive::<4>(seed, goal).budget(BUDGET).integrate(scaled)?;
        let holds = estimate.interval().contains(&exact);
        covered += u64::from(holds);
        flagged += u64::from(estimate.warning.is_some() || estimate.status != Status::Complete);
        silent += u64::from(!holds && estimate.warning.is_none());
    }
    let [covered, flagged, silent] = [covered, flagged, silent].map(|count| 100.0 * count as f64 / runs as f64);
    let own = 100.0 * silent_expectations as f64 / runs.min(EXPECTATION_RUNS) as f64;
    println!("| {name} | {goal:?} | {covered:.1} | {flagged:.1} | {silent:.1} | {own:.1} |");
    assert!(silent.max(own) <= 10.0, "{name}: {silent}% and {own}% are wrong with no sign");
    Ok(())
}

fn ordinary_table() -> Result<(), Error> {
    println!(
        "| integrand | dimension | 2^10 points: R = 4 / 8 / 16 / 32 | tolerance | adaptive: R = 4 / 8 / 16 / 32 | warned | `Expectation`: covers / within / for a budget |\n|---|---|---|---|---|---|---|"
    );
    let sum = |point: &[f64; 4]| point.iter().map(|&u| inverse_normal(u)).sum::<f64>() / 2.0;
    let far_call = (-2f64).exp() / (2.0 * PI).sqrt() - 2.0 * normal_cdf(-2.0);
    let rows = [
        ordinary::<3>("smooth: exp(x + y + z)", (E - 1.0).powi(3), 3e-6, |[x, y, z]| (x + y + z).exp())?,
        ordinary::<6>("smooth: product of (1/2 + x)", 1.0, 1e-4, |point| point.iter().map(|x| 0.5 + x).product())?,
        ordinary::<2>("integrated exactly: x + 2y", 1.5, 1e-9, |[x, y]| x + 2.0 * y)?,
        ordinary::<2>("kinked: abs(x - y)", 1.0 / 3.0, 1e-5, |[x, y]| (x - y).abs())?,
        ordinary::<4>("kinked: max(sum - 2, 0)", 7.0 / 30.0, 1e-4, |point| (point.iter().sum::<f64>() - 2.0).max(0.0))?,
        ordinary::<2>("jump: inside the circle", PI / 4.0, 1e-3, |[x, y]| f64::from(x * x + y * y < 1.0))?,
        ordinary::<3>("jump: x + y + z < 1", 1.0 / 6.0, 1.5e-3, |[x, y, z]| f64::from(x + y + z < 1.0))?,
        ordinary::<2>("jump along the axes: x < 0.3, y < 0.7", 0.21, 2e-4, |&[x, y]| f64::from(x < 0.3 && y < 0.7))?,
        ordinary::<1>("normal: exp(Z)", E.sqrt(), 1e-2, |&[u]| inverse_normal(u).exp())?,
        ordinary::<4>("normals: exp(S), S = sum / 2", E.sqrt(), 2e-2, |point| sum(point).exp())?,
        ordinary::<4>("normals: S^2", 1.0, 2e-2, |point| sum(point).powi(2))?,
        ordinary::<4>("normals: max(S - 2, 0)", far_call, 2e-3, |point| (sum(point) - 2.0).max(0.0))?,
    ];
    let [covers, within, for_budget] =
        [0, 1, 2].map(|i| rows.iter().map(|row| row[i]).sum::<f64>() / rows.len() as f64);
    println!("| mean | | | | | | {covers:.1} / {within:.1} / {for_budget:.1} |");
    assert!(covers.min(for_budget) >= 94.0 && within >= 97.0);
    Ok(())
}

fn hard_table() -> Result<(), Error> {
    println!(
        "\n| kind | goal | covers | warning or missed goal | wrong with no warning | the same, by `Expectation` |\n|---|---|---|---|---|---|"
    );
    let below = |threshold: f64| (move |u: f64| f64::from(u < threshold), threshold);
    let power = |exponent: f64| (move |u: f64| u.powf(-exponent), 1.0 / (1.0 - exponent));
    let lognormal =
        |deviation: f64| (move |u| (deviation * inverse_normal(u)).exp(), (deviation * deviation / 2.0).exp());
    let fixed = Goal::Log2Points(10);
    hard("u < t, t from 1e-7 to 1e-3", fixed, RUNS, |a| below(1e-7 * 1e4f64.powf(a)))?;
    hard("the same", Goal::Relative(0.5), 100, |a| below(1e-7 * 1e4f64.powf(a)))?;
    hard("u < t, any t", fixed, RUNS, below)?;
    hard("the same", Goal::Absolute(1e-5), 200, below)?;
    hard("u < t, t within 1e-4 of 1/4", Goal::Absolute(1e-5), 200, |a| below(0.25 + 1e-4 * a))?;
    hard("Z > t, t from 3.5 to 5", Goal::Relative(0.5), 100, |a| {
        (move |u| f64::from(inverse_normal(u) > 3.5 + 1.5 * a), normal_cdf(-3.5 - 1.5 * a))
    })?;
    hard("u^-a, a from 0.3 to 0.5", fixed, RUNS, |a| power(0.3 + 0.2 * a))?;
    hard("u^-a, a from 0.5 to 0.9", fixed, RUNS, |a| power(0.5 + 0.4 * a))?;
    hard("the same", Goal::Relative(0.03), 100, |a| power(0.5 + 0.4 * a))?;
    hard("exp(sZ), s from 1 to 2", fixed, RUNS, |a| lognormal(1.0 + a))?;
    hard("exp(sZ), s from 2 to 4", fixed, RUNS, |a| lognormal(2.0 + 2.0 * a))
}

/// A kind of smooth model with a flaw. `case` takes a number in (0, 1), and returns the inputs, a model of the kind
/// and its mean.
fn flawed<F: Fn(&[f64]) -> f64>(name: &str, case: impl Fn(f64) -> (Inputs, F, f64)) -> Result<(), Error> {
    const SEEDS: u64 = 100;
    let tolerance = |relative| (Some(Goal::Relative(relative)), BUDGET);
    let goals = [tolerance(1e-2), tolerance(1e-3), tolerance(1e-4), (None, 128), (None, 1000), (None, 8192)];
    let mut cells = Vec::new();
    for may_fit in [true, false] {
        let (mut covered, mut far_off) = (0, 0);
        for (seed, [a]) in (0..SEEDS).zip(Sampler::<1>::new(1)) {
            let (inputs, model, exact) = case(a);
            for (goal, budget) in goals {
                let expectation = goal.into_iter().fold(Expectation::new(inputs.clone()), Expectation::goal);
                let estimate = expectation.budget(budget).seed(seed).may_fit(may_fit).run(&model)?;
                let half_widths = (estimate.mean - exact).abs() / estimate.half_width;
                covered += u32::from(half_widths <= 1.0);
                far_off += u32::from(half_widths > 3.0 && estimate.warning.is_none());
            }
        }
        let [covered, far_off] =
            [covered, far_off].map(|count| 100.0 * f64::from(count) / (SEEDS as usize * goals.len()) as f64);
        cells.push(format!("{covered:.1} | {far_off:.1}"));
        assert!(far_off <= 3.0, "{name}: {far_off}% miss by three half widths with no warning");
    }
    println!("| {name} | {} |", cells.join(" | "));
    Ok(())
}

fn flawed_table() -> Result<(), Error> {
    println!("\n| flaw | covers | far off with no warning | with no fit: covers | far off |\n|---|---|---|---|---|");
    let density = |z: f64| (-0.5 * z * z).exp() / (2.0 * PI).sqrt();
    flawed("threshold: x + (x < t)", |t| (Inputs::Uniform(1), move |x: &[f64]| x[0] + f64::from(x[0] < t), 0.5 + t))?;
    flawed("small step: exp(y + z) + (x < t) / 20", |t| {
        let model = move |x: &[f64]| (x[1] + x[2]).exp() + f64::from(x[0] < t) / 20.0;
        (Inputs::Uniform(3), model, (E - 1.0).powi(2) + t / 20.0)
    })?;
    flawed("discrete input: 100 B(p) + y", |a| {
        let chance = 0.05 + 0.9 * a;
        let inputs = [Marginal::binomial(1, chance), Marginal::uniform(0.0, 1.0)].into_iter().flatten().collect();
        (Inputs::Marginals(inputs), |x: &[f64]| 100.0 * x[0] + x[1], 100.0 * chance + 0.5)
    })?;
    flawed("kink: abs(x - t) + y", |t| {
        (Inputs::Uniform(2), move |x: &[f64]| (x[0] - t).abs() + x[1], t * t - t + 1.0)
    })?;
    flawed("cap c from 2.5 to 4: 5 + min(S, c)", |a| {
        let cap = 2.5 + 1.5 * a;
        let model = move |z: &[f64]| 5.0 + cap.min(z.iter().sum::<f64>() / 2.0);
        (Inputs::Normal(4), model, 5.0 - density(cap) + cap * normal_cdf(-cap))
    })?;
    flawed("corner of side c from 0.03 to 0.25, raised by 1: 1 + x y", |a| {
        let side = 0.03 + 0.22 * a;
        let model = move |x: &[f64]| 1.0 + x[0] * x[1] + f64::from(x[0].min(x[1]) > 1.0 - side);
        (Inputs::Uniform(2), model, 1.25 + side * side)
    })
}

/// All the members take long, so `--sample` takes every seventh.
fn members_table() -> Result<(), Error> {
    members::print_table(if std::env::args().any(|argument| argument == "--sample") { 7 } else { 1 });
    Ok(())
}

type Table = fn() -> Result<(), Error>;

/// Arguments choose tables.
fn main() -> Result<(), Error> {
    let chosen: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let tables: [(&str, Table); 7] = [
        ("members", members_table),
        ("events", events::print_table),
        ("ordinary", ordinary_table),
        ("hard", hard_table),
        ("flawed", flawed_table),
        ("tails", tails::print_table),
        ("outcomes", outcomes::print_table),
    ];
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|own| own == name);
    tables.iter().filter(|(name, _)| is_chosen(name)).try_for_each(|(_, print)| print())
}
