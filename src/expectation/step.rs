//! Choosing a series' next shape and net.

use super::forecast::{FRESH_REPLICATES, Forecast, LAST_SIZE, SLOPES, Shape};
use super::series::{Series, Table};
use crate::estimate::Output;

/// A new `fixed` net is at most so many doublings on, since a forecast over more is a guess.
const LONGEST_JUMP: u32 = 4;
/// A jump that will not be the last leaves at least so many doublings, so that it costs little beside the last.
const LAST_JUMP: u32 = 3;

/// Leaving an extensible net loses its points, which only a jump of so many doublings repays.
const JUMP_TO_FIXED: u32 = 2;
/// Kinks, jumps and unbounded inputs hold the slope to about 1.
const SMOOTH_SLOPE: f64 = 1.1;

/// Whether the error falls so fast that the model is smooth, and a `fixed` net repays starting afresh.
pub(super) fn is_smooth(forecast: &Forecast) -> bool {
    forecast.slope >= SMOOTH_SLOPE
}

impl<V: Output> Series<'_, V> {
    /// The table for a run of another `size`.
    fn table_at(&self, size: u32, forecast: &Forecast) -> Table {
        let is_far_enough = self.table() == Some(Table::Fixed) || size >= self.shape.size + JUMP_TO_FIXED;
        let pays = is_smooth(forecast) && is_far_enough && self.points.fixed(size).is_some();
        if pays { Table::Fixed } else { Table::Extensible }
    }

    /// The next step towards the tolerance, or `None` if `budget` pays for none that helps.
    pub(super) fn next_step(&self, budget: u64) -> Option<(Shape, Table)> {
        let (forecast, present, present_table) = (self.forecast(), self.shape, self.table()?);
        let doubled = Shape { size: (present.size + 1).min(LAST_SIZE), ..present };
        let wanted = if self.is_flat() { Some(doubled) } else { forecast.cheapest() };
        let affordable = wanted.filter(|&shape| shape != present && forecast.cost(shape) <= budget);
        let target = affordable.or_else(|| forecast.best_within(budget))?;
        if target.size == present.size {
            // The forecast is rough, so go half way and look again.
            let replicates = (present.replicates + target.replicates).div_ceil(2);
            return Some((Shape { replicates, ..present }, present_table));
        }
        let doublings = target.size - present.size;
        let jump = if doublings > LONGEST_JUMP { (doublings - LAST_JUMP).min(LONGEST_JUMP) } else { doublings };
        let afresh = Shape { size: present.size + jump, replicates: FRESH_REPLICATES };
        // A run that starts afresh and is left again must leave the budget enough for the target.
        let has_room = afresh.evaluations() + if jump < doublings { target.evaluations() } else { 0 } <= budget;
        let size = if has_room { afresh.size } else { target.size };
        Some(match (present_table, self.table_at(size, &forecast)) {
            (Table::Fixed, table) => (Shape { size, ..afresh }, table),
            (Table::Extensible, Table::Fixed) if has_room => (afresh, Table::Fixed),
            (Table::Extensible, _) => (doubled, Table::Extensible),
        })
    }

    /// The fewest evaluations in which it could well meet a tolerance that has this `excess`, if the slope steepens.
    pub(super) fn least_remaining(&self, excess: f64) -> f64 {
        /// As the points begin to resolve a model, its slope is seen to steepen by up to this factor.
        const STEEPENING: f64 = 1.5;
        let forecast = self.forecast();
        let slope = (STEEPENING * forecast.slope).min(SLOPES[1]);
        Forecast { excess, slope, ..forecast }.remaining()
    }
}
