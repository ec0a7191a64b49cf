//! The shipped tables are as good as the docs say.
//!
//! Large sizes use the stored figures, which `prenet tables verify` recomputes.

use std::path::Path;

use prenet::offline::format::{self, ReadOptions};
use prenet::offline::merit::{Wafom, p_alpha_by_size};
use prenet::offline::{Matrices, Table};
use prenet::tables::runtime;

use crate::search::is_left_scramble;
use crate::{assert_close, sobol};

fn stored(name: &str) -> Table {
    format::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tables/{name}.json")), &ReadOptions::default())
        .and_then(format::Contents::into_net)
        .unwrap()
}

#[test]
fn extensible_tables_are_their_files_and_left_scrambles_of_sobol() {
    let tuned = (1..=32).map(|dimension| (format!("tuned/tuned-{dimension}"), runtime::tuned(dimension)));
    for (name, net) in tuned.chain([("sequence".to_owned(), runtime::sequence(1024))]) {
        let net = Matrices::from(net.unwrap());
        assert!(net == stored(&name).matrices && is_left_scramble(&net, &sobol(net.dimension(), 32)), "{name}");
    }
}

#[test]
fn tuned_reaches_its_floors() {
    for (dimension, floor) in
        [(2, -26.05), (3, -18.74), (4, -14.90), (6, -11.33), (8, -9.29), (12, -7.00), (16, -5.82), (32, -3.78)]
    {
        let mean = stored(&format!("tuned/tuned-{dimension}")).merits[2..]
            .iter()
            .map(|merit| merit.wafom.log10())
            .sum::<f64>()
            / 13.0;
        assert!((mean * 100.0).round() / 100.0 <= floor, "{dimension}: {mean}");
    }
}

/// Each dimension's mean follows from that of the one before, which the library would work out again.
#[test]
fn tuned_is_nowhere_worse_than_the_mean_scramble() {
    const SIZE: usize = 20;
    let weights: Vec<f64> = (0..32).map(|digit| 0.25f64.powi(digit + 2)).collect();
    let mut mean = vec![0.0; 1 << SIZE];
    for (dimension, matrix) in (1..).zip(sobol(32, SIZE as u32).columns()) {
        add_scrambled_coordinate(&mut mean, &rows(matrix, SIZE), &weights);
        let mean_at = |size: u32| mean.iter().step_by(1 << size).sum::<f64>();
        let merits = stored(&format!("tuned/tuned-{dimension}")).merits;
        assert!(merits[2..].iter().all(|merit| merit.wafom <= mean_at(merit.log2_points)), "{dimension}");
        if dimension == 3 {
            let library = Wafom::default().scramble_mean_by_size(&sobol(dimension, SIZE as u32)).unwrap();
            (0..).zip(library).for_each(|(size, figure)| assert_close(figure.value, mean_at(size), 1e-9));
        }
    }
}

#[test]
fn fixed_reaches_its_floors_and_beats_the_best_published_nets() {
    let rows = [
        (3, [-13.49, -17.31, -21.18, -25.44, -29.84], [-12.88, -16.59, -19.74, -24.00, -27.68]),
        (4, [-11.02, -13.92, -16.88, -20.16, -23.73], [-10.32, -12.88, -15.80, -18.65, -21.99]),
        (6, [-8.36, -10.41, -12.75, -15.04, -17.53], [-7.71, -9.74, -11.66, -14.08, -16.29]),
        (8, [-6.89, -8.57, -10.44, -12.28, -14.36], [-6.37, -7.93, -9.55, -11.56, -13.44]),
        (12, [-5.33, -6.65, -8.04, -9.47, -11.01], [-4.73, -6.04, -7.38, -8.73, -10.26]),
        (16, [-4.33, -5.43, -6.68, -7.92, -9.21], [-4.04, -5.05, -6.07, -7.20, -8.30]),
    ];
    for (dimension, floors, published) in rows {
        let ours = [10, 12, 14, 16, 18].map(|size| {
            Wafom::default().by_size(&runtime::fixed(dimension, size).unwrap().into()).unwrap()[size as usize]
                .value
                .log10()
        });
        assert!(
            ours.iter().sum::<f64>() <= floors.iter().sum()
                && ours.iter().zip(published).all(|(ours, theirs)| *ours < theirs),
            "{dimension}: {ours:?}"
        );
    }
}

