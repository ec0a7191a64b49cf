//! Settling the bit order and the orientation of bare columns, by the nets that they give.
//!
//! A net read backwards or transposed is about as good as random matrices, or worse. So each reading
//! gets the evidence, in bits, that it is better than those.

use super::{BitOrder, ReadOptions};
use crate::offline::error::{Error, Result};
use crate::offline::{Matrices, gf2, merit};
use crate::points::net::MAX_DIMENSION;

/// A reading that leads by this many bits is the one meant.
const CLEAR: f64 = 10.0;
/// The coordinates that are judged.
const JUDGED: usize = 24;

/// What is known of an array besides its numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    Unknown,
    /// Its name says that it is in Nuyens' layout, which counts unless its numbers say otherwise.
    NamedCol,
}

struct Reading {
    order: BitOrder,
    transposed: bool,
    net: Matrices,
    evidence: f64,
}

/// Numbers of `digits` bits as columns with the first digit in the top bit.
pub(super) fn aligned(numbers: Vec<u64>, digits: u32, order: Option<BitOrder>) -> Vec<u64> {
    let column =
        |number: u64| if order == Some(BitOrder::Lsb) { number.reverse_bits() } else { number << (64 - digits) };
    numbers.into_iter().map(column).collect()
}

/// The net that these `rows`, all of one length, stand for.
pub(super) fn net_of(rows: &[Vec<u64>], options: &ReadOptions, layout: Layout) -> Result<Matrices> {
    let widest = rows.iter().flatten().fold(1, |all, number| all | number).ilog2() + 1;
    let digits = options.digits.unwrap_or(widest);
    if widest > digits {
        return Err(Error::format(format_args!(
            "a number is too wide, at {widest} bits: raise --input-digits from {digits}, or drop it"
        )));
    }
    check_not_degenerate(rows)?;
    let readings = readings(rows, digits, options.bit_order);
    let lead = |reading: &Reading, others: &dyn Fn(&Reading) -> bool| {
        let rivals = readings.iter().filter(|other| others(other) && other.net != reading.net);
        reading.evidence - rivals.map(|rival| rival.evidence).fold(f64::NEG_INFINITY, f64::max)
    };
    let is_clear =
        |reading: &&Reading| lead(reading, &|_| true) >= CLEAR && (!reading.transposed || reading.evidence >= CLEAR);
    if let Some(winner) = readings.iter().find(is_clear) {
        return Ok(winner.net.clone());
    }
    // With no clear winner, a row is a coordinate, in the order that was given or that the name implies.
    let order = options.bit_order.or((layout == Layout::NamedCol).then_some(BitOrder::Lsb));
    let by_rows = || readings.iter().filter(|reading| !reading.transposed);
    let usual = by_rows().find(|reading| Some(reading.order) == order);
    match usual {
        _ if by_rows().count() == 0 => Err(Error::format(format_args!(
            "there are {} rows of {} columns: prenet takes 1 to {MAX_DIMENSION} coordinates, a row each, of 1 to 64",
            rows.len(),
            rows[0].len()
        ))),
        Some(usual) if lead(usual, &|other| other.transposed) <= -CLEAR / 2.0 => Err(Error::format(
            "the orientation is ambiguous, since the array looks better transposed: save it with a row for each coordinate or, if it has that, pass --input-format col",
        )),
        Some(usual) if lead(usual, &|other| !other.transposed) > -CLEAR / 3.0 => Ok(usual.net.clone()),
        _ => Err(Error::format(
            "the bit order is ambiguous, since neither gives a clearly better net: pass --bit-order msb if the first digit is a number's highest bit, or lsb if its lowest, as in Nuyens' .col files",
        )),
    }
}

