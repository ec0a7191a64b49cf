//! What a fit found, for a program and for a person.

use std::fmt;

use super::net::train::MOST_TRAINED_SIZE;

/// What a fit found. Its `Display` is a few lines for a person.
///
/// ```
/// use prenet::fit::{Fit, Inputs, Verdict};
///
/// let fitted = Fit::new(Inputs::Normal(3)).log2_points(8).budget(1 << 16).run(|z| (z[1] + 0.1 * z[2]).exp())?;
/// let report = fitted.report();
/// assert_eq!(report.verdict, Verdict::Gained);
/// assert!(report.gains[0].ratio > 100.0 && report.importance[1] > 0.9);
/// println!("{report}");
/// # Ok::<(), prenet::fit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// Whether the plan is a fitted one or the plain one, and why.
    pub verdict: Verdict,
    /// For each output, the gain over the plain plan. It is empty unless the verdict is [`Verdict::Gained`].
    pub gains: Vec<Gain>,
    /// The gains are at 2 to this power points. If that is under [`log2_points`](Self::log2_points), the budget was
    /// too small to measure the plan's own gain, which may be far larger or smaller.
    pub measured_log2_points: u32,
    /// The size that the plan is for.
    pub log2_points: u32,
    /// The evaluations of the model that the fit took.
    pub evaluations: u64,
    /// The number of runs, each of 32 replicates of the plan's size, after which the evaluations saved repay the fit.
    /// It goes by the output that gains least, and by the rate at which the plain error was seen to fall. It is
    /// `None` unless the gain was measured at the plan's own size.
    pub payback_runs: Option<f64>,
    /// Each input's share of the model's mean squared slope, in units of the input's own spread. All are 0 if no slope
    /// was seen. These are not Sobol' indices: an input along which the model oscillates gets more than its share of
    /// the variance.
    pub importance: Vec<f64>,
    /// The error against the number of points, for the first output that varies.
    pub errors: Vec<Errors>,
    /// Whether the model gave two values at one point. No plan reduces that part of its variance.
    pub noisy: bool,
    /// Whether an event or a payoff was found to be more than one convex region. The plan spreads its points over them, and
    /// so gains less than it would on one.
    pub several_regions: bool,
    /// For each input, the least and the greatest value that the plan gives it, as standard normals of the same
    /// probability. It is empty if the plan has no limits.
    pub limits: Vec<[f64; 2]>,
    /// The probability that an input lies past its limit. The plan takes the model's value at the limit there.
    pub probability_left_out: f64,
    /// For each output, the plan's [`allowance`](crate::Plan::allowance). It is empty if the plan has no limits.
    pub allowances: Vec<f64>,
}

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The plan beat the plain one on fresh replicates.
    Gained,
    /// Nothing clearly beat the plain plan, so that is the plan.
    NoGain,
    /// The best candidate's mean fell short of the plain plan's, so it may hide part of the integral. The plan is the plain one.
    Disagreed,
    /// The model had one value everywhere, also far out in the tails. The plan is the plain one.
    Constant,
    /// The fit was stopped. The plan is the best so far, and no fresh replicates have confirmed it.
    Stopped,
    /// The plan's net was searched for the inputs' measured weights. The budget was too small to measure its gain.
    Searched,
}

/// The variance under the plain plan over that under the fitted one, at the same number of points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gain {
    /// As measured on shifts that took no part in fitting or choosing the plan.
    pub ratio: f64,
    /// The true gain is within this factor of it, at about 95%.
    pub uncertainty: f64,
}

/// The standard deviation of one replicate's mean, at one size.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The replicate has 2 to this power points.
    pub log2_points: u32,
    /// Under the plain plan.
    pub plain: f64,
    /// Under the plan returned.
    pub fitted: f64,
}

/// The most outputs or inputs that a line names.
const SHOWN: usize = 8;

/// A number to two digits or so.
struct Rough(f64);

impl fmt::Display for Rough {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            large @ 1e4.. => write!(f, "{large:.1e}"),
            whole @ 10.0.. => write!(f, "{whole:.0}"),
            small => write!(f, "{small:.1}"),
        }
    }
}

impl Report {
    pub(super) fn blank(dimension: usize, log2_points: u32, measured_log2_points: u32) -> Self {
        Self {
            verdict: Verdict::Stopped,
            gains: Vec::new(),
            measured_log2_points,
            evaluations: 0,
            payback_runs: None,
            importance: vec![0.0; dimension],
            errors: Vec::new(),
            noisy: false,
            log2_points,
            several_regions: false,
            limits: Vec::new(),
            probability_left_out: 0.0,
            allowances: Vec::new(),
        }
    }

