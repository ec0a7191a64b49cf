//! Fits the cubic pieces from which streams and columns draw normals and exponentials. Only the build script runs it.
//!
//! Their bits are promised on every platform, so nothing here calls a library's function: sums, products and
//! quotients round alike everywhere.

/// Each piece's polynomial, constant term first.
type Cubic = [f64; 4];

/// Where a piece is interpolated, as shares of its width. Chebyshev's points of the first kind leave the least
/// error. Those of the second kind include both ends, which makes the smallest exponentials right.
const FIRST_KIND: [f64; 4] =
    [0.038_060_233_744_356_6, 0.308_658_283_817_455, 0.691_341_716_182_545, 0.961_939_766_255_643];
const SECOND_KIND: [f64; 4] = [0.0, 0.25, 0.75, 1.0];
/// Both series have stopped changing by this term.
const TERMS: u32 = 60;
/// A stream's table takes its tail as a whole number under 2^63, and covers the eight highest octaves of that.
const OCTAVES: std::ops::Range<u32> = 55..63;
const TWO_TO_63: f64 = (1u64 << 63) as f64;

/// Rust source with a stream's two tables. Each has the fewest pieces that keep its error under 1e-9.
pub fn for_streams() -> String {
    let first_octave = format!("const FIRST_OCTAVE: f64 = (1u64 << {}) as f64;\n", OCTAVES.start);
    let normal = table("NORMAL", OCTAVES, 5, FIRST_KIND, |tail| normal_with_tail(0.5 * tail / TWO_TO_63));
    let exponential = table("EXPONENTIAL", OCTAVES, 6, SECOND_KIND, |tail| minus_ln(tail / TWO_TO_63));
    first_octave + &normal + &exponential
}

/// Rust source with the table for columns, which takes the distance of a 32-bit word from the nearer edge. It has twelve
/// octaves, since each word that falls past it costs as much as fifty others.
pub fn for_columns() -> String {
    table("NORMAL", 19..31, 5, FIRST_KIND, |distance| normal_with_tail(distance / (1u64 << 32) as f64))
}

fn table(
    name: &str,
    octaves: std::ops::Range<u32>,
    log2_pieces: u32,
    nodes: [f64; 4],
    function: fn(f64) -> f64,
) -> String {
    let mut pieces = Vec::new();
    for octave in octaves {
        let width = (1u64 << (octave - log2_pieces)) as f64;
        for number in 1 << log2_pieces..2 << log2_pieces {
            pieces.push(interpolate(nodes.map(|share| width * (f64::from(number) + share)), function));
        }
    }
    format!(
        "const {name}_LOG2_PIECES: u32 = {log2_pieces};\nstatic {name}: [[f64; 4]; {}] = {pieces:?};\n",
        pieces.len()
    )
}

/// For `x` up to 1: by doubling it to 1/2 or more, and then by the power series about 1.
fn minus_ln(x: f64) -> f64 {
    if x < 0.5 {
        return std::f64::consts::LN_2 + minus_ln(2.0 * x);
    }
    (1..=TERMS).rev().fold(0.0, |sum, n| (1.0 - x) * (sum + 1.0 / f64::from(n)))
}

/// Newton's method on the power series of the normal distribution function. It is good to 3e-11 up to 3.3.
fn normal_with_tail(tail: f64) -> f64 {
    const ROOT_OF_TWO_PI: f64 = 2.506_628_274_631_000_5;
    const STEPS: usize = 16;
    let mut z = 0.0;
    for _ in 0..STEPS {
        // The series of exp(-z^2 / 2), and that of its integral from 0.
        let (mut term, mut density, mut integral) = (1.0, 0.0, 0.0);
        for n in (0..TERMS).map(f64::from) {
            density += term;
            integral += z * term / (2.0 * n + 1.0);
            term *= -z * z / (2.0 * n + 2.0);
        }
        z += ((0.5 - tail) * ROOT_OF_TWO_PI - integral) / density;
    }
    z
}

/// The cubic through `function` at the `nodes`, by Newton's divided differences.
fn interpolate(nodes: [f64; 4], function: fn(f64) -> f64) -> Cubic {
    let mut differences = nodes.map(function);
    for order in 1..4 {
        for i in (order..4).rev() {
            differences[i] = (differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order]);
        }
    }
    let times_factor = |[a, b, c, d]: Cubic, i: usize| {
        [differences[i] - nodes[i] * a, a - nodes[i] * b, b - nodes[i] * c, c - nodes[i] * d]
    };
    (0..4).rev().fold([0.0; 4], times_factor)
}
