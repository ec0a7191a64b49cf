//! Numbers in messages. With no operating system they are written by short integer routines, since those of `core`
//! take 14 KB for a float and 2 KB for a `u64`.

use core::fmt::{self, Write};

const STORED_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The exponent field of an infinity or a NaN.
const NOT_FINITE: i32 = 0x7ff;
/// The exponent field of a float whose last bit is worth 1.
const BIAS: i32 = 1075;
/// A real number keeps seven digits, which is all that an `f32` has.
const DIGITS_END: u64 = 10_000_000;

/// A float for a message: 1e300 is not spelt out.
pub(crate) struct Short(pub(crate) f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.0 == 0.0 || (1e-5..1e16).contains(&self.0.abs());
        if plain { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}

pub(super) fn write_real(f: &mut fmt::Formatter<'_>, value: f64) -> fmt::Result {
    if cfg!(target_os = "none") { write_seven_digits(f, value) } else { write!(f, "{}", Short(value)) }
}

pub(super) fn write_whole(f: &mut impl Write, number: u64) -> fmt::Result {
    write_decimals(f, number, 0)
}

/// A size as a whole number, rounded down.
pub(super) fn whole_part(value: f64) -> u64 {
    let (mantissa, exponent) = parts(value);
    (mantissa << 11).checked_shr((BIAS + 11 - exponent) as u32).unwrap_or(0)
}

/// The mantissa and the exponent field.
fn parts(value: f64) -> (u64, i32) {
    let exponent = (value.to_bits() >> STORED_BITS) as i32 & NOT_FINITE;
    let stored = value.to_bits() & ((1 << STORED_BITS) - 1);
    (stored | u64::from(exponent > 0) << STORED_BITS, exponent.max(1))
}

/// Divides by ten in steps of 32 bits, and returns the remainder.
#[inline(never)]
fn divide_by_ten(number: &mut u64) -> u8 {
    let mut remainder = 0;
    for _ in 0..4 {
        let part = remainder << 16 | (*number >> 48) as u32;
        *number = *number << 16 | u64::from(part / 10);
        remainder = part % 10;
    }
    remainder as u8
}

/// Writes the digits with a point before the last so many.
#[inline(never)]
fn write_decimals(f: &mut impl Write, mut number: u64, decimals: i32) -> fmt::Result {
    let last = divide_by_ten(&mut number);
    if number > 0 || decimals > 0 {
        write_decimals(f, number, decimals - 1)?;
    }
    if decimals == 1 {
        f.write_char('.')?;
    }
    f.write_char(char::from(b'0' + last))
}

fn write_seven_digits(f: &mut impl Write, value: f64) -> fmt::Result {
    /// Past so many decimals, or with any zeros to add, the exponent is written.
    const MOST_DECIMALS: i32 = 9;
    let (mantissa, exponent) = parts(value);
    if exponent == NOT_FINITE && mantissa != 1 << STORED_BITS {
        return f.write_str("NaN");
    }
    if value.is_sign_negative() {
        f.write_char('-')?;
    }
    if exponent == NOT_FINITE {
        return f.write_str("inf");
    }
    let (digits, tens) = in_decimal(mantissa, exponent - BIAS);
    if (-MOST_DECIMALS..=0).contains(&tens) {
        return write_decimals(f, digits, -tens);
    }
    write_whole(f, digits)?;
    f.write_str(if tens < 0 { "e-" } else { "e" })?;
    write_whole(f, tens.unsigned_abs().into())
}

/// `digits` times 2 to the power `twos`, as at most seven digits and a power of ten.
fn in_decimal(mut digits: u64, mut twos: i32) -> (u64, i32) {
    let mut tens = 0;
    while twos != 0 {
        match (twos > 0, digits >> 60 == 0) {
            (true, true) => (digits, twos) = (digits << 1, twos - 1),
            (false, false) => (digits, twos) = (digits >> 1, twos + 1),
            (false, true) if digits == 0 => return (0, 0),
            (false, true) => (digits, tens) = (digits * 10, tens - 1),
            (true, false) => {
                divide_by_ten(&mut digits);
                tens += 1;
            }
        }
    }
    loop {
        let mut shorter = digits;
        let last = divide_by_ten(&mut shorter);
        if digits < DIGITS_END && (last > 0 || tens == 0) {
            return (digits, tens);
        }
        digits = shorter + u64::from(shorter < DIGITS_END && last >= 5);
        tens += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(value: f64) -> String {
        let mut text = String::new();
        write_seven_digits(&mut text, value).unwrap();
        text
    }

    #[test]
    fn seven_digits_read_back() {
        let plain = [0.0, 1000.0, -0.975, 1.5, f64::NAN, f64::NEG_INFINITY].map(written);
        assert_eq!(plain, ["0", "1000", "-0.975", "1.5", "NaN", "-inf"]);
        for value in (0..5000).map(|i| f64::from_bits(crate::base::hash::hash(1, i))).filter(|value| value.is_normal())
        {
            assert!((written(value).parse::<f64>().unwrap() / value - 1.0).abs() < 6e-7, "{value:e}");
        }
        assert_eq!([0.0, 1.0, 1000.7, 2f64.powi(63)].map(whole_part), [0, 1, 1000, 1 << 63]);
    }
}
