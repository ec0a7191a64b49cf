//! The binary, as a user runs it.

use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};

use prenet::{Sampler, Scramble, Seed, tables};

use crate::assert_close;

pub fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_prenet"));
    command
        .current_dir(folder)
        .args(line.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn run(folder: &Path, line: &str, input: &[u8]) -> Output {
    let mut child = command(folder, line).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap()
}

#[track_caller]
pub fn succeed(folder: &Path, line: &str) -> Vec<u8> {
    let output = run(folder, line, b"");
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[track_caller]
pub fn fail(folder: &Path, line: &str) -> String {
    let output = run(folder, line, b"");
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{line}: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn text(line: &str) -> String {
    String::from_utf8(succeed(Path::new("."), line)).unwrap()
}

fn numbers(line: &str) -> Vec<f64> {
    text(line).split_terminator([',', '\n']).map(|number| number.parse().unwrap()).collect()
}

fn flat<const D: usize>(points: impl Iterator<Item = [f64; D]>, count: usize) -> Vec<f64> {
    points.take(count).flatten().collect()
}

#[test]
fn points_are_the_librarys() {
    assert_eq!(numbers("points --dim 3 --log2n 14 --seed 7"), flat(Sampler::<3>::new(7), 1 << 14));
    assert_eq!(
        numbers("points --dim 40 --log2n 32 --start 4294967290"),
        flat(Sampler::<40>::new(0).skip(4_294_967_290), 9)
    );
    assert_eq!(
        numbers("points --dim 2 --log2n 6 --table fixed --replicate 3"),
        flat(Sampler::<2>::with_net(tables::fixed::<2, 6>(), Seed::new(0, 3)).unwrap(), 64)
    );
    assert_eq!(
        numbers("points --dim 2 --count 5 --normal"),
        flat(Sampler::<2>::new(0).map(|point| point.map(prenet::transform::inverse_normal)), 5)
    );
    let scrambles = [
        ("lms --lms-digits 31", Scramble::Lms { digits: 31 }),
        ("owen", Scramble::Owen),
        ("tumble", Scramble::Tumble),
        ("higher-order", Scramble::HigherOrder { order: 2 }),
    ];
    for (flags, scramble) in scrambles {
        let sampler = Sampler::<2>::with_net(tables::sobol::<4>().scrambled(scramble).unwrap(), 7).unwrap();
        assert_eq!(numbers(&format!("points sobol --dim 2 --log2n 6 --seed 7 --scramble {flags}")), flat(sampler, 64));
    }
}

#[test]
fn binary_formats_hold_the_same_numbers() {
    let here = Path::new(".");
    let raw: Vec<u8> = flat(Sampler::<3>::new(0), 16).into_iter().flat_map(f64::to_le_bytes).collect();
    assert_eq!(succeed(here, "points --dim 3 --log2n 4 --format raw"), raw);
    let npy = succeed(here, "points --dim 3 --log2n 4 --format npy");
    assert!(
        npy.starts_with(b"\x93NUMPY\x01\x00\x76\x00{'descr': '<f8', 'fortran_order': False, 'shape': (16, 3), }")
            && npy[128..] == raw
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = command(Path::new("."), "points --dim 8 --log2n 32").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bad_requests_are_explained_and_leave_files_alone() {
    let folder = tempfile::tempdir().unwrap();
    ["kept", "other"].iter().for_each(|name| fs::write(folder.path().join(name), "kept").unwrap());
    for (line, expected) in [
        ("points --dim 0 --log2n 4", "dimension is 0"),
        ("points --dim 1025 --log2n 4", "1..=1024"),
        ("points --dim 2 --log2n 33", "at most 32"),
        ("points --dim 2 --log2n 4 --start 10 --count 7", "16 points"),
        ("points --dim 2 --log2n 4 --start 1 --count 18446744073709551615", "16 points"),
        ("points --dim 2 --log2n 4 --table fixed", "6..=20"),
        ("points --dim 2 --log2n 4 --lms-digits 9", "--scramble lms"),
        ("export --table tunde --dim 2", "tuned, sequence"),
        ("export tuned --dim 2 --format ssj", "2^30"),
        ("export other", "other: line 1: `kept`"),
        ("export ./kept", "would overwrite"),
        ("search --dim 4 --log2n 45", "of memory"),
        ("search --dim 4 --log2n 8..10 --method fixed", "takes one"),
        ("merit tuned --dim 2 --weights decay:x", "decay:0.75"),
        ("plot tuned --dim 2 --pair 1,3", "1 to 2"),
    ] {
        let message = fail(folder.path(), &format!("{line} --output kept"));
        assert!(message.contains(expected), "{line}: {message}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("kept")).unwrap(), "kept");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn an_exported_net_gives_the_same_points_through_a_pipe() {
    let here = Path::new(".");
    for format in ["dnet", "json"] {
        let file = succeed(here, &format!("export --table tuned --dim 5 --log2n 8 --format {format}"));
        assert_eq!(
            run(here, "points - --log2n 8 --seed 3", &file).stdout,
            succeed(here, "points --dim 5 --log2n 8 --seed 3")
        );
    }
    let singular = run(here, "export -", b"# dnet\n2\n1\n2\n2\n2 2\n");
    assert!(singular.status.success() && String::from_utf8_lossy(&singular.stderr).contains("rank-deficient"));
}

#[test]
fn merit_prints_one_number_or_json() {
    assert_close(numbers("merit sobol --dim 6 --log2n 16 --figure wafom-gy")[0], 1.17045835611442e-10, 1e-12);
    assert_close(numbers("merit sobol --dim 15 --log2n 15 --figure p2 --weights 0.7")[0], 15.2705, 1e-5);
    assert_eq!(text("merit sobol --dim 10 --log2n 15 --figure t"), "9\n");
    let json: serde_json::Value =
        serde_json::from_str(&text("merit sobol --dim 3 --log2n 7..8 --orders 2 --json")).unwrap();
    assert_close(json["sizes"][1]["wafom-m"]["value"].as_f64().unwrap(), 1.84713790409616e-2, 1e-12);
    assert_eq!(
        json["sizes"][1]["projections"][0]["histogram"]
            .as_array()
            .unwrap()
            .iter()
            .map(|count| count.as_u64().unwrap())
            .sum::<u64>(),
        3
    );
}

#[test]
fn tables_regenerate_bit_for_bit_and_resume() {
    let folder = tempfile::tempdir().unwrap();
    let (here, tables) = (folder.path(), folder.path().join("tables"));
    let shipped =
        |name: &str| fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tables").join(name)).unwrap();
    let made = |name: &str| fs::read_to_string(tables.join(name)).unwrap();
    fs::create_dir_all(tables.join("fixed")).unwrap();
    // An interrupted run: one table done, and one listed as done but damaged since.
    fs::write(tables.join("fixed/fixed-2-6.json"), shipped("fixed/fixed-2-6.json") + "\n").unwrap();
    fs::write(tables.join("fixed/fixed-4-9.json"), "{").unwrap();
    fs::write(tables.join(".regenerating"), "fixed-2-6\nfixed-4-9\n").unwrap();
    succeed(here, "search --dim 3 --log2n 6..8 --output tables/mine.json");
    let (mine, only) = (made("mine.json"), "--only fixed-2-6 --only fixed-4-9 --only mine");

    assert!(fail(here, &format!("tables verify {only}")).contains("fixed-4-9.json"));
    succeed(here, &format!("tables regenerate {only}"));
    assert_eq!(
        [made("fixed/fixed-2-6.json"), made("fixed/fixed-4-9.json"), made("mine.json")],
        [shipped("fixed/fixed-2-6.json") + "\n", shipped("fixed/fixed-4-9.json"), mine.clone()]
    );
    assert!(!tables.join(".regenerating").exists());
    succeed(here, &format!("tables verify {only}"));

    fs::write(tables.join("mine.json"), mine.replacen("\"wafom\":", "\"wafom\":1e-3,\"p2\":", 1)).unwrap();
    assert!(fail(here, "tables verify --only mine").contains("its matrices give"));
    assert!(fail(here, "tables verify --only tune").contains("no table is called"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_net_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let child = command(folder.path(), "search --dim 6 --log2n 12 --effort 50000000 --method fixed --output net.json")
        .spawn()
        .unwrap();
    // The temporary file appears once the handler is in place.
    while fs::read_dir(folder.path()).unwrap().count() == 0 {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert!(fs::read_to_string(folder.path().join("net.json")).unwrap().contains("\"cut_short\": true"));
    succeed(folder.path(), "merit net.json");
}

/// The rows of numbers that a command prints.
#[cfg(unix)]
pub fn rows(folder: &Path, line: &str) -> Vec<Vec<f64>> {
    let text = String::from_utf8(succeed(folder, line)).unwrap();
    text.lines().map(|row| row.split(',').map(|cell| cell.trim().parse().unwrap()).collect()).collect()
}
