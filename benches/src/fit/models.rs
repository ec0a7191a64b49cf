//! Fifty-two models whose means are known exactly.
//!
//! Each family has two members. The first may be looked at while changing the fit. The second is held out: look at
//! it only to accept or reject a finished change.

use std::f64::consts::{PI, TAU};

use prenet::Inputs;
use prenet::transform::{Marginal, normal_cdf};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Smooth,
    Kinked,
    Rare,
    Regions,
    Heavy,
}

pub const KINDS: [Kind; 5] = [Kind::Smooth, Kind::Kinked, Kind::Rare, Kind::Regions, Kind::Heavy];

type Function = Box<dyn Fn(&[f64]) -> f64 + Send + Sync>;

pub struct Model {
    pub inputs: Inputs,
    pub function: Function,
    pub mean: f64,
}

/// A model's dimension and its parameter.
pub type Member = (usize, f64);

pub struct Family {
    pub name: &'static str,
    pub kind: Kind,
    pub model: fn(usize, f64) -> Model,
    pub members: [Member; 2],
}

const fn family(name: &'static str, kind: Kind, model: fn(usize, f64) -> Model, members: [Member; 2]) -> Family {
    Family { name, kind, model, members }
}

pub const FAMILIES: [Family; 26] = [
    family("lognormal", Kind::Smooth, lognormal, [(8, 1.0), (250, 0.6)]),
    family("wave", Kind::Smooth, wave, [(30, 1.2), (5, 1.6)]),
    family("bump", Kind::Smooth, bump, [(4, 0.6), (12, 0.3)]),
    family("three lognormals", Kind::Smooth, three_lognormals, [(16, 0.7), (6, 0.9)]),
    family("product of uniforms", Kind::Smooth, product_of_uniforms, [(6, 1.5), (20, 1.0)]),
    family("other marginals", Kind::Smooth, other_marginals, [(3, 0.4), (6, 0.25)]),
    family("geometric Asian", Kind::Kinked, geometric_asian, [(32, 1.0), (100, 1.15)]),
    family("exchange option", Kind::Kinked, exchange, [(2, 0.4), (10, 0.7)]),
    family("two calls", Kind::Kinked, two_calls, [(12, 0.5), (40, 1.0)]),
    family("digital", Kind::Kinked, digital, [(16, 0.4), (4, 0.9)]),
    family("tents of uniforms", Kind::Kinked, tents, [(4, 0.3), (8, 0.45)]),
    family("half-space", Kind::Rare, half_space, [(20, 4.5), (3, 5.2)]),
    family("half-space of many", Kind::Rare, half_space, [(100, 3.3), (250, 2.8)]),
    family("far call", Kind::Rare, far_call, [(9, 3.5), (50, 3.0)]),
    family("wedge", Kind::Rare, wedge, [(4, 2.5), (15, 2.2)]),
    family("parabola", Kind::Rare, parabola, [(2, 4.0), (10, 3.4)]),
    family("long sum of exponentials", Kind::Rare, long_sum, [(3, 18.0), (2, 21.0)]),
    family("small product of uniforms", Kind::Rare, small_product, [(2, 1e-6), (4, 1e-7)]),
    family("two sides", Kind::Regions, two_sides, [(30, 3.5), (5, 4.3)]),
    family("three half-spaces", Kind::Regions, three_half_spaces, [(6, 3.6), (24, 3.2)]),
    family("two far calls", Kind::Regions, two_far_calls, [(3, 3.2), (12, 2.8)]),
    family("four corners", Kind::Regions, four_corners, [(2, 11.0), (4, 7.0)]),
    family("outside a circle", Kind::Regions, outside_circle, [(5, 4.5), (2, 5.2)]),
    family("power", Kind::Heavy, power, [(2, 0.8), (4, 0.6)]),
    family("wide lognormal", Kind::Heavy, lognormal, [(3, 3.0), (20, 2.3)]),
    family("Pareto claims", Kind::Heavy, pareto_claims, [(3, 0.65), (2, 0.85)]),
];