#[test]
fn fixed_keeps_p2_and_beats_tuned_in_every_cell() {
    for dimension in 2..=16 {
        let limits = p_alpha_by_size(&sobol(dimension, 20), 2.0, &"0.03".parse().unwrap()).unwrap();
        for tuned in stored(&format!("tuned/tuned-{dimension}")).merits {
            let size = tuned.log2_points;
            let table = stored(&format!("fixed/fixed-{dimension}-{size}"));
            assert_eq!(table.matrices, runtime::fixed(dimension, size).unwrap().into());
            assert!(table.merits[0].p2.unwrap() <= limits[size as usize].value * (1.0 + 1e-12), "{dimension} {size}");
            assert!(table.merits[0].wafom < tuned.wafom, "{dimension} {size}");
        }
    }
}

/// The exact variance of exp(sum a_j x_j) is a WAFOM with the digit weights tanh^2(a_j 2^-(l+1)).
#[test]
fn sequence_gains_over_the_mean_scramble_in_1024_dimensions() {
    let net = Matrices::from(runtime::sequence(1024).unwrap());
    for (power, floor) in [(1, 3.0), (2, 100.0)] {
        let gains = [10, 13, 16].map(|size| {
            let (mut ours, mut mean) = (vec![0.0; 1 << size], vec![0.0; 1 << size]);
            for (j, matrix) in (1..).zip(net.columns()) {
                let weight = |digit: i32| (f64::from(j).powi(-power) * 0.5f64.powi(digit + 2)).tanh().powi(2);
                let weights: Vec<f64> = (0..32).map(weight).filter(|&weight| weight > 1e-24).collect();
                add_coordinate(&mut ours, &rows(matrix, size), &weights);
                add_scrambled_coordinate(&mut mean, &rows(matrix, size), &weights);
            }
            mean[0] / ours[0]
        });
        println!("exp(sum x_j / j^{power}): gains {gains:?}");
        assert!(gains.iter().product::<f64>().cbrt() >= floor, "{gains:?}");
    }
}

// The recurrence for a WAFOM is written out below, so that it shares no code with the search. Entry x of its array is
// the total weight of the nonempty sets of rows that XOR to x.

fn rows(matrix: &[u64], size: usize) -> Vec<usize> {
    (0..32).map(|digit| (0..size).fold(0, |row, c| row | ((matrix[c] >> (63 - digit) & 1) as usize) << c)).collect()
}

fn add_coordinate(sums: &mut [f64], rows: &[usize], weights: &[f64]) {
    let mut moved = sums.to_vec();
    for (&row, &weight) in rows.iter().zip(weights) {
        move_by(row, sums, &mut moved);
        add_scaled(sums, weight, &moved);
        sums[row] += weight;
    }
}

/// The mean over left scrambles, which add to each row a random set of those before it.
fn add_scrambled_coordinate(sums: &mut [f64], rows: &[usize], weights: &[f64]) {
    let (mut over_earlier_rows, mut moved) = (sums.to_vec(), sums.to_vec());
    over_earlier_rows[0] += 1.0;
    let mut share = 1.0;
    for (&row, &weight) in rows.iter().zip(weights) {
        move_by(row, &over_earlier_rows, &mut moved);
        add_scaled(sums, share * weight, &moved);
        add_scaled(&mut over_earlier_rows, 1.0, &moved);
        share *= (1.0 + weight) / 2.0;
    }
}

fn move_by(row: usize, source: &[f64], target: &mut [f64]) {
    target.iter_mut().enumerate().for_each(|(x, entry)| *entry = source[x ^ row]);
}

fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}
