//! The one notion of a method, and what all methods share.

use crate::base::parallel;
use crate::offline::merit::size::Size;
use crate::offline::search::construction::{Pick, Space};
use crate::offline::search::evaluator::{Objective, Score};
use crate::offline::search::monitor::Monitor;

/// The most candidates scored between two reports of progress.
const BATCH: u64 = 512;

pub(crate) struct Task<'a> {
    pub(crate) space: &'a dyn Space,
    /// With no components yet.
    pub(crate) objective: Objective,
    pub(crate) sizes: &'a [Size],
    pub(crate) components: usize,
    /// The draws, or the generations.
    pub(crate) effort: u64,
    pub(crate) population: usize,
    /// The most tied choices that CBC follows side by side.
    pub(crate) branches: usize,
    pub(crate) seed: u64,
    pub(crate) monitor: &'a Monitor,
}

pub(crate) trait Explorer: Sync {
    /// About how many components it will price.
    fn candidates(&self, task: &Task<'_>) -> f64;

    /// The most memory that it takes.
    fn bytes(&self, task: &Task<'_>) -> f64 {
        task.objective.cost().bytes * (rayon::current_num_threads() + 1) as f64
    }

    /// The best components found. If the monitor stops it, they may be fewer than all.
    fn run(&self, task: &Task<'_>) -> Vec<Pick>;
}

impl Task<'_> {
    /// The score of a whole point set, or any above `bound` if it is.
    pub(super) fn score(&self, picks: &[Pick], bound: f64) -> Option<Score> {
        let ((last, others), mut objective) = (picks.split_last()?, self.objective.clone());
        for pick in others {
            if self.monitor.is_stopped() {
                return None;
            }
            objective.add(&pick.component);
        }
        Some(objective.with(&last.component, bound))
    }

    pub(super) fn report(&self, score: Score) {
        self.monitor.found(&[self.objective.figure(score)]);
    }

    /// Up to `keep` of `count` numbered candidates that share the best figure, best first, and the earlier of equals.
    /// `score` is also given a figure that the best will not pass. `share` is their part of the whole search,
    /// and `found` hears of the best so far.
    pub(super) fn best_of<T: Send>(
        &self,
        (count, keep, share): (u64, usize, f64),
        score: impl Fn(u64, f64) -> Option<(Score, T)> + Sync,
        found: impl Fn(Score),
    ) -> Vec<T> {
        let (mut best, mut first, mut bound) = (Vec::new(), 0, f64::INFINITY);
        while first < count && !self.monitor.is_stopped() {
            // The first batches are short, so that a bound is soon at hand.
            let end = count.min(first + first.clamp(16, BATCH));
            let scored = |place: usize| {
                let scored = if self.monitor.is_stopped() { None } else { score(first + place as u64, bound) };
                scored.filter(|(score, _)| score.figure <= bound)
            };
            best.extend(parallel::map((end - first) as usize, scored).into_iter().flatten());
            best.sort_by(|(a, _), (b, _)| a.order(b));
            if let Some(&(least, _)) = best.first() {
                bound = least.figure;
                found(least);
            }
            best.retain(|(score, _)| score.figure <= bound);
            best.truncate(keep);
            self.monitor.advance(share * (end - first) as f64 / count as f64);
            first = end;
        }
        best.into_iter().map(|(_, best)| best).collect()
    }
}

/// The earlier, unless the later is better.
pub(super) fn better<T>(earlier: (Score, T), later: (Score, T)) -> (Score, T) {
    if later.0.order(&earlier.0).is_lt() { later } else { earlier }
}
