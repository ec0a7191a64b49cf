//! A covariance's file is read whole or refused with its cause, and never read as another matrix.

use std::fs;

use prenet::offline::format::{load_covariance, read_covariance, read_outputs};
use prenet::simulate::Draw;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;

use crate::cli::{fail, succeed};

/// A slash between spaces is a new line.
fn read(text: &str) -> Result<Vec<Vec<f64>>, String> {
    read_covariance(text.replace(" / ", "\n").as_bytes(), None).map(|(rows, _)| rows).map_err(|error| error.to_string())
}

#[test]
fn labels_indents_and_remarks_are_told_from_numbers() {
    for text in [
        ",4,1.2 / ,1.2,2.25",
        "\t4\t1.2 / \t1.2\t2.25",
        "\t4 1.2 / \t1.2 2.25",
        "4,1.2,from the fit / 1.2,2.25,see note 3",
        "NA,4,1.2 / EU,1.2,2.25",
        ",NA,EU / NA,4,1.2 / EU,1.2,2.25",
        "E1 4 1.2 / E2 1.2 2.25",
        "Unit #1,4,1.2 / Unit #2,1.2,2.25",
        "Unit #1 4 / Unit #2 1.2 2.25",
        "Tenor,2,5 / 2,4,1.2 / 5,1.2,2.25",
        "[[4,1.2],[1.2,2.25]]",
        "array([[4.  , 1.2 ], /  [1.2 , 2.25]])",
        "[ /  [ /   4, /   1.2 /  ], /  [ /   1.2, /   2.25 /  ] / ]",
        "beta[1] 4 1.2 / sigma[1,1] 1.2 2.25",
        "Decay 0.94 / A,4,1.2 / B,1.2,2.25 /  / n = 250",
    ] {
        assert_eq!(read(text), Ok(vec![vec![4.0, 1.2], vec![1.2, 2.25]]), "{text:?}");
    }
    assert_eq!(read("A,4,\u{2013}1.2 / B,\u{2013}1.2,2.25").unwrap()[0], [4.0, -1.2]);
    assert_eq!(read("9000,1500.00002 / 1500,2500").unwrap()[1], [1500.00002, 2500.0]);
}

#[test]
fn an_invalid_matrix_is_no_reason_to_try_another_reading() {
    let large: String = (0..400).map(|i| format!("v{i} 1.0{}\n", " -0.5".repeat(399 - i))).collect();
    for (text, cause) in [
        ("oil 1.0 0.9 -0.9 / gas 1.0 0.9 / water 1.0", "negative eigenvalue"),
        (&large, "negative eigenvalue"),
        ("1.000E-08,9.000E+06 / 9.000E+06,2.000E+20", "negative eigenvalue"),
        (",0.5,-0.25 / 0.5,1,0.125 / -0.25,0.125,1", "first cell is empty"),
        ("NA,1.2 / 1.2,2.25", "`NA`"),
        ("NA,NA / NA,2", "`NA`"),
        ("n/a,1.2 / 1.2,2.25", "`n/a`"),
        ("about 4,1.2,1 / 1.2,2.25,0 / 1,0,3", "`about 4`"),
        ("４,1.2,1 / 1.2,2.25,0 / 1,0,3", "`４`"),
        ("A,4 / B,~1.2,~2.25", "`~1.2`"),
        ("A 4 / B 1 / C 1 2", "square or a triangle"),
    ] {
        assert!(read(text).is_err_and(|message| message.contains(cause)), "{text:.60}: {:?}", read(text));
    }
}

#[test]
fn rounding_is_mended_on_the_correlations() {
    let rows = read("1.000E-08,1.415E+06 / 1.415E+06,2.000E+20").unwrap();
    assert!(rows[0][0] == 1e-8 && rows[1][1] == 2e20 && (1.413e6..=2e12f64.sqrt()).contains(&rows[0][1]));
    let rows = read("1.000,0.707,0.708 / 0.707,1.000,0.000 / 0.708,0.000,1.000").unwrap();
    assert!((0..3).all(|i| rows[i][i] == 1.0) && rows[0][1].hypot(rows[0][2]) <= 1.0 && rows[0][1] > 0.705);
}

#[test]
fn a_file_is_described_and_one_past_the_limit_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let described = |text: &str| {
        fs::write(folder.path().join("c"), text).unwrap();
        load_covariance(&folder.path().join("c"), None).map_or_else(|error| error.to_string(), |own| own.1)
    };
    assert_eq!(
        described("Table 1\n\nTHETA1 4.0\nTHETA2 0.5 9.0\nOMEGA(1,1) 0.1 0.2 1.0\nSIGMA(1,1) 0.0 0.1 0.1 2.0"),
        "4 inputs: THETA1, THETA2, OMEGA(1,1), SIGMA(1,1); lower triangle; line 1 is a caption"
    );
    assert!(described(&"1\n".repeat(2000)).contains("over 1024"));
    assert!(described(&"1,".repeat(2000)).contains("over 1024"));
    assert!(described(&"1,".repeat(17 << 20)).contains("over 32 MiB"));
}