/// Any numbers can be read as a net, so those that would make a senseless one are taken for something else.
fn check_not_degenerate(rows: &[Vec<u64>]) -> Result<()> {
    /// In more dimensions than this, two or four points are no net that anyone publishes.
    const MOST_FOR_FEW_POINTS: usize = 64;
    /// So many numbers do not count up by chance.
    const LEAST_COUNTED: usize = 4;
    let (height, width) = (rows.len(), rows[0].len());
    let counts = |numbers: Vec<u64>| {
        numbers.len() >= LEAST_COUNTED
            && numbers[0] <= 1
            && numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]))
    };
    let has_count = counts(rows[0].clone()) || (0..width).any(|c| counts(rows.iter().map(|row| row[c]).collect()));
    let cause = if has_count {
        "one of its rows or columns counts 1, 2, 3, ..."
    } else if height.min(width) <= 2 && height.max(width) > MOST_FOR_FEW_POINTS {
        "it would have four points at most"
    } else {
        return Ok(());
    };
    Err(Error::format(format_args!(
        "this array of {height} by {width} is no net, since {cause}: for a lattice, put one generator on each line and pass --points; for a net all the same, pass --input-format col"
    )))
}

fn readings(rows: &[Vec<u64>], digits: u32, order: Option<BitOrder>) -> Vec<Reading> {
    let mut readings = Vec::new();
    for transposed in [false, true].into_iter().filter(|&transposed| !transposed || rows.len() <= 64) {
        for order in order.map_or(vec![BitOrder::Msb, BitOrder::Lsb], |order| vec![order]) {
            let across = |c: usize| rows.iter().map(|row| row[c]).collect();
            let matrices: Vec<Vec<u64>> =
                if transposed { (0..rows[0].len()).map(across).collect() } else { rows.to_vec() };
            let net = Matrices::new(
                matrices.into_iter().map(|matrix| aligned(matrix, digits, Some(order))).collect(),
                digits,
            );
            readings.extend(net.map(|net| Reading { order, transposed, evidence: evidence(&net), net }));
        }
    }
    readings
}

/// Minus log2 of the chance that random matrices would all spread their points as evenly.
fn evidence(net: &Matrices) -> f64 {
    /// A random square matrix is regular with probability 0.29.
    const REGULAR: f64 = 1.8;
    let (judged, size) = (&net.columns()[..net.dimension().min(JUDGED)], net.log2_points().min(net.digits()));
    // How many digits short the first 2^size points are of one in each cell.
    let shortfall = |matrix: &Vec<u64>, size: u32| {
        size - gf2::rank(matrix[..size as usize].iter().map(|column| column >> (64 - size))) as u32
    };
    let all_even = |size: u32| judged.iter().all(|matrix| shortfall(matrix, size) == 0);
    // Given the sizes before it, each has even odds.
    let run = (1..=size).take_while(|&size| all_even(size)).count() as u32;
    let each = f64::from(run) + if run < size && all_even(size) { REGULAR } else { 0.0 };
    let collapsed = judged.iter().filter(|matrix| shortfall(matrix, size) > size / 2 + 1).count();
    (each * judged.len() as f64).max(joint_evidence(net)) - f64::from(size) * collapsed as f64
}

/// The same for the t-value of the first few coordinates. Random matrices reach it if none of the
/// sums of their first k - t rows is 0, and the number that are is nearly Poisson.
fn joint_evidence(net: &Matrices) -> f64 {
    let (dimension, size) = (net.dimension().min(5), net.log2_points().min(16));
    let Ok(t) = net.truncated(dimension, size).and_then(|first| merit::t_value(&first)) else { return 0.0 };
    // The number of sums by the rows that they reach, over all coordinates so far.
    let mut sums = vec![0.0; (size - t) as usize + 1];
    sums[0] = 1.0;
    for _ in 0..dimension {
        for rows in (1..sums.len()).rev() {
            sums[rows] += (1..=rows).map(|own| sums[rows - own] * f64::from(1 << (own - 1))).sum::<f64>();
        }
    }
    std::f64::consts::LOG2_E * sums[1..].iter().sum::<f64>() / f64::from(1 << size)
}
