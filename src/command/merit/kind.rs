//! The figures that `merit` offers, and the flags that each reads.

use crate::offline::merit::Kind;
use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::command::randomize::Randomization;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    /// One that a search can minimize too.
    Criterion(Kind),
    TMean,
    Discrepancy,
    DiscrepancyByOrder,
}

impl ValueEnum for Choice {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: std::sync::LazyLock<Vec<Choice>> = std::sync::LazyLock::new(|| {
            let criteria = Kind::value_variants().iter().copied().map(Choice::Criterion);
            criteria.chain([Choice::TMean, Choice::Discrepancy, Choice::DiscrepancyByOrder]).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Criterion(kind) => return kind.to_possible_value(),
            Self::TMean => ("t-mean", "The mean t-value over the projections of --orders"),
            Self::Discrepancy => ("discrepancy", "The squared generalized L2 discrepancy of the randomized points"),
            Self::DiscrepancyByOrder => {
                ("discrepancy-by-order", "Its parts from the projections on 1, 2, ... coordinates")
            }
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl Choice {
    pub(crate) fn draws_points(self) -> bool {
        matches!(self, Self::Discrepancy | Self::DiscrepancyByOrder)
    }

    pub(crate) fn flags(self) -> Vec<&'static str> {
        match self {
            Self::Criterion(kind) => flags_of(kind).to_vec(),
            Self::TMean => vec!["orders"],
            Self::Discrepancy | Self::DiscrepancyByOrder => [&["alpha", "gamma"][..], &Randomization::FLAGS].concat(),
        }
    }
}

pub(crate) fn flags_of(kind: Kind) -> &'static [&'static str] {
    match kind {
        _ if kind.formula().is_some() => &["weights", "norm", "delta", "digits"],
        Kind::T => &["orders"],
        Kind::TSum | Kind::Star => &["weights", "norm", "orders"],
        Kind::PAlpha => &["weights", "norm", "alpha"],
        Kind::WAlpha => &["weights", "norm", "alpha", "digits"],
        Kind::Ia | Kind::Ic => &["weights", "norm", "alpha", "interlaced"],
        Kind::Ib => &["weights", "norm", "interlaced"],
        _ => &["weights", "norm"],
    }
}
