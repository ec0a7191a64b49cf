//! Each case provokes an error, finds its advice in the message, follows that, and succeeds.

use std::fs;
use std::path::Path;

use prenet::fit::Fit;
use prenet::offline::Matrices;
use prenet::simulate::{Draw, Ensemble};
use prenet::tables::runtime;
use prenet::transform::{CorrelatedNormals, Limits, Marginal, QuantileTable, Tabulator};
use prenet::{DynSampler, Estimate, Expectation, Goal, Inputs, Integrator, Lattice, Plan, PointSource, Sampler};

use crate::cli::{fail, succeed};

/// `attempt` fails on `bad` with this `advice`, and succeeds on `advised`.
#[track_caller]
fn follow<A, T, E: ToString>(attempt: impl Fn(A) -> Result<T, E>, bad: A, advice: &str, advised: A) {
    let message = attempt(bad).err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(advice), "`{message}` does not say `{advice}`");
    assert_eq!(attempt(advised).err().map(|error| error.to_string()), None);
}

fn cut_short(words: &[u32]) -> &[u32] {
    &words[..words.len() - 1]
}

#[test]
fn the_samplers_advice_works() {
    let of_table = |net: Result<prenet::Net, _>| DynSampler::with_net(net?, 7, Vec::new());
    follow(of_table, runtime::extensible(1260), "the table `sobol`", runtime::sobol(1260));
    follow(|len| Sampler::<3>::new(7).fill_f64(&mut vec![0.0; len]), 4, "a multiple of 3", 6);
    follow(|len| DynSampler::with_net(runtime::tuned(5)?, 7, &mut vec![0; len][..]).map(drop), 4, "room for 5", 5);
    follow(|index| Sampler::<1>::new(7).seek(index), 1 << 32, "a smaller index", (1 << 32) - 1);
    let fill =
        |count: usize| DynSampler::with_net(runtime::fixed(2, 6)?, 7, [0; 2])?.fill_f64(&mut vec![0.0; 2 * count]);
    follow(fill, 65, "has 64 left: ask for fewer", 64);
    follow(|points| Lattice::new(&[1, 5], 243)?.with_points(points), 100, "a power of its prime", 81);
    follow(|text: &str| text.parse::<Marginal>(), "gamma:2", "gamma:SHAPE,SCALE", "gamma:2,1");
    let normals = |entries: [f64; 4]| CorrelatedNormals::new(&[0.0; 2], &entries, Vec::new());
    follow(normals, [1.0, 0.0, 0.5, 1.0], "the full symmetric matrix", [1.0, 0.5, 0.5, 1.0]);
    follow(normals, [1.0, 2.0, 2.0, 1.0], "add to the diagonal", [3.0, 2.0, 2.0, 3.0]);
    let step = |count| Ensemble::<1, 1>::new(7).step(&mut vec![0.0; count], |&x| [x], |x, rng| *x += rng.normal());
    follow(step, 1000, "such as 1024", 1024);
}

#[test]
fn the_estimators_advice_works() {
    let integrator = |goal| Integrator::adaptive::<1>(7, goal);
    let sum = |x: &[f64]| x.iter().sum::<f64>();
    follow(|points| integrator(Goal::Points(points)).integrate(|x| x[0]), 1000, "512 or 1024", 1024);
    let within = |(budget, replicates)| {
        integrator(Goal::Relative(0.5)).budget(budget).replicates(replicates).integrate(|x| x[0])
    };
    follow(within, (4096, 32), "8192..", (8192, 32));
    follow(within, (4096, 32), "lower the replicate count", (4096, 16));
    follow(
        |range| integrator(Goal::Log2Points(4)).part(range, 0..16, |x| x[0]),
        0..33,
        "ends at the replicate count",
        0..32,
    );
    follow(
        |goal| integrator(goal).part(0..1, 0..1, |x| x[0]),
        Goal::Relative(0.1),
        "`Goal::Log2Points`",
        Goal::Log2Points(4),
    );
    let guarded = |floor: f64| integrator(Goal::Log2Points(4)).integrate(|x| (x[0] - 0.5).max(floor).sqrt());
    follow(guarded, -1.0, "guard", 0.0);
    follow(|budget| Expectation::new(Inputs::Uniform(1)).budget(budget).run(sum), 63, "64..", 64);
    let simulate = |inputs| Expectation::new(inputs).budget(64).simulate(|stream| stream.normal());
    follow(simulate, Inputs::Normal(1), "`Inputs::Uniform`", Inputs::Uniform(1));
    follow(|budget| Fit::new(Inputs::Normal(2)).budget(budget).run(sum), 100, "128..", 128);
    follow(
        |limit| Fit::new(Inputs::Normal(2)).budget(128).limit(limit).run(sum),
        1.0,
        "2 standard deviations or more",
        2.0,
    );
}

