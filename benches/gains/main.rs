//! The gains of fitted plans over Owen-scrambled Sobol', at 2^12 points from 100 fresh replicates.
//! It fails if a plan has under 0.7 times the gain of no plan, or if intervals under a plan cover too seldom.

mod models;

use std::time::Instant;

use models::Model;
use prenet::fit::{Fit, Fitted, Inputs};
use prenet::tables::runtime;
use prenet::transform::{BrownianBridge, PrincipalComponents, to_normals};
use prenet::{DynSampler, Estimate, Goal, Integrator, Scramble, Source};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const SIZE: u32 = 12;
const REPLICATES: u32 = 100;
const SEED: u64 = 7;
const FIT_SEED: u64 = 1;
/// So many measure a coverage of 95% to about 2%, and the least that is accepted is three such errors below.
const COVERAGE_RUNS: u64 = 100;
const LEAST_COVERAGE: f64 = 88.0;
const LOG2_BUDGETS: [u32; 3] = [14, 20, 22];
/// Their gains would swamp a mean.
const LEFT_OUT: [&str; 2] = ["ishigami", "lognormal"];

/// What one way of sampling costs on one thread, and what it leaves.
#[derive(Clone, Copy)]
struct Cost {
    mean: f64,
    variance: f64,
    seconds: f64,
}

fn timed(integrate: impl FnOnce() -> std::result::Result<Estimate, prenet::Error>) -> Result<Cost> {
    let start = Instant::now();
    let estimate = integrate()?;
    Ok(Cost { mean: estimate.mean, variance: estimate.standard_error.powi(2), seconds: start.elapsed().as_secs_f64() })
}

/// The model on a net, whose blocks of uniforms `prepare` turns into its inputs.
fn on_net(model: &Model, net: impl Source, mut prepare: impl FnMut(&mut [f64])) -> Result<Cost> {
    let integrator = Integrator::new(DynSampler::with_net(net, SEED, Vec::new())?, SEED, Goal::Log2Points(SIZE));
    let batch = |points: &mut [f64], values: &mut [f64]| {
        prepare(points);
        values
            .iter_mut()
            .zip(points.chunks(model.dimension))
            .for_each(|(value, point)| *value = (model.function)(point));
    };
    timed(|| {
        integrator.replicates(REPLICATES).integrate_batch(&mut vec![0.0; 256 * model.dimension], &mut [0.0; 256], batch)
    })
}

fn as_written(model: &Model, net: impl Source) -> Result<Cost> {
    on_net(model, net, |points| {
        if model.normal {
            to_normals(points).expect("a sampler's points are inside the cube");
        }
    })
}

fn owen(model: &Model) -> Result<impl Source> {
    Ok(runtime::sobol(model.dimension)?.scrambled(Scramble::Owen)?)
}

/// Scrambled Sobol' through a specialist's construction of each motion's path at the times 1, 2, ...
fn by_paths(
    model: &Model,
    build: impl Fn(&[f64], &mut [f64]) -> std::result::Result<(), prenet::Error>,
) -> Result<Cost> {
    let (mut uniforms, mut path) = (Vec::new(), vec![0.0; model.dimension / model.motions]);
    on_net(model, owen(model)?, |points| {
        for point in points.chunks_mut(model.dimension) {
            for motion in 0..model.motions {
                uniforms.clear();
                uniforms.extend(point[motion..].iter().step_by(model.motions));
                build(&uniforms, &mut path).expect("the sizes agree");
                let increments = path.iter().scan(0.0, |before, &now| Some(now - std::mem::replace(before, now)));
                point[motion..]
                    .iter_mut()
                    .step_by(model.motions)
                    .zip(increments)
                    .for_each(|(z, increment)| *z = increment);
            }
        }
    })
}

fn fit(model: &Model, log2_budget: u32, seed: u64) -> Result<Fitted> {
    let inputs = if model.normal { Inputs::Normal(model.dimension) } else { Inputs::Uniform(model.dimension) };
    Ok(Fit::new(inputs).log2_points(SIZE).budget(1 << log2_budget).seed(seed).run(model.function)?)
}

