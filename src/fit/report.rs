//! What a fit found, for a program and for a person.

use std::fmt;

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
    /// The gains are at 2 to this power points: the plan's own size, unless the budget was too small for that.
    pub measured_log2_points: u32,
    /// The evaluations of the model that the fit took.
    pub evaluations: u64,
    /// The number of runs, each of 32 replicates of the plan's size, after which the evaluations saved repay the fit.
    /// It goes by the output that gains least, and by the rate at which the plain error was seen to fall.
    pub payback_runs: Option<f64>,
    /// Each input's share of the model's mean squared change over a step of the input's own spread. All
    /// are 0 if no change was seen.
    pub importance: Vec<f64>,
    /// The error against the number of points, for the first output that varies.
    pub errors: Vec<Errors>,
    /// Whether the model gave two values at one point. No plan reduces that part of its variance.
    pub noisy: bool,
}

/// How a fit ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The plan beat the plain one on fresh shifts.
    Gained,
    /// Nothing clearly beat the plain plan, so that is the plan.
    NoGain,
    /// The best candidate's mean was not the plain plan's, so it may hide part of the integral. The plan is the plain one.
    Disagreed,
    /// The model had one value everywhere, also far out in the tails. The plan is the plain one.
    Constant,
    /// The fit was stopped. The plan is the best so far, and no fresh shifts have confirmed it.
    Stopped,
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
    pub(super) fn blank(dimension: usize, measured_log2_points: u32) -> Self {
        Self {
            verdict: Verdict::Stopped,
            gains: Vec::new(),
            measured_log2_points,
            evaluations: 0,
            payback_runs: None,
            importance: vec![0.0; dimension],
            errors: Vec::new(),
            noisy: false,
        }
    }

    fn write_gains(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        writeln!(
            f,
            "Variance of the plain plan over this one's, on fresh shifts at 2^{} points:",
            self.measured_log2_points
        )?;
        for (output, Gain { ratio, uncertainty }) in self.gains.iter().enumerate().take(SHOWN) {
            let (low, high) = (Rough(ratio / uncertainty), Rough(ratio * uncertainty));
            writeln!(f, "  output {output}: {} times (95%: {low} to {high})", Rough(*ratio))?;
        }
        match self.gains.iter().skip(SHOWN).map(|gain| gain.ratio).reduce(f64::min) {
            Some(least) => writeln!(f, "  the other {}: {} times or more", self.gains.len() - SHOWN, Rough(least)),
            None => Ok(()),
        }
    }

    fn write_importance(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        let mut inputs: Vec<_> = self.importance.iter().enumerate().filter(|(_, share)| **share > 0.0).collect();
        inputs.sort_by(|a, b| b.1.total_cmp(a.1));
        let shown: Vec<_> =
            inputs.iter().take(SHOWN).map(|(input, share)| format!("{input} ({:.1}%)", 100.0 * *share)).collect();
        if shown.is_empty() {
            Ok(())
        } else {
            write!(f, "\nThe inputs that matter most, from 0: {}.", shown.join(", "))
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.verdict {
            Verdict::Gained => self.write_gains(f)?,
            Verdict::NoGain => {
                writeln!(f, "No gain was found, so this is the plain plan. A larger budget may find one.")?
            }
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
        self.write_importance(f)
    }
}
