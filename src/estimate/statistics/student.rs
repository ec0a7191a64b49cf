//! Quantiles of Student's t distribution.

use core::f64::consts::FRAC_2_PI;

/// P(|T| < sqrt(freedom) tan(theta)), from `sine` = sin(theta). For whole degrees of freedom the
/// density integrates by parts to a finite sum of powers of the cosine.
fn central_mass(sine: f64, freedom: u32) -> f64 {
    let squared_cosine = (1.0 - sine) * (1.0 + sine);
    let (mut series, mut term) = (0.0, 1.0);
    for power in (freedom % 2..freedom - 1).step_by(2).map(f64::from) {
        series += term;
        term *= squared_cosine * (power + 1.0) / (power + 2.0);
    }
    let cosine = libm::sqrt(squared_cosine);
    if freedom.is_multiple_of(2) {
        sine * series
    } else {
        FRAC_2_PI * (libm::atan(sine / cosine) + sine * cosine * series)
    }
}

/// The t for which P(|T| < t) is `confidence`.
pub(crate) fn quantile(confidence: f64, freedom: u32) -> f64 {
    let (mut low, mut high) = (0f64, 1f64);
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        if central_mass(middle, freedom) < confidence {
            low = middle;
        } else {
            high = middle;
        }
    }
    high * libm::sqrt(f64::from(freedom) / ((1.0 - high) * (1.0 + high)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn quantiles_are_scipys() {
        let known = [
            (0.95, 1, 12.7062047362),
            (0.95, 2, 4.30265272975),
            (0.5, 3, 0.764892328404),
            (0.99, 4, 4.60409487135),
            (0.95, 15, 2.13144954556),
            (0.95, 31, 2.0395134464),
            (0.999, 64, 3.44914153936),
            (0.9, 9999, 1.64500603331),
        ];
        for (confidence, freedom, t) in known {
            assert!((super::quantile(confidence, freedom) / t - 1.0f64).abs() < 1e-9, "{confidence} {freedom}");
        }
    }
}