fn of_normals(dimension: usize, mean: f64, function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Model {
    Model { inputs: Inputs::Normal(dimension), function: Box::new(function), mean }
}

fn of_uniforms(dimension: usize, mean: f64, function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Model {
    Model { inputs: Inputs::Uniform(dimension), function: Box::new(function), mean }
}

/// A standard normal that all the inputs have a part in. Those of different `number` are independent.
fn score(dimension: usize, number: usize) -> impl Fn(&[f64]) -> f64 + Send + Sync {
    // These are rows of a discrete cosine transform, which are orthonormal.
    let angle = |j: usize| PI * (j as f64 + 0.5) * (number as f64 + 0.5) / dimension as f64;
    let direction: Vec<f64> = (0..dimension).map(|j| (2.0 / dimension as f64).sqrt() * angle(j).cos()).collect();
    move |z| z.iter().zip(&direction).map(|(z, entry)| z * entry).sum()
}

fn density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The mean of max(Z - threshold, 0).
fn call(threshold: f64) -> f64 {
    density(threshold) - threshold * normal_cdf(-threshold)
}

/// The mean of a smooth function of one normal, by the trapezoidal rule.
fn over_normal(function: impl Fn(f64) -> f64) -> f64 {
    (-1000..1000).map(|step| (f64::from(step) + 0.5) / 100.0).map(|z| density(z) * function(z) / 100.0).sum()
}

fn lognormal(dimension: usize, spread: f64) -> Model {
    let score = score(dimension, 0);
    of_normals(dimension, (spread * spread / 2.0).exp(), move |z| (spread * score(z)).exp())
}

fn wave(dimension: usize, frequency: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    of_normals(dimension, (-frequency * frequency / 2.0).exp(), move |z| (frequency * first(z)).cos() + 0.2 * second(z))
}

fn bump(dimension: usize, sharpness: f64) -> Model {
    let weight = move |j: usize| sharpness / (j + 1) as f64;
    let mean = (0..dimension).map(|j| (1.0 + 2.0 * weight(j)).powf(-0.5)).product();
    of_normals(dimension, mean, move |z| (-(0..z.len()).map(|j| weight(j) * z[j] * z[j]).sum::<f64>()).exp())
}

fn three_lognormals(dimension: usize, spread: f64) -> Model {
    let scores = [0, 1, 2].map(|number| score(dimension, number));
    let function =
        move |z: &[f64]| scores.iter().zip([1.0, 0.5, 0.2]).map(|(own, size)| size * (spread * own(z)).exp()).sum();
    of_normals(dimension, 1.7 * (spread * spread / 2.0).exp(), function)
}

fn product_of_uniforms(dimension: usize, size: f64) -> Model {
    let rate = move |j: usize| size / (dimension - j) as f64;
    let mean = (0..dimension).map(|j| rate(j).exp_m1() / rate(j)).product();
    of_uniforms(dimension, mean, move |u| (0..u.len()).map(|j| rate(j) * u[j]).sum::<f64>().exp())
}

fn other_marginals(dimension: usize, rate: f64) -> Model {
    let marginals = [Marginal::exponential(1.0), Marginal::gamma(3.0, 0.5), Marginal::uniform(0.0, 2.0)];
    let means = [1.0 / (1.0 + rate), (1.0 + 0.5 * rate).powi(-3), -(-2.0 * rate).exp_m1() / (2.0 * rate)];
    Model {
        inputs: Inputs::Marginals(marginals.into_iter().flatten().cycle().take(dimension).collect()),
        function: Box::new(move |x| (-rate * x.iter().sum::<f64>()).exp()),
        mean: means.into_iter().cycle().take(dimension).product(),
    }
}

fn geometric_asian(dimension: usize, strike: f64) -> Model {
    let weight = move |j: usize| 0.3 * (dimension - j) as f64 / (dimension as f64).powf(1.5);
    let spread = (0..dimension).map(|j| weight(j).powi(2)).sum::<f64>().sqrt();
    let edge = strike.ln() / spread;
    let mean = (spread * spread / 2.0).exp() * normal_cdf(spread - edge) - strike * normal_cdf(-edge);
    let weights: Vec<f64> = (0..dimension).map(weight).collect();
    of_normals(dimension, mean, move |z| {
        (z.iter().zip(&weights).map(|(z, own)| z * own).sum::<f64>().exp() - strike).max(0.0)
    })
}

fn exchange(dimension: usize, spread: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    let mean = (spread * spread / 2.0).exp() * (2.0 * normal_cdf(spread / 2f64.sqrt()) - 1.0);
    of_normals(dimension, mean, move |z| ((spread * first(z)).exp() - (spread * second(z)).exp()).max(0.0))
}

fn two_calls(dimension: usize, strike: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 2));
    let function = move |z: &[f64]| (first(z) - strike).max(0.0) * (1.0 + 0.3 * second(z).abs());
    of_normals(dimension, call(strike) * (1.0 + 0.6 * call(0.0)), function)
}

fn digital(dimension: usize, threshold: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    let mean = normal_cdf(-threshold) * 0.02f64.exp();
    of_normals(dimension, mean, move |z| if first(z) > threshold { (0.2 * second(z)).exp() } else { 0.0 })
}

