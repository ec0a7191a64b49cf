//! Each case provokes an error, finds its advice in the message, follows that, and succeeds.

use std::fs;

use prenet::fit::Fit;
use prenet::simulate::{Draw, Ensemble};
use prenet::tables::runtime;
use prenet::transform::{CorrelatedNormals, Marginal};
use prenet::{DynSampler, Expectation, Goal, Inputs, Integrator, Lattice, Sampler};

use crate::cli::{fail, succeed};

/// `attempt` fails on `bad` with this `advice`, and succeeds on `advised`.
#[track_caller]
fn follow<A, T, E: ToString>(attempt: impl Fn(A) -> Result<T, E>, bad: A, advice: &str, advised: A) {
    let message = attempt(bad).err().map(|error| error.to_string()).unwrap_or_default();
    assert!(message.contains(advice), "`{message}` does not say `{advice}`");
    assert_eq!(attempt(advised).err().map(|error| error.to_string()), None);
}

#[test]
fn the_samplers_advice_works() {
    let of_table = |net: Result<prenet::Net, _>| DynSampler::with_net(net?, 7, Vec::new());
    follow(of_table, runtime::extensible(1260), "`tables::runtime::sobol(dimension)?`", runtime::sobol(1260));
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
fn the_commands_advice_works() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("c.txt"), "40,000\t1,200\n1,200\t2,500").unwrap();
    fs::write(folder.path().join("z.txt"), "1\n374\n428\n").unwrap();
    let cases = [
        ("points --count 1", "pass --dim", "points --count 1 --dim 2"),
        ("points --dim 1260 --count 1", "--scramble lms", "points --dim 1260 --count 1 --scramble lms"),
        ("points --dim 1260 --count 1", "the table `sobol`", "points sobol --dim 1260 --count 1"),
        ("export fixed --dim 2", "--log2n", "export fixed --dim 2 --log2n 8"),
        ("points z.txt", "--points", "points z.txt --points 1021"),
        ("search --dim 2 --log2n 4..6 --method fixed", "give one", "search --dim 2 --log2n 6 --method fixed"),
        (
            "search --dim 2 --points 100 --construction lattice --method fast-cbc",
            "korobov",
            "search --dim 2 --points 100 --construction lattice --method korobov",
        ),
        (
            "expectation --inputs normal --budget 64 -- cat",
            "pass --dim",
            "expectation --dim 1 --inputs normal --budget 64 -- cat",
        ),
        (
            "expectation --covariance c.txt --budget 64 -- cat",
            "--decimal point",
            "expectation --covariance c.txt --decimal point --budget 64 -- cat",
        ),
        (
            "expectation --covariance c.txt --decimal point --inputs uniform --budget 64 -- cat",
            "add --inputs correlated",
            "expectation --covariance c.txt --decimal point --inputs uniform --inputs correlated --budget 64 -- cat",
        ),
    ];
    for (bad, advice, advised) in cases {
        let message = fail(folder.path(), bad);
        assert!(message.contains(advice), "`{message}` does not say `{advice}`");
        succeed(folder.path(), advised);
    }
}
