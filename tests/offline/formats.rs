//! Reading and writing files.

use prenet::offline::format::{self, BitOrder, InputFormat, OutputFormat, ReadOptions};
use prenet::offline::search::Monitor;
use prenet::offline::{Error, Matrices, construct};
use proptest::prelude::*;

use crate::{any_net, sobol};

const DNET: &str = "# dnet\n2 # base\n3\n8\n3\n4 2 1\n4 6 5\n4 6 3\n";
const TABLE: &str = include_str!("../data/table-v1.json");

/// The first eight points of Sobol' in three dimensions, as each tool writes them.
const SOBOL_FILES: [&str; 11] = [
    DNET,
    "# dnet\n2\n3\n3\n3\n4 2 1\n4 6 5\n4 6 3\n",
    "2\n3\n8\n3\n4 2 1\n4 6 5\n4 6 3\n",
    "# Parameters for a digital net in base 2\n3 # dimensions\n3\n4\n8 4 2\n8 12 10\n8 12 6",
    "3\n3\n4\n8 4 2\n8 12 10\n8 12 6",
    "// SSJ\n2 3 3 8 3 // header\n1073741824 536870912\n268435456 1073741824 1610612736 1342177280\n1073741824\n1610612736\n805306368\n",
    "d       s       a       m_i\n2\t1\t0\t1 \n3       2       1       1 3 \n",
    "# soboljk\n2 1 0 1\n3 2 1 1 3\n",
    "# Parameters for Sobol points, in JK format\n3\n2 1 0 1\n3 2 1 1 3",
    "# sobol\n1\n1 3\n",
    "# Parameters m_{j,c} for Sobol points\n3\n1\n1 3",
];

fn read_with(text: impl AsRef<[u8]>, change: impl FnOnce(&mut ReadOptions)) -> Result<Matrices, Error> {
    let mut options = ReadOptions::default();
    change(&mut options);
    Ok(format::read(text.as_ref(), &options)?.matrices)
}

fn read(text: impl AsRef<[u8]>) -> Result<Matrices, Error> {
    read_with(text, |_| ())
}

#[test]
fn every_format_gives_the_same_net() {
    for text in SOBOL_FILES {
        assert_eq!(read(text).unwrap().truncated(3, 3).unwrap().columns(), sobol(3, 3).columns(), "{text}");
    }
    assert_eq!(read(include_str!("../../tables/joe-kuo/new-joe-kuo-6.21201.txt")), Ok(sobol(21_201, 32)));
}

#[test]
fn files_read_the_same_as_people_save_them() {
    for text in SOBOL_FILES.into_iter().chain([TABLE]) {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        let mut variants =
            vec![marked.clone().into_bytes(), utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes)];
        variants.extend(["\r\n", "\r", " \n\n"].map(|ending| text.replace('\n', ending).into_bytes()));
        variants.extend([text.replace(' ', "\t"), text.trim_end().to_owned()].map(String::into_bytes));
        variants.extend((text != TABLE).then(|| [b"# caf\xe9\n\n", text.as_bytes(), b"\n# end"].concat()));
        assert!(variants.iter().all(|variant| read(variant) == Ok(read(text).unwrap())), "{text}");
    }
}

#[test]
fn what_is_not_text_is_named() {
    for (bytes, words) in
        [(&b"2\x002\x00"[..], "zero byte"), (b"# dnet\n2\n1\n2\n12\n2\xa0048 1\n", "2<a byte that is not UTF-8>048")]
    {
        assert!(read(bytes).unwrap_err().to_string().contains(words), "{words}");
    }
    let error = prenet::offline::format::read_outputs(b"1.5\n\x962.5\n", 2, None, None).unwrap_err();
    assert!(error.to_string().contains("<a byte that is not UTF-8>2.5"), "{error}");
}

