//! The quantiles of Poisson and binomial counts, with no set-up and in a time that does not grow with the mean.
//!
//! A quick method gives the count, and knows when it may be off by one. Only then is the distribution
//! function worked out. The idea and the expansion are from Giles, *Algorithm 955* (2016).

use super::incomplete::{Beta, Gamma, Tails, normal_between};
use crate::base::elementary::{exp, ln, minus_ln};

/// Under this variance the masses are summed from 0. From it on, the normal expansion is quicker.
const LEAST_NORMAL_VARIANCE: f64 = 16.0;
/// A sum of masses is good to this, so a probability nearer to it is left to the distribution function.
const SUM_ERROR: f64 = 1e-13;
/// Tails whose logarithms agree to this are equal, so that an exact tie takes the lower count.
pub(super) const TIE: f64 = 4e-14;

/// A binomial count, or a Poisson one as its limit: infinitely many trials with a chance of 0.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    trials: f64,
    chance: f64,
    pub(crate) mean: f64,
}

/// A count that is right, or only near.
enum Guess {
    Sure(f64),
    Near(f64),
}

impl Count {
    #[inline]
    pub(crate) fn poisson(mean: f64) -> Self {
        Self { trials: f64::INFINITY, chance: 0.0, mean }
    }

    #[inline]
    pub(crate) fn binomial(trials: f64, chance: f64) -> Self {
        Self { trials, chance, mean: trials * chance }
    }

    /// The least count that has `below` or more at or under it. `above` is 1 - `below`, and neither is 0.
    #[inline]
    pub(crate) fn quantile(&self, below: f64, above: f64) -> f64 {
        let variance = self.mean * (1.0 - self.chance);
        let guess = if variance == 0.0 {
            Guess::Sure(self.mean)
        } else if variance >= LEAST_NORMAL_VARIANCE {
            self.by_expansion(normal_between(below, above), variance)
        } else if self.chance <= 0.5 {
            self.by_summing(below)
        } else {
            match Self::binomial(self.trials, 1.0 - self.chance).by_summing(above) {
                Guess::Sure(failures) => Guess::Sure(self.trials - failures),
                Guess::Near(failures) => Guess::Near(self.trials - failures),
            }
        };
        match guess {
            Guess::Sure(count) => count,
            Guess::Near(count) => self.search_from(count.clamp(0.0, self.trials), below, above),
        }
    }

    #[inline]
    fn by_summing(&self, below: f64) -> Guess {
        let failure = 1.0 - self.chance;
        let minus_ln_none = if self.chance == 0.0 { self.mean } else { self.trials * minus_ln(failure, self.chance) };
        // The mass of k + 1 is that of k times (rate - k odds) / (k + 1).
        let (rate, odds) = (self.mean / failure, self.chance / failure);
        let (mut count, mut mass, mut left) = (0.0, exp(-minus_ln_none), below);
        while left > mass + SUM_ERROR && mass > 0.0 {
            left -= mass;
            mass *= (rate - count * odds) / (count + 1.0);
            count += 1.0;
        }
        if left < mass - SUM_ERROR && (count == 0.0 || left > SUM_ERROR) {
            Guess::Sure(count)
        } else {
            Guess::Near(count)
        }
    }

    /// The three terms of Cornish and Fisher's expansion about the normal quantile `z`. The count is their sum
    /// with the mean, rounded down.
    #[inline]
    pub(crate) fn expansion(&self, z: f64) -> [f64; 3] {
        let (deviation, square) = (libm::sqrt(self.mean * (1.0 - self.chance)), z * z);
        let (p, pq) = (self.chance, self.chance * (1.0 - self.chance));
        let skew = (2.0 + 2.0 * p + (1.0 - 2.0 * p) * square) * (1.0 / 6.0);
        let next = z * (14.0 * pq - 2.0 - (1.0 + 2.0 * pq) * square) / (72.0 * deviation);
        [deviation * z, skew, next]
    }

