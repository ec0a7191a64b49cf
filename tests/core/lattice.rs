//! Rank-1 lattices, against exact integer arithmetic.

use std::f64::consts::TAU;

use prenet::estimate::Status;
use prenet::transform::{inverse_normal, inverse_normal_f32, inverse_normal_fast};
use prenet::{Error, Goal, Lattice, PointSource, Sampler, Seed, tables};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A number of points, with its base and exponent.
const SIZES: [(u64, u64, u32); 10] = [
    (1, 2, 0),
    (2, 2, 1),
    (1000, 1000, 1),
    (1021, 1021, 1),
    (1024, 2, 10),
    (2187, 3, 7),
    (101 * 101, 101, 2),
    (48_828_125, 5, 11),
    (4_294_967_291, 4_294_967_291, 1),
    (1 << 32, 2, 32),
];

fn coprime(mut a: u64, mut b: u64) -> bool {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a == 1
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_fill_is_the_definition_and_has_the_bits_of_single_points(
        (points, base, levels) in prop::sample::select(&SIZES[..]),
        mut vector in prop_oneof![prop::collection::vec(any::<u32>(), 1..12), prop::collection::vec(any::<u32>(), 100..700)],
        (start, count, tent) in (any::<u64>(), 0..300u64, any::<bool>()),
    ) {
        vector.iter_mut().filter(|a| !coprime((**a).into(), points)).for_each(|a| *a = 1);
        let plain = Lattice::new(&vector, points).unwrap();
        let lattice = if tent { plain.tent() } else { plain };
        let (dimension, start) = (vector.len(), start % points);
        let len = dimension * count.min(points - start) as usize;
        let at_start = || {
            let mut sampler = lattice.sampler(7);
            sampler.seek(start).unwrap();
            sampler
        };
        let (mut shift, mut all, mut singly, mut short) = (vec![0.0; dimension], vec![0.0; len], vec![0.0; len], vec![0.0; len]);
        plain.sampler(7).fill_f64(&mut shift).unwrap();
        at_start().fill_f64(&mut all).unwrap();
        at_start().fill_f32(&mut short).unwrap();
        let mut sampler = at_start();
        singly.chunks_mut(dimension).for_each(|point| sampler.fill_f64(point).unwrap());
        prop_assert_eq!(&all, &singly);
        let mut words = vec![0; len];
        at_start().fill_u32(&mut words).unwrap();
        prop_assert!(words.iter().zip(&all).all(|(&word, x)| word == (x * 2f64.powi(32)) as u32));
        for (k, (&x, &short)) in all.iter().zip(&short).enumerate() {
            let index = start + (k / dimension) as u64;
            let turned: u64 = (0..levels).map(|l| index / base.pow(l) % base * base.pow(levels - 1 - l)).sum();
            let exact = ((turned * u64::from(vector[k % dimension]) % points) as f64 / points as f64 + shift[k % dimension]).fract();
            let distance = (x - if tent { 1.0 - (2.0 * exact - 1.0).abs() } else { exact }).abs();
            prop_assert!(distance.min(1.0 - distance) < 1e-15 + points as f64 * 2f64.powi(-62), "{} {}", x, exact);
            prop_assert_eq!(f64::from(short), ((x * 2f64.powi(23)).floor() + 0.5) / 2f64.powi(23));
        }
    }
}

#[test]
fn the_shift_follows_the_seeds_rule_and_normals_follow_the_points() {
    let lattice = Lattice::new(&[1, 3, 5], 64).unwrap();
    let (sampler, mut words, mut net_words) = (|| lattice.sampler(Seed::new(7, 2)), [0; 192], [0; 3]);
    sampler().fill_u32(&mut words).unwrap();
    Sampler::<3>::with_net(tables::tuned::<3>(), Seed::new(7, 2)).unwrap().fill_u32(&mut net_words).unwrap();
    assert_eq!(words[..3], net_words);
    let (mut points, mut exact, mut fast, mut single) = ([0.0; 192], [0.0; 192], [0.0; 192], [0.0; 192]);
    sampler().fill_f64(&mut points).unwrap();
    sampler().fill_normal(&mut exact).unwrap();
    sampler().fill_normal_fast(&mut fast).unwrap();
    sampler().fill_normal_f32(&mut single).unwrap();
    assert_eq!((exact, fast), (points.map(inverse_normal), points.map(inverse_normal_fast)));
    assert_eq!(single, words.map(inverse_normal_f32));
}

