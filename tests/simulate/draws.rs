//! Each draw takes one coordinate, and has its distribution.

use prenet::Integrator;
use prenet::simulate::{Draw, Stream, Streams};
use prenet::transform::{BridgeStep, BrownianBridge, Discrete, Marginal, PrincipalComponents, QuantileTable};

use crate::{assert_says, assert_unbiased};

#[test]
fn each_draw_is_the_quantile_of_one_coordinate() {
    let (gamma, normal) = (Marginal::gamma(2.5, 1.0).unwrap(), Marginal::normal(0.0, 1.0).unwrap());
    let table = QuantileTable::tabulate(|p| gamma.quantile(p)).unwrap();
    let weather = Discrete::categorical(&[6.0, 3.0, 1.0], Vec::new()).unwrap();
    let mut streams = Streams::fixed::<2, 10>(7);
    for index in 0..1024 {
        let mut stream = streams.stream(index).unwrap();
        let (u, second) = (stream.uniform(), stream.uniform());
        let mut check = |draw: &dyn Fn(&mut Stream<'_>) -> f64, expected: f64, tolerance: f64| {
            let mut stream = streams.stream(index).unwrap();
            assert!((draw(&mut stream) - expected).abs() <= tolerance, "{expected} at {u}");
            assert_eq!(stream.uniform(), second);
        };
        check(&|rng| rng.normal(), normal.quantile(u), 1e-9);
        check(&|rng| rng.exponential(), -(-u).ln_1p(), 1e-9);
        check(&|rng| rng.uniform_f32().into(), u, 1e-7);
        check(&|rng| rng.normal_f32().into(), normal.quantile(u), 1e-5);
        check(&|rng| rng.exponential_f32().into(), -(-u).ln_1p(), 1e-5);
        check(&|rng| rng.draw(&gamma), gamma.quantile(u), 0.0);
        check(&|rng| rng.draw(&table), gamma.quantile(u), 1e-8);
        check(&|rng| rng.draw(&weather), weather.quantile(u), 0.0);
        check(&|rng| rng.bernoulli(0.3).unwrap().into(), (u < 0.3).into(), 0.0);
        check(&|rng| rng.integer(-3..=3).unwrap().into(), (7.0 * u).floor() - 3.0, 0.0);
        check(&|rng| rng.poisson(40.0).unwrap() as f64, Marginal::poisson(40.0).unwrap().quantile(u), 0.0);
        check(&|rng| rng.binomial(9, 0.6).unwrap() as f64, Marginal::binomial(9, 0.6).unwrap().quantile(u), 0.0);
    }
}

#[test]
fn a_refused_draw_takes_no_coordinate() {
    let mut streams = Streams::fixed::<2, 8>(7);
    let first = streams.stream(3).unwrap().uniform();
    let mut stream = streams.stream(3).unwrap();
    assert_says(stream.bernoulli(1.5).err(), "the chance is 1.5");
    assert_says(stream.poisson(-1.0).err(), "the mean is -1");
    assert_says(stream.integer(5..5).err(), "holds no integer");
    assert_eq!(stream.uniform(), first);
    assert_eq!(stream.integer(u64::MAX..), Ok(u64::MAX));
    assert!(stream.integer::<i64>(..).is_ok() && stream.bernoulli(1.0).unwrap() && !stream.bernoulli(0.0).unwrap());
}

#[test]
fn brownian_paths_have_their_means_and_covariances() {
    let (times, drift, covariance) = ([0.2, 0.5, 0.6, 2.0], [0.3, -0.1], [1.0, -0.6, -0.6, 2.0]);
    let bridge = BrownianBridge::new(&times, [BridgeStep::default(); 4]).unwrap();
    let assets = PrincipalComponents::new(&drift, &covariance, [0.0; 6]).unwrap();
    let products = Integrator::fixed::<8, 10>(7).simulate(|stream| {
        let mut paths = [0.0; 8];
        stream.brownian_paths(&bridge, &assets, &mut paths).unwrap();
        std::array::from_fn::<_, 64, _>(|k| paths[k / 8] * paths[k % 8])
    });
    for (k, product) in products.unwrap().into_iter().enumerate() {
        let [(s, i), (t, j)] = [k / 8, k % 8].map(|place| (times[place / 2], place % 2));
        assert_unbiased(product, s.min(t) * covariance[2 * i + j] + s * drift[i] * t * drift[j]);
    }
}
