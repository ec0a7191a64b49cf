//! Tables of numbers, and lists of generators, as people and programs save them.

use std::fs;

use prenet::offline::format::{self, Contents, DecimalMark, ReadOptions, read_covariance, read_outputs};
use proptest::prelude::*;

use crate::cli::{fail, succeed};

fn covariance(text: &str) -> Result<Vec<f64>, String> {
    read_covariance(text.as_bytes(), None).map(|(rows, _)| rows.concat()).map_err(|error| error.to_string())
}

#[test]
fn a_list_of_pairs_must_be_whole() {
    for (text, words) in [
        ("A A 4\nB B 9", "`A` with `B`"),
        ("A A 4\nA A 5", "line 1 has this pair"),
        ("A A 4\nA B 1\nB A 2\nB B 9", "symmetric"),
    ] {
        assert!(covariance(text).unwrap_err().contains(words), "{text}");
    }
}

#[test]
fn a_covariance_is_read_in_every_layout() {
    let layouts = [
        "4,1.2\n1.2,2.25",
        "A A 4\nA B 1.2\nB B 2.25",
        "first,second,covariance\nA,A,4\nB,A,1.2\nA,B,1.2\nB,B,2.25\n",
        ",A,B\nA,4,1.2\nB,1.2,2.25\n",
        "\"\",\"A\",\"B\"\r\n\"A\",4,1.2\r\n\"B\",1.2,2.25\r\n",
        "\"A\" \"B\"\n\"A\" 4 1.2\n\"B\" 1.2 2.25",
        "\"V1\",\"V2\"\n\"1\",4,1.2\n\"2\",1.2,2.25",
        ",0,1\n0,4.0,1.2\n1,1.2,2.25",
        "0,1\n4.0,1.2\n1.2,2.25",
        "\t5\t10\n5\t4\t1.2\n10\t1.2\t2.25",
        "Covariance of returns,,\n,,\n,Long bond,Stock\nLong bond,4,1.2\nStock,1.2,2.25\n,,\nSource: the desk,,",
        "Table 1\n\n4 1.2\n1.2 2.25",
        "4,\n1.2,2.25",
        "4\n1.2 2.25",
        "4,1.2\n,2.25",
        "4 1.2\n2.25",
        "\"4\",\"1,2\"\n\"1,2\",\"2,25\"",
        "\u{feff}sep=;\n4;1,2\n1,2;2,25",
        "4 1,2\n1,2 2,25",
        "4\t1,2\n1,2\t2,25",
        "[[4.   1.2 ]\n [1.2  2.25]]",
        "[[4, 1.2],\n [1.2, 2.25]]",
        "     [,1] [,2]\n[1,]  4.0 1.20\n[2,]  1.2 2.25",
        "0.4D+01 0.12D+01\n1.2d0 225%",
    ];
    for text in layouts {
        assert_eq!(covariance(text), Ok(vec![4.0, 1.2, 1.2, 2.25]), "{text:?}");
    }
    assert_eq!(covariance("4.125;1.25\n1.25;2.125"), Ok(vec![4.125, 1.25, 1.25, 2.125]));
    assert_eq!(covariance("1,0\n0,1"), Ok(vec![1.0, 0.0, 0.0, 1.0]));
    assert_eq!(covariance("4,(1.2)\n\u{2212}1.2,2.25"), Ok(vec![4.0, -1.2, -1.2, 2.25]));
    for text in ["\"40,000.5\",\"1,200\"\n\"1,200\",900", "40.000,5;1.200\n1.200;900", "40'000.5 1'200\n1'200 900"] {
        assert_eq!(covariance(text), Ok(vec![40_000.5, 1200.0, 1200.0, 900.0]), "{text:?}");
    }
}

#[test]
fn a_covariance_that_reads_two_ways_is_asked_about() {
    let text = "40,000\t1,200\n1,200\t2,500";
    assert!(covariance(text).unwrap_err().contains("--decimal"));
    let first = |mark| read_covariance(text.as_bytes(), Some(mark)).unwrap().0[0][0];
    assert_eq!([first(DecimalMark::Point), first(DecimalMark::Comma)], [40_000.0, 40.0]);
}

#[test]
fn a_covariance_is_read_to_its_own_precision_and_no_further() {
    assert_eq!(covariance("1,0.3333333\n0.333333333333,1"), Ok(vec![1.0, 0.333333333333, 0.333333333333, 1.0]));
    let of_rank_1 = covariance("0.333333,0.471405\n0.471405,0.666667").unwrap();
    assert!((of_rank_1[0] - 1.0 / 3.0).abs() < 3e-6 && of_rank_1[0] * of_rank_1[3] >= of_rank_1[1].powi(2));
    let faults = [
        ("1,0.4\n0.3,1", "symmetric"),
        ("1,1.01\n1.01,1", "negative eigenvalue"),
        ("4,#DIV/0!\n1.2,2.25", "#DIV/0!"),
        ("4,1.2\n#WERT!,2.25", "#WERT!"),
        ("4,abc\n1.2,2.25", "`abc`"),
        ("4,1.2,0.5\n1.2,2.25,0.5", "square"),
        ("4,1.2,0.5\n1.2,,0.5\n0.5,0.5,1", "square"),
        ("", "no numbers"),
    ];
    for (text, cause) in faults {
        assert!(covariance(text).is_err_and(|message| message.contains(cause)), "{text:?}: {:?}", covariance(text));
    }
}