#[test]
fn bad_lattices_and_requests_are_refused() {
    assert!(matches!(Lattice::new(&[1, 6], 1024), Err(Error::Invalid { coordinate: Some(1), .. })));
    assert!(
        [Lattice::new(&[], 5), Lattice::new(&[1], 0), Lattice::new(&[1], (1 << 32) + 1)].iter().all(Result::is_err)
    );
    let (lattice, mut out) = (Lattice::new(&[1, 2], 5).unwrap(), [9.0; 12]);
    assert!(matches!(lattice.sampler(7).fill_f64(&mut out), Err(Error::Exhausted { .. })));
    assert!(lattice.sampler(7).fill_f64(&mut out[..3]).is_err() && lattice.sampler(7).seek(5).is_err());
    assert_eq!(out, [9.0; 12]);
    for goal in [Goal::Log2Points(2), Goal::Points(4), Goal::Points(0), Goal::Points(25)] {
        assert!(lattice.integrator(7, goal).integrate(|x| x[0]).is_err(), "{goal:?}");
    }
}

#[test]
fn a_wave_outside_the_dual_lattice_is_integrated_exactly_and_one_inside_is_not() {
    let lattice = Lattice::new(&[1, 374], 1021).unwrap();
    let wave = |h: f64| lattice.integrator(7, Goal::Points(1021)).integrate(|x| 2.0 + (TAU * (h * x[0] - x[1])).cos());
    let (outside, inside) = (wave(3.0).unwrap(), wave(374.0).unwrap());
    assert!((outside.mean - 2.0).abs() < 1e-15 && outside.interval().contains(&2.0), "{outside}");
    assert!(inside.half_width > 0.1 && inside.interval().contains(&2.0), "{inside}");
    assert_eq!((outside.points, outside.log2_points, outside.evaluations()), (1021, 9, 32 * 1021));
}

#[test]
fn every_way_of_running_agrees_in_base_three() {
    let lattice = Lattice::new(&[1, 7_552], 19_683).unwrap().tent();
    let (f, exact) = (|x: &[f64]| (x[0] * x[1]).exp(), 1.317_902_151_454_404);
    let integrator = || lattice.integrator(7, Goal::Absolute(1e-7));
    let whole = integrator().integrate(f).unwrap();
    assert!(whole.status == Status::Complete && (whole.mean - exact).abs() < 2e-7, "{whole}");
    assert!(whole.points > 729 && lattice.sizes().any(|size| size == whole.points));
    let batch = |points: &mut [f64], values: &mut [f64]| points.chunks(2).zip(values).for_each(|(x, y)| *y = f(x));
    assert_eq!(integrator().integrate_batch(&mut [0.0; 200], &mut [0.0; 100], batch), Ok(whole));
    #[cfg(feature = "rayon")]
    assert_eq!(integrator().par_integrate(f), Ok(whole));
    #[cfg(feature = "serde")]
    {
        let mut run = integrator().start().unwrap();
        while run.advance(9_000, f).unwrap() == Status::Running {
            let before = run.estimate();
            run = integrator().resume(&run.save()).unwrap();
            assert_eq!(run.estimate(), before);
        }
        assert_eq!(run.estimate(), Some(whole));
    }
    let fixed = || lattice.integrator(7, Goal::Points(whole.points));
    let mut part = fixed().part(0..5, 0..whole.points, f).unwrap();
    part.merge(&fixed().part(5..32, 0..whole.points, f).unwrap()).unwrap();
    assert_eq!(fixed().finish(&part).map(|own| (own.mean, own.standard_error)), Ok((whole.mean, whole.standard_error)));
    assert!((fixed().integrate_f32(|x| (x[0] * x[1]).exp()).unwrap().mean - exact).abs() < 1e-6);
    let limited = integrator().budget(32 * 2186).integrate(f).unwrap();
    assert_eq!((limited.status, limited.points), (Status::BudgetSpent, 729));
}
