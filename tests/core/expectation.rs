//! `Expectation` with no fit, which is all that a `no_std` program has.

use std::cell::Cell;
use std::f64::consts::{E, PI};

use prenet::estimate::{Log, Status, Warning};
use prenet::simulate::Draw;
use prenet::{Expectation, Goal, Inputs, Integrator};

fn unfitted(inputs: Inputs) -> Expectation {
    Expectation::new(inputs).may_fit(false)
}

type Case = (Inputs, f64, f64, fn(&[f64]) -> f64);

/// Smooth, kinked, with a jump, and unbounded: the inputs, the exact mean, a tolerance and the model.
fn cases() -> [Case; 4] {
    [
        (Inputs::Uniform(3), (E - 1.0).powi(3), 3e-6, |x| x.iter().sum::<f64>().exp()),
        (Inputs::Uniform(4), 7.0 / 30.0, 2e-4, |x| (x.iter().sum::<f64>() - 2.0).max(0.0)),
        (Inputs::Uniform(2), PI / 4.0, 2e-3, |x| f64::from(x[0] * x[0] + x[1] * x[1] < 1.0)),
        (Inputs::Normal(4), E.sqrt(), 3e-2, |z| (z.iter().sum::<f64>() / 2.0).exp()),
    ]
}

#[test]
fn tolerances_are_met_honestly_and_for_less_than_by_an_integrator() {
    let (mut within, mut covered) = (0, 0);
    for (inputs, exact, tolerance, model) in cases() {
        for seed in 0..100 {
            let calls = Cell::new(0);
            let counted = |x: &[f64]| {
                calls.set(calls.get() + 1);
                model(x)
            };
            let estimate = unfitted(inputs.clone()).goal(Goal::Absolute(tolerance)).seed(seed).run(counted).unwrap();
            assert!(estimate.status == Status::Complete && estimate.half_width <= tolerance, "{estimate}");
            assert_eq!(estimate.evaluations(), calls.get());
            within += u32::from((estimate.mean - exact).abs() <= tolerance);
            covered += u32::from(estimate.interval().contains(&exact));
        }
    }
    assert!(within >= 388 && covered >= 372, "{within} and {covered} of 400");

    let (goal, model) = (Goal::Absolute(1e-7), cases()[0].3);
    let by_integrator = Integrator::adaptive::<3>(7, goal).integrate(|x| model(x)).unwrap();
    assert!(
        3 * unfitted(Inputs::Uniform(3)).goal(goal).run(model).unwrap().evaluations() < by_integrator.evaluations()
    );
}

#[test]
fn a_budget_is_spent_and_never_passed() {
    let budgets = (64..200).chain([1000, 4095, 4096, 65_535, 65_536, 100_000]);
    for (budget, (inputs, exact, _, model)) in budgets.zip(cases().into_iter().cycle()) {
        let estimate = unfitted(inputs.clone()).budget(budget).seed(budget).run(model).unwrap();
        // A large budget may go to replicates, which leave less than one of them unspent.
        assert!(
            estimate.evaluations() <= budget
                && (estimate.points == budget || 7 * estimate.evaluations() > 6 * budget.max(4096))
        );
        assert!(estimate.status == Status::Complete && (estimate.mean - exact).abs() < 4.0 * estimate.half_width);
        let with_goal = unfitted(inputs).goal(Goal::Absolute(1e-11)).budget(budget).run(model).unwrap();
        assert!(with_goal.evaluations() <= budget && with_goal.needed_evaluations >= Some(budget));
    }
}

#[test]
fn a_larger_budget_starts_with_the_points_of_a_smaller_one() {
    let points = |budget| {
        let mut seen = Vec::new();
        let model = |z: &[f64]| {
            seen.extend_from_slice(z);
            z[0].exp()
        };
        let _ = unfitted(Inputs::Normal(2)).budget(budget).seed(3).run(model).unwrap();
        seen
    };
    assert!(points(5000).starts_with(&points(1000)) && points(1000).starts_with(&points(77)));
}

#[test]
fn a_budget_that_is_no_power_of_two_does_no_worse_than_the_power_below() {
    for (inputs, exact, _, model) in cases() {
        let mean_square = |budget| {
            let run = |seed| unfitted(inputs.clone()).budget(budget).seed(seed).run(model).unwrap();
            (0..100).map(|seed| (run(seed).mean - exact).powi(2)).sum::<f64>()
        };
        let below = mean_square(512);
        for budget in [520, 700, 1000] {
            assert!(mean_square(budget) < 1.3 * below, "{inputs:?} at {budget}");
        }
    }
}

/// Blocks or replicates can all agree on a threshold, and be wrong.
#[test]
fn a_threshold_beside_a_smooth_term_is_not_missed_in_silence() {
    const SEEDS: u64 = 200;
    for (goal, budget) in [(Some(Goal::Relative(1e-4)), 1 << 20), (None, 1000), (None, 8192)] {
        // The smaller step leaves the model smooth enough for `fixed` nets.
        for height in [1.0, 0.01] {
            let is_wrong = |&(seed, [threshold]): &(u64, [f64; 1])| {
                let expectation = goal.into_iter().fold(unfitted(Inputs::Uniform(2)), Expectation::goal);
                let model = |x: &[f64]| (2.0 * x[1]).exp() + if x[0] < threshold { height } else { 0.0 };
                let estimate = expectation.budget(budget).seed(seed).run(model).unwrap();
                let exact = (E * E - 1.0) / 2.0 + height * threshold;
                (estimate.mean - exact).abs() > 3.0 * estimate.half_width && estimate.warning.is_none()
            };
            let wrong = (0..SEEDS).zip(prenet::Sampler::<1>::new(5)).filter(is_wrong).count() as u64;
            assert!(100 * wrong <= 3 * SEEDS, "{wrong} for {goal:?}, {budget} and {height}");
        }
    }
}

