//! Lattices, designs and Faure's nets at the command line, and in files.

use std::fs;
use std::path::Path;

use prenet::offline::format::{self, Contents, OutputFormat, ReadOptions};
use prenet::offline::{Matrices, construct, merit};
use prenet::{DynSampler, Lattice, PointSource, Scramble, Seed};

use crate::cli::{fail, run, succeed};
use crate::{assert_close, sobol};

#[path = "../data/lattice.rs"]
mod exported;

fn text(folder: &Path, line: &str) -> String {
    String::from_utf8(succeed(folder, line)).unwrap()
}

fn numbers(folder: &Path, line: &str) -> Vec<f64> {
    text(folder, line).split_terminator([',', '\n', ' ']).map(|number| number.parse().unwrap()).collect()
}

fn open(folder: &Path, contents: &str) -> Result<Contents, String> {
    fs::write(folder.join("file.txt"), contents).unwrap();
    format::open(&folder.join("file.txt"), &ReadOptions::default()).map_err(|error| error.to_string())
}

#[test]
fn lattices_read_in_every_layout_and_damage_is_named() {
    let (folder, lattice) = (tempfile::tempdir().unwrap(), Lattice::new(&[1, 19, 22], 81).unwrap());
    let written = [OutputFormat::Lattice, OutputFormat::LatnetLattice]
        .map(|format| format::write(&Contents::Lattice(lattice.into()), format, "").unwrap());
    assert!(written[1].contains("embedded from 3 to 4"));
    for file in written
        .iter()
        .map(String::as_str)
        .chain(["3\n81\n1\n19\n22", "\u{feff}# lattice\r\n3 # s\r\n81\r\n\r\n1 100 22\r\n"])
    {
        assert_eq!(open(folder.path(), file), Ok(Contents::Lattice(lattice.into())), "{file}");
    }
    for (file, words) in [
        ("# lattice\n3\n81\n1\n21\n22", "line 5: generator 2 is 21, which shares the factor 3"),
        ("# lattice\n3\n81\n1\n19", "truncated"),
        ("# lattice\n1\n81\n1\n19", "more data"),
        ("# lattice\n1\n0\n1", "1 to 2^32"),
        ("3\n4\n19\n1\n7", "truncated"),
    ] {
        let message = open(folder.path(), file).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_searched_lattice_works_with_every_command() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    succeed(
        folder,
        "search --construction lattice --points 3^2..3^6 --dim 4 --weights decay:2 --combine geometric -o a.txt",
    );
    let Ok(Contents::Lattice(lattice)) = format::open(&folder.join("a.txt"), &ReadOptions::default()) else { panic!() };
    let (part, mut expected) = (lattice.view().with_dimension(3).unwrap().tent(), vec![0.0; 3 * 81]);
    part.sampler(Seed::new(7, 2)).fill_f64(&mut expected).unwrap();
    let flags = "a.txt --dim 3 --points 81 --tent --seed 7 --replicate 2";
    assert_eq!(numbers(folder, &format!("points {flags}")), expected);
    assert_eq!(numbers(folder, &format!("points {flags} --start 80")), expected[240..]);
    assert_eq!(numbers(folder, "points a.txt").len(), 4 * 729);
    assert_eq!(text(folder, &format!("plot {flags}")).matches("<circle").count(), 3 * 81);
    let discrepancy = merit::squared_discrepancy(&expected, 3, 2, 1.0).unwrap().value;
    assert_close(numbers(folder, &format!("merit {flags} --figure discrepancy"))[0], discrepancy, 1e-5);
    assert_close(
        numbers(folder, &format!("merit {flags} --figure discrepancy-by-order")).iter().sum(),
        discrepancy,
        1e-5,
    );
    assert_eq!(text(folder, "merit a.txt --points 9..729").lines().count(), 2 + 5);
    for (line, words) in [
        ("points a.txt --log2n 4", "3, 9, 27"),
        ("points a.txt --scramble owen", "no digits"),
        ("merit a.txt --figure t", "p2 and p-alpha"),
        ("export a.txt --format dnet", "lattice"),
        ("search --base a.txt --log2n 4", "rank-1 lattice"),
        ("search --construction lattice --dim 2 --points 7 -o b.json", "lattice"),
        ("points faure --dim 3 --base 9 --count 1", "not prime"),
        ("points sobol --dim 3 --points 9", "power of two"),
    ] {
        assert!(fail(folder, line).contains(words), "{line}");
    }
    assert!(!folder.join("b.json").exists());
}

#[test]
fn a_search_writes_its_own_command_and_the_merit_that_merit_prints() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (search, figure, shared) in [
        (
            "lattice --points 1000 --method random-cbc --seed 3 --trials 9",
            "p-alpha",
            "--alpha 4 --weights order:1,0.1 --norm 3",
        ),
        ("polynomial --log2n 7 --format plattice", "r", "--weights 0.3"),
        ("polynomial --log2n 7", "wafom-gy", "--weights 0.3"),
        ("polynomial --log2n 7 --interlace 2", "ic", "--alpha 3 --weights decay:1"),
        ("polynomial --log2n 4 --higher-order 2", "w-alpha", "--digits 40"),
        ("sobol --log2n 7 --format sobol", "star", "--orders 2 --weights decay:1"),
        ("explicit --log2n 7 --method evolution --population 9", "t", ""),
        ("scramble --log2n 7 --method random --interlace 2", "wafom-m", "--weights order:1,0.5"),
    ] {
        let output =
            run(folder, &format!("search --dim 4 --construction {search} --criterion {figure} {shared} -o a.txt"), b"");
        assert!(output.status.success() && !String::from_utf8_lossy(&output.stderr).contains("warning"), "{output:?}");
        let file = fs::read_to_string(folder.join("a.txt")).unwrap();
        let note = |name: &str| file.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        succeed(folder, &format!("search {} -o b.txt", note("# search: ")));
        let size = if search.starts_with("lattice") {
            ""
        } else if search.contains("--log2n 4") {
            "--log2n 4"
        } else {
            "--log2n 7"
        };
        assert_eq!(text(folder, &format!("points a.txt {size}")), text(folder, &format!("points b.txt {size}")));
        let interlaced = if figure == "ic" { "--interlaced 2" } else { "" };
        let printed = numbers(folder, &format!("merit a.txt {size} --figure {figure} {shared} {interlaced}"))[0];
        assert_close(printed, note("# merit: ").parse().unwrap(), 1e-11);
    }
}