    /// The mass of `count` + 1 over that of `count`.
    #[cfg(feature = "alloc")]
    pub(crate) fn mass_ratio(&self, count: f64) -> f64 {
        (self.mean - count * self.chance) / ((1.0 - self.chance) * (count + 1.0))
    }

    #[inline]
    fn by_expansion(&self, z: f64, variance: f64) -> Guess {
        let ([spread, skew, next], deviation, square) = (self.expansion(z), libm::sqrt(variance), z * z);
        // The whole part of the mean is kept apart, so that a large one costs no decimals.
        let whole = self.mean as i64 as f64;
        let rest = (self.mean - whole) + spread + skew + next;
        let floor = floor(rest);
        // Four times Giles's bound on the Poisson expansion's error. A test checks it for both families.
        let error = (4.0 + square * (2.0 + square)) / (40.0 * variance) + ROUNDING * deviation;
        let is_sure = square < 0.5 * variance && rest - floor > error && rest - floor < 1.0 - error;
        if is_sure { Guess::Sure(whole + floor) } else { Guess::Near(whole + floor) }
    }

    /// Brackets the count by steps that double, and bisects.
    #[cold]
    fn search_from(&self, guess: f64, below: f64, above: f64) -> f64 {
        let target = ln(below.min(above));
        let is_enough = |count: f64| {
            if count < 0.0 || count >= self.trials {
                return count >= 0.0;
            }
            // More than `count` events come when the next one's time is under the limit.
            let next = self.time_of_event(count + 1.0);
            if below <= above { next.ln_above >= target - TIE } else { next.ln_below <= target + TIE }
        };
        let (mut low, mut high, mut step) = (guess - 1.0, guess, 1.0);
        while is_enough(low) {
            (low, high, step) = (low - step, low, 2.0 * step);
        }
        while !is_enough(high) {
            (low, high, step) = (high, high + step, 2.0 * step);
        }
        while high - low > 1.0 {
            let middle = floor(low.midpoint(high));
            *(if is_enough(middle) { &mut high } else { &mut low }) = middle;
        }
        high
    }

    /// The tails of the time of event `number`, at the time limit: a gamma's at the mean, or a beta's at the chance.
    fn time_of_event(&self, number: f64) -> Tails {
        if self.chance == 0.0 {
            return Gamma::new(number).at(self.mean, ln(self.mean));
        }
        let (p, q) = (self.chance, 1.0 - self.chance);
        Beta::new(number, self.trials + 1.0 - number).at([p, q], [-minus_ln(p, q), -minus_ln(q, p)])
    }
}

/// What rounding can add to the expansion, for each unit of the standard deviation.
const ROUNDING: f64 = 1e-13;

/// The floor of a number under 2^63 in size, without a library call.
#[inline]
fn floor(x: f64) -> f64 {
    let whole = x as i64 as f64;
    if whole > x { whole - 1.0 } else { whole }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::hash::uniform;
    use crate::transform::normal_cdf;

    /// The quick methods are tried on both sides of a step of the distribution function, where they would err.
    #[test]
    fn the_quick_methods_agree_with_the_distribution_function() {
        for i in 0..20_000 {
            let mean = 0.1 * 3000f64.powf(uniform(1, i));
            let chance = uniform(2, i);
            let count = if i % 3 == 0 { Count::poisson(mean) } else { Count::binomial((mean / chance).ceil(), chance) };
            let z = 12.0 * (uniform(3, i) - 0.5);
            let near = count.search_from(0.0, normal_cdf(z), normal_cdf(-z));
            if near == count.trials {
                continue;
            }
            let step = count.time_of_event(near + 1.0);
            let (below, above) = (step.ln_above.exp(), step.ln_below.exp());
            let nudge = 1e-8 * below.min(above);
            assert_eq!(count.quantile(below - nudge, above + nudge), near, "case {i}");
            assert_eq!(count.quantile(below + nudge, above - nudge), near + 1.0, "case {i}");
        }
    }
}
