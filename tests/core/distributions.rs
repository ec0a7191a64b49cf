//! The fast normals, the normal distribution function and the marginals.

use prenet::transform::{Marginal, inverse_normal, inverse_normal_f32, inverse_normal_fast, normal_cdf};
use prenet::{DynSampler, Sampler, Scramble, tables};

/// The greatest errors of the fast normals on these words, which must also be symmetric there.
fn worst_errors(words: impl Iterator<Item = u32>) -> [f64; 2] {
    let uniform = |word: u32| (f64::from(word) + 0.5) / 2f64.powi(32);
    words.fold([0.0; 2], |[double, single], word| {
        let (fast, narrow) = (inverse_normal_fast(uniform(word)), inverse_normal_f32(word));
        assert!(fast == -inverse_normal_fast(uniform(!word)) && narrow == -inverse_normal_f32(!word), "{word}");
        let exact = inverse_normal(uniform(word));
        [double.max((fast - exact).abs()), single.max((f64::from(narrow) - exact).abs())]
    })
}

#[test]
fn fast_normals_are_accurate_and_symmetric_at_every_scale() {
    let spread = (0..200_000u32).map(|i| i.wrapping_mul(0x9e37_79b9) >> (i % 32));
    let edges = (0..32).flat_map(|bit| (0..200).map(move |i| (1u32 << bit).wrapping_sub(100).wrapping_add(i)));
    let [double, single] = worst_errors(spread.chain(edges));
    assert!(double < 7.9e-10 && single < 7.1e-7, "{double:e} {single:e}");
}

#[test]
#[ignore = "takes a minute or two"]
fn fast_normals_are_accurate_on_every_word() {
    let [double, single] = worst_errors(0..1 << 31);
    println!("greatest errors: {double:e} in f64, {single:e} in f32");
    assert!(double < 7.9e-10 && single < 7.1e-7);
}

#[test]
fn normal_fills_are_the_single_values() {
    fn check(sampler: impl Fn() -> DynSampler<prenet::Scrambled, [u64; 8]>, len: usize) {
        let (mut words, mut uniforms) = (vec![0; len], vec![0.0; len]);
        let (mut doubles, mut singles) = (vec![0.0; len], vec![0.0; len]);
        sampler().fill_u32(&mut words).unwrap();
        sampler().fill_f64(&mut uniforms).unwrap();
        sampler().fill_normal_fast(&mut doubles).unwrap();
        sampler().fill_normal_f32(&mut singles).unwrap();
        assert!(doubles.into_iter().eq(uniforms.into_iter().map(inverse_normal_fast)));
        assert!(singles.into_iter().eq(words.into_iter().map(inverse_normal_f32)));
    }
    for (scramble, points) in [(Scramble::Tumble, 9001), (Scramble::Owen, 300), (Scramble::Tumble, 1)] {
        check(
            || DynSampler::with_net(tables::tuned::<7>().scrambled(scramble).unwrap(), 3, [0; 8]).unwrap(),
            7 * points,
        );
    }
    let (mut sampler, mut out) = (Sampler::<2>::with_net(tables::fixed::<2, 14>(), 1).unwrap(), vec![0.0; 40_000]);
    assert!(sampler.fill_normal_f32(&mut out).is_err() && sampler.index() == 0 && out.iter().all(|&z| z == 0.0));
}

#[test]
fn the_normal_cdf_undoes_high_precision_quantiles() {
    for (p, z) in include_str!("../data/normal-quantiles.txt").lines().skip(1).filter_map(|line| line.split_once(' ')) {
        let (p, z): (f64, f64) = (p.parse().unwrap(), z.parse().unwrap());
        // Rounding z moves the answer by z^2 units in the last place.
        assert!(p < 1e-300 || (normal_cdf(z) / p - 1.0).abs() < 2e-15 + z * z * 1.2e-16, "{z}");
    }
    assert_eq!([f64::NEG_INFINITY, f64::INFINITY].map(normal_cdf), [0.0, 1.0]);
    assert!(normal_cdf(f64::NAN).is_nan());
}

#[test]
fn marginals_are_scipys_in_both_tails() {
    let lines: Vec<_> = include_str!("../data/marginals.txt").lines().skip(1).collect();
    assert!(lines.len() > 100);
    for line in lines {
        let (name, numbers) = line.split_once(' ').unwrap();
        let marginal: Marginal = name.parse().unwrap();
        let numbers: Vec<f64> = numbers.split(' ').map(|number| number.parse().unwrap()).collect();
        let [z, p, x] = numbers[..] else { panic!("{line}") };
        let close = |ours: f64| (ours - x).abs() <= 1e-12 * x.abs();
        assert!(close(marginal.at_normal(z)), "{line}: {:e}", marginal.at_normal(z));
        assert!(z > 2.0 || close(marginal.quantile(p)), "{line}: {:e}", marginal.quantile(p));
        assert_eq!(marginal.to_string().parse(), Ok(marginal));
    }
}

#[test]
fn marginals_keep_tails_that_scipy_rounds_away() {
    let tail = normal_cdf(-9.0);
    let triangle = Marginal::triangular(-4.0, -1.0, 0.0).unwrap();
    assert!((triangle.at_normal(9.0) / -(4.0 * tail).sqrt() - 1.0).abs() < 1e-14);
    let unit = Marginal::uniform(0.0, 1.0).unwrap();
    assert!(unit.at_normal(9.0) < 1.0 && unit.at_normal(-9.0) == tail);
    assert_eq!([0.0, 1.0].map(|p| triangle.quantile(p)), [-4.0, 0.0]);
    assert!(unit.quantile(1.5).is_nan() && unit.at_normal(f64::NAN).is_nan());
}

#[test]
fn bad_marginals_are_refused() {
    let bad = "uniform:1,1 uniform:0,inf log-uniform:0,1 normal:0,0 lognormal:nan,1 truncated-normal:0,1,2,1 \
        truncated-normal:0,1,1e200,inf exponential:-1 weibull:1 gumbel:0,-1 triangular:0,2,1 cauchy:0,1 normal:a,b";
    for text in bad.split(' ') {
        assert!(text.parse::<Marginal>().is_err(), "{text}");
    }
}
