//! The shipped tables are as good as the docs say.
//!
//! Large sizes use the stored figures, which `prenet tables verify` recomputes.

use std::path::Path;

use prenet::offline::format::{self, ReadOptions};
use prenet::offline::merit::{Wafom, p_alpha_by_size};
use prenet::offline::{Matrices, Table};
use prenet::tables::runtime;

use crate::search::is_left_scramble;
use crate::sobol;

fn stored(name: &str) -> Table {
    format::load(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tables/{name}.json")), &ReadOptions::default())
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

#[test]
fn tuned_is_nowhere_worse_than_the_mean_scramble() {
    for dimension in 1..=32 {
        let means = Wafom::default().scramble_mean_by_size(&sobol(dimension, 20)).unwrap();
        let merits = stored(&format!("tuned/tuned-{dimension}")).merits;
        assert!(merits[2..].iter().all(|merit| merit.wafom <= means[merit.log2_points as usize].value), "{dimension}");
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
/// The recurrence is written out here, so that it shares no code with the search.
#[test]
fn sequence_gains_over_the_mean_scramble_in_1024_dimensions() {
    for (power, floor) in [(1, 3.0), (2, 100.0)] {
        let gains = [10, 13, 16].map(|size| {
            let (mut ours, mut mean) = (vec![0.0; 1 << size], vec![0.0; 1 << size]);
            let net = Matrices::from(runtime::sequence(1024).unwrap());
            for (j, matrix) in (1..).zip(net.columns()) {
                let weight = |l: u32| (f64::from(j).powi(-power) * 0.5f64.powi(l as i32 + 2)).tanh().powi(2);
                let row = |l: u32| (0..size).fold(0, |row, c| row | ((matrix[c] >> (63 - l) & 1) as usize) << c);
                let (mut spread, mut mass) = (mean.clone(), 1.0);
                spread[0] += 1.0;
                for (l, weight, row) in (0..32).map(|l| (l, weight(l), row(l))).filter(|(_, weight, _)| *weight > 1e-24)
                {
                    let share = mass * weight * 0.5f64.powi(l as i32);
                    // Each place goes with the one that differs by the row.
                    for x in (0..ours.len()).filter(|x| x ^ row >= *x) {
                        let y = x ^ row;
                        (ours[x], ours[y]) = (ours[x] + weight * ours[y], ours[y] + weight * ours[x]);
                        (mean[x], mean[y]) = (mean[x] + share * spread[y], mean[y] + share * spread[x]);
                        (spread[x], spread[y]) = (spread[x] + spread[y], spread[x] + spread[y]);
                    }
                    ours[row] += weight;
                    mass *= 1.0 + weight;
                }
            }
            mean[0] / ours[0]
        });
        println!("exp(sum x_j / j^{power}): gains {gains:?}");
        assert!(gains.iter().product::<f64>().cbrt() >= floor, "{gains:?}");
    }
}