fn tents(dimension: usize, corner: f64) -> Model {
    let mean = (1..=dimension).map(|place| 1.0 + (corner * corner - corner + 0.5) / place as f64).product();
    of_uniforms(dimension, mean, move |u| {
        u.iter().zip(1..).map(|(u, place)| 1.0 + (u - corner).abs() / f64::from(place)).product()
    })
}

fn half_space(dimension: usize, distance: f64) -> Model {
    let score = score(dimension, 0);
    of_normals(dimension, normal_cdf(-distance), move |z| f64::from(score(z) > distance))
}

fn far_call(dimension: usize, strike: f64) -> Model {
    let score = score(dimension, 1);
    of_normals(dimension, call(strike), move |z| (score(z) - strike).max(0.0))
}

fn wedge(dimension: usize, distance: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    of_normals(dimension, normal_cdf(-distance).powi(2), move |z| f64::from(first(z).min(second(z)) > distance))
}

fn parabola(dimension: usize, distance: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    let mean = over_normal(|across| normal_cdf(-distance - 0.2 * across * across));
    of_normals(dimension, mean, move |z| f64::from(first(z) > distance + 0.2 * second(z).powi(2)))
}

/// The probability that the sum of so many exponentials of mean 1 passes `level`.
fn erlang_tail(count: usize, level: f64) -> f64 {
    let terms = (0..count).map(|power| (1..=power).map(|factor| level / factor as f64).product::<f64>());
    (-level).exp() * terms.sum::<f64>()
}

fn long_sum(dimension: usize, level: f64) -> Model {
    Model {
        inputs: Inputs::Marginals((0..dimension).flat_map(|_| Marginal::exponential(1.0)).collect()),
        function: Box::new(move |x| f64::from(x.iter().sum::<f64>() > level)),
        mean: erlang_tail(dimension, level),
    }
}

fn small_product(dimension: usize, level: f64) -> Model {
    of_uniforms(dimension, erlang_tail(dimension, -level.ln()), move |u| f64::from(u.iter().product::<f64>() < level))
}

fn two_sides(dimension: usize, distance: f64) -> Model {
    let score = score(dimension, 0);
    let mean = normal_cdf(-distance) + normal_cdf(-distance - 0.8);
    of_normals(dimension, mean, move |z| f64::from(!(-distance - 0.8..distance).contains(&score(z))))
}

fn three_half_spaces(dimension: usize, distance: f64) -> Model {
    let distances = [distance, distance + 0.5, distance + 1.1];
    let scores = [0, 1, 2].map(|number| score(dimension, number));
    let mean = -distances.iter().map(|&own| (-normal_cdf(-own)).ln_1p()).sum::<f64>().exp_m1();
    of_normals(dimension, mean, move |z| f64::from(scores.iter().zip(distances).any(|(score, own)| score(z) > own)))
}

fn two_far_calls(dimension: usize, strike: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 2));
    let function = move |z: &[f64]| (first(z) - strike).max(0.0) + 10.0 * (second(z) - strike - 1.5).max(0.0);
    of_normals(dimension, call(strike) + 10.0 * call(strike + 1.5), function)
}

fn four_corners(dimension: usize, level: f64) -> Model {
    let mean = over_normal(|z| 2.0 * normal_cdf(-level / z.abs()));
    of_normals(dimension, mean, move |z| f64::from((z[0] * z[1]).abs() > level))
}

fn outside_circle(dimension: usize, radius: f64) -> Model {
    let (first, second) = (score(dimension, 0), score(dimension, 1));
    of_normals(dimension, (-radius * radius / 2.0).exp(), move |z| f64::from(first(z).hypot(second(z)) > radius))
}

fn power(dimension: usize, exponent: f64) -> Model {
    of_uniforms(dimension, 1.0 / (1.0 - exponent), move |u| u[0].powf(-exponent) * (0.5 + u[u.len() - 1]))
}

fn pareto_claims(dimension: usize, exponent: f64) -> Model {
    let marginals = [Marginal::pareto(1.0, 1.0), Marginal::lognormal(0.0, 0.5), Marginal::exponential(1.0)];
    Model {
        inputs: Inputs::Marginals(marginals.into_iter().flatten().take(dimension).collect()),
        function: Box::new(move |x| x[0].powf(exponent) * x[1] + x[2..].iter().sum::<f64>()),
        mean: 0.125f64.exp() / (1.0 - exponent) + (dimension - 2) as f64,
    }
}
