//! Quantiles of Student's t distribution.

use core::f64::consts::FRAC_2_PI;

pub(crate) const DEFAULT_CONFIDENCE: f64 = 0.95;
/// The quantiles at that confidence, from 1 degree of freedom on. Bisection takes a Cortex-M 300,000 instructions.
#[rustfmt::skip]
const USUAL: [f64; 31] = [
    12.706204736174907, 4.302652729749461, 3.1824463052837086, 2.7764451051977916, 2.5705818356363146,
    2.4469118511449683, 2.3646242515927827, 2.306004135204168, 2.262157162798204, 2.2281388519862735,
    2.200985160091639, 2.1788128296672276, 2.160368656462789, 2.1447866879178026, 2.1314495455597755,
    2.119905299221254, 2.1098155778333165, 2.1009220402410387, 2.0930240544083083, 2.0859634472658657,
    2.07961384472768, 2.073873067904024, 2.068657610419048, 2.063898561628026, 2.059538552753296,
    2.0555294386428735, 2.0518305164802855, 2.0484071417952454, 2.045229642132702, 2.042272456301236,
    2.0395134463964086,
];

/// The same in `f32`, which needs no software floats. With more degrees of freedom it keeps the last, which is 4% wide.
pub(crate) fn usual(freedom: u32) -> f32 {
    const SINGLES: [f32; USUAL.len()] = {
        let (mut singles, mut place) = ([0.0; USUAL.len()], 0);
        while place < USUAL.len() {
            singles[place] = USUAL[place] as f32;
            place += 1;
        }
        singles
    };
    SINGLES[(freedom as usize).clamp(1, SINGLES.len()) - 1]
}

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
#[inline]
pub(crate) fn quantile(confidence: f64, freedom: u32) -> f64 {
    let usual = USUAL.get(freedom as usize - 1).filter(|_| confidence == DEFAULT_CONFIDENCE);
    usual.copied().unwrap_or_else(|| by_bisection(confidence, freedom))
}

fn by_bisection(confidence: f64, freedom: u32) -> f64 {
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
    fn the_table_has_the_bits_of_bisection() {
        assert_eq!(super::USUAL, core::array::from_fn(|i| super::by_bisection(0.95, i as u32 + 1)));
    }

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
