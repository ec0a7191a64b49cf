//! Seventeen models, written as their users would: paths step by step, inputs in no special order.
//!
//! The first six are the usual test functions of uncertainty quantification, with their published ranges.

use std::f64::consts::{PI, TAU};

pub struct Model {
    pub name: &'static str,
    pub dimension: usize,
    /// Standard normal inputs, or uniform ones.
    pub normal: bool,
    /// The number of Brownian motions whose increments the inputs are, step by step; 0 for no path.
    pub motions: usize,
    pub function: fn(&[f64]) -> f64,
}

const fn uniform(name: &'static str, dimension: usize, function: fn(&[f64]) -> f64) -> Model {
    Model { name, dimension, normal: false, motions: 0, function }
}

const fn normal(name: &'static str, dimension: usize, motions: usize, function: fn(&[f64]) -> f64) -> Model {
    Model { name, dimension, normal: true, motions, function }
}

pub const ALL: [Model; 17] = [
    uniform("borehole", 8, borehole_flow),
    uniform("circuit", 6, midpoint_voltage),
    uniform("piston", 7, cycle_time),
    uniform("wing", 10, wing_weight),
    uniform("robot", 8, arm_reach),
    uniform("ishigami", 3, ishigami),
    uniform("diffusion", 30, affine_diffusion),
    normal("cantilever", 3, 0, tip_displacement),
    normal("lognormal", 8, 0, lognormal),
    normal("keister", 6, 0, keister),
    normal("darcy", 12, 0, lognormal_diffusion),
    normal("improvement", 4, 0, expected_improvement),
    normal("basket", 10, 0, basket_call),
    normal("asian", 32, 1, |z| asian_call(z, 100.0, 0.3)),
    normal("asian-far", 32, 1, |z| asian_call(z, 160.0, 0.3)),
    normal("digital", 16, 1, |z| if average_price(z, 0.3) > 100.0 { 1.0 } else { 0.0 }),
    normal("heston", 32, 2, heston_call),
];

const SPOT: f64 = 100.0;
const RATE: f64 = 0.05;

fn between(u: f64, low: f64, high: f64) -> f64 {
    low + u * (high - low)
}

/// Water through a borehole between two aquifers (Harper and Gupta, 1983).
fn borehole_flow(u: &[f64]) -> f64 {
    let (radius, influence) = (between(u[0], 0.05, 0.15), between(u[1], 100.0, 50_000.0));
    let (upper, upper_head) = (between(u[2], 63_070.0, 115_600.0), between(u[3], 990.0, 1110.0));
    let (lower, lower_head) = (between(u[4], 63.1, 116.0), between(u[5], 700.0, 820.0));
    let (length, conductivity) = (between(u[6], 1120.0, 1680.0), between(u[7], 9855.0, 12_045.0));
    let aquifers = (influence / radius).ln() * (1.0 / upper + 1.0 / lower);
    TAU * (upper_head - lower_head) / (aquifers + 2.0 * length / (radius * radius * conductivity))
}

/// An output transformerless push-pull circuit (Ben-Ari and Steinberg, 2007).
fn midpoint_voltage(u: &[f64]) -> f64 {
    let (base_1, base_2, feedback) = (between(u[0], 50.0, 150.0), between(u[1], 25.0, 70.0), between(u[2], 0.5, 3.0));
    let (collector_1, collector_2) = (between(u[3], 1.2, 2.5), between(u[4], 0.25, 1.2));
    let load = between(u[5], 50.0, 300.0) * (collector_2 + 9.0);
    let share = load / (load + feedback);
    share * (12.0 * base_2 / (base_1 + base_2) + 0.74 * (1.0 + feedback / collector_1)) + 11.35 * (1.0 - share)
}

/// A piston in a cylinder (Kenett and Zacks, 1998).
fn cycle_time(u: &[f64]) -> f64 {
    let (mass, area, first_volume) =
        (between(u[0], 30.0, 60.0), between(u[1], 0.005, 0.02), between(u[2], 0.002, 0.01));
    let (spring, pressure) = (between(u[3], 1000.0, 5000.0), between(u[4], 90_000.0, 110_000.0));
    let energy = pressure * first_volume * between(u[5], 290.0, 296.0) / between(u[6], 340.0, 360.0);
    let force = pressure * area + 19.62 * mass - spring * first_volume / area;
    let stroke = ((force * force + 4.0 * spring * energy).sqrt() - force) / (2.0 * spring);
    TAU * (mass / (spring + energy / (stroke * stroke))).sqrt()
}

/// A light aircraft's wing (Forrester, Sóbester and Keane, 2008).
fn wing_weight(u: &[f64]) -> f64 {
    let (area, sweep) = (between(u[0], 150.0, 200.0), between(u[3], -10.0, 10.0).to_radians().cos());
    let factors = [
        (area, 0.758),
        (between(u[1], 220.0, 300.0), 0.0035),
        (between(u[2], 6.0, 10.0) / (sweep * sweep), 0.6),
        (between(u[4], 16.0, 45.0), 0.006),
        (between(u[5], 0.5, 1.0), 0.04),
        (between(u[6], 8.0, 18.0) / sweep, -0.3),
        (between(u[7], 2.5, 6.0) * between(u[8], 1700.0, 2500.0), 0.49),
    ];
    0.036 * factors.iter().map(|(base, power)| base.powf(*power)).product::<f64>() + area * between(u[9], 0.025, 0.08)
}

