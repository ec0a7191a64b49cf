//! Turning a marginal into a law that a plan can hold, and that its C header can draw with one template.

use alloc::vec::Vec;

use crate::Error;
use crate::base::elementary::minus_ln;
use crate::plan::parts::LawWords;
use crate::transform::counts::Count;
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
        _ if marginal.is_far_truncated() => Ok(continuous(marginal)),
        Family::Uniform
        | Family::LogUniform
        | Family::Normal
        | Family::Lognormal
        | Family::TruncatedNormal
        | Family::Exponential
        | Family::Weibull
        | Family::Gumbel
        | Family::Triangular => Ok(LawWords::formula(marginal)),
        Family::Gamma | Family::Beta | Family::StudentT | Family::Pareto => Ok(continuous(marginal)),
        Family::Poisson => trials(marginal, Count::poisson(first)),
        Family::Binomial => trials(marginal, Count::binomial(first, second)),
        Family::Geometric => {
            count(marginal, &|_| 1.0 - first, &|p| 1.0 + minus_ln(1.0 - p, p) / minus_ln(1.0 - first, first))
        }
        Family::Constant => Ok(LawWords::steps(Discrete::empirical(&[marginal.quantile(0.5)], Vec::new())?.outcomes())),
    }
}

fn continuous(marginal: &Marginal) -> LawWords {
    let table = tabulated(&|p| marginal.quantile_for_table(p));
    table.map_or_else(|| LawWords::family(marginal), |table| LawWords::table(&table))
}

/// A tail so heavy that it overflows is tabulated only as far as a net's own points go.
fn tabulated(quantile: &dyn Fn(f64) -> f64) -> Option<QuantileTable<f64, Vec<u32>>> {
    /// A distribution that is narrow beside its distance from 0 is tabulated to so many roundings of its values.
    const ROUNDINGS: f64 = 32.0;
    /// The tabulator's own tolerance, and the most that rounding may raise it to.
    const TOLERANCES: [f64; 2] = [1e-10, 1e-3];
    let [lower, median, upper] = [0.25, 0.5, 0.75].map(quantile);
    let by_rounding = ROUNDINGS * f64::EPSILON * median.abs() / (upper - lower + f64::MIN_POSITIVE);
    let tabulator = Tabulator::new().tolerance(by_rounding.clamp(TOLERANCES[0], TOLERANCES[1]));
    tabulator.tabulate(quantile).or_else(|_| tabulator.digits(u32::BITS).tabulate(quantile)).ok()
}

fn trials(marginal: &Marginal, law: Count) -> Result<LawWords, Error> {
    count(marginal, &|count| law.mass_ratio(count), &|p| {
        law.mean + law.expansion(inverse_normal(p)).iter().sum::<f64>()
    })
}

/// `mass_ratio` is the mass of the next count over that of one. `unrounded` is the quantile before it is
/// rounded down.
fn count(
    marginal: &Marginal,
    mass_ratio: &dyn Fn(f64) -> f64,
    unrounded: &dyn Fn(f64) -> f64,
) -> Result<LawWords, Error> {
    let unplaced = Marginal::unplaced(marginal.family, marginal.numbers);
    let (least, most) = (unplaced.quantile(LEAST_TAIL), unplaced.quantile(1.0 - LEAST_TAIL));
    if most - least > MOST_STEPS {
        let counts = tabulated(unrounded).map(|table| LawWords::counts(&table, marginal.scale, marginal.location));
        return Ok(counts.unwrap_or_else(|| LawWords::family(marginal)));
    }
    let (mut values, mut weights, mut weight) = (Vec::new(), Vec::new(), 1.0);
    for count in (0..=(most - least) as u32).map(|step| least + f64::from(step)) {
        values.push(marginal.placed(count));
        weights.push(weight);
        weight *= mass_ratio(count);
    }
    Ok(LawWords::steps(Discrete::weighted(&values, &weights, Vec::new())?.outcomes()))
}