#[test]
fn an_output_is_never_taken_for_a_label() {
    for line in ["$10.40,0.72", "cost=10.4, 0.72", "10.4m 0.72"] {
        let error = read_outputs(format!("{line}\n{line}\n").as_bytes(), 2, None, None).unwrap_err();
        assert!(error.to_string().contains("10.4"), "{line}: {error}");
    }
    assert_eq!(read_outputs(b"y1 = 0.72\n", 1, None, None).unwrap(), [[0.72]]);
}

#[test]
fn a_row_of_generators_is_a_lattice() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("row.csv"), "1,433,97,21\n").unwrap();
    fs::write(folder.path().join("column.txt"), "1\n433\n97\n21\n").unwrap();
    let export = |name: &str| succeed(folder.path(), &format!("export {name} --input-format lattice --points 1024"));
    assert_eq!(export("row.csv"), export("column.txt"));
    assert!(fail(folder.path(), "export row.csv").contains("pass --points"));
}

fn choice<T: Copy>(rng: &mut impl Draw, options: &[T]) -> T {
    options[rng.integer(0..options.len()).unwrap()]
}

/// A covariance with variances from 1e-12 to 1e20. An invalid one has a correlation of over 1.
fn random_matrix(rng: &mut impl Draw, size: usize, is_valid: bool) -> Vec<Vec<f64>> {
    let deviations: Vec<f64> = (0..size).map(|_| 10f64.powf(16.0 * rng.uniform() - 6.0)).collect();
    let loadings: Vec<f64> = (0..size).map(|_| 1.8 * rng.uniform() - 0.9).collect();
    let spoilt = rng.integer(0..size.max(2) - 1).unwrap();
    let correlation = |i: usize, j: usize| match (i.min(j), i.abs_diff(j)) {
        (_, 0) => 1.0,
        (first, 1) if first == spoilt && !is_valid => 1.5,
        _ => loadings[i] * loadings[j],
    };
    (0..size).map(|i| (0..size).map(|j| correlation(i, j) * (deviations[i] * deviations[j])).collect()).collect()
}

/// The matrix in a random layout, and whether that layout is an ordinary one.
fn random_layout(rng: &mut impl Draw, matrix: &[Vec<f64>]) -> (String, bool) {
    const NAMES: [&str; 12] =
        ["oil", "NA", "E1", "Unit #1", "OMEGA(1,1)", "x_2", "Long bond", "10Y", "beta[3]", "\u{3c3}", "PM2.5", "D7"];
    let size = matrix.len();
    let separator = choice(rng, &[",", ", ", ";", "\t", " "]);
    let part = choice(rng, &["square", "lower", "upper", "upper in columns"]);
    let first_name = rng.integer(0..NAMES.len()).unwrap();
    let are_numbers = rng.uniform() < 0.2;
    let name =
        |i: usize| if are_numbers { (5 * i + 2).to_string() } else { NAMES[(first_name + i) % NAMES.len()].to_owned() };
    let (has_labels, has_heading) = (rng.uniform() < 0.6, rng.uniform() < 0.5);
    let (title, footnote) = (choice(rng, &["", "Covariance\n", "Table 1\n\n"]), choice(rng, &["", "\nSource: run 7"]));
    let (digits, remark) = (choice(rng, &[5, 16]), choice(rng, &[None, None, Some("checked")]));

    let mut lines = Vec::new();
    if has_heading {
        let corner = has_labels.then(|| choice(rng, &["", "name"]).to_owned());
        lines.push(corner.into_iter().chain((0..size).map(name)).collect::<Vec<_>>().join(separator));
    }
    for (i, row) in matrix.iter().enumerate() {
        let cell = |j: usize| match part {
            "lower" if j > i => None,
            "upper" if j < i => None,
            "upper in columns" if j < i => Some(String::new()),
            _ => Some(format!("{:.digits$e}", row[j])),
        };
        let remark = remark.filter(|_| part == "square").map(str::to_owned);
        let cells = has_labels.then(|| name(i)).into_iter().chain((0..size).filter_map(cell)).chain(remark);
        lines.push(cells.collect::<Vec<_>>().join(separator));
    }
    let is_ordinary = size > 1 && (!are_numbers || has_labels == has_heading);
    (format!("{title}{}\n{footnote}", lines.join("\n")), is_ordinary)
}

#[test]
fn random_matrices_in_random_layouts_are_read_whole_or_refused() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut failures = Vec::new();
    for _ in 0..5000 {
        let size = rng.integer(1..=7).unwrap();
        let is_valid = size == 1 || rng.uniform() < 0.6;
        let matrix = random_matrix(&mut rng, size, is_valid);
        let (text, is_ordinary) = random_layout(&mut rng, &matrix);
        let result = read_covariance(text.as_bytes(), None).map(|(rows, _)| rows);
        let is_right = match &result {
            Ok(rows) => {
                let is_close = |(read, given): (&f64, &f64)| (read / given - 1.0).abs() < 1e-5;
                is_valid && rows.len() == size && rows.iter().flatten().zip(matrix.iter().flatten()).all(is_close)
            }
            Err(error) => !is_ordinary || (!is_valid && error.to_string().contains("negative eigenvalue")),
        };
        if !is_right {
            failures.push(format!("{text:?} gives {result:?}"));
        }
    }
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{} files, the shortest first:\n{}", failures.len(), failures.join("\n"));
}
