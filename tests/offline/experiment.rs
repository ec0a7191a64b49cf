//! The experiments measure what they say.

use std::fs;

use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::assert_close;
use crate::cli::succeed;

#[test]
fn experiments_measure_known_variances_and_include_the_users_net() {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), "export fixed --dim 3 --log2n 8 --output my,net.dnet");
    succeed(
        folder.path(),
        "experiment variance --quick --log2n 7..8 --replicates 400 --integrand polynomial --net my,net.dnet",
    );
    let csv = fs::read_to_string(folder.path().join("results/variance.csv")).unwrap();
    let variance = |method: &str| {
        csv.lines()
            .find_map(|line| line.strip_prefix(&format!("polynomial,3,{method},8,")))
            .unwrap()
            .parse::<f64>()
            .unwrap()
    };
    let exact = [1.0, 2.0, 3.0].map(|j: f64| 1.0 + j * j / 108.0).iter().product::<f64>() - 1.0;
    assert_close(variance("Monte Carlo"), exact / 256.0, 0.25);
    assert_eq!(variance("\"my,net.dnet\""), variance("prenet fixed"));
    assert!(variance("prenet fixed") < variance("LMS+RDS mean (Owen)") / 100.0);
    assert!(fs::read_to_string(folder.path().join("results/variance.svg")).unwrap().contains("my,net.dnet"));
}

/// The variance of the paper's polynomial under one scramble is exact on the dual side: only single digits of each
/// coordinate count. The paper has -17.457 for the mean of its logarithm, which comes out if j counts from 0.
#[test]
fn the_spread_over_scrambles_matches_an_exact_computation() {
    let (base, mut rng) = (crate::sobol(6, 16), rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1));
    let mut log_variance = |first: u32| {
        let (mut sums, mut variance) = (vec![0.0; 1 << 16], 0.0);
        sums[0] = 1.0;
        for (j, matrix) in (first..).zip(base.columns()) {
            let rows: Vec<usize> = (0..31)
                .map(|l| matrix.iter().fold(0, |row, column| row << 1 | (column >> (63 - l) & 1) as usize))
                .collect();
            let mut added = vec![0.0; sums.len()];
            for l in 0..31 {
                let row =
                    rows[..l].iter().fold(rows[l], |row, earlier| row ^ (earlier * (rng.next_u64() % 2) as usize));
                let weight = (f64::from(j) / 6.0 * 0.5f64.powi(l as i32 + 2)).powi(2);
                (0..sums.len()).for_each(|x| added[x] += weight * sums[x ^ row]);
            }
            variance += added[0];
            sums.iter_mut().zip(added).for_each(|(sum, added)| *sum += added);
        }
        f64::log10(variance)
    };

    let folder = tempfile::tempdir().unwrap();
    let integrands = "--integrand polynomial --integrand polynomial-from-zero";
    succeed(folder.path(), &format!("experiment spread --quick --dim 6 --log2n 16 {integrands} --fixed-trials 1"));
    let summary = fs::read_to_string(folder.path().join("results/spread-summary.csv")).unwrap();
    for (name, first, expected) in [("polynomial", 1, -14.4), ("polynomial-from-zero", 0, -17.457)] {
        let exact = (0..100).map(|_| log_variance(first)).sum::<f64>() / 100.0;
        let start = format!("{name},6,16,mean of log10 over scrambles,");
        let sampled = summary.lines().find_map(|line| line.strip_prefix(&start)).unwrap();
        assert_close(exact, expected, 0.04);
        assert_close(sampled.parse().unwrap(), exact, 0.05);
    }
}

#[test]
fn the_other_papers_findings_come_out() {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), "experiment quantiles --quick --log2n 10 --draws 1000");
    succeed(folder.path(), "experiment interlacing t-against-wafom discrepancy lattices --quick --dim 3 --log2n 12");
    let last = |file: &str, words: &[&str]| -> f64 {
        let csv = fs::read_to_string(folder.path().join(format!("results/{file}.csv"))).unwrap();
        let line = csv.lines().find(|line| words.iter().all(|word| line.contains(word))).unwrap();
        line.rsplit(',').next().unwrap().parse().unwrap()
    };
    // LatNet Builder's, from 4,000 draws.
    for (curve, expected) in
        [("sobol 0.1", 0.092), ("sobol 0.5", 0.102), ("polynomial 0.5", 0.145), ("explicit 0.1", 0.11)]
    {
        assert_close(10f64.powf(last("quantiles", &["P2", curve])), expected, 0.05);
    }
    assert!(last("interlacing", &["Owen, d = 2"]) < last("interlacing", &["Owen, d = 1"]) - 2.0);
    // Matsumoto and Ohori count 32,403 of 100,000.
    assert_close(last("t-against-wafom", &["nets,t,6,"]), 32.403, 0.1);
    let graded = |by: &str| last("t-against-wafom", &["Hellekalek", by, "class,4,"]);
    assert!(graded("by WAFOM") < graded("by t") - 1.0);
    assert!(last("discrepancy-summary", &["s = 5, n = 128: misfit"]) < 0.15);
    let periodic = |method: &str| last("lattices", &["periodic,3,", method]);
    assert!(periodic(",lattice,") < 1e-6 * periodic("prenet fixed"));
}
