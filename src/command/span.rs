//! Arguments that are a size, or a range of numbers.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::command::Result;

/// `12`, or `8..12` with both ends included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span<T = u32> {
    pub first: T,
    pub last: T,
}

impl<T> Span<T> {
    pub(crate) fn range(self) -> RangeInclusive<T> {
        self.first..=self.last
    }
}

impl<T: TryFrom<u64> + Ord> FromStr for Span<T> {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (first, last) = text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
        match [first, last].map(|end| T::try_from(whole(end).ok()?).ok()) {
            [Some(first), Some(last)] if first <= last => Ok(Self { first, last }),
            _ => Err("write a whole number, or a rising range with both ends included, such as 8..12"),
        }
    }
}

/// `81`, or `3^4`.
pub(crate) fn whole(text: &str) -> std::result::Result<u64, &'static str> {
    let (base, exponent) = text.split_once('^').unwrap_or((text, "1"));
    let power =
        base.parse().ok().zip(exponent.parse().ok()).and_then(|(base, exponent)| u64::checked_pow(base, exponent));
    power.ok_or("write a whole number below 2^64, such as 1021, or a power such as 2^20")
}

/// The numbers of two coordinates or outputs.
pub(crate) fn pair(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let numbers = text.split_once(',').and_then(|(first, second)| first.parse().ok().zip(second.parse().ok()));
    numbers.ok_or("write two whole numbers, such as 1,2")
}

/// How many points a command is about.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Size {
    /// The first 2^K points
    #[arg(long, value_name = "K")]
    pub log2n: Option<u32>,
    /// The first N points, such as 1021 or 3^7, of a lattice or of Faure's net
    #[arg(long, value_name = "N", conflicts_with = "log2n", value_parser = whole)]
    pub points: Option<u64>,
}

impl Size {
    pub(crate) fn count(self) -> Option<u64> {
        self.points.or(self.log2n.map(|log2n| 1u64.checked_shl(log2n).unwrap_or(u64::MAX)))
    }

    /// For a net in base 2.
    pub(crate) fn log2(self) -> Result<Option<u32>> {
        match self.points {
            Some(points) if !points.is_power_of_two() => {
                Err(format!("--points is {points}, and a net in base 2 takes a power of two: pass --log2n").into())
            }
            points => Ok(points.map(u64::ilog2).or(self.log2n)),
        }
    }
}

/// The same for a command that takes a range.
#[derive(clap::Args, Clone, Copy)]
pub(crate) struct Sizes {
    /// The size 2^K, or a range of sizes such as 8..16
    #[arg(long, value_name = "K")]
    pub log2n: Option<Span>,
    /// The number of points, such as 1021, or a range of powers of a prime, such as 3^2..3^7
    #[arg(long, value_name = "N", conflicts_with = "log2n")]
    pub points: Option<Span<u64>>,
}

impl Sizes {
    fn ends(self) -> [Size; 2] {
        let first = Size { log2n: self.log2n.map(|span| span.first), points: self.points.map(|span| span.first) };
        [first, Size { log2n: self.log2n.map(|span| span.last), points: self.points.map(|span| span.last) }]
    }

    pub(crate) fn last(self) -> Size {
        self.ends()[1]
    }

    pub(crate) fn counts(self) -> Option<Span<u64>> {
        let [first, last] = self.ends();
        Some(Span { first: first.count()?, last: last.count()? })
    }

    /// For a net in base 2.
    pub(crate) fn log2(self) -> Result<Option<Span>> {
        let [first, last] = self.ends();
        match first.log2()?.zip(last.log2()?) {
            Some((0, _)) => Err("the first size is one point, and a net has two or more: start from --log2n 1".into()),
            ends => Ok(ends.map(|(first, last)| Span { first, last })),
        }
    }
}