#[test]
fn a_models_output_is_read_in_any_language() {
    let outputs = |text: &str| read_outputs(text.as_bytes(), 2, None, None).map(|rows| rows.concat());
    for text in [
        "\"x\"\n\"1\" 0.73\n\"2\" -2.27e-118",
        "[1] 0.73\n[1] -2.27e-118",
        " 0.73D+00\n-2.27-118",
        "y = 0.73\ny = -2.27*^-118",
    ] {
        assert_eq!(outputs(text), Ok(vec![0.73, -2.27e-118]), "{text:?}");
    }
    for word in ["NA", "-nan(ind)", "NaN", "1.#QNAN0", "-1.#IND00"] {
        assert!(outputs(&format!("1.5\n{word}")).unwrap()[1].is_nan(), "{word}");
    }
    assert_eq!(outputs("2\n1,25"), Ok(vec![2.0, 1.25]));
    assert_eq!(outputs("0,1\nTRUE,0"), Ok(vec![0.0, 1.0, 1.0, 0.0]));
    assert!(outputs("1,234567890123\n0,5").is_err_and(|error| error.to_string().contains("--decimal")));
    assert!(outputs("1.5,2\n1.5").is_err() && outputs("1.5").is_err());
}

#[test]
fn a_list_of_generators_is_a_lattice() {
    let folder = tempfile::tempdir().unwrap();
    let vector: Vec<u32> = (0..9).map(|j| 433u32.pow(j % 3) % 1024 + 2 * (j / 3)).collect();
    let lines =
        |line: fn(usize, &u32) -> String| vector.iter().enumerate().map(|(j, z)| line(j, z)).collect::<String>();
    let layouts = [
        lines(|j, z| format!("{:5} {z:9}\n", j + 1)),
        lines(|_, z| format!("{z}\r\n")),
        lines(|j, z| format!("{j}.0 {z}.0\n")),
        format!("\u{feff}j;z\n{}", lines(|j, z| format!("{j};{z}\n"))),
        format!("\"z\"\n{}\n", lines(|_, z| format!("\"{z}\",\n"))),
    ];
    for text in layouts {
        for name in ["lattice-7-64-1024.9", "mine_base2_m10.txt", "z.txt"] {
            fs::write(folder.path().join(name), &text).unwrap();
        }
        let Ok(Contents::Lattice(lattice)) =
            format::open(&folder.path().join("lattice-7-64-1024.9"), &ReadOptions::default())
        else {
            panic!("{text:?} is no lattice");
        };
        assert_eq!((lattice.points(), lattice.vector()), (1024, &vector[..]));
        assert!(fail(folder.path(), "export z.txt").contains("pass --points"));
        for flags in ["z.txt --points 1024", "z.txt --input-format lattice --log2n 10", "mine_base2_m10.txt"] {
            assert_eq!(
                succeed(folder.path(), &format!("export {flags}")),
                succeed(folder.path(), "export lattice-7-64-1024.9")
            );
        }
    }
}

#[test]
fn no_senseless_net_is_read_by_default() {
    let pairs =
        |count: u64| (0..count).map(|j| format!("[{}, {}]", 3 + 7 * j, 1 + 2 * j * j)).collect::<Vec<_>>().join(",");
    for text in [format!("[{}]", pairs(1000)), "[[1, 1], [2, 433], [3, 97], [4, 21]]".to_owned()] {
        assert!(format::read(text.as_bytes(), &ReadOptions::default()).unwrap_err().to_string().contains("is no net"));
    }
}

#[test]
fn direction_numbers_may_count_from_0() {
    let rows = ["1 0 1", "2 1 1 3", "3 1 1 3 1"];
    for (head, first) in [("d s a m_i\n0 0 0\n", 1), ("d s a m_i\n", 1), ("0 0 0\n", 1), ("d s a m_i\n1 0 0 1\n", 2)] {
        let text: String = rows.iter().zip(first..).map(|(row, j)| format!("{j}\t{row}\n")).collect();
        let table = format::read(format!("{head}{text}").as_bytes(), &ReadOptions::default()).unwrap();
        assert_eq!(table.matrices, crate::sobol(4, 32), "{head:?}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn no_text_makes_a_reader_panic(text in "[-+0-9.,;eD\"#\\[\\]()%\t \na\u{a0}\u{2212}]{0,40}") {
        let _ = format::read(text.as_bytes(), &ReadOptions::default());
        if let Ok((rows, _)) = read_covariance(text.as_bytes(), None) {
            prop_assert!((0..rows.len()).all(|i| (0..rows.len()).all(|j| rows[i][j] == rows[j][i])));
        }
        if let Ok(rows) = read_outputs(text.as_bytes(), 2, None, None) {
            prop_assert!(rows.len() == 2 && rows[0].len() == rows[1].len() && !rows[0].is_empty());
        }
    }
}
