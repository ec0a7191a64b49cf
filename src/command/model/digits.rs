//! What the digits that a model prints may cost its mean.
//!
//! Where values are rounded finely, the errors act as noise, which the interval sees. Where many round to the same few
//! numbers, the errors do not cancel.

/// A number as it was printed.
struct Printed {
    /// The powers of ten of its first and its last digit.
    first_place: i32,
    last_place: i32,
}

impl Printed {
    fn of(value: f64) -> Option<Self> {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').filter(|_| value != 0.0)?;
        let first_place = exponent.parse().ok()?;
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        Some(Self { first_place, last_place: first_place - decimals as i32 })
    }
}

/// The allowance for the mean of one output, from a sample of its values. Whole numbers are taken as exact.
pub(crate) fn allowance(mut values: Vec<f64>) -> f64 {
    let printed: Vec<Printed> = values.iter().filter_map(|&value| Printed::of(value)).collect();
    let finest_place = printed.iter().map(|own| own.last_place).min().unwrap_or(0);
    let most_decimals = printed.iter().map(|own| own.first_place - own.last_place).max().unwrap_or(0);
    if finest_place >= 0 {
        return 0.0;
    }
    // A format fixes the decimals or the significant digits.
    let unit_at = |value: f64| {
        10f64.powi(Printed::of(value).map_or(finest_place, |own| finest_place.max(own.first_place - most_decimals)))
    };
    values.sort_by(f64::total_cmp);
    let groups: Vec<&[f64]> = values.chunk_by(|a, b| a == b).collect();
    let square_of_group = |place: usize| {
        let (value, count) = (groups[place][0], groups[place].len() as f64);
        let unit = unit_at(value);
        // A value with none a unit away is taken as exact, as the values of a discrete output are.
        let neighbours = [place.checked_sub(1), Some(place + 1)].into_iter().filter_map(|other| groups.get(other?));
        let is_rounded = neighbours.into_iter().any(|other| (other[0] - value).abs() < 1.5 * unit);
        if is_rounded { count * (count - 1.0) * (unit / 2.0).powi(2) } else { 0.0 }
    };
    (0..groups.len()).map(square_of_group).sum::<f64>().sqrt() / values.len() as f64
}
