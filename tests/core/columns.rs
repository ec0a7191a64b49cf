//! Columns against the rows of samplers, and the nested hash against Owen's scramble.

use std::collections::BTreeSet;

use prenet::transform::inverse_normal;
use prenet::{Columns, DynSampler, Error, Sampler, Scramble, Seed, tables};
use proptest::prelude::*;

fn column<T: prenet::Coordinate + Default + Clone>(
    columns: &Columns,
    coordinate: usize,
    first: u64,
    len: usize,
) -> Vec<T> {
    let mut block = vec![T::default(); len];
    columns.fill(coordinate, first, &mut block).unwrap();
    block
}

/// The product of a coordinate's matrix and the index's Gray code, digit by digit.
fn naive_word(dimension: usize, coordinate: usize, index: u64, seed: u64) -> u32 {
    let mut unshifted =
        DynSampler::with_net(tables::runtime::extensible(dimension).unwrap(), seed, Vec::new()).unwrap();
    let mut word_at = |index: u64| {
        let mut words = vec![0; dimension];
        unshifted.seek(index).and_then(|()| unshifted.fill_u32(&mut words)).unwrap();
        words[coordinate]
    };
    let (shift, gray) = (word_at(0), index ^ index >> 1);
    // The index whose Gray code is one digit has all the digits up to that one.
    (0..32).filter(|digit| gray >> digit & 1 == 1).fold(shift, |word, digit| word ^ word_at((2 << digit) - 1) ^ shift)
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn a_column_is_the_naive_product(dimension in 1usize..=1024, share in 0.0..1.0, first in 0u64..(1 << 32) - 99, len in 0usize..99, seed: u64) {
        let coordinate = (share * dimension as f64) as usize;
        let expected: Vec<u32> = (first..).take(len).map(|index| naive_word(dimension, coordinate, index, seed)).collect();
        prop_assert_eq!(column::<u32>(&Columns::new(dimension, seed)?, coordinate, first, len), expected);
    }

    #[test]
    fn columns_have_the_bits_of_rows(dimension in 1usize..1100, share in 0.0..1.0, first in 0u64..1 << 31, len in 0usize..300, is_scrambled: bool) {
        let (coordinate, columns) = ((share * dimension as f64) as usize, Columns::new(dimension, Seed::new(7, 3))?);
        let columns = if is_scrambled { columns.scrambled() } else { columns };
        let mut sampler = DynSampler::with_net(columns, Seed::new(7, 3), Vec::new())?;
        let (mut doubles, mut singles, mut normals) = (vec![0.0; len * dimension], vec![0.0; len * dimension], vec![0.0; len * dimension]);
        sampler.seek(first).and_then(|()| sampler.fill_f64(&mut doubles))?;
        sampler.seek(first).and_then(|()| sampler.fill_f32(&mut singles))?;
        sampler.seek(first).and_then(|()| sampler.fill_normal_f32(&mut normals))?;
        let uniforms = column::<f64>(&columns, coordinate, first, len);
        prop_assert!(uniforms.iter().eq(doubles.iter().skip(coordinate).step_by(dimension)));
        prop_assert!(column::<f32>(&columns, coordinate, first, len).iter().eq(singles.iter().skip(coordinate).step_by(dimension)));

        let (mut in_f32, mut in_f64) = (vec![0f32; len], vec![0f64; len]);
        columns.fill_normal(coordinate, first, &mut in_f32).and(columns.fill_normal(coordinate, first, &mut in_f64))?;
        prop_assert!(in_f32.iter().eq(normals.iter().skip(coordinate).step_by(dimension)));
        prop_assert!(in_f64.iter().zip(uniforms).all(|(z, u)| (z - inverse_normal(u)).abs() < 1e-9));
    }

    #[test]
    fn every_aligned_block_of_any_coordinate_is_even(coordinate in 0usize..1 << 21, size in 0u32..11, block in 0u64..999, seed: u64) {
        let columns = Columns::new(1 << 21, seed)?;
        for (columns, coordinate) in [(columns, coordinate), (columns.scrambled(), coordinate % 1024)] {
            let words = column::<u32>(&columns, coordinate, block << size, 1 << size);
            let cells: BTreeSet<u64> = words.iter().map(|&word| u64::from(word) >> (32 - size)).collect();
            prop_assert_eq!(cells.len(), 1 << size);
        }
    }
}

