//! Families of functions with exact means, and how often each member's interval holds. The tests share this file.

use std::f64::consts::TAU;

use prenet::simulate::Draw;
use prenet::transform::{BrownianBridge, inverse_normal, normal_cdf};
use prenet::{DynSampler, Estimate, Expectation, Goal, Inputs, Integrator, Seed, tables};
use rand_xoshiro::Xoshiro256PlusPlus as Noise;
use rand_xoshiro::rand_core::SeedableRng;

pub const MEMBERS: usize = 120;

type Model = Box<dyn Fn(&[f64], &mut Noise) -> f64 + Sync>;

/// A function of uniforms.
pub struct Member {
    pub name: String,
    pub dimension: usize,
    exact: f64,
    /// About the standard deviation of its values, which sets its tolerance.
    spread: f64,
    model: Model,
}

/// Makes the member of a number under [`MEMBERS`].
pub type Family = fn(usize) -> Member;

pub const FAMILIES: [(&str, Family); 7] = [
    ("waves", wave),
    ("dates of a bridge", bridge_date),
    ("products of coins", coins),
    ("thresholds", threshold),
    ("noisy models", noisy),
    ("small boxes on a slope", small_box),
    ("lognormals and calls", lognormal),
];

fn share(member: usize) -> f64 {
    member as f64 / (MEMBERS - 1) as f64
}

/// A fixed whole number under `limit` for each member and purpose.
fn pick(member: usize, purpose: usize, limit: u64) -> usize {
    (Seed::new(1, member as u64).word(purpose) % limit) as usize
}

fn wave(member: usize) -> Member {
    let known = [(4, 5), (11, 2), (12, 29), (20, 53)].get(member / 10).filter(|_| member.is_multiple_of(10)).copied();
    let (a, b) = known.unwrap_or((1 + pick(member, 0, 24), 1 + pick(member, 1, 64)));
    let model = move |x: &[f64], _: &mut Noise| 1.0 + (TAU * a as f64 * x[0]).sin() * (TAU * b as f64 * x[1]).sin();
    Member { name: format!("{a} and {b} periods"), dimension: 2, exact: 1.0, spread: 0.5, model: Box::new(model) }
}

/// max(W, 0) at one date. The few coordinates that set that date are found by moving each in turn.
fn bridge_date(date: usize) -> Member {
    let times: Vec<f64> = (1..=MEMBERS).map(|date| date as f64).collect();
    let bridge = BrownianBridge::new(&times, [Default::default(); MEMBERS]).unwrap();
    let loading = |coordinate: usize| {
        let (mut point, mut path) = ([0.5; MEMBERS], [0.0; MEMBERS]);
        point[coordinate] = normal_cdf(1.0);
        bridge.apply(&point, &mut path).unwrap();
        (coordinate, path[date])
    };
    let loadings: Vec<_> = (0..MEMBERS).map(loading).filter(|&(_, loading)| loading != 0.0).collect();
    let model = move |x: &[f64], _: &mut Noise| {
        loadings.iter().map(|&(j, own)| own * inverse_normal(x[j])).sum::<f64>().max(0.0)
    };
    let (exact, spread) = ((times[date] / TAU).sqrt(), 0.6 * times[date].sqrt());
    Member { name: format!("date {}", date + 1), dimension: MEMBERS, exact, spread, model: Box::new(model) }
}

fn coins(member: usize) -> Member {
    let mut chosen: Vec<usize> = (0..2 + member % 4).map(|purpose| pick(member, purpose, 31)).collect();
    if member == 0 {
        chosen = vec![6, 25, 27, 30];
    }
    chosen.sort_unstable();
    chosen.dedup();
    let (name, exact) = (format!("coins {chosen:?}"), 0.5f64.powi(chosen.len() as i32));
    let model = move |x: &[f64], _: &mut Noise| f64::from(chosen.iter().all(|&j| x[j] < 0.5));
    Member { name, dimension: 31, exact, spread: exact.sqrt(), model: Box::new(model) }
}

/// From 0.001 to 0.999, evenly in their odds, along the smooth term's coordinate or the other one.
fn threshold(member: usize) -> Member {
    let (t, axis) = (1.0 / (1.0 + 999f64.powf(1.0 - 2.0 * share(member))), member % 2);
    let model = move |x: &[f64], _: &mut Noise| x[0] + f64::from(x[axis] < t);
    Member {
        name: format!("x0 + (x{axis} < {t:.4})"),
        dimension: 2,
        exact: 0.5 + t,
        spread: 0.3,
        model: Box::new(model),
    }
}

