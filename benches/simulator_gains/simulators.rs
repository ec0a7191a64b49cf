//! Four simulators with known means. Each is written twice: as most are, on `rand_distr`, and by inversion.

use prenet::Error;
use prenet::simulate::{Draw, Stream};
use prenet::transform::{BridgeStep, BrownianBridge, Marginal, PrincipalComponents, QuantileTable};
use rand::{Rng, RngExt};
use rand_distr::{Exp1, Gamma, Poisson, StandardNormal};

pub trait Simulator {
    const NAME: &str;
    const MEAN: f64;

    fn on_rand_distr(&self, rng: &mut impl Rng) -> f64;

    fn by_inversion(&self, stream: &mut Stream<'_>) -> Result<f64, Error>;
}

/// The total wait at one server of all who arrive before it closes, event by event. Arrivals come at rate 1.
pub struct Queue;

#[derive(Clone, Copy)]
enum Event {
    Arrival = 0,
    Departure = 1,
}

impl Queue {
    const SERVICE_RATE: f64 = 1.25;
    const CLOSING_TIME: f64 = 50.0;

    /// `exponential` draws the delay until an event, at rate 1.
    fn total_wait(mut exponential: impl FnMut(Event) -> f64) -> f64 {
        let (mut clock, mut customers, mut total) = (0.0, 0.0, 0.0);
        let (mut next_arrival, mut next_departure) = (exponential(Event::Arrival), f64::INFINITY);
        loop {
            if next_arrival >= Self::CLOSING_TIME {
                next_arrival = f64::INFINITY;
            }
            let time = next_arrival.min(next_departure);
            if time == f64::INFINITY {
                return total;
            }
            total += f64::max(customers - 1.0, 0.0) * (time - clock);
            clock = time;
            let starts_service = if time == next_arrival {
                customers += 1.0;
                next_arrival = clock + exponential(Event::Arrival);
                customers == 1.0
            } else {
                customers -= 1.0;
                next_departure = f64::INFINITY;
                customers > 0.0
            };
            if starts_service {
                next_departure = clock + exponential(Event::Departure) / Self::SERVICE_RATE;
            }
        }
    }
}

impl Simulator for Queue {
    const NAME: &str = "queue";
    const MEAN: f64 = 111.185311;

    fn on_rand_distr(&self, rng: &mut impl Rng) -> f64 {
        Self::total_wait(|_| rng.sample(Exp1))
    }

    fn by_inversion(&self, stream: &mut Stream<'_>) -> Result<f64, Error> {
        let mut lanes = stream.split::<2>();
        Ok(Self::total_wait(|event| lanes[event as usize].exponential()))
    }
}

/// Whether a photon passes a slab that scatters it forwards, by Henyey and Greenstein's law.
pub struct Slab;

impl Slab {
    const THICKNESS: f64 = 2.0;
    const ALBEDO: f64 = 0.9;
    const ANISOTROPY: f64 = 0.75;

    fn passes<R>(rng: &mut R, exponential: impl Fn(&mut R) -> f64, uniform: impl Fn(&mut R) -> f64) -> f64 {
        let (mut depth, mut direction) = (exponential(rng), 1.0f64);
        while (0.0..Self::THICKNESS).contains(&depth) && uniform(rng) < Self::ALBEDO {
            let g = Self::ANISOTROPY;
            let root = (1.0 - g * g) / (1.0 + g * (2.0 * uniform(rng) - 1.0));
            let deflection = (1.0 + g * g - root * root) / (2.0 * g);
            let sideways = f64::max((1.0 - direction * direction) * (1.0 - deflection * deflection), 0.0).sqrt();
            direction = direction * deflection + sideways * (std::f64::consts::PI * uniform(rng)).cos();
            depth += direction * exponential(rng);
        }
        f64::from(depth >= Self::THICKNESS)
    }
}

impl Simulator for Slab {
    const NAME: &str = "slab";
    const MEAN: f64 = 0.66096;

    fn on_rand_distr(&self, rng: &mut impl Rng) -> f64 {
        Self::passes(rng, |rng| rng.sample(Exp1), |rng| rng.random())
    }

    fn by_inversion(&self, stream: &mut Stream<'_>) -> Result<f64, Error> {
        Ok(Self::passes(stream, Draw::exponential, Draw::uniform))
    }
}

/// What a year's claims, a Poisson number of gammas, cost beyond a retention.
pub struct Insurance {
    usual: (Poisson<f64>, Gamma<f64>),
    claim_size: QuantileTable<f64, Vec<u32>>,
}

impl Insurance {
    const CLAIMS: f64 = 8.0;
    const SHAPE: f64 = 2.5;
    const RETENTION: f64 = 25.0;

