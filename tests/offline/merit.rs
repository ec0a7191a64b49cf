//! Figures of merit against exact values and against their definitions.

use prenet::offline::merit::{Formula, Wafom, p_alpha_by_size, projection_t_values, squared_discrepancy, t_value};
use prenet::offline::{Matrices, construct};
use proptest::prelude::*;

use crate::{any_net, assert_close, sobol};

const FORMULAS: [Formula; 4] = [Formula::M, Formula::My, Formula::G, Formula::Gy];

fn last(wafom: &Wafom, net: &Matrices) -> f64 {
    wafom.by_size(net).unwrap().pop().unwrap().value
}

fn points(net: &Matrices) -> Vec<Vec<u64>> {
    let word = |matrix: &Vec<u64>, i: usize| {
        matrix.iter().enumerate().fold(0, |word, (c, column)| word ^ ((i >> c & 1) as u64 * column))
    };
    (0..1 << net.log2_points()).map(|i| net.columns().iter().map(|matrix| word(matrix, i)).collect()).collect()
}

#[test]
fn sobols_wafoms_match_exact_integer_arithmetic() {
    let known = [
        (1, 4, 32, [6.38137573680521e-2, 3.15769769618389e-2, 1.30242243855961e-3, 3.2554202642443e-4]),
        (3, 8, 32, [1.84713790409616e-2, 6.26366130489933e-3, 2.08645141985921e-5, 3.83669159799566e-6]),
        (6, 12, 31, [2.06565377920285e-2, 1.19146836241687e-3, 3.39565386136515e-6, 3.84991781066349e-8]),
        (6, 16, 32, [4.85647911471495e-4, 5.0536754295522e-5, 2.66173868124081e-9, 1.17045835611442e-10]),
        (12, 14, 32, [1.98805765105839, 1.00813721202058e-2, 3.11886810697044e-4, 1.43691220007563e-7]),
    ];
    for (dimension, size, digits, values) in known {
        for (formula, value) in FORMULAS.into_iter().zip(values) {
            assert_close(
                last(&Wafom::new(formula), &sobol(dimension, size).with_digits(digits).unwrap()),
                value,
                1e-12,
            );
        }
    }
}

#[test]
fn table_1_of_matsumoto_and_ohori() {
    let known: [(&[u64], f64); 5] =
        [(&[4, 2, 1], 0.0), (&[4, 2], 0.125), (&[2, 5], 0.0625), (&[4, 3], 0.03125), (&[3, 5], 0.015625)];
    for (basis, wafom) in known {
        let net = Matrices::new(vec![basis.iter().map(|column| column << 61).collect()], 3).unwrap();
        assert_eq!(last(&Wafom::new(Formula::M), &net), wafom);
    }
}

#[test]
fn latnet_builders_values() {
    let p2 = |net: &Matrices, weights: &str| {
        p_alpha_by_size(net, 2.0, &weights.parse().unwrap()).unwrap().pop().unwrap().value
    };
    assert_close(p2(&sobol(15, 15), "0.7"), 15.2705, 1e-5);
    assert_close(
        p2(&construct::polynomial_lattice(1033, &[1, 800, 839, 753, 622, 150, 827, 676, 108, 970], 32).unwrap(), "0.1"),
        0.000818148,
        1e-6,
    );
    let rule =
        construct::polynomial_lattice(66525, &[1, 52453, 29874, 12667, 26826, 34163, 23637, 39782, 33727, 25042], 32)
            .unwrap();
    assert_eq!([2, 3].map(|order| projection_t_values(&rule, order).unwrap().largest).into_iter().max(), Some(6));
    assert_eq!(t_value(&sobol(10, 15)), Ok(9));
}

#[test]
fn niederreiter_keeps_within_its_t_bound() {
    for (dimension, bound) in [(2, 0), (3, 1), (4, 3), (5, 5), (6, 8)] {
        assert!((1..=16).all(|size| t_value(&construct::niederreiter(dimension, size, 32).unwrap()).unwrap() <= bound));
    }
}

#[test]
fn the_scramble_mean_is_the_mean_over_all_scrambles() {
    let net = sobol(2, 2).with_digits(3).unwrap();
    let scrambled = |matrix: &[u64], bits: u64| {
        let columns = [4 | bits & 3, 2 | bits >> 2 & 1, 1];
        matrix
            .iter()
            .map(|column| (0..3).fold(0, |sum, l| sum ^ ((column >> (63 - l) & 1) * columns[l])) << 61)
            .collect()
    };
    for wafom in FORMULAS.map(Wafom::new) {
        let all = (0..64).map(|bits| {
            Matrices::new(vec![scrambled(&net.columns()[0], bits), scrambled(&net.columns()[1], bits >> 3)], 3).unwrap()
        });
        assert_close(
            wafom.scramble_mean_by_size(&net).unwrap()[2].value,
            all.map(|net| last(&wafom, &net)).sum::<f64>() / 64.0,
            1e-13,
        );
    }
}

#[test]
fn a_figure_lost_in_rounding_prints_as_a_bound() {
    // Order weights take the streaming route, and this net's figure is near 1e-49.
    let (net, mut wafom) = (Matrices::from(prenet::tables::fixed::<2, 20>()), Wafom::default());
    let exact = last(&wafom, &net);
    wafom.weights = "order:1,1".parse().unwrap();
    let streamed = wafom.by_size(&net).unwrap()[20];
    let bound: f64 = streamed.to_string().strip_prefix('<').unwrap().parse().unwrap();
    assert!(0.0 < exact && exact < bound && bound < 1e-25);
}