#[test]
fn matrices_are_read_from_rows_of_bits() {
    const ROWS: &str = "1 0 0\n0 1 0\n0 0 1\n\n0 0 1\n0 1 0\n1 0 0\n";
    let (expected, joined) = (read("# dnet\n2\n2\n3\n3\n4 2 1\n1 2 4\n"), ROWS.replace("\n\n", "\n"));
    for text in [ROWS.to_owned(), format!("3 2\n\n{ROWS}"), format!("3 2\n{joined}"), ROWS.replace(' ', ",")] {
        assert_eq!(read(&text), expected, "{text}");
    }
    for (text, words) in
        [(joined, "ambiguous"), (format!("3 4\n{ROWS}"), "2 matrices"), (format!("{ROWS}1 1 1"), "4 rows")]
    {
        assert!(read(&text).unwrap_err().to_string().contains(words), "{text}");
    }
}

#[test]
fn two_equal_coordinates_are_a_warning() {
    let output = crate::cli::run(".".as_ref(), "points - --count 4", b"d s a m\n1 1 0 1\n2 1 0 1\n");
    assert!(String::from_utf8_lossy(&output.stderr).contains("coordinates 2 and 3 have the same matrix"), "{output:?}");
}

#[test]
fn polynomial_rules_are_expansions() {
    // 1 / (z^3 + z + 1) = 0.0010111 0010111 ..., and (z + 1) times it is 0.0111001 ...
    let expected = read("# dnet\n2\n2\n3\n7\n23 46 92\n57 114 101\n");
    for text in [
        "# plattice\n2\n2\n3\n11\n1\n3\n",
        "# Parameters for a polynomial lattice rule in base 2\n2\n3\n11\n1\n3",
        "2\n3\n11\n1\n3",
    ] {
        assert_eq!(read_with(text, |options| options.digits = Some(7)), expected);
    }
    let interlaced = "# Parameters for a polynomial lattice rule in base 2\n1\n2 # Interlacing factor\n2\n3\n11\n1\n3";
    assert_eq!(read_with(interlaced, |options| options.digits = Some(7)), construct::interlace(&expected.unwrap(), 2));
}

#[test]
fn latnet_nets_are_interlaced_and_scrambled() {
    const HEAD: &str = "# Parameters for a digital net in base 2\n";
    assert_eq!(read(format!("{HEAD}1\n2\n2\n2\n2\n2 1\n2 3")).unwrap().columns(), [[0b1100 << 60, 0b0111 << 60]]);
    let scrambled =
        format!("{HEAD}1\n2\n3\n# Columns of original gen. matrices\n4 6\n# Columns of scrambling matrices\n7 2\n");
    let whole = format!("{scrambled}# Columns of scrambled gen. matrices\n7 5");
    for text in [&scrambled, &whole] {
        assert_eq!(read(text).unwrap().columns(), [[7 << 61, 5 << 61]]);
    }
    assert!(read(whole.replace("7 5", "7 4")).is_err());
}

#[test]
fn bare_columns_need_a_bit_order_or_the_name_col() {
    let (lsb, msb) = ("1 2 4\n1 3 5\n1 3 6\n", "4 2 1\n4 6 5\n4 6 3\n");
    assert!(read(lsb).unwrap_err().to_string().contains("--bit-order"));
    assert_eq!(read_with(lsb, |options| options.bit_order = Some(BitOrder::Lsb)), read(DNET));
    assert_eq!(read_with(msb, |options| options.bit_order = Some(BitOrder::Msb)), read(DNET));
    assert_eq!(read_with(lsb, |options| options.format = Some(InputFormat::Col)), read(DNET));

    let folder = tempfile::tempdir().unwrap();
    let load = |text: &str| {
        let path = folder.path().join("net.col");
        std::fs::write(&path, text).unwrap();
        format::open(&path, &ReadOptions::default()).and_then(format::Contents::into_net).map(|table| table.matrices)
    };
    assert_eq!(load(lsb), read(DNET));
    assert!(load(msb).unwrap_err().to_string().contains("net.col: line 1: the bit order is ambiguous"));
}