    fn write_gains(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (measured, own) = (self.measured_log2_points, self.log2_points);
        if measured < own {
            writeln!(f, "The plan's gain at its own 2^{own} points was not measured: the budget was too small.")?;
            writeln!(f, "As a guide only, the variance of a plain net over that of its map at 2^{measured} points:")?;
        } else {
            writeln!(f, "Variance of the plain plan over this one's, on fresh replicates at 2^{own} points:")?;
        }
        for (output, Gain { ratio, uncertainty }) in self.gains.iter().enumerate().take(SHOWN) {
            let (low, high) = (Rough(ratio / uncertainty), Rough(ratio * uncertainty));
            writeln!(f, "  output {output}: {} times (95%: {low} to {high})", Rough(*ratio))?;
        }
        match self.gains.iter().skip(SHOWN).map(|gain| gain.ratio).reduce(f64::min) {
            Some(least) => writeln!(f, "  the other {}: {} times or more", self.gains.len() - SHOWN, Rough(least)),
            None => Ok(()),
        }
    }

    fn write_limits(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = || self.limits.as_flattened().iter().map(|limit| limit.abs());
        let Some(reach) = sides().reduce(f64::max) else { return Ok(()) };
        write!(f, "\nThe plan keeps each input within {reach:.1} standard deviations")?;
        for (side, limit) in
            self.limits.as_flattened().iter().enumerate().filter(|(_, limit)| limit.abs() < reach).take(SHOWN)
        {
            write!(f, "; input {} stops at {limit:.1}, since the model fails further out", side / 2)?;
        }
        let allowance = self.allowances.iter().copied().fold(0.0, f64::max);
        let probability = self.probability_left_out;
        write!(
            f,
            ".\nThat leaves out a probability of {probability:.1e}. Its intervals allow {allowance:.1e} for what it may miss."
        )
    }

    fn write_importance(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut inputs: Vec<_> = self.importance.iter().enumerate().filter(|(_, share)| **share > 0.0).collect();
        inputs.sort_by(|a, b| b.1.total_cmp(a.1));
        let shown: Vec<_> =
            inputs.iter().take(SHOWN).map(|(input, share)| format!("{input} ({:.1}%)", 100.0 * *share)).collect();
        if shown.is_empty() {
            Ok(())
        } else {
            write!(
                f,
                "\nThe inputs, from 0, by their share of the squared slope (not of the variance): {}.",
                shown.join(", ")
            )
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.verdict {
            Verdict::Gained => self.write_gains(f)?,
            Verdict::NoGain if self.log2_points > MOST_TRAINED_SIZE => writeln!(
                f,
                "No gain was found, so this is the plain plan. A net is trained only for up to 2^{MOST_TRAINED_SIZE} points: fit for that many."
            )?,
            Verdict::NoGain => {
                writeln!(f, "No gain was found, so this is the plain plan. A larger budget may find one.")?
            }
            Verdict::Searched => writeln!(
                f,
                "The net was searched for the inputs' measured weights. The budget was too small to measure its gain."
            )?,
            Verdict::Disagreed => writeln!(
                f,
                "The best candidate's mean disagreed with the plain one's, so this is the plain plan. Look for a rare event or a heavy tail, and raise the budget."
            )?,
            Verdict::Constant => writeln!(
                f,
                "The model had one value at every point, also far out in the tails, so this is the plain plan."
            )?,
            Verdict::Stopped => writeln!(
                f,
                "The fit was stopped. This is the best plan so far: it is unbiased, but its gain was not measured."
            )?,
        }
        write!(f, "The fit took {} evaluations", self.evaluations)?;
        match self.payback_runs {
            Some(..=1.0) => f.write_str(", which the first run of 32 replicates repays.")?,
            Some(runs) => write!(f, ", which {} runs of 32 replicates repay.", runs.ceil())?,
            None => f.write_str(".")?,
        }
        if self.noisy {
            f.write_str("\nThe model is noisy: it gave two values at one point. Make its random numbers inputs, or no plan can reduce their part.")?;
        }
        if self.several_regions {
            f.write_str(
                "\nA second region of the event was found, away from the first. Meeting every region costs accuracy.",
            )?;
        }
        self.write_limits(f)?;
        self.write_importance(f)
    }
}