#[test]
fn the_discrepancy_is_hongs_formula_3_4() {
    let mut points = [[0.0; 3]; 32];
    prenet::Sampler::<3>::new(1).fill_f64(points.as_flattened_mut()).unwrap();
    let (b1, b2, b4) =
        (|x: f64| x - 0.5, |x: f64| x * x - x + 1.0 / 6.0, |x: f64| (x * (1.0 - x)).powi(2) - 1.0 / 30.0);
    let kernel = |a: &[f64; 3], b: &[f64; 3]| {
        a.iter()
            .zip(b)
            .map(|(&x, &y)| 1.0 + b1(x) * b1(y) + b2(x) * b2(y) / 4.0 - b4((x - y).rem_euclid(1.0)) / 24.0)
            .product::<f64>()
    };
    let expected = points.iter().flat_map(|a| points.iter().map(|b| kernel(a, b) - 1.0)).sum::<f64>() / 1024.0;
    assert_close(squared_discrepancy(points.as_flattened(), 3, 2, 1.0).unwrap().value, expected, 1e-9);
}

/// The weight of each nonempty subset of three coordinates, by bit mask, under each way to write them.
fn weightings() -> [(&'static str, [f64; 8]); 4] {
    [
        ("1,0.5,2", [0.0, 1.0, 0.5, 0.5, 2.0, 2.0, 1.0, 1.0]),
        ("order:0.5,3", [0.0, 0.5, 0.5, 3.0, 0.5, 3.0, 3.0, 0.0]),
        ("pod:1,2,6:1,0.5,2", [0.0, 1.0, 0.5, 1.0, 2.0, 4.0, 2.0, 6.0]),
        ("projection:2=4/3,1=0.25", [0.0, 0.0, 4.0, 0.0, 0.0, 0.25, 0.0, 0.0]),
    ]
}

#[test]
fn p2_is_its_sum_over_projections_under_every_weighting() {
    let net = sobol(3, 6);
    let phi = |word: u64| if word == 0 { 2.0 } else { 2.0 - 6.0 * 0.5f64.powi(word.leading_zeros() as i32 + 1) };
    for (text, by_subset) in weightings() {
        let term = |point: &Vec<u64>| {
            (1..8)
                .map(|set| {
                    by_subset[set] * (0..3).filter(|j| set >> j & 1 == 1).map(|j| phi(point[j])).product::<f64>()
                })
                .sum::<f64>()
        };
        assert_close(
            p_alpha_by_size(&net, 2.0, &text.parse().unwrap()).unwrap()[6].value,
            points(&net).iter().map(term).sum::<f64>() / 64.0,
            1e-11,
        );
    }
}

#[test]
fn wafom_takes_order_and_projection_weights() {
    let net = sobol(3, 6);
    for (text, by_subset) in [weightings()[1], weightings()[3]] {
        let one = |word: u64| {
            (0..32).map(|l| 1.0 + (1.0 - 2.0 * (word >> (63 - l) & 1) as f64) * 0.5f64.powi(l + 1)).product::<f64>()
                - 1.0
        };
        let term = |point: &Vec<u64>| {
            (1..8)
                .map(|set| {
                    by_subset[set] * (0..3).filter(|j| set >> j & 1 == 1).map(|j| one(point[j])).product::<f64>()
                })
                .sum::<f64>()
        };
        let mut wafom = Wafom::new(Formula::M);
        wafom.weights = text.parse().unwrap();
        assert_close(last(&wafom, &net), points(&net).iter().map(term).sum::<f64>() / 64.0, 1e-11);
    }
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn wafom_is_its_sum_over_the_dual_net(net in any_net(3, 6, 4), delta in -1.0..2.0f64, squared: bool) {
        let mut wafom = Wafom::new(if squared { Formula::G } else { Formula::M });
        (wafom.delta, wafom.weights) = (Some(delta), "1,0.3,2".parse()?);
        let (digits, points) = (net.digits() as usize, points(&net));
        let rows = net.dimension() * digits;
        let term = |vector: usize| {
            let used = || (0..rows).filter(move |row| vector >> row & 1 == 1).map(|row| (row / digits, row % digits));
            let is_dual = points.iter().all(|point| used().fold(0, |sum, (j, l)| sum ^ (point[j] >> (63 - l) & 1)) == 0);
            let weight: f64 = used().map(|(j, l)| [1.0, 0.3, 2.0][j] * 0.5f64.powf(l as f64 + 1.0 + delta)).product();
            f64::from(is_dual) * weight.powi(1 + i32::from(squared))
        };
        assert_close(last(&wafom, &net), (1..1 << rows).map(term).sum(), 1e-12);
    }

    #[test]
    fn the_t_value_is_found_by_counting_points_in_boxes(net in any_net(5, 5, 8)) {
        let (k, points) = (net.log2_points() as usize, points(&net));
        let shapes = (0..(k + 1).pow(net.dimension() as u32)).map(|code| (0..net.dimension() as u32).map(|j| code / (k + 1).pow(j) % (k + 1)).collect::<Vec<_>>());
        // The points are a group, so all boxes are alike once the corner one has its share.
        let uneven = |shape: &Vec<usize>| points.iter().filter(|point| point.iter().zip(shape).all(|(word, &digits)| word.leading_zeros() as usize >= digits)).count() << shape.iter().sum::<usize>() != 1 << k;
        let fewest = shapes.filter(uneven).map(|shape| shape.iter().sum()).min().unwrap_or(k + 1).min(k + 1);
        prop_assert_eq!(t_value(&net)? as usize, k + 1 - fewest);
    }
}
