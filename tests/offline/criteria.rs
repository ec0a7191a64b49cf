//! The figures of merit against LatNet Builder's values, exact arithmetic, and their definitions.

use prenet::offline::Matrices;
use prenet::offline::construct::{self, PrimeNet};
use prenet::offline::merit::{self, Criterion, Kind};
use prenet::{Lattice, Order};
use proptest::prelude::*;

use crate::{any_net, assert_close, seeded, sobol};

pub fn criterion(kind: Kind, weights: &str, alpha: f64, interlacing: u32) -> Criterion {
    let mut criterion = Criterion::new(kind);
    (criterion.weights, criterion.alpha, criterion.interlacing) = (weights.parse().unwrap(), alpha, interlacing);
    criterion
}

#[track_caller]
fn assert_known(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-14 * expected + 2e-15, "{actual:e} is not {expected:e}");
}

#[test]
fn lattices_have_latnet_builders_figures() {
    let p = |alpha, weights, vector: &[u32], points| {
        criterion(Kind::PAlpha, weights, alpha, 1).of_lattice(Lattice::new(vector, points).unwrap()).unwrap().value
    };
    assert_known(p(2.0, "1,0.5,0.25,0.125,0.0625", &[1, 374, 156, 285, 37], 1021), 0.00493656199851641);
    assert_known(p(4.0, "order:1,0.1,0.01", &[1, 283, 157, 487, 415], 1024), 3.39059786210079e-7);
    assert_known(p(2.0, "0.7", &[1, 46, 30], 101), 0.0895041428238358);
    assert_known(
        p(2.0, "0.3", &[0, 1, 2, 3, 4, 5].map(|power| (223u64.pow(power) % 1021) as u32), 1021),
        0.0237536597546411,
    );
    assert_known((0..=10).map(|size| p(2.0, "0.1", &[1, 165, 487, 109], 1 << size)).sum(), 3.43895680010965);
    assert_known(p(2.0, "pod:1,2,6,24:0.1,0.05,0.02,0.01", &[1, 275, 179, 215], 1024), 1.47447909655029e-5);
    // In one dimension the dual lattice is the multiples of n, which gives 2 zeta(alpha) / n^alpha.
    for (alpha, denominator) in [(2, 6.0), (4, 90.0), (6, 945.0), (8, 9450.0)] {
        assert_close(
            p(alpha.into(), "1", &[3], 100),
            2.0 * (std::f64::consts::PI / 100.0).powi(alpha) / denominator,
            1e-13,
        );
    }
}

#[test]
fn polynomial_rules_have_latnet_builders_figures_or_the_papers() {
    let of = |kind, weights, factor, modulus, vector: &[u64]| {
        let net = construct::interlace(&construct::polynomial_lattice(modulus, vector, 32).unwrap(), factor).unwrap();
        criterion(kind, weights, 2.0, factor).of_net(&net).unwrap().value
    };
    assert_known(of(Kind::P2, "0.7", 1, 1033, &[1, 800, 162, 660, 34, 925]), 0.0883379448296725);
    // LatNet Builder leaves the sum of the weights in.
    assert_known(of(Kind::R, "0.5", 1, 283, &[1, 196, 157, 114]) + 1.5f64.powi(4) - 1.0, 4.46571350097656);
    assert_known(of(Kind::Ia, "0.7,0.2,0.5", 2, 283, &[1, 218, 98, 90, 76, 200]), 0.0256854559946805);
    assert_close(of(Kind::Ib, "0.7,0.2", 3, 283, &[1, 196, 224, 186, 148, 152]), 1.21528592897e-4, 1e-11);
    assert_close(of(Kind::Ic, "0.7,0.2,0.5", 2, 283, &[1, 196, 224, 186, 148, 152]), 7.78052039344e-6, 1e-11);
}

#[test]
fn sobol_numbers_have_latnet_builders_figures() {
    let of = |kind, weights, size, initial: &[&[u64]]| {
        let line = |numbers: &&[u64]| numbers.iter().map(|number| format!("{number} ")).collect::<String>() + "\n";
        let text = format!("# sobol\n{}", initial.iter().map(line).collect::<String>());
        let table = prenet::offline::format::read(text.as_bytes(), &Default::default()).unwrap();
        let net = table.matrices.truncated(initial.len() + 1, size).unwrap();
        criterion(kind, weights, 2.0, 1).of_net(&net).unwrap().value
    };
    assert_known(of(Kind::P2, "0.7", 10, &[&[1], &[1, 1], &[1, 1, 1], &[1, 3, 5], &[1, 1, 7, 7]]), 0.0885677713851323);
    assert_eq!(of(Kind::TSum, "order:0,1,1", 8, &[&[1], &[1, 1], &[1, 1, 5], &[1, 3, 1]]), 26.0);
    assert_eq!(
        of(Kind::Star, "order:0,1,1", 10, &[&[1], &[1, 1], &[1, 3, 7], &[1, 3, 3], &[1, 3, 1, 13]]),
        3.6552734375
    );
    let at = |size| of(Kind::TSum, "order:0,1,1", size, &[&[1], &[1, 1], &[1, 3, 1], &[1, 3, 7], &[1, 3, 3, 13]]);
    assert_eq!((1..=10).map(at).sum::<f64>(), 466.0);
    let w = |alpha| criterion(Kind::WAlpha, "1", alpha, 1).of_net(&sobol(3, 6).with_digits(10).unwrap()).unwrap().value;
    assert_close(w(2.0), 0.12171654594, 1e-10);
    assert_close(w(3.0), 0.0990840695907, 1e-11);
}