/// A mean that owes nothing to the plan under test: a long run of another fit's plan, which must itself agree with
/// scrambled Sobol' and no plan.
fn reference(model: &Model, baseline: Cost) -> Result<Estimate> {
    let other = fit(model, 20, FIT_SEED + 1)?;
    let estimate = other.integrator(SEED, Goal::Log2Points(SIZE)).replicates(1024).par_integrate(model.function)?;
    let errors = (estimate.mean - baseline.mean).abs() / baseline.variance.sqrt().hypot(estimate.standard_error);
    assert!(errors < 5.0, "{}: a plan is {errors} standard errors from scrambled Sobol'", model.name);
    Ok(estimate)
}

/// The percentage of default runs whose interval holds the reference, or carries a warning.
fn coverage(model: &Model, plan: &Fitted, truth: Estimate) -> Result<f64> {
    let mut covered = 0;
    for seed in 100..100 + COVERAGE_RUNS {
        let estimate = plan.integrator(seed, Goal::Log2Points(SIZE)).par_integrate(model.function)?;
        let holds = (estimate.mean - truth.mean).abs() <= estimate.half_width.hypot(truth.half_width);
        covered += u32::from(holds || estimate.warning.is_some());
    }
    Ok(100.0 * f64::from(covered) / COVERAGE_RUNS as f64)
}

fn rough(value: f64) -> String {
    match value {
        1e5.. => format!("{value:.0e}"),
        10.0.. => format!("{:.0}", format!("{value:.1e}").parse().unwrap_or(value)),
        _ => format!("{value:.1}"),
    }
}

/// Prints a model's row, and returns its gains at each budget.
fn row(model: &Model, with_coverage: bool) -> Result<Vec<f64>> {
    let (baseline, plain) =
        (as_written(model, owen(model)?)?, as_written(model, runtime::sized(model.dimension, SIZE)?)?);
    let gain = |cost: Cost| baseline.variance / cost.variance;
    let both = |cost: Cost| format!("{} ({})", rough(gain(cost)), rough(gain(cost) * baseline.seconds / cost.seconds));
    let (mut cells, mut gains) = (vec![both(plain)], Vec::new());
    for log2_budget in LOG2_BUDGETS {
        let plan = fit(model, log2_budget, FIT_SEED)?;
        let cost =
            timed(|| plan.integrator(SEED, Goal::Log2Points(SIZE)).replicates(REPLICATES).integrate(model.function))?;
        assert!(gain(cost) > 0.7 * gain(plain), "{} loses at a budget of 2^{log2_budget}", model.name);
        gains.push(gain(cost));
        cells.push(both(cost));
        if with_coverage && log2_budget == 20 {
            let percent = coverage(model, &plan, reference(model, baseline)?)?;
            assert!(percent >= LEAST_COVERAGE, "{} covers {percent}%", model.name);
            cells.insert(0, format!("{percent}%"));
        }
    }
    if let Some(steps) = model.dimension.checked_div(model.motions) {
        let times: Vec<f64> = (1..=steps).map(|step| step as f64).collect();
        let (bridge, components) =
            (BrownianBridge::new(&times, Vec::new())?, PrincipalComponents::brownian(&times, Vec::new())?);
        cells.push(both(by_paths(model, |point, path| bridge.apply(point, path))?));
        cells.push(both(by_paths(model, |point, path| components.apply(point, path))?));
    }
    println!("| {} | {} | {} |", model.name, model.dimension, cells.join(" | "));
    Ok(gains)
}

fn main() -> Result<()> {
    let with_coverage = std::env::args().any(|argument| argument == "--coverage");
    println!("The gain in variance and, in brackets, in variance times run time.");
    for (normal, kind, peers) in [(false, "uniform", ""), (true, "normal", " bridge | principal components |")] {
        let covers = if with_coverage { " covers |" } else { "" };
        let heading = format!("| {kind} inputs | s |{covers} no plan | budget 2^14 | 2^20 | 2^22 |{peers}");
        println!("\n{heading}\n{}|", "|---".repeat(heading.matches('|').count() - 1));
        let mut counted = Vec::new();
        for model in models::ALL.iter().filter(|model| model.normal == normal) {
            counted.extend(Some(row(model, with_coverage)?).filter(|_| !LEFT_OUT.contains(&model.name)));
        }
        let mean =
            |i: usize| rough((counted.iter().map(|gains| gains[i].ln()).sum::<f64>() / counted.len() as f64).exp());
        println!(
            "| geometric mean | |{} | {} | {} | {} |",
            if with_coverage { " |" } else { "" },
            mean(0),
            mean(1),
            mean(2)
        );
    }
    Ok(())
}
