//! The one notion of a figure, as a search sees it.

use std::borrow::Cow;

use crate::offline::merit::kernel::Kernel;

/// Lower is better.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    pub(crate) figure: f64,
    /// Decides between equal figures, which are common where the figure is a largest value.
    pub(crate) tie: f64,
}

impl Score {
    pub(crate) fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.figure.total_cmp(&other.figure).then(self.tie.total_cmp(&other.tie))
    }
}

impl From<f64> for Score {
    fn from(figure: f64) -> Self {
        Self { figure, tie: 0.0 }
    }
}

/// What an evaluator needs for the last component, which is the dearest.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    /// Steps of about a nanosecond to price one candidate.
    pub(crate) steps: f64,
    pub(crate) bytes: f64,
}

/// The figure with one more component: `constant` plus `scale` times the sum, over the points, of their
/// coefficient times the kernel at that component's word.
pub(crate) struct Linear<'a> {
    pub(crate) constant: f64,
    pub(crate) scale: f64,
    pub(crate) coefficients: Cow<'a, [f64]>,
    pub(crate) kernel: &'a Kernel,
    /// The same kernel has the same name: its coordinate, if it has its own, and its place in the interlacing.
    pub(crate) name: (usize, u32),
    pub(crate) factor: u32,
    /// The digits that the point set keeps.
    pub(crate) digits: u32,
}

pub(crate) trait Evaluator: Send + Sync {
    fn cost(&self) -> Cost;

    /// Makes room for its work. Before that it can only tell its cost.
    fn open(&mut self) {}

    /// The score with one more component. If that is above `bound`, any other that is will do.
    fn with(&self, component: &[u64], bound: f64) -> Score;

    /// Takes one more component, and returns the score.
    fn add(&mut self, component: &[u64]) -> Score;

    fn copy(&self) -> Box<dyn Evaluator>;

    fn linear(&self) -> Option<Linear<'_>> {
        None
    }
}