fn noisy(member: usize) -> Member {
    let deviation = 0.001 * 200f64.powf(share(member));
    let model = move |x: &[f64], noise: &mut Noise| 2.0 + x[0] * x[1] + deviation * noise.normal();
    Member { name: format!("noise of {deviation:.3}"), dimension: 2, exact: 2.25, spread: 0.3, model: Box::new(model) }
}

/// From 2.7% of the volume up, which the 128 points before a first stop seldom miss.
fn small_box(member: usize) -> Member {
    let (side, corner) =
        (0.3 + 0.2 * share(member), [0, 1, 2].map(|purpose| pick(member, purpose, 500) as f64 / 1000.0));
    let is_inside = move |x: &[f64]| corner.iter().zip(&x[1..]).all(|(&low, own)| (low..low + side).contains(own));
    let model = move |x: &[f64], _: &mut Noise| x[0] + x[2] + f64::from(is_inside(x));
    Member {
        name: format!("side {side:.3}"),
        dimension: 4,
        exact: 1.0 + side.powi(3),
        spread: 0.4,
        model: Box::new(model),
    }
}

/// exp(s Z), or a call on it at the money, where Z is made of one to six normals.
fn lognormal(member: usize) -> Member {
    let (s, dimension, is_call) = (0.2 + 0.8 * share(member), 1 + member % 6, member / 6 % 2 == 1);
    let model = move |x: &[f64], _: &mut Noise| {
        let price = (s * x.iter().map(|&u| inverse_normal(u)).sum::<f64>() / (dimension as f64).sqrt()).exp();
        if is_call { (price - 1.0).max(0.0) } else { price }
    };
    let exact = (s * s / 2.0).exp() * if is_call { normal_cdf(s) } else { 1.0 } - if is_call { 0.5 } else { 0.0 };
    let name = format!("{} of {dimension}, s = {s:.2}", if is_call { "call" } else { "price" });
    Member { name, dimension, exact, spread: 2.0 * s, model: Box::new(model) }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Expectation { may_fit: bool },
    Outcomes,
    Integrator,
}

/// The size of a net or of a replicate, or `None` for a tolerance.
pub type Size = Option<u32>;

impl Member {
    fn estimate(&self, method: Method, size: Size, seed: u64) -> Estimate {
        /// A tolerance of this share of the spread takes some thousands of evaluations.
        const TOLERANCE: f64 = 0.004;
        let (mut noise, goal) = (Noise::seed_from_u64(seed), Goal::Absolute(TOLERANCE * self.spread));
        let model = |x: &[f64]| (self.model)(x, &mut noise);
        let expectation = Expectation::new(Inputs::Uniform(self.dimension)).seed(seed);
        let expectation = if let Some(size) = size { expectation.budget(1 << size) } else { expectation.goal(goal) };
        let estimate = match method {
            Method::Expectation { may_fit } => expectation.may_fit(may_fit).run(model),
            Method::Outcomes => expectation.outcomes(model).map(|outcomes| outcomes.mean()),
            Method::Integrator => {
                let net = tables::runtime::sized(self.dimension, size.unwrap_or(32)).unwrap();
                let sampler = DynSampler::with_net(net, 0, [0; MEMBERS]).unwrap();
                Integrator::new(sampler, seed, size.map_or(goal, Goal::Log2Points)).integrate(model)
            }
        };
        estimate.unwrap()
    }

    /// The percentages of these `seeds` that cover the mean, and that miss it by three half widths with no warning.
    pub fn judge(&self, method: Method, size: Size, seeds: std::ops::Range<u64>) -> [f64; 2] {
        let (mut counts, share) = ([0.0; 2], 100.0 / (seeds.end - seeds.start) as f64);
        for estimate in seeds.map(|seed| self.estimate(method, size, seed)) {
            let error = (estimate.mean - self.exact).abs();
            counts[0] += share * f64::from(error <= estimate.half_width);
            counts[1] += share * f64::from(error > 3.0 * estimate.half_width && estimate.warning.is_none());
        }
        counts
    }
}
