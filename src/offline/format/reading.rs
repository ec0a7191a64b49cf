//! Settling the bit order and the orientation of bare columns, by the nets that they give.
//!
//! A net read backwards or transposed is about as good as random matrices, or worse. So each reading
//! gets the evidence, in bits, that it is better than those.

use super::{BitOrder, ReadOptions};
use crate::net::MAX_DIMENSION;
use crate::offline::error::{Error, Result};
use crate::offline::gf2::Basis;
use crate::offline::{Matrices, merit};

/// A reading that leads by this many bits is the one meant.
const CLEAR: f64 = 12.0;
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
    let usual = by_rows().find(|reading| {
        order.map_or_else(|| lead(reading, &|other| !other.transposed) >= CLEAR, |order| order == reading.order)
    });
    match usual {
        _ if by_rows().count() == 0 => Err(Error::format(format_args!(
            "there are {} rows of {} columns: prenet takes 1 to {MAX_DIMENSION} coordinates, a row each, of 1 to 64",
            rows.len(),
            rows[0].len()
        ))),
        Some(usual) if options.bit_order.is_some() || lead(usual, &|other| !other.transposed) > -CLEAR / 3.0 => {
            Ok(usual.net.clone())
        }
        _ => Err(Error::format(
            "the bit order is ambiguous, since neither gives a clearly better net: pass --bit-order msb if the first digit is a number's highest bit, or lsb if its lowest, as in Nuyens' .col files",
        )),
    }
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

/// From each coordinate by itself, and from pairs of neighbours at a few sizes.
fn evidence(net: &Matrices) -> f64 {
    let (judged, size) = (&net.columns()[..net.dimension().min(JUDGED)], net.log2_points().min(net.digits()).min(20));
    let t_value = |matrices: &[Vec<u64>], size: u32| {
        let cut = Matrices::new(matrices.iter().map(|matrix| matrix[..size as usize].to_vec()).collect(), net.digits());
        cut.and_then(|cut| merit::t_value(&cut)).map_or(size, |t| t)
    };
    // Random matrices have a t-value near 1 alone, and near log2 of the columns as a pair.
    let alone =
        |matrix: &Vec<u64>| stratified_sizes(matrix, size) - f64::from(t_value(std::slice::from_ref(matrix), size));
    let paired = |pair: &[Vec<u64>]| libm::log2(size.into()) + 0.5 - f64::from(t_value(pair, size));
    judged.iter().map(alone).sum::<f64>() + judged.windows(2).map(paired).sum::<f64>()
}

/// How many sizes in a row, from two points on, have one point in each cell. By chance each has even odds.
fn stratified_sizes(matrix: &[u64], most: u32) -> f64 {
    let is_stratified = |size: &u32| {
        let mut basis = Basis::default();
        matrix[..*size as usize].iter().all(|column| basis.insert(column >> (64 - size)))
    };
    (1..=most).take_while(is_stratified).count() as f64
}