#[test]
fn damage_is_named_with_its_line() {
    let cases = [
        (DNET.replace("4 6 3\n", ""), "line 7: the file ends before matrix 3"),
        (DNET.replace("4 6 3", "4 6"), "line 8: matrix 3 has 2 columns, not 3"),
        (DNET.replace("4 6 5", "4 x 5"), "line 7: `x` is not a whole number"),
        (DNET.replace("4 6 5", "4 -6 5"), "line 7: `-6` is not a whole number"),
        (DNET.replace("4 6 5", "4 8 5"), "line 7: 8 is too wide"),
        (DNET.replace("2 # base", "3"), "line 2: the base is 3"),
        (DNET.replace("\n3\n8", "\n99999999999\n8"), "line 3: the dimension is 99999999999: prenet takes 1 to 65535"),
        (DNET.replace("8\n3", "8\n65"), "line 5: the digit count is 65"),
        (format!("{DNET}1 2 3\n"), "line 9: there is more data"),
        ("# lattice\n2\n16\n1\n7\n".into(), "rank-1 lattice"),
        ("3\n1024\n1\n7\n9\n".into(), "rank-1 lattice"),
        ("# dshift\n2\n1\n8\n7\n".into(), "not a net"),
        ("# sobol\n1\n1 2\n".into(), "line 3: direction number m_2 is 2"),
        ("d s a m_i\n2 1 0 1\n4 3 1 1 3 1\n".into(), "line 3: the line must be the coordinate's number 3"),
        (String::new(), "no numbers"),
        (TABLE.replace("\"version\": 1", "\"version\": 2"), "later prenet"),
        (TABLE.replace("\"checksum\": \"", "\"checksum\": \"0"), "edited or damaged"),
        (TABLE[..200].to_owned(), "at line 8"),
    ];
    for (text, expected) in cases {
        let message = read(&text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_version_1_table_opens_whole_and_its_recipe_remakes_it() {
    let table = format::read(TABLE.as_bytes(), &ReadOptions::default()).unwrap();
    assert_eq!(format::write(&table.clone().into(), OutputFormat::Json, "").unwrap(), TABLE);
    assert_eq!(table.recipe.as_ref().unwrap().run(&Monitor::default()), Ok(table));
}

proptest! {
    #![proptest_config(crate::seeded(500))]

    #[test]
    fn what_is_written_reads_back(net in any_net(6, 64, 64)) {
        for output in [OutputFormat::Dnet, OutputFormat::Json] {
            prop_assert_eq!(&read(format::write(&prenet::offline::Table::from(net.clone()).into(), output, "")?)?, &net);
        }
        let net = net.truncated(net.dimension(), net.log2_points().min(30))?;
        prop_assert_eq!(read(format::write(&prenet::offline::Table::from(net.clone()).into(), OutputFormat::Ssj, "")?)?, net.clone().with_digits(net.digits().min(31))?);
    }

    #[test]
    fn a_mutated_file_is_an_error_or_a_net(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, prop::sample::select(&["", "0", "1", "2", "64", "\n", " ", "#", "\0", "\u{ff}", "18446744073709551616", "340282366920938463463374607431768211455"][..])), 1..5),
    ) {
        for text in SOBOL_FILES.into_iter().chain([TABLE, "# plattice\n2\n2\n3\n11\n1\n3\n", "2\n3\n11\n1\n3", "1 2\n1 3"]) {
            let mut bytes = text.as_bytes().to_vec();
            for (place, removed, inserted) in &edits {
                let start = place.index(bytes.len() + 1);
                bytes.splice(start..(start + removed).min(bytes.len()), inserted.bytes());
            }
            for format in [None].into_iter().chain(<InputFormat as clap::ValueEnum>::value_variants().iter().copied().map(Some)) {
                if let Ok(net) = read_with(&bytes, |options| options.format = format) {
                    prop_assert_eq!(read(format::write(&prenet::offline::Table::from(net.clone()).into(), OutputFormat::Dnet, "")?)?, net);
                }
            }
        }
    }
}
