//! Turning a marginal into a law that a plan can hold, and that its C header can draw with one template.

use alloc::vec::Vec;

use crate::Error;
use crate::plan::parts::LawWords;
use crate::transform::counts::Count;
use crate::transform::elementary::minus_ln;
use crate::transform::marginal::Family;
use crate::transform::{Discrete, Marginal, QuantileTable, Tabulator, inverse_normal};

/// The least probability that a point can be from 0 or 1.
const LEAST_TAIL: f64 = f64::EPSILON / 2.0;
/// A count with more values than this is tabulated. A Poisson or binomial one then has a variance of over a
/// million, where its normal expansion is wrong for under a millionth of the draws, and then by one.
const MOST_STEPS: f64 = 16_384.0;

pub(super) fn law_of(marginal: &Marginal) -> Result<LawWords, Error> {
    let [first, second, ..] = marginal.numbers;
    match marginal.family {
        Family::Uniform
        | Family::LogUniform
        | Family::Normal
        | Family::Lognormal
        | Family::TruncatedNormal
        | Family::Exponential
        | Family::Weibull
        | Family::Gumbel
        | Family::Triangular => Ok(LawWords::formula(marginal)),
        Family::Gamma | Family::Beta | Family::StudentT | Family::Pareto => {
            Ok(LawWords::table(&tabulated(|p| marginal.quantile(p))?))
        }
        Family::Poisson => trials(marginal, Count::poisson(first)),
        Family::Binomial => trials(marginal, Count::binomial(first, second)),
        Family::Geometric => {
            count(marginal, |_| 1.0 - first, |p| 1.0 + minus_ln(1.0 - p, p) / minus_ln(1.0 - first, first))
        }
        Family::Constant => Ok(LawWords::steps(Discrete::empirical(&[marginal.quantile(0.5)], Vec::new())?.outcomes())),
    }
}

/// A tail so heavy that it overflows is tabulated only as far as a net's own points go.
fn tabulated(quantile: impl Fn(f64) -> f64) -> Result<QuantileTable<f64, Vec<u32>>, Error> {
    Tabulator::new().tabulate(&quantile).or_else(|_| Tabulator::new().digits(u32::BITS).tabulate(&quantile))
}

fn trials(marginal: &Marginal, law: Count) -> Result<LawWords, Error> {
    count(marginal, |count| law.mass_ratio(count), |p| law.mean + law.expansion(inverse_normal(p)).iter().sum::<f64>())
}

/// `mass_ratio` is the mass of the next count over that of one. `unrounded` is the quantile before it is
/// rounded down.
fn count(
    marginal: &Marginal,
    mass_ratio: impl Fn(f64) -> f64,
    unrounded: impl Fn(f64) -> f64,
) -> Result<LawWords, Error> {
    let unplaced = Marginal::unplaced(marginal.family, marginal.numbers);
    let (least, most) = (unplaced.quantile(LEAST_TAIL), unplaced.quantile(1.0 - LEAST_TAIL));
    if most - least > MOST_STEPS {
        return Ok(LawWords::counts(&tabulated(unrounded)?, marginal.scale, marginal.location));
    }
    let (mut values, mut weights, mut weight) = (Vec::new(), Vec::new(), 1.0);
    for count in (0..=(most - least) as u32).map(|step| least + f64::from(step)) {
        values.push(marginal.placed(count));
        weights.push(weight);
        weight *= mass_ratio(count);
    }
    Ok(LawWords::steps(Discrete::weighted(&values, &weights, Vec::new())?.outcomes()))
}