#[test]
fn the_distributions_advice_works() {
    let tabulate = |(quantile, tabulator): (fn(f64) -> f64, Tabulator)| tabulator.tabulate(quantile);
    let usual = Tabulator::new();
    let overflowing = |p: f64| (1.0 - p).powf(-30.0);
    follow(tabulate, (overflowing, usual), "take fewer digits", (overflowing, usual.digits(16)));
    follow(tabulate, (|p| 1.0 - p, usual), "the inverse of a distribution function", (|p| p, usual));
    let rounded = |p: f64| f64::from(p as f32);
    follow(tabulate, (rounded, usual), "raise the tolerance", (rounded, usual.tolerance(1e-6)));

    let table = usual.tabulate(|p| p).unwrap();
    let open = |words| QuantileTable::<f64, _>::new(words);
    follow(open, cut_short(table.words()), "use an intact copy", table.words());
    let single = Tabulator::<f32>::new().tabulate(|p| p).unwrap();
    follow(open, single.words(), "make one in this", table.words());

    follow(|upper| Marginal::truncated_normal(0.0, 1.0, 1.0, upper), 1.0 + 1e-12, "widen them", 1.1);
    follow(|end: f64| Limits::new(&[-end], &[end]).map(drop), f64::MAX, "use infinities", f64::INFINITY);
    let sum = |x: &[f64]| x.iter().sum::<f64>();
    let copula = |marginal| Inputs::Copula { marginals: vec![marginal], correlation: vec![1.0, 0.0, 0.0, 1.0] };
    let correlated = Inputs::Correlated { mean: vec![0.0; 2], covariance: vec![1.0, 0.5, 0.5, 1.0] };
    let mean = |inputs| Expectation::new(inputs).budget(64).run(sum);
    follow(mean, copula(correlated), "give each alone", copula(Inputs::Normal(2)));
    let wide = |count| Inputs::Marginals(vec![Marginal::exponential(1.0).unwrap(); count]);
    follow(mean, wide(1025), "fix the least important inputs", wide(1024));
}

#[test]
fn the_simulators_advice_works() {
    let step = |key: Option<f64>| Ensemble::<1, 1>::new(7).step(&mut [0.0; 2], |_| key.map(|key| [key]), |_, _| ());
    follow(step, Some(f64::NAN), "return `None`", None);
    let resample =
        |weights: [f64; 2]| Ensemble::<1, 1>::new(7).resample_step(&mut [0, 1], |_| [0.0], |&i| weights[i], |_, _| ());
    follow(resample, [-1.0, -2.0], "take its exponential", [-1.0, -2.0].map(f64::exp));
    let values: Vec<f64> = (0..4096).map(f64::from).collect();
    follow(|count: usize| Estimate::from_replicates(&values[..count]), 1, "two or more", 2);
}

#[test]
fn the_advice_on_plans_and_parts_works() {
    let sum = |x: &[f64]| x.iter().sum::<f64>();
    let fit = |floor: f64| Fit::new(Inputs::Normal(2)).budget(128).run(|z| z[0].max(floor).sqrt());
    follow(fit, -1.0, "guard it", 0.0);
    let fitted = fit(0.0).unwrap();
    follow(Plan::new, cut_short(fitted.words()), "use an intact copy", fitted.words());
    follow(|dimension| fitted.view().for_dimension(dimension), 3, "use the plan that was fitted to it", 2);
    let sampler = || fitted.sampler(7, Vec::new());
    let fill = |with_weights: bool| match with_weights {
        true => sampler()?.fill_weighted(&mut [0.0; 2], &mut [0.0]),
        false => PointSource::fill_f64(&mut sampler()?, &mut [0.0; 2]),
    };
    follow(fill, false, "fill the weights too", true);
    let reach = |goal| Expectation::new(Inputs::Uniform(1)).goal(goal).run(sum);
    follow(reach, Goal::Log2Points(8), "give it a tolerance or a budget", Goal::Relative(0.1));

    let integrator = |seed| Integrator::adaptive::<1>(seed, Goal::Log2Points(4));
    let part = integrator(7).part(0..32, 0..16, |x| x[0]).unwrap();
    follow(|seed| integrator(seed).finish(&part), 8, "set up the integrator as it was", 7);
}

#[test]
fn the_advice_on_matrices_works() {
    let (half, quarter) = (1 << 63, 1 << 62);
    follow(|second| Matrices::new(vec![vec![half], second], 2), vec![half, quarter], "the same number", vec![half]);
    follow(|digits| Matrices::new(vec![vec![half, quarter]], digits), 1, "raise the digit count", 2);
    let narrow = |digits| crate::sobol(1, 4).with_digits(digits)?.to_net::<u32>();
    follow(narrow, 40, "cut it with `with_digits`", 32);
    let sobol = |text: &str| prenet::offline::format::read(text.as_bytes(), &Default::default());
    follow(sobol, "# sobol\n1\n1\n", "give 2", "# sobol\n1\n1 3\n");
}

/// Runs the cases in `remedies.txt`, which explains its format.
#[test]
fn the_commands_advice_works() {
    let folder = tempfile::tempdir().unwrap();
    for line in include_str!("remedies.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if let Some((name, text)) = line.split_once(" = ") {
            fs::write(folder.path().join(name), text.replace("\\n", "\n").replace("\\t", "\t")).unwrap();
        } else if let Some((command, advice)) = line.split_once(" => ") {
            follow_on_the_command_line(folder.path(), command, advice);
        } else {
            succeed(folder.path(), line);
        }
    }
}

fn follow_on_the_command_line(folder: &Path, command: &str, advice: &str) {
    let [start, choices, end] = command.split(['{', '}']).collect::<Vec<_>>()[..] else { panic!("{command}") };
    let mut commands = choices.split('|').map(|choice| format!("{start}{choice}{end}"));
    let message = fail(folder, &commands.next().unwrap());
    assert!(message.contains(advice), "`{message}` does not say `{advice}`");
    for advised in commands {
        succeed(folder, &advised);
    }
}
