//! What kind of output the model has, as plain points show it. It is decided once, and every stage goes by it.

use super::model::Model;
use super::model::domain::PLAIN_REACH;
use super::trial::Trial;
use crate::transform::normal_cdf;

/// An output that departs from its usual value less often than this is an event, or an event's payoff.
const EVENT_SHARE: f64 = 0.1;
/// With fewer departures, the plain points say little about their own variance or mean.
const FEW_DEPARTURES: u64 = 32;
/// Past a limit, an output's mean is taken to be up to this many times its value there with the other inputs at the centre.
const MARGIN_ON_AXES: f64 = 8.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// It takes many values, and none of them often.
    Continuous,
    /// It takes a few values.
    Steps,
    /// It seldom departs from its usual value.
    Event,
    /// An event that plain points met only a few times, or never.
    Rare,
}

/// One output.
#[derive(Clone, Copy)]
pub(super) struct Class {
    pub(super) kind: Kind,
    /// Its median.
    pub(super) usual: f64,
    /// The share of the plain points at which it has another value.
    pub(super) share_departing: f64,
    /// The root mean square of its distance from the usual value, and the largest distance.
    typical_departure: f64,
    largest_departure: f64,
    /// The range of its values with each input in turn at its limits.
    range_on_axes: f64,
}

impl Class {
    /// The class of each output.
    pub(super) fn of_each(plain: &Trial, ranges_on_axes: &[f64]) -> Vec<Self> {
        let class = |output: usize| {
            let departing = plain.departing(output);
            let share_departing = departing as f64 / plain.evaluations() as f64;
            let kind = match departing {
                ..FEW_DEPARTURES => Kind::Rare,
                _ if share_departing < EVENT_SHARE => Kind::Event,
                _ if plain.has_few_values(output) => Kind::Steps,
                _ => Kind::Continuous,
            };
            Self {
                kind,
                usual: plain.usual(output),
                share_departing,
                typical_departure: plain.typical_departure(output),
                largest_departure: plain.largest_departures(output).iter().copied().fold(0.0, f64::max),
                range_on_axes: ranges_on_axes.get(output).copied().unwrap_or(0.0),
            }
        };
        plain.outputs().map(class).collect()
    }

    pub(super) fn is_event(&self) -> bool {
        matches!(self.kind, Kind::Event | Kind::Rare)
    }

    pub(super) fn is_rare(&self) -> bool {
        self.kind == Kind::Rare
    }

    /// Whether even 2^`size` plain points would meet it only a few times.
    pub(super) fn is_rare_among(&self, size: u32) -> bool {
        libm::scalbn(self.share_departing, size as i32) < FEW_DEPARTURES as f64
    }

    pub(super) fn departs(&self, value: f64) -> bool {
        value.is_finite() && value != self.usual
    }

    /// What the limits may leave out of this `output`'s integral: each side's probability, times how much the output
    /// may differ there. Each run adds what its own values show of any growth past a limit.
    pub(super) fn allowance(&self, model: &Model<'_>, output: usize) -> f64 {
        let departure_past = |distance: f64| match distance {
            _ if self.is_event() => model.range(output).min(f64::MAX),
            PLAIN_REACH.. => self.typical_departure,
            _ => self.largest_departure,
        };
        let sides = model.domain.sides().iter();
        let anywhere: f64 = sides.map(|&distance| normal_cdf(-distance) * departure_past(distance)).sum();
        // An output that grows along one input does so most with the others further out too.
        let along_steepest = MARGIN_ON_AXES * normal_cdf(-model.domain.reach) * self.range_on_axes.min(f64::MAX);
        anywhere + along_steepest
    }
}
