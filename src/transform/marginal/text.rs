//! A marginal as text, such as `weibull:2,10` or `gamma:2,1,location=5`.

use core::fmt;

use super::{Family, Marginal};
use crate::Error;

/// Each family in the order of its number, with its name and the number of its arguments.
pub(crate) const FAMILIES: [(Family, &str, usize); 17] = [
    (Family::Uniform, "uniform", 2),
    (Family::LogUniform, "log-uniform", 2),
    (Family::Normal, "normal", 2),
    (Family::Lognormal, "lognormal", 2),
    (Family::TruncatedNormal, "truncated-normal", 4),
    (Family::Exponential, "exponential", 1),
    (Family::Weibull, "weibull", 2),
    (Family::Gumbel, "gumbel", 2),
    (Family::Triangular, "triangular", 3),
    (Family::Gamma, "gamma", 2),
    (Family::Beta, "beta", 2),
    (Family::StudentT, "student-t", 1),
    (Family::Pareto, "pareto", 2),
    (Family::Poisson, "poisson", 1),
    (Family::Binomial, "binomial", 2),
    (Family::Geometric, "geometric", 1),
    (Family::Constant, "constant", 1),
];

const UNKNOWN: Error = Error::Mismatch {
    reason: "a marginal is one of uniform:LOWER,UPPER log-uniform:LOWER,UPPER normal:MEAN,DEVIATION \
        lognormal:MEAN,DEVIATION truncated-normal:MEAN,DEVIATION,LOWER,UPPER exponential:RATE \
        weibull:SHAPE,SCALE gumbel:LOCATION,SCALE triangular:LOWER,MODE,UPPER gamma:SHAPE,SCALE \
        chi-square:FREEDOM beta:ALPHA,BETA student-t:FREEDOM pareto:SHAPE,SCALE poisson:MEAN \
        binomial:TRIALS,CHANCE geometric:CHANCE constant:VALUE, and may end in ,scale=FACTOR or ,location=SHIFT; \
        an input may also be categorical:WEIGHT,WEIGHT,... or empirical:VALUE,VALUE,...",
};

/// The form that [`FromStr`](core::str::FromStr) reads, such as `weibull:2,10`.
impl fmt::Display for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (_, name, arguments) = FAMILIES[self.family as usize];
        f.write_str(name)?;
        for (i, number) in self.numbers[..arguments].iter().enumerate() {
            write!(f, "{}{number:?}", if i == 0 { ':' } else { ',' })?;
        }
        if self.scale != 1.0 {
            write!(f, ",scale={:?}", self.scale)?;
        }
        if self.location != 0.0 {
            write!(f, ",location={:?}", self.location)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Marginal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Reads a constructor's name, with `-` for `_`, then a colon and its arguments. `uniform` and
/// `normal` alone are the standard ones. `scale=` and `location=` may follow, in either order: the value is
/// multiplied by the scale, and then the location is added.
///
/// ```
/// use prenet::transform::Marginal;
///
/// assert_eq!("log-uniform:1,100".parse(), Marginal::log_uniform(1.0, 100.0));
/// assert_eq!("beta:2,5,scale=10,location=3".parse(), Marginal::beta(2.0, 5.0)?.scaled(10.0)?.shifted(3.0));
/// # Ok::<(), prenet::Error>(())
/// ```
impl core::str::FromStr for Marginal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, list) = match text.trim() {
            name @ ("uniform" | "normal") => (name, "0,1"),
            text => text.split_once(':').ok_or(UNKNOWN)?,
        };
        let mut arguments = heapless::Vec::<f64, 4>::new();
        let (mut scale, mut location) = (None, None);
        for item in list.split(',') {
            let (key, number) = item.split_once('=').unwrap_or(("", item));
            let number: f64 = number.trim().parse().map_err(|_| UNKNOWN)?;
            match (key.trim(), scale, location) {
                ("", None, None) => arguments.push(number).map_err(|_| UNKNOWN)?,
                ("scale", None, _) => scale = Some(number),
                ("location", _, None) => location = Some(number),
                _ => return Err(UNKNOWN),
            }
        }
        named(name, &arguments)?.scaled(scale.unwrap_or(1.0))?.shifted(location.unwrap_or(0.0))
    }
}

fn named(name: &str, arguments: &[f64]) -> Result<Marginal, Error> {
    if let ("chi-square", &[freedom]) = (name, arguments) {
        return Marginal::chi_square(freedom);
    }
    let known = FAMILIES.iter().find(|&&(_, known, count)| known == name && count == arguments.len());
    let [a, b, c, d] = core::array::from_fn(|i| arguments.get(i).copied().unwrap_or(0.0));
    match known.ok_or(UNKNOWN)?.0 {
        Family::Uniform => Marginal::uniform(a, b),
        Family::LogUniform => Marginal::log_uniform(a, b),
        Family::Normal => Marginal::normal(a, b),
        Family::Lognormal => Marginal::lognormal(a, b),
        Family::TruncatedNormal => Marginal::truncated_normal(a, b, c, d),
        Family::Exponential => Marginal::exponential(a),
        Family::Weibull => Marginal::weibull(a, b),
        Family::Gumbel => Marginal::gumbel(a, b),
        Family::Triangular => Marginal::triangular(a, b, c),
        Family::Gamma => Marginal::gamma(a, b),
        Family::Beta => Marginal::beta(a, b),
        Family::StudentT => Marginal::student_t(a),
        Family::Pareto => Marginal::pareto(a, b),
        Family::Poisson => Marginal::poisson(a),
        Family::Binomial => {
            crate::base::error::require(
                a as u64 as f64 == a,
                "the number of trials",
                a,
                "a whole number from 0 to 1e15",
            )?;
            Marginal::binomial(a as u64, b)
        }
        Family::Geometric => Marginal::geometric(a),
        Family::Constant => Marginal::constant(a),
    }
}
