//! Bare arrays, and the files of DigitalNetIndex and of each version of LatNet Builder.

use clap::ValueEnum;
use prenet::offline::format::{self, BitOrder, InputFormat, ReadOptions};
use prenet::offline::{Matrices, construct};
use prenet::tables::runtime;
use proptest::prelude::*;

use crate::{any_net, sobol};

fn read_as(
    bytes: impl AsRef<[u8]>,
    format: Option<InputFormat>,
    bit_order: Option<BitOrder>,
) -> Result<Matrices, String> {
    let mut options = ReadOptions::default();
    (options.format, options.bit_order) = (format, bit_order);
    format::read(bytes.as_ref(), &options).map(|table| table.matrices).map_err(|error| error.to_string())
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Matrices, String> {
    read_as(bytes, None, None)
}

fn tuned(dimension: usize, size: u32) -> Matrices {
    Matrices::from(runtime::extensible(dimension).unwrap()).truncated(dimension, size).unwrap()
}

fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, show: impl Fn(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

fn array(net: &Matrices, order: BitOrder, transposed: bool) -> Vec<Vec<u64>> {
    let number =
        |column: u64| if order == BitOrder::Msb { column >> (64 - net.digits()) } else { column.reverse_bits() };
    let rows: Vec<Vec<u64>> = net.columns().iter().map(|matrix| matrix.iter().copied().map(number).collect()).collect();
    if transposed { (0..rows[0].len()).map(|c| rows.iter().map(|row| row[c]).collect()).collect() } else { rows }
}

fn npy(kind: &str, by_columns: &str, shape: (usize, usize), data: Vec<u8>) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': {by_columns}, 'shape': {shape:?}, }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data].concat()
}

/// The ways in which programs and spreadsheets save 32-bit numbers.
fn savings(rows: &[Vec<u64>]) -> Vec<Vec<u8>> {
    let text = |separator: &str, show: fn(&u64) -> String| joined(rows, "\r\n", |row| joined(row, separator, show));
    let (plain, shape) = (|number: &u64| number.to_string(), (rows.len(), rows[0].len()));
    let indexed = joined(rows.iter().enumerate(), "\n", |(i, row)| format!("{i},{}", joined(row, ",", plain)));
    let texts = [
        text(" ", plain),
        text("\t", |number| format!("{number:#x}")),
        text(" ", |number| format!("{:.18e}", *number as f64)),
        format!("\u{feff}sep=;\n{};\n;;\n", text(";", plain)),
        format!(
            "{}\n{}",
            joined(0..shape.1, ",", |c| format!("\"column {c}\"")),
            text(",", |number| format!("\"{number}\""))
        ),
        format!(",{}\n{indexed}", joined(0..shape.1, ",", |c| c.to_string())),
        format!("{rows:?}"),
    ];
    let by_columns = (0..shape.1).flat_map(|c| rows.iter().map(move |row| row[c] as u32));
    let binary = [
        npy("<f8", "False", shape, rows.concat().iter().flat_map(|&number| (number as f64).to_le_bytes()).collect()),
        npy(">i4", "True", shape, by_columns.flat_map(u32::to_be_bytes).collect()),
    ];
    texts.map(String::into_bytes).into_iter().chain(binary).collect()
}

#[test]
fn arrays_are_read_in_any_order_and_orientation() {
    for net in [tuned(4, 10), tuned(9, 9), tuned(70, 6), sobol(20, 32)] {
        for (order, transposed) in
            [BitOrder::Msb, BitOrder::Lsb].into_iter().flat_map(|order| [(order, false), (order, true)])
        {
            for (i, bytes) in savings(&array(&net, order, transposed)).iter().enumerate() {
                assert_eq!(
                    [read(bytes), read_as(bytes, None, Some(order))],
                    [Ok(net.clone()), Ok(net.clone())],
                    "{order:?} {transposed} {i}"
                );
            }
        }
    }
}

#[test]
fn no_net_is_misread_whatever_its_file_is_called() {
    let rule = construct::polynomial_lattice(1033, &[1, 800, 162, 660, 34, 925], 32).unwrap();
    let interlaced = construct::interlace(&sobol(8, 12), 2).unwrap();
    let fixed = [(3, 8), (6, 12), (16, 16)].map(|(dimension, size)| runtime::fixed(dimension, size).unwrap().into());
    let folder = tempfile::tempdir().unwrap();
    for net in [rule, interlaced, construct::niederreiter(5, 12, 12).unwrap(), tuned(4, 10)].into_iter().chain(fixed) {
        for (order, transposed) in
            [(BitOrder::Msb, false), (BitOrder::Lsb, false), (BitOrder::Msb, true), (BitOrder::Lsb, true)]
        {
            let bytes = &savings(&array(&net, order, transposed))[0];
            std::fs::write(folder.path().join("net.col"), bytes).unwrap();
            let named = format::open(&folder.path().join("net.col"), &ReadOptions::default())
                .and_then(format::Contents::into_net)
                .map(|table| table.matrices.columns() == net.columns());
            let case = format!("{} by {}, {order:?}, {transposed}", net.dimension(), net.log2_points());
            assert!(read(bytes).map_or(true, |found| found.columns() == net.columns()), "{case}");
            assert!(transposed || order == BitOrder::Msb || named == Ok(true), "{case}");
        }
    }
    std::fs::write(folder.path().join("net.col"), &savings(&array(&tuned(4, 10), BitOrder::Msb, false))[0]).unwrap();
    assert_eq!(
        format::open(&folder.path().join("net.col"), &ReadOptions::default())
            .and_then(format::Contents::into_net)
            .unwrap()
            .matrices,
        tuned(4, 10)
    );
}

#[test]
fn numbers_that_have_lost_digits_are_refused() {
    let rounded = joined(0..2, "\n", |i| joined(0..4, ",", |c| format!("1{i}{c}45678901234500000")));
    let files = [
        "9.3e18 1\n2 3".into(),
        "1.34097E+09,1\n2,3".into(),
        "[[9007199254740994.0, 1]]".into(),
        rounded.into_bytes(),
        npy("<f4", "False", (1, 2), [3e7f32, 1.0].map(f32::to_le_bytes).concat()),
    ];
    for bytes in files {
        assert!(read_as(&bytes, None, Some(BitOrder::Msb)).unwrap_err().contains("lost digits"));
    }
}

#[test]
fn a_spreadsheet_error_does_not_hide_a_row() {
    assert!(read_as("#N/A,2,1\n4,6,5\n4,6,3", None, Some(BitOrder::Msb)).unwrap_err().contains("#N/A"));
}

fn index(net: &Matrices, separator: &str) -> String {
    let columns = array(net, BitOrder::Msb, true).concat();
    joined([64, net.dimension() as u64, net.log2_points().into()].iter().chain(&columns), separator, u64::to_string)
        + " -1.27e+01 2\n"
}

fn bit_rows(matrix: &[u64], digits: u32) -> String {
    joined(0..digits, "", |row| joined(matrix, " ", |column| (column >> (63 - row) & 1).to_string()) + "\n")
}

fn for_machines(net: &Matrices, factor: usize, method: &str) -> String {
    let (size, digits, count) = (net.log2_points(), net.digits(), net.dimension());
    let matrices = joined(net.columns().iter().enumerate(), "", |(j, matrix)| {
        format!("//dim = {j}\n{}", bit_rows(matrix, digits))
    });
    format!(
        "{size}  // Number of columns\n{digits}\n{}\n{count}\n{factor}\n{method}\n{matrices}2  // Merit\n0.01  // Time",
        1u128 << size
    )
}

fn for_people(net: &Matrices, factor: usize) -> String {
    let component = |(i, matrix): (usize, &Vec<u64>)| {
        format!(
            "{}{}",
            if factor > 1 { format!("Component {}:\n", i + 1) } else { String::new() },
            bit_rows(matrix, net.digits())
        )
    };
    let coordinate = |(j, parts): (usize, &[Vec<u64>])| {
        format!("Coordinate {}:\n{}\n", j + 1, joined(parts.iter().enumerate(), "", component))
    };
    let matrices = joined(net.columns().chunks(factor).enumerate(), "", coordinate);
    format!(
        "\nExplicit Digital Net - Matrix size = {}x{}\n{matrices}Merit: 2\nELAPSED CPU TIME: 0.01 seconds",
        net.digits(),
        net.log2_points()
    )
}

const NUMBERS: &str = "1\n1 3\n1 3 1";
const JOE_KUO: &str = "2 1 0 1\n3 2 1 1 3\n4 3 1 1 3 1";

#[test]
fn latnet_parameters_give_their_nets_in_every_version() {
    let (plain, titles) = (
        sobol(4, 10),
        ["# Initial direction numbers m_{j,c} for Sobol points\n", "# Parameters for Sobol points, in JK format\n"],
    );
    for (header, net) in [("4\n10\n", Ok(plain.clone())), ("2\n2\n4\n10\n", construct::interlace(&plain, 2))] {
        for text in [
            format!("{}{header}{NUMBERS}", titles[0]),
            format!("{}{header}{JOE_KUO}", titles[1]),
            format!("{header}{NUMBERS}"),
            format!("{header}{JOE_KUO}"),
        ] {
            assert_eq!(read(&text), Ok(net.clone().unwrap()), "{text}");
        }
    }
    assert_eq!(read(format!("Sobol Digital Net - Direction numbers = \n  0\n{NUMBERS}\n\nMerit: 1")), Ok(sobol(4, 32)));
    assert_eq!(read(for_machines(&plain, 1, &format!("Sobol\n0\n{NUMBERS}"))), Ok(plain));
    let rule = construct::polynomial_lattice(11, &[1, 6], 32).unwrap();
    assert_eq!(
        read("Polynomial Digital Net - Modulus = 1 1 0 1 - GeneratingVector =\n  1\n  0 1 1\nMerit: 1"),
        Ok(rule.clone())
    );
    assert_eq!(
        read(for_machines(&rule, 2, "Polynomial\n1 1 0 1\n1\n0 1 1")),
        Ok(construct::interlace(&rule, 2).unwrap())
    );
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn written_matrices_read_back(net in any_net(6, 20, 64), separator in "[ \t\n]|\r\n") {
        for factor in (1..=3).filter(|factor| net.dimension().is_multiple_of(*factor)) {
            for text in [for_machines(&net, factor, "Explicit"), for_people(&net, factor)] {
                prop_assert_eq!(read(format!("# a title\n{text}").replace('\n', "\r\n")), Ok(construct::interlace(&net, factor as u32)?));
            }
        }
        let (wide, starts_with_zeros) = (net.clone().with_digits(64)?, net.columns()[0][0] >> 40 == 0);
        prop_assert_eq!(read_as(index(&wide, &separator), starts_with_zeros.then_some(InputFormat::Index), None), Ok(wide));
    }

    #[test]
    fn a_cut_or_mutated_file_is_an_error_or_a_net(cut: prop::sample::Index, place: prop::sample::Index, byte in prop::sample::select(&b"01-9,; \n.ex\0\xff"[..])) {
        let net = tuned(4, 5);
        let texts = [index(&net.clone().with_digits(64)?, " "), for_machines(&net, 2, "Explicit"), for_people(&net, 2), format!("2\n2\n4\n10\n{NUMBERS}")];
        for mut bytes in savings(&array(&net, BitOrder::Msb, false)).into_iter().chain(texts.map(String::into_bytes)) {
            let short = bytes[..cut.index(bytes.len())].to_vec();
            *place.get_mut(&mut bytes) = byte;
            for format in InputFormat::value_variants().iter().copied().map(Some).chain([None]) {
                for found in [read_as(&short, format, None), read_as(&bytes, format, None)].into_iter().flatten() {
                    prop_assert_eq!(Matrices::new(found.columns().to_vec(), found.digits())?, found);
                }
            }
        }
    }
}
