//! `Outcomes` against sorting, plain sums and known distributions.

use prenet::estimate::Warning;
use prenet::transform::inverse_normal;
use prenet::{Error, Estimate, Outcomes, Sampler};
use proptest::prelude::*;

fn values_of<const D: usize>(seed: u64, count: usize, model: impl Fn([f64; D]) -> f64) -> Vec<f64> {
    Sampler::<D>::scrambled(seed).take(count).map(model).collect()
}

#[track_caller]
fn assert_says<T>(result: Result<T, Error>, words: &str) {
    let text = result.err().expect("it must be refused").to_string();
    assert!(text.contains(words), "{text}");
}

/// Values of any size and sign, with ties and both zeros.
fn any_values() -> impl Strategy<Value = Vec<f32>> {
    let value = prop_oneof![-1f32..1.0, (-3..4i8).prop_map(f32::from), Just(-0.0), -1e30f32..1e30];
    prop::collection::vec(value, 64..600)
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn the_statistics_are_those_of_the_sorted_values(singles in any_values(), thousandths in 1..1024u16) {
        let p = f64::from(thousandths) / 1024.0;
        let doubles: Vec<f64> = singles.iter().map(|&value| value.into()).collect();
        let mut sorted = doubles.clone();
        sorted.sort_by(f64::total_cmp);
        let count = sorted.len() as f64;
        let quantile = sorted[(p * count).ceil() as usize - 1];
        let (outcomes, in_f32) = (Outcomes::from_scrambled(&doubles)?, Outcomes::from_scrambled(&singles)?);
        prop_assert_eq!(outcomes.quantile(p)?.mean, quantile);
        prop_assert_eq!(in_f32.quantile(p as f32)?.mean, quantile);

        let mean = sorted.iter().sum::<f64>() / count;
        let deviation = (sorted.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        let excess = sorted.iter().map(|value| (value - quantile).max(0.0)).sum::<f64>() / count;
        let pairs = [
            (mean, outcomes.mean(), in_f32.mean()),
            (deviation, outcomes.standard_deviation(), in_f32.standard_deviation()),
            (quantile + excess / (1.0 - p), outcomes.shortfall(p)?, in_f32.shortfall(p as f32)?),
        ];
        for (exact, double, single) in pairs {
            prop_assert!((double.mean - exact).abs() <= 1e-12 * deviation, "{} for {}", double, exact);
            prop_assert!((single.mean - exact).abs() <= 1e-5 * deviation, "{} for {}", single, exact);
        }
    }

    #[test]
    fn a_whole_weight_counts_as_so_many_values(values in prop::collection::vec(-9.0..9.0f64, 64), place in 1..128u8) {
        let weights: Vec<f64> = (0..64).map(|i| [0.5, 1.5, 0.0, 2.0][i % 4]).collect();
        let copies = values.iter().zip(&weights).flat_map(|(&value, weight)| vec![value; (2.0 * weight) as usize]);
        let (plain, weighted) = (Outcomes::from_scrambled(copies.collect::<Vec<_>>())?, Outcomes::from_scrambled(&values)?.weighted(&weights)?);
        let p = (f64::from(place) - 0.5) / 128.0;
        prop_assert_eq!(weighted.quantile(p)?.mean, plain.quantile(p)?.mean);
        prop_assert!((weighted.shortfall(p)?.mean - plain.shortfall(p)?.mean).abs() < 1e-12);
        prop_assert!((weighted.standard_deviation().mean - plain.standard_deviation().mean).abs() < 1e-12);
    }
}

/// The values are SciPy's for `gamma(3)`, the shortfall by `expect(lb=ppf(0.95), conditional=True)`.
#[test]
fn intervals_cover_a_skewed_distribution() {
    let exact = [3.0, 3f64.sqrt(), 2.674060313723559, 7.224687667723961, 7.601749955];
    let mut covered = [0; 5];
    for seed in 0..200 {
        let outcomes = Outcomes::from_scrambled(values_of(seed, 1024, |[x, y, z]| -(x * y * z).ln())).unwrap();
        let of_tails = [outcomes.quantile(0.5), outcomes.quantile(0.975), outcomes.shortfall(0.95)].map(Result::unwrap);
        let estimates = [outcomes.mean(), outcomes.standard_deviation()].into_iter().chain(of_tails);
        for (place, estimate) in estimates.enumerate() {
            assert!(estimate.half_width < 0.3 * exact[place], "{estimate}");
            covered[place] += u32::from(estimate.interval().contains(&exact[place]));
        }
    }
    assert!(covered.iter().all(|&count| count >= 180), "{covered:?} of 200");
}

#[test]
fn a_ratio_of_means_is_covered_and_gains_from_their_correlation() {
    let covers = |&seed: &u64| {
        let outputs = [1.0, 0.99].map(|power| values_of(seed, 256, |[x, y]| (x + y).powf(power) * (x - y).abs()));
        let outputs = outputs.map(|values| Outcomes::from_scrambled(values).unwrap());
        let ratio = Outcomes::of_means(&outputs, |means| means[0] / (means[1] + 1.0)).unwrap();
        let alike = Outcomes::of_means(&outputs, |means| means[0] - means[1]).unwrap();
        assert!(20.0 * alike.half_width < outputs[0].mean().half_width, "{alike}");
        // The second mean is 0.333158, by SciPy's `dblquad`.
        ratio.interval().contains(&(1.0 / 3.0 / 1.333_158))
    };
    assert!((0..100).filter(covers).count() >= 90);
}

#[test]
fn too_few_or_too_wild_values_have_a_warning() {
    let normal = Outcomes::from_scrambled(values_of(7, 1024, |[u]| inverse_normal(u))).unwrap();
    let warning = |estimate: Result<Estimate, Error>| estimate.unwrap().warning;
    assert_eq!([warning(normal.quantile(0.99)), normal.standard_deviation().warning], [None; 2]);
    assert_eq!([normal.quantile(0.001), normal.shortfall(0.999)].map(warning), [Some(Warning::FewValues); 2]);
    let wild = Outcomes::from_scrambled(values_of(7, 1024, |[u]| u.powf(-0.6))).unwrap();
    assert_eq!((wild.standard_deviation().warning, warning(wild.quantile(0.5))), (Some(Warning::HeavyTail), None));
    assert_eq!(Outcomes::from_scrambled([3f32; 64]).unwrap().mean().warning, Some(Warning::NoVariation));
}

#[test]
fn bad_values_get_a_remedy() {
    assert_says(Outcomes::from_scrambled([0f64; 0]), "is 0, outside 64..=");
    assert_says(Outcomes::from_replicates([0f32; 1000], 32), "pass exactly 1024");
    assert_says(Outcomes::from_replicates([0f32; 1000], 1), "two or more");
    let mut values = [1f32; 64];
    assert_says(Outcomes::from_scrambled(values).unwrap().quantile(95.0), "strictly between 0 and 1");
    assert_says(Outcomes::from_scrambled(&values).unwrap().weighted(&[0.0; 64]), "the largest weight is 0");
    assert_says(Outcomes::from_scrambled(&values[..]).unwrap().weighted(&values[1..]), "pass exactly 64");
    values[9] = f32::NAN;
    assert_says(Outcomes::from_scrambled(values), "value 9, counted from 0, is NaN: it must be finite: mend the model");
}
