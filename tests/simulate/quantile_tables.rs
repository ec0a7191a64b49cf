//! Quantile tables against the functions that they were made from.

#[cfg(unix)]
use std::{fs, process::Command};

#[cfg(unix)]
use prenet::Real;
use prenet::Sampler;
use prenet::transform::{Marginal, QuantileTable, Tabulator};

use crate::assert_says;

#[path = "../data/quantiles-v1.rs"]
mod stored;

/// Probabilities at every scale of both tails, down to 2^-`digits`.
fn probabilities(digits: u32) -> impl Iterator<Item = f64> {
    let tail = move |u: f64| 0.5f64.powf(1.0 + u * f64::from(digits - 1));
    Sampler::<2>::new(7).take(4096).map(move |[u, side]| if side < 0.5 { tail(u) } else { 1.0 - tail(u) })
}

#[test]
fn the_stated_error_holds_between_the_samples() {
    let families = "gamma:0.01,1 gamma:0.5,1 gamma:1e6,1 beta:2,5 beta:0.5,0.5 student-t:3 pareto:1.5,1 \
        triangular:0,0.3,1 lognormal:0,2 weibull:1.5,10,location=1000";
    for marginal in families.split_whitespace().map(|text| text.parse::<Marginal>().unwrap()) {
        let spread = marginal.quantile(0.75) - marginal.quantile(0.25);
        let error = |p: f64, found: f64| (found - marginal.quantile(p)).abs() / (marginal.quantile(p).abs() + spread);
        let double = QuantileTable::tabulate(|p| marginal.quantile(p)).unwrap();
        let worst = probabilities(52).map(|p| error(p, double.quantile(p))).fold(0.0, f64::max);
        assert!(worst <= double.error() && double.error() <= 1.001e-10, "{marginal}: {worst:e} in {double:?}");

        let single = Tabulator::<f32>::new().tabulate(|p| marginal.quantile(p)).unwrap();
        let errors = probabilities(23).map(|p| p as f32).map(|p| error(p.into(), single.quantile(p).into()));
        let worst = errors.fold(0.0, f64::max);
        assert!(worst <= single.error() && single.error() <= 1.001e-6, "{marginal}: {worst:e} in {single:?}");
        assert!(double.quantile(0.0) >= marginal.quantile(0.0) && double.quantile(1.0) <= marginal.quantile(1.0));
    }
}

#[test]
fn a_function_that_is_no_quantile_is_refused() {
    assert_says(QuantileTable::tabulate(|p| (20.0 * p).sin()).err(), "must not fall");
    assert_says(QuantileTable::tabulate(|p| if (0.3..0.31).contains(&p) { p - 0.1 } else { p }).err(), "must not fall");
    assert_says(QuantileTable::tabulate(|p| (p - 0.001).ln()).err(), "must be finite");
    assert_says(Tabulator::<f32>::new().tabulate(|p| 1e300 * p).err(), "must be finite");
    assert_says(QuantileTable::tabulate(|p| (3.0 * p).floor()).err(), "use a discrete distribution");
    assert_says(Tabulator::<f32>::new().tolerance(1e-9).tabulate(|p| p).err(), "the tolerance");

    // The remedy for a function that fails far in its tail.
    let near = |p: f64| if p < 1e-12 { f64::NAN } else { p.ln() };
    assert_says(QuantileTable::tabulate(near).err(), "take fewer digits");
    assert!(Tabulator::<f64>::new().digits(32).tabulate(near).is_ok());
}

#[test]
fn format_1_opens_and_damage_is_found() {
    assert!((stored::QUANTILES.quantile(0.3) + 0.7f64.ln()).abs() < 1e-7);
    let words = stored::QUANTILES.words();
    for place in 0..words.len() {
        let mut edited = words.to_vec();
        edited[place] ^= 1 << (place % 32);
        assert!(
            QuantileTable::<f64, _>::new(&edited).is_err() && QuantileTable::<f64, _>::new(&words[..place]).is_err()
        );
    }
}

/// The bytes of a C program's quantiles of these probabilities.
#[cfg(unix)]
fn in_c<T: Real + bytemuck::Pod>(table: &QuantileTable<T, Vec<u32>>, probabilities: &[T], flags: &str) -> Vec<u8> {
    let real = if size_of::<T>() == 8 { "double" } else { "float" };
    let program = format!(
        "#include <stdio.h>\n#include \"load.h\"\nint main(void) {{\n    {real} p;\n    \
        while (fread(&p, sizeof p, 1, stdin)) p = load_quantile(p), fwrite(&p, sizeof p, 1, stdout);\n}}\n"
    );
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.c"), program).unwrap();
    fs::write(folder.path().join("load.h"), table.to_c("load")).unwrap();
    fs::write(folder.path().join("input"), bytemuck::cast_slice(probabilities)).unwrap();
    let compiled = Command::new("cc").current_dir(&folder).args(flags.split(' ')).arg("main.c").output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let input = fs::File::open(folder.path().join("input")).unwrap();
    Command::new(folder.path().join("a.out")).stdin(input).output().unwrap().stdout
}

#[cfg(unix)]
#[test]
fn c_gives_the_same_bits() {
    fn check<T: Real + bytemuck::Pod>(narrow: fn(f64) -> T) {
        let gamma = Marginal::gamma(0.5, 2.0).unwrap();
        let table = Tabulator::<T>::new().tabulate(|p| gamma.quantile(p)).unwrap();
        let probabilities: Vec<T> = probabilities(60).chain([0.0, 0.5, 1.0]).map(narrow).collect();
        let mut values = probabilities.clone();
        table.quantiles(&mut values);
        let native = if cfg!(target_arch = "x86_64") { "-O2 -march=native" } else { "-O2" };
        for flags in ["-std=c99 -pedantic -Wall -Wextra -Wdouble-promotion -Werror", native] {
            assert!(in_c(&table, &probabilities, flags) == bytemuck::cast_slice::<T, u8>(&values), "{flags}");
        }
    }
    check(|p| p);
    check(|p| p as f32);
}