#[test]
fn a_scramble_comes_before_interlacing_or_with_tumbling() {
    let here = Path::new(".");
    let points = |net: Matrices, scramble: Scramble| {
        let mut points = vec![0.0; net.dimension() * 64];
        let net = net.to_net::<u64>().unwrap().scrambled(scramble).unwrap();
        DynSampler::with_net(net, 7, Vec::new()).unwrap().fill_f64(&mut points).unwrap();
        points
    };
    // The first digits of the components alternate, under one shift.
    let (scrambled, mut components) = (construct::left_scramble(&sobol(2, 6), 7).to_net::<u32>().unwrap(), [0.0; 128]);
    DynSampler::with_net(scrambled, 0, Vec::new()).unwrap().fill_f64(&mut components).unwrap();
    let interlaced = numbers(here, "points --dim 1 --log2n 6 --seed 7 --scramble lms-interlaced");
    let digits = |i: usize, j: usize| ((components[2 * i + j] * 256.0) as u32) ^ ((components[j] * 256.0) as u32);
    for i in 0..64 {
        let expected: u32 =
            (0..8).map(|l| (digits(i, 0) >> l & 1) << (2 * l + 1) | (digits(i, 1) >> l & 1) << (2 * l)).sum();
        assert_eq!(((interlaced[i] * 65536.0) as u32) ^ ((interlaced[0] * 65536.0) as u32), expected);
    }
    let scrambled = construct::left_scramble(&sobol(2, 32).with_digits(53).unwrap(), 7);
    assert_eq!(
        numbers(here, "points --dim 2 --log2n 6 --seed 7 --scramble lms-tumble"),
        points(scrambled, Scramble::Tumble)
    );
}

#[test]
fn exported_rust_is_the_same_lattice() {
    let lattice = Lattice::new(&[1, 19, 22], 81).unwrap().tent();
    assert_eq!(
        format::write(&Contents::Lattice(lattice.into()), OutputFormat::Rust, "").unwrap(),
        include_str!("../data/lattice.rs").replace('\r', "")
    );
    assert_eq!(exported::LATTICE, lattice);
}

#[cfg(unix)]
#[test]
fn a_header_draws_the_same_bits() {
    const PROGRAM: &str = r#"#include <stdio.h>
#include "rule.h"
int main(void) {
    rule_sampler sampler;
    double point[RULE_DIMENSION];
    float narrow[RULE_DIMENSION];
    rule_seed(&sampler, 7, 3);
    if (rule_seek(&sampler, RULE_POINTS) || !rule_seek(&sampler, RULE_POINTS - 1000)) return 1;
    for (int i = 0; i < 500 && rule_next(&sampler, point); i++) fwrite(point, sizeof point, 1, stdout);
    while (rule_next_f32(&sampler, narrow)) fwrite(narrow, sizeof narrow, 1, stdout);
}
"#;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("main.c"), PROGRAM).unwrap();
    for (points, tent) in [(1021, false), (2187, true), (1 << 32, false), ((1 << 32) - 5, true)] {
        let lattice = Lattice::new(&[1, 364_981, 4_000_000_007], points).unwrap();
        let lattice = if tent { lattice.tent() } else { lattice };
        fs::write(
            folder.path().join("rule.h"),
            format::write(&Contents::Lattice(lattice.into()), OutputFormat::C, "rule").unwrap(),
        )
        .unwrap();
        let script = "cc -std=c99 -O2 -Wall -Wextra -pedantic -Werror main.c -o main && ./main";
        let output = std::process::Command::new("sh").args(["-c", script]).current_dir(&folder).output().unwrap();
        let (mut sampler, mut doubles, mut singles) = (lattice.sampler(Seed::new(7, 3)), [0.0; 1500], [0.0; 1500]);
        sampler
            .seek(points - 1000)
            .and_then(|()| sampler.fill_f64(&mut doubles))
            .and_then(|()| sampler.fill_f32(&mut singles))
            .unwrap();
        let expected = [doubles.map(f64::to_ne_bytes).concat(), singles.map(f32::to_ne_bytes).concat()].concat();
        assert!(output.stdout == expected, "{points}: {}", String::from_utf8_lossy(&output.stderr));
    }
}