/// For each projection, as a mask, the sum over its dual vectors of the product of `weight` over its coordinates.
fn dual_sums(net: &Matrices, weight: impl Fn(u64) -> f64) -> Vec<f64> {
    let (digits, dimension) = (net.digits() as usize, net.dimension());
    let mut sums = vec![0.0; 1 << dimension];
    for vector in 1..1u64 << (digits * dimension) {
        // Digit l of a coordinate is bit l - 1 of its part.
        let parts: Vec<u64> = (0..dimension).map(|j| vector >> (j * digits) & ((1 << digits) - 1)).collect();
        let overlap = |c: usize| {
            parts.iter().zip(net.columns()).map(|(part, own)| (part & own[c].reverse_bits()).count_ones()).sum::<u32>()
        };
        if (0..net.log2_points() as usize).all(|c| overlap(c) % 2 == 0) {
            let mask: usize = (0..dimension).filter(|&j| parts[j] > 0).map(|j| 1 << j).sum();
            sums[mask] += parts.iter().filter(|&&part| part > 0).map(|&part| weight(part)).product::<f64>();
        }
    }
    sums
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn w_alpha_and_r_are_their_sums_over_the_dual_net_under_any_norm(
        net in any_net(3, 4, 4),
        alpha in 1..4usize,
        norm in prop::sample::select(&[1.0, 2.5, f64::INFINITY][..]),
    ) {
        let dick = |part: u64| 0.5f64.powi((1..=4).rev().filter(|l| part >> (l - 1) & 1 == 1).take(alpha).sum());
        let square = net.clone().with_digits(net.log2_points()).unwrap();
        let cases = [(Kind::WAlpha, &net, dual_sums(&net, dick)), (Kind::R, &square, dual_sums(&square, |part| 0.5f64.powi(part.ilog2() as i32 + 1)))];
        for (kind, net, mut sums) in cases {
            if kind == Kind::R {
                // R counts a projection's own projections too.
                sums = (0..sums.len()).map(|mask| (0..=mask).filter(|part| part & !mask == 0).map(|part| sums[part]).sum()).collect();
            }
            let weight = |mask: usize| (0..3).filter(|j| mask >> j & 1 == 1).map(|j| [0.9, 0.5, 0.2][j]).product::<f64>() * mask.count_ones() as f64;
            let terms = sums.iter().enumerate().map(|(mask, sum)| weight(mask) * sum.powf(if norm.is_finite() { norm } else { 1.0 }));
            let expected = if norm.is_finite() { terms.sum() } else { terms.fold(0.0, f64::max) };
            let mut criterion = criterion(kind, "pod:1,2,3:0.9,0.5,0.2", alpha as f64, 1);
            criterion.norm = Some(norm);
            let actual = criterion.of_net(net).unwrap().value;
            prop_assert!((actual - expected).abs() < 1e-13 * (1.0 + expected), "{:?}: {} {}", kind, actual, expected);
        }
    }
}

fn points(net: &PrimeNet, start: u64, len: usize, order: Order) -> Vec<f64> {
    let mut points = vec![0.0; len];
    net.fill(start, order, &mut points).unwrap();
    points
}

#[test]
fn faures_net_has_its_known_discrepancy_and_hongs_gray_code() {
    let net = PrimeNet::faure(3, Some(3)).unwrap();
    let first = points(&net, 0, 3 * 27, Order::Natural);
    assert_close(merit::squared_discrepancy(&first, 3, 2, 1.0).unwrap().value, 0.001202316561, 1e-9);
    let leading: Vec<_> = points(&net, 1, 3 * 3, Order::Gray)
        .iter()
        .step_by(3)
        .map(|x| (9.0 * x) as u32)
        .map(|x| (x / 3, x % 3))
        .collect();
    assert_eq!(leading, [(2, 0), (1, 0), (1, 2)]);
    for (dimension, base, remedy) in
        [(3, 4, "such as 5"), (3, 1, "such as 3"), (6, 5, "from 7"), (2, 1_000_003, "to 65537")]
    {
        assert!(PrimeNet::faure(dimension, Some(base)).unwrap_err().to_string().contains(remedy), "{base}");
    }
    assert!(net.fill(3u64.pow(32), Order::Gray, &mut [0.0; 3]).is_err());
}

#[test]
fn every_scramble_of_faures_net_has_one_point_in_each_box() {
    let plain = PrimeNet::faure(4, None).unwrap();
    let nets = [
        plain.clone(),
        plain.clone().shifted(1),
        plain.clone().scrambled(2),
        plain.clone().tumbled(3),
        plain.tumbled(4).scrambled(4).shifted(4),
    ];
    for (number, net) in nets.iter().enumerate() {
        assert!(!nets[..number].contains(net));
        let points = points(net, 250, 4 * 125, Order::Gray);
        for shares in (0..256)
            .map(|code| [0, 2, 4, 6].map(|place| code >> place & 3))
            .filter(|shares| shares.iter().sum::<i32>() == 3)
        {
            let boxes = points.chunks(4).map(|point| [0, 1, 2, 3].map(|j| (point[j] * 5f64.powi(shares[j])) as u32));
            assert_eq!(boxes.collect::<std::collections::HashSet<_>>().len(), 125, "{number} {shares:?}");
        }
    }
}