#[test]
fn coordinates_past_the_table_are_as_independent_as_random_ones() {
    const POINTS: usize = 1024;
    let columns = Columns::new(2000, 7).unwrap();
    let correlation = |j: usize| {
        let [a, b] = [j, j + 1].map(|own| column::<f64>(&columns, own, 0, POINTS));
        a.iter().zip(b).map(|(a, b)| 12.0 * (a - 0.5) * (b - 0.5)).sum::<f64>() / POINTS as f64
    };
    let mean_square = (1023..1999).map(|j| correlation(j).powi(2)).sum::<f64>() / 976.0;
    // A perfect nested shuffle would give 1.3.
    assert!(mean_square * (POINTS as f64) < 1.8, "{mean_square}");
}

#[test]
fn the_hash_has_the_variance_of_owens_scramble_on_small_and_large_nets() {
    const SEEDS: u64 = 3000;
    let models: [fn(f64) -> f64; 3] = [|x| x, |x| (7.0 * x).sin(), |x| f64::from(x < 0.3137)];
    for (model, points) in models.into_iter().flat_map(|model| [2, 8, 64, 512].map(|points| (model, points))) {
        let variance = |mean: &dyn Fn(u64) -> f64| {
            let means: Vec<f64> = (0..SEEDS).map(mean).collect();
            let centre = means.iter().sum::<f64>() / SEEDS as f64;
            means.iter().map(|mean| (mean - centre).powi(2)).sum::<f64>()
        };
        let owen = tables::tuned::<1>().scrambled(Scramble::Owen).unwrap();
        let of_owen =
            variance(&|seed| Sampler::<1>::with_net(owen, seed).unwrap().take(points).map(|[x]| model(x)).sum());
        let of_hash = variance(&|seed| Sampler::<1>::scrambled(seed).take(points).map(|[x]| model(x)).sum());
        assert!((0.75..1.4).contains(&(of_hash / of_owen)), "{points} points: {}", of_hash / of_owen);
    }
}

#[test]
fn a_bad_request_writes_nothing() {
    let (columns, mut block) = (Columns::new(3, 7).unwrap(), [9u32; 4]);
    assert!(columns.fill(3, 0, &mut block).unwrap_err().to_string().contains("count from 0"));
    assert!(matches!(
        columns.fill(0, (1 << 32) - 3, &mut block),
        Err(Error::Exhausted { requested: 4, remaining: 3, .. })
    ));
    assert!(columns.fill(0, u64::MAX, &mut block).is_err());
    assert_eq!(block, [9; 4]);
    assert!(Columns::new((1 << 24) + 1, 7).unwrap_err().to_string().contains("16777216"));
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn a_shuffled_block_is_a_block_of_the_net(dimension in 1usize..1100, size in 0u32..8, block in 0u64..999, seed: u64) {
        let (plain, last) = (Columns::new(dimension, seed)?, dimension - 1);
        let sorted = |columns, first| column::<u32>(&columns, last, first, 1 << size).into_iter().collect::<BTreeSet<_>>();
        prop_assert_eq!(sorted(plain.shuffled(), 0), sorted(plain, 0));
        let own = sorted(plain.shuffled(), block << size);
        prop_assert!((0..1024).any(|other| sorted(plain, other << size) == own));
    }

    #[test]
    fn a_point_is_its_place_in_each_column(dimension in 1usize..1100, index in 0u64..1 << 32, kind in 0..4) {
        let plain = Columns::new(dimension, 7)?;
        let columns = [plain, plain.shuffled(), plain.scrambled(), plain.scrambled().shuffled()][kind as usize];
        let (mut point, mut row) = (vec![0.0; dimension], vec![0.0; dimension]);
        columns.point(index, &mut point)?;
        DynSampler::with_net(columns, 7, Vec::new())?.point(index, &mut row)?;
        prop_assert!(point == row && (0..dimension).all(|j| column::<f64>(&columns, j, index, 1) == [point[j]]));
    }
}

#[test]
fn two_shuffled_samplers_are_independent() {
    let agreement = |pixel: u64, samples: usize| {
        let [first, second] = [0, 1].map(|purpose| Sampler::<4>::shuffled(Seed::new(pixel, purpose)));
        first.zip(second).take(samples).filter(|([x, ..], [u, ..])| (*x < 0.5) == (*u < 0.5)).count()
    };
    let wholly_wrong = |samples| (0..4096).filter(|&pixel| agreement(pixel, samples) % samples == 0).count();
    // Eight pairs agree or differ throughout once in 128 times.
    assert!(wholly_wrong(16) < 48 && wholly_wrong(64) == 0, "{}", wholly_wrong(16));
    assert!(agreement(57, 1024).abs_diff(512) < 80);
}