/// How far the end of a planar arm of four segments is from its shoulder (An and Owen, 2001).
fn arm_reach(u: &[f64]) -> f64 {
    let (turns, lengths) = u.split_at(4);
    let (mut heading, mut end) = (0.0, [0.0, 0.0]);
    for (turn, length) in turns.iter().zip(lengths) {
        heading += TAU * turn;
        let (sine, cosine) = f64::sin_cos(heading);
        end = [end[0] + length * cosine, end[1] + length * sine];
    }
    (end[0] * end[0] + end[1] * end[1]).sqrt()
}

/// Ishigami and Homma (1990).
fn ishigami(u: &[f64]) -> f64 {
    let angle = |j: usize| between(u[j], -PI, PI);
    angle(0).sin() + 7.0 * angle(1).sin().powi(2) + 0.1 * angle(2).powi(4) * angle(0).sin()
}

/// The pressure at the middle of a rod of 16 cells with a unit source and none at its ends. The
/// conductivity is `link` of a field: the sum of `amplitude(j)` sin(j pi x) / j^2.
fn middle_pressure(terms: usize, amplitude: impl Fn(usize) -> f64, link: fn(f64) -> f64) -> f64 {
    let centre = |cell: usize| (cell as f64 + 0.5) / 16.0;
    let resistances: [f64; 16] = std::array::from_fn(|cell| {
        // Clenshaw's recurrence.
        let (sine, cosine) = (PI * centre(cell)).sin_cos();
        let step = |(next, after): (f64, f64), j: usize| {
            (amplitude(j - 1) / (j * j) as f64 + 2.0 * cosine * next - after, next)
        };
        1.0 / link(sine * (1..=terms).rev().fold((0.0, 0.0), step).0)
    });
    let moment: f64 = (0..16).map(|cell| centre(cell) * resistances[cell]).sum();
    let divide = moment / resistances.iter().sum::<f64>();
    (0..8).map(|cell| (divide - centre(cell)) * resistances[cell] / 16.0).sum()
}

fn affine_diffusion(u: &[f64]) -> f64 {
    middle_pressure(u.len(), |j| u[j] - 0.5, |field| 1.0 + field)
}

fn lognormal_diffusion(z: &[f64]) -> f64 {
    middle_pressure(z.len(), |j| z[j], f64::exp)
}

/// A beam 100 long, 4 wide and 2 thick, under two loads at its tip.
fn tip_displacement(z: &[f64]) -> f64 {
    let modulus = 2.9e7 * (1.0 + 0.05 * z[0]);
    let (sideways, down) = ((500.0 + 100.0 * z[1]) / 16.0, (1000.0 + 100.0 * z[2]) / 4.0);
    5e5 / modulus * (sideways * sideways + down * down).sqrt()
}

fn lognormal(z: &[f64]) -> f64 {
    (0..z.len()).map(|j| 0.8 * z[j] / (j + 1) as f64).sum::<f64>().exp()
}

/// Keister (1996), without its constant.
fn keister(z: &[f64]) -> f64 {
    z.iter().fold(0.0, |sum, z| sum + 0.5 * z * z).sqrt().cos()
}

/// Of a batch of four correlated candidates, in Bayesian optimization.
fn expected_improvement(z: &[f64]) -> f64 {
    let values = correlated(z, 0.6, 0.8).zip([0.3, 0.4, 0.5, 0.6]);
    values.fold(0.0, |best, (value, shortfall)| best.max(value - shortfall))
}

/// Normals of which each keeps `memory` of the one before.
fn correlated(z: &[f64], memory: f64, novelty: f64) -> impl Iterator<Item = f64> {
    z.iter().scan(None, move |last: &mut Option<f64>, &z| {
        Some(*last.insert(last.map_or(z, |last| memory * last + novelty * z)))
    })
}

/// A call on ten correlated assets.
fn basket_call(z: &[f64]) -> f64 {
    let volatilities = (0..).map(|asset| 0.15 + 0.02 * f64::from(asset));
    let growth = |(shock, volatility): (f64, f64)| (RATE + volatility * (shock - volatility / 2.0)).exp();
    (SPOT / 10.0 * correlated(z, 0.8, 0.6).zip(volatilities).map(growth).sum::<f64>() - SPOT).max(0.0)
}

/// The mean of a share's price at equal steps over a year.
fn average_price(z: &[f64], volatility: f64) -> f64 {
    let steps = z.len() as f64;
    let (trend, noise) = ((RATE - 0.5 * volatility * volatility) / steps, volatility / steps.sqrt());
    let prices = z.iter().scan(SPOT, |price, z| {
        *price *= (trend + noise * z).exp();
        Some(*price)
    });
    prices.sum::<f64>() / steps
}

fn asian_call(z: &[f64], strike: f64, volatility: f64) -> f64 {
    (average_price(z, volatility) - strike).max(0.0)
}

/// A call under Heston's stochastic volatility, by Euler's scheme with full truncation.
fn heston_call(z: &[f64]) -> f64 {
    const LONG_RUN: f64 = 0.04;
    let step = 2.0 / z.len() as f64;
    let (growth, _) = z.as_chunks().0.iter().fold((0.0, LONG_RUN), |(growth, variance): (f64, f64), [own, shared]| {
        let spent = variance.max(0.0) * step;
        let price_move = RATE * step - 0.5 * spent + spent.sqrt() * (0.8 * own - 0.6 * shared);
        (growth + price_move, variance + 2.0 * (LONG_RUN * step - spent) + 0.3 * spent.sqrt() * shared)
    });
    SPOT * (growth.exp() - 1.0).max(0.0)
}
