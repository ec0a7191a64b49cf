//! Blocks of paths against the exact covariance, and against each other.

use prenet::transform::{BridgeStep, BrownianBridge, normal_cdf};
use prenet::{Columns, Paths, Real};
use proptest::prelude::*;

/// Uneven dates, of which some repeat.
fn dates() -> impl Strategy<Value = Vec<f64>> {
    let gaps = prop::collection::vec(prop_oneof![1 => Just(0.0), 4 => 0.001..0.1, 1 => 1.0..5.0], 0..24);
    gaps.prop_map(|gaps: Vec<f64>| {
        gaps.iter().fold(vec![0.3], |times, gap| [&times[..], &[times[times.len() - 1] + gap]].concat())
    })
}

/// The product of a matrix of any rank with its transpose.
fn covariances() -> impl Strategy<Value = (usize, Vec<f64>)> {
    (1usize..12, 1usize..12).prop_flat_map(|(factors, rank)| {
        prop::collection::vec(-1.0..1.0, factors * rank).prop_map(move |root: Vec<f64>| {
            let entry = |i: usize| (0..rank).map(|k| root[i / factors * rank + k] * root[i % factors * rank + k]).sum();
            (factors, (0..factors * factors).map(entry).collect())
        })
    })
}

/// For each value of a path, its loading on each normal.
fn loadings(paths: &Paths) -> Vec<Vec<f64>> {
    let dimension = paths.dimension();
    let identity: Vec<f64> = (0..dimension * dimension).map(|i| f64::from(i % (dimension + 1) == 0)).collect();
    let mut block = identity.clone();
    paths.build(&identity, &mut block).unwrap();
    block.chunks(dimension).map(<[f64]>::to_vec).collect()
}

fn block<T: Real>(paths: &Paths, first: u64, count: usize, is_increments: bool) -> Vec<T> {
    let mut block = vec![T::default(); count * paths.dimension()];
    if is_increments { paths.fill_increments(first, &mut block) } else { paths.fill(first, &mut block) }.unwrap();
    block
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn the_covariance_is_exact(times in dates(), (factors, covariance) in covariances()) {
        let rows = loadings(&Paths::new(&times, 7)?.with_covariance(&covariance)?);
        for (i, j) in (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let exact = times[j / factors] * covariance[i % factors * factors + j % factors];
            prop_assert!((dot(&rows[i], &rows[j]) - exact).abs() < 1e-10, "{i} and {j}");
        }
    }

    #[test]
    fn a_block_is_the_naive_product_of_loadings_and_normals(times in dates(), (factors, covariance) in covariances(), first in 0u64..1 << 31, count in 1usize..150) {
        let paths = Paths::new(&times, 7)?.with_covariance(&covariance)?;
        let (columns, mut column) = (Columns::new(paths.dimension(), 7)?, vec![0.0; count]);
        let mut normals = vec![Vec::new(); count];
        for coordinate in 0..paths.dimension() {
            columns.fill_normal(coordinate, first, &mut column)?;
            normals.iter_mut().zip(&column).for_each(|(own, &z)| own.push(z));
        }
        let (values, changes) = (block::<f64>(&paths, first, count, false), block::<f64>(&paths, first, count, true));
        let singles = block::<f32>(&paths, first, count, false);
        for (place, exact) in loadings(&paths).iter().flat_map(|row| normals.iter().map(|own| dot(row, own))).enumerate() {
            let before = place.checked_sub(factors * count).map_or(0.0, |place| values[place]);
            prop_assert!((values[place] - exact).abs() < 1e-11 && (changes[place] - (exact - before)).abs() < 1e-11);
            prop_assert!((f64::from(singles[place]) - exact).abs() < 2e-4);
        }
    }

    #[test]
    fn the_cut_of_blocks_changes_no_bit(times in dates(), (_, covariance) in covariances(), first in 0u64..999, cut in 1usize..199, is_increments: bool) {
        let paths = Paths::new(&times, 7)?.with_covariance(&covariance)?;
        let (whole, later) = (block::<f64>(&paths, first, 200, is_increments), block::<f64>(&paths, first + cut as u64, 200 - cut, is_increments));
        prop_assert!(whole.chunks(200).map(|row| &row[cut..]).eq(later.chunks(200 - cut)));
        let (whole, earlier) = (block::<f32>(&paths, first, 200, is_increments), block::<f32>(&paths, first, cut, is_increments));
        prop_assert!(whole.chunks(200).map(|row| &row[..cut]).eq(earlier.chunks(cut)));
    }
}

#[test]
fn dates_are_halved_by_time() {
    let (days, months) = ((1..=30).map(|day| f64::from(day) / 365.0), (2..=12).map(|month| f64::from(month) / 12.0));
    let times: Vec<f64> = days.chain(months).chain((2..=30).map(f64::from)).collect();
    let rows = loadings(&Paths::new(&times, 7).unwrap());
    let date_of =
        |normal: usize| (0..70).max_by(|&a, &b| rows[a][normal].total_cmp(&rows[b][normal])).map(|date| times[date]);
    assert_eq!([0, 1, 2].map(date_of), [30.0, 15.0, 7.0].map(Some));
}

#[test]
fn even_dates_give_the_path_of_the_scalar_bridge() {
    let times: Vec<f64> = (1..=8).map(f64::from).collect();
    let (normals, mut ours, mut theirs) = ([0.3, -1.0, 0.5, 2.0, -0.2, 0.1, 0.9, -1.4], [0.0; 8], [0.0; 8]);
    Paths::new(&times, 7).unwrap().build(&normals, &mut ours).unwrap();
    BrownianBridge::new(&times, [BridgeStep::default(); 8])
        .unwrap()
        .apply(&normals.map(normal_cdf), &mut theirs)
        .unwrap();
    assert!(ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 1e-12), "{ours:?} {theirs:?}");
}

#[test]
fn a_repeated_date_repeats_its_value() {
    let values = block::<f32>(&Paths::new(&[0.3, 0.7, 0.7, 1.0, 1.0], 7).unwrap(), 0, 50, false);
    assert!(values[50..100] == values[100..150] && values[150..200] == values[200..]);
}

#[test]
fn bad_input_names_its_remedy_and_writes_nothing() {
    let refusal = |times: &[f64], covariance: &[f64]| {
        Paths::new(times, 7).and_then(|own| own.with_covariance(covariance)).unwrap_err().to_string()
    };
    assert!(refusal(&[1.0, 0.5], &[1.0]).contains("sort"));
    assert!(refusal(&[1.0, f64::NAN], &[1.0]).contains("NaN"));
    assert!(refusal(&[1.0], &[1.0, 2.0, 2.0, 1.0]).contains("eigenvalue"));
    assert!(refusal(&[1.0], &[1.0, 0.0, 1.0]).contains("whole matrix"));

    let (paths, mut block) = (Paths::new(&[1.0, 2.0], 7).unwrap(), [9.0f64; 6]);
    assert!(paths.fill(0, &mut block[..5]).unwrap_err().to_string().contains("multiple"));
    assert!(paths.fill_increments((1 << 32) - 2, &mut block).is_err());
    assert!(paths.build(&[0.0; 4], &mut block).is_err());
    assert_eq!(block, [9.0; 6]);
}
