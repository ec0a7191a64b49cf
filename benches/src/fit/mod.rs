//! What a fit gains on models of all kinds, and how often its plan is wrong.
//!
//! A gain is in mean squared error against the exact mean, over plain points, with 2^10 points a replicate. Each plan
//! also runs its model's *neighbour*, whose parameter is 5% larger. `PRENET_BENCH_ROUNDS` sets the number of seeds.

mod models;

use models::{FAMILIES, Family, KINDS, Model};
use prenet::fit::Fit;
use prenet::{Estimate, Goal, Plan};

const SIZE: u32 = 10;
const LOG2_BUDGETS: [u32; 2] = [14, 18];
const NEIGHBOUR: f64 = 1.05;
/// The fast normals hold a plan to about this relative error, so gains past it say nothing.
const LEAST_ERROR: f64 = 1e-8;

/// One run of one plan.
struct Run {
    log_gain: f64,
    covers: bool,
    has_warning: bool,
    /// Whether it misses by three half widths with no warning.
    is_wrong_in_silence: bool,
}

/// The runs of one plan.
struct Outcome {
    family: &'static Family,
    own: Run,
    neighbour: Run,
}

fn integrate(plan: &Plan<Vec<u32>>, model: &Model, seed: u64) -> Estimate {
    plan.integrator(seed, Goal::Log2Points(SIZE)).integrate(&model.function).expect("the models are finite")
}

/// That of one replicate.
fn mean_squared_error(estimate: Estimate, model: &Model) -> f64 {
    let variance = f64::from(estimate.replicates) * estimate.standard_error.powi(2);
    (variance + (estimate.mean - model.mean).powi(2)).max((LEAST_ERROR * model.mean).powi(2))
}

fn judge(estimate: Estimate, plain: Estimate, model: &Model) -> Run {
    let half_widths = (estimate.mean - model.mean).abs() / estimate.half_width;
    Run {
        log_gain: (mean_squared_error(plain, model) / mean_squared_error(estimate, model)).ln(),
        covers: half_widths <= 1.0,
        has_warning: estimate.warning.is_some(),
        is_wrong_in_silence: half_widths > 3.0 && estimate.warning.is_none(),
    }
}

fn outcomes(family: &'static Family, member: usize, log2_budget: u32, seeds: u64) -> Vec<Outcome> {
    let (dimension, parameter) = family.members[member];
    let models = [parameter, NEIGHBOUR * parameter].map(|parameter| (family.model)(dimension, parameter));
    let fit = Fit::new(models[0].inputs.clone()).log2_points(SIZE);
    let unfitted = fit.clone().budget(8192).run(|_| 0.0).expect("a constant gets the plain plan");
    let plain = models.each_ref().map(|model| integrate(&unfitted, model, u64::MAX));
    let outcome = |seed| {
        let plan = fit.clone().budget(1 << log2_budget).seed(seed).run(&models[0].function).expect("a plan");
        let [own, neighbour] = [0, 1].map(|i| judge(integrate(&plan, &models[i], seed), plain[i], &models[i]));
        Outcome { family, own, neighbour }
    };
    // Each model has seeds of its own, so that one unlucky shift does not show in all.
    (0..seeds).map(|seed| outcome(seed + models[0].mean.to_bits() / 2)).collect()
}

fn cells(outcomes: &[&Outcome]) -> String {
    let gain = |run: fn(&Outcome) -> &Run| {
        (outcomes.iter().map(|own| run(own).log_gain).sum::<f64>() / outcomes.len() as f64).exp()
    };
    let percent = |holds: fn(&Run) -> bool| {
        let runs = outcomes.iter().flat_map(|own| [&own.own, &own.neighbour]);
        50.0 * runs.filter(|run| holds(run)).count() as f64 / outcomes.len() as f64
    };
    let (own, neighbour) = (gain(|it| &it.own), gain(|it| &it.neighbour));
    let [covers, warned, silent] =
        [percent(|it| it.covers), percent(|it| it.has_warning), percent(|it| it.is_wrong_in_silence)];
    format!("{own:.1e} | {neighbour:.1e} | {covers:.1} | {warned:.1} | {silent:.1}")
}

fn print_table(member: usize, by_family: bool) {
    let seeds = crate::race::rounds(8);
    println!(
        "\n| models | budget | gain | the neighbour's | covers | warned | wrong in silence |\n|---|---|---|---|---|---|---|"
    );
    for log2_budget in LOG2_BUDGETS {
        let all: Vec<_> = FAMILIES.iter().flat_map(|family| outcomes(family, member, log2_budget, seeds)).collect();
        let print = |name: &str, belongs: &dyn Fn(&Family) -> bool| {
            let chosen: Vec<_> = all.iter().filter(|own| belongs(own.family)).collect();
            println!("| {name} | 2^{log2_budget} | {} |", cells(&chosen));
        };
        for family in FAMILIES.iter().filter(|_| by_family) {
            print(family.name, &|own| own.name == family.name);
        }
        for kind in KINDS {
            print(&format!("all {kind:?}").to_lowercase(), &|own| own.kind == kind);
        }
        print("all", &|_| true);
    }
}

/// The models that may be looked at.
pub fn run() {
    print_table(0, true);
}

pub fn run_held_out() {
    print_table(1, false);
}
