//! One number, as any language or spreadsheet spells it.

use super::DecimalMark;

/// With fewer digits, a number is taken to be exact, as 0.5 and 2.25 are.
const ROUNDED_FROM_DIGITS: usize = 4;
/// They group thousands under either mark: the apostrophes, and the spaces that do not break.
const OTHER_GROUPERS: [char; 4] = ['\'', '\u{2019}', '\u{a0}', '\u{202f}'];

/// Typesetting puts these for a minus: its own sign, the en dash and the hyphens.
const MINUS_SIGNS: [char; 5] = ['\u{2212}', '\u{2013}', '\u{2012}', '\u{2011}', '\u{2010}'];

#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    pub(super) value: f64,
    /// How far rounding may have moved it: 0 if it does not look rounded.
    pub(super) rounding: f64,
}

impl Number {
    pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<Self> {
        if let Some(number) = Self::plain(cell).filter(|_| mark == DecimalMark::Point) {
            return Some(number);
        }
        let cell = cell.replace(MINUS_SIGNS, "-").to_ascii_lowercase();
        // Accountants write a negative number in brackets.
        let (sign, unsigned) =
            match (cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')), cell.strip_prefix('-')) {
                (Some(inner), _) | (_, Some(inner)) => (-1.0, inner),
                _ => (1.0, cell.strip_prefix('+').unwrap_or(&cell)),
            };
        if let Some(value) = named(unsigned) {
            return Some(Self { value: sign * value, rounding: 0.0 });
        }
        let (unsigned, percent) = unsigned.strip_suffix('%').map_or((unsigned, 0), |number| (number.trim_end(), -2));
        let (mantissa, exponent) = split_exponent(unsigned)?;
        let (units, decimals) = split_decimals(mantissa, mark)?;
        let exponent = exponent.saturating_add(percent);
        let value: f64 = format!("{units}.{decimals}e{exponent}").parse().ok()?;
        Some(Self { value: sign * value, rounding: rounding(&units, decimals, exponent) })
    }

    /// The usual spelling, which needs no copy of the cell.
    fn plain(cell: &str) -> Option<Self> {
        let value = cell.parse().ok().filter(|_| cell.ends_with(|c: char| c.is_ascii_digit()))?;
        let unsigned = cell.trim_start_matches(['-', '+']);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (units, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        Some(Self { value, rounding: rounding(units, decimals, exponent.parse().ok()?) })
    }
}

fn rounding(units: &str, decimals: &str, exponent: i32) -> f64 {
    /// Just under a half, so that two whole numbers never agree.
    const OF_WHOLE_NUMBER: f64 = 0.499;
    if units.trim_start_matches('0').len().max(1) + decimals.len() < ROUNDED_FROM_DIGITS {
        return 0.0;
    }
    let last_place = libm::exp10(f64::from(exponent) - decimals.len() as f64);
    if decimals.is_empty() { OF_WHOLE_NUMBER * last_place } else { last_place }
}

/// The words of C, R, Python, Java and Microsoft's libraries.
fn named(word: &str) -> Option<f64> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| word.starts_with(prefix));
    match word {
        "true" => Some(1.0),
        "false" => Some(0.0),
        "nan" | "na" | "<na>" | "qnan" | "snan" => Some(f64::NAN),
        "inf" | "infinity" | "\u{221e}" => Some(f64::INFINITY),
        _ if starts(&["nan(", "1.#ind", "1.#qnan", "1.#snan"]) => Some(f64::NAN),
        _ if starts(&["1.#inf"]) => Some(f64::INFINITY),
        _ => None,
    }
}

/// The exponent follows `e`; in Fortran `d`, `q` or, with three digits, its sign alone; in Mathematica `*^`.
fn split_exponent(text: &str) -> Option<(&str, i32)> {
    if let Some((mantissa, exponent)) = text.split_once("*^").or(text.split_once(['e', 'd', 'q'])) {
        return Some((mantissa, exponent.parse().ok()?));
    }
    match text.rfind(['+', '-']).map(|sign| text.split_at(sign)) {
        Some((mantissa, exponent)) if exponent.len() == "+100".len() && mantissa.contains(['.', ',']) => {
            Some((mantissa, exponent.parse().ok()?))
        }
        _ => Some((text, 0)),
    }
}

/// The digits before the mark, ungrouped, and those after it.
fn split_decimals(mantissa: &str, mark: DecimalMark) -> Option<(String, &str)> {
    let (decimal, grouper) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (units, decimals) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let mut groups = units.split(|c: char| c == grouper || OTHER_GROUPERS.contains(&c));
    let first = groups.next().unwrap_or_default();
    let later: Vec<&str> = groups.collect();
    let is_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && later.iter().all(|group| group.len() == 3);
    if !later.is_empty() && !is_grouped {
        // A point that groups nothing is a decimal one, even among decimal commas.
        let can_be_point = mark == DecimalMark::Comma && !mantissa.contains(',');
        return can_be_point.then(|| split_decimals(mantissa, DecimalMark::Point)).flatten();
    }
    let units = [first].into_iter().chain(later).collect::<String>();
    (is_digits(&units) && is_digits(decimals) && units.len() + decimals.len() > 0).then_some((units, decimals))
}