#[test]
fn a_small_budget_warns_of_a_heavy_tail_and_of_no_ordinary_model() {
    const SEEDS: u64 = 200;
    for budget in [64, 128, 300] {
        let runs = |inputs: Inputs, model: fn(&[f64]) -> f64| {
            (0..SEEDS).map(move |seed| unfitted(inputs.clone()).budget(budget).seed(seed).run(model).unwrap())
        };
        let heavy: [Case; 2] = [
            (Inputs::Normal(2), 4.5f64.exp(), 0.0, |z| (3.0 * z[1]).exp()),
            (Inputs::Uniform(2), -5.0, 0.0, |u| -u[0].powf(-0.8)),
        ];
        for (inputs, exact, _, model) in heavy {
            let silent = runs(inputs, model).filter(|run| run.warning.is_none());
            let wrong = silent.filter(|run| (run.mean - exact).abs() > run.half_width).count();
            assert!(wrong <= SEEDS as usize / 10, "{wrong} for {exact} at {budget}");
        }
        let ordinary: [fn(&[f64]) -> f64; 3] = [|z| z[0] + z[1], |z| (z[0] - 1.0).max(0.0), |z| (z[0] > 1.5).into()];
        for model in ordinary {
            let alarms = runs(Inputs::Normal(2), model).filter(|run| run.warning == Some(Warning::HeavyTail)).count();
            assert!(alarms <= SEEDS as usize / 50, "{alarms} at {budget}");
        }
    }
}

#[test]
fn a_tolerance_out_of_reach_is_named_early_with_its_cost() {
    let (inputs, _, _, model) = cases().into_iter().nth(2).unwrap();
    let expectation = unfitted(inputs).goal(Goal::Absolute(1e-6));
    let early = expectation.clone().budget(1 << 17).run(model).unwrap();
    assert!(early.status == Status::BudgetSpent && early.evaluations() <= 1 << 15, "{early:?}");
    assert!(early.to_string().contains("needs about"));
    let needed = early.needed_evaluations.unwrap();
    assert!((1 << 21..1 << 31).contains(&needed), "{needed}");
}

#[test]
fn each_output_has_its_own_status() {
    let model = |x: &[f64]| [x[0].exp(), 1.0, (x[0] - x[1]).abs()];
    let [smooth, constant, kinked] = unfitted(Inputs::Uniform(2)).goal(Goal::Relative(1e-4)).run(model).unwrap();
    assert!((smooth.mean - (E - 1.0)).abs() < 1e-4 && (kinked.mean - 1.0 / 3.0).abs() < 1e-4);
    assert_eq!((constant.status, constant.warning), (Status::NoVariation, Some(Warning::NoVariation)));

    let too_fine = unfitted(Inputs::Uniform(1)).goal(Goal::Relative(1e-9)).run(|x| f64::from((x[0] as f32).exp()));
    assert!(too_fine.is_ok_and(|own| own.status == Status::RoundingLimit && own.interval().contains(&(E - 1.0))));
}

#[test]
fn logarithms_rare_events_and_simulators() {
    let log = unfitted(Inputs::Normal(1)).goal(Goal::Absolute(1e-3)).run(|z| Log(-1000.0 + 0.5 * z[0])).unwrap();
    assert!((log.mean + 999.875).abs() < 2e-3 && log.half_width <= 1e-3);

    let rare = unfitted(Inputs::Uniform(2)).goal(Goal::Relative(0.2)).run(|x| x[1] < 2e-5).unwrap();
    assert!(rare.status == Status::Complete && rare.interval().contains(&2e-5), "{rare}");

    let draws_to_one = |stream: &mut prenet::simulate::Stream| {
        let sums = std::iter::successors(Some(0.0), |sum| Some(sum + stream.uniform()));
        sums.take_while(|&sum| sum < 1.0).count() as f64
    };
    let estimate = unfitted(Inputs::Uniform(3)).goal(Goal::Absolute(2e-3)).simulate(draws_to_one).unwrap();
    assert!((estimate.mean - E).abs() < 4e-3);
}

#[test]
fn bad_settings_are_refused_before_any_call() {
    let good = || unfitted(Inputs::Normal(2));
    let bad = [
        good().budget(63),
        good().goal(Goal::Relative(-1.0)),
        good().goal(Goal::Log2Points(10)),
        good().confidence(1.0),
        unfitted(Inputs::Uniform(0)),
        unfitted(Inputs::Uniform((1 << 24) + 1)),
        Expectation::for_dimension::<3>(Inputs::Normal(2)),
    ];
    for mut expectation in bad {
        assert!(expectation.run(|_| -> f64 { panic!("it was called") }).is_err());
    }
    assert!(good().simulate(|stream| stream.uniform()).is_err());
}

#[cfg(feature = "std")]
#[test]
fn a_stop_gives_the_estimate_so_far() {
    for expectation in
        [unfitted(Inputs::Normal(2)).goal(Goal::Absolute(1e-7)), unfitted(Inputs::Normal(2)).budget(1 << 30)]
    {
        let progress = prenet::Progress::default();
        let model = |z: &[f64]| {
            if progress.evaluations() == 20_000 {
                progress.stop();
            }
            z[0] * z[0] + z[1]
        };
        let estimate = expectation.progress(&progress).run(model).unwrap();
        assert_eq!((estimate.status, estimate.evaluations()), (Status::Stopped, 20_001));
        assert!((estimate.mean - 1.0).abs() < 2.0 * estimate.half_width && estimate.half_width < 0.01);
    }
}