    pub fn new() -> Result<Self, Error> {
        let gamma = Marginal::gamma(Self::SHAPE, 1.0)?;
        let usual =
            (Poisson::new(Self::CLAIMS).expect("a valid mean"), Gamma::new(Self::SHAPE, 1.0).expect("a valid shape"));
        Ok(Self { usual, claim_size: QuantileTable::tabulate(|p| gamma.quantile(p))? })
    }

    fn stop_loss(claims: u64, mut size: impl FnMut() -> f64) -> f64 {
        f64::max((0..claims).map(|_| size()).sum::<f64>() - Self::RETENTION, 0.0)
    }
}

impl Simulator for Insurance {
    const NAME: &str = "insurance";
    const MEAN: f64 = 1.552016;

    fn on_rand_distr(&self, rng: &mut impl Rng) -> f64 {
        Self::stop_loss(rng.sample(self.usual.0) as u64, || rng.sample(self.usual.1))
    }

    fn by_inversion(&self, stream: &mut Stream<'_>) -> Result<f64, Error> {
        Ok(Self::stop_loss(stream.poisson(Self::CLAIMS)?, || stream.draw(&self.claim_size)))
    }
}

/// A call, at the money, on the geometric mean of five correlated assets over a year of days.
pub struct Basket {
    bridge: BrownianBridge<[BridgeStep; Basket::DAYS]>,
    assets: PrincipalComponents<[f64; Basket::ASSETS * (Basket::ASSETS + 1)]>,
}

impl Basket {
    const DAYS: usize = 252;
    const ASSETS: usize = 5;
    const VOLATILITY: f64 = 0.3;
    const CORRELATION: f64 = 0.3;
    const DRIFT: f64 = 0.05 - Self::VOLATILITY * Self::VOLATILITY / 2.0;

    pub fn new() -> Result<Self, Error> {
        let times: Vec<f64> = (1..=Self::DAYS).map(|day| day as f64 / Self::DAYS as f64).collect();
        let mut covariance = [Self::CORRELATION * Self::VOLATILITY * Self::VOLATILITY; Self::ASSETS * Self::ASSETS];
        covariance.iter_mut().step_by(Self::ASSETS + 1).for_each(|variance| *variance = Self::VOLATILITY.powi(2));
        Ok(Self {
            bridge: BrownianBridge::new(&times, [BridgeStep::default(); Self::DAYS])?,
            assets: PrincipalComponents::new(&[Self::DRIFT; Self::ASSETS], &covariance, [0.0; _])?,
        })
    }

    fn payoff(sum_of_log_returns: f64) -> f64 {
        100.0 * f64::max((sum_of_log_returns / (Self::DAYS * Self::ASSETS) as f64).exp() - 1.0, 0.0)
    }
}

impl Simulator for Basket {
    const NAME: &str = "basket";
    const MEAN: f64 = 5.089797;

    /// Day by day. With equal correlations, a shock is its own normal plus a share of the day's sum.
    fn on_rand_distr(&self, rng: &mut impl Rng) -> f64 {
        let (day, count) = (1.0 / Self::DAYS as f64, Self::ASSETS as f64);
        let own = (1.0 - Self::CORRELATION).sqrt();
        let shared = ((1.0 + (count - 1.0) * Self::CORRELATION).sqrt() - own) / count;
        let (mut log_returns, mut sum) = ([0.0; Self::ASSETS], 0.0);
        for _ in 0..Self::DAYS {
            let normals = [(); Self::ASSETS].map(|()| rng.sample::<f64, _>(StandardNormal));
            let market = shared * normals.iter().sum::<f64>();
            for (log_return, normal) in log_returns.iter_mut().zip(normals) {
                *log_return += Self::DRIFT * day + Self::VOLATILITY * day.sqrt() * (own * normal + market);
            }
            sum += log_returns.iter().sum::<f64>();
        }
        Self::payoff(sum)
    }

    fn by_inversion(&self, stream: &mut Stream<'_>) -> Result<f64, Error> {
        let mut log_returns = [0.0; Self::DAYS * Self::ASSETS];
        stream.brownian_paths(&self.bridge, &self.assets, &mut log_returns)?;
        Ok(Self::payoff(log_returns.iter().sum()))
    }
}
