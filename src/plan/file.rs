//! The plan file, in any serde format. `docs/plans.md` describes its fields.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Deref;
use core::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Plan;
use super::float::Float;
use super::layout::{COLUMNS, DAMAGED, Finish, Stretch, VERSION, marginal};
use super::parts::{Distribution, Parts};
use crate::{Error, Quantity};

const FORMAT: &str = "prenet-plan";

/// Every field may be missing, so that another kind of file, or a later version, is told apart from
/// a damaged plan. An `f64` and the checksum are text, since many readers would round them.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename = "Plan")]
struct File {
    format: String,
    version: u32,
    dimension: usize,
    log2_points: u32,
    normal: bool,
    stretches: Vec<Stretch<f32>>,
    reflections: Vec<Vec<f32>>,
    offsets: Vec<String>,
    marginals: Vec<String>,
    factor: Vec<String>,
    matrices: Vec<[u32; COLUMNS]>,
    checksum: String,
}

fn texts(numbers: &[f64]) -> Vec<String> {
    numbers.iter().map(|number| format!("{number:?}")).collect()
}

fn parsed<T: FromStr>(texts: &[String]) -> Result<Vec<T>, Error> {
    texts.iter().map(|text| text.parse().map_err(|_| DAMAGED)).collect()
}

impl Plan<&[u32]> {
    fn parts(&self) -> Parts {
        let net = self.net();
        let matrix = |j: usize| core::array::from_fn(|c| net.column(c as u32).map_or(0, |column| column[j]));
        Parts {
            log2_points: self.log2_points(),
            normal: self.layout.normal,
            matrices: (0..self.dimension()).map(matrix).collect(),
            stretches: self.stretches().collect(),
            reflections: self.reflections().map(|(_, vector)| vector.iter().map(f32::read).collect()).collect(),
            offsets: (0..self.outputs()).map(|output| self.offset(output)).collect(),
            distribution: match self.layout.finish {
                Finish::None => Distribution::Standard,
                Finish::Marginals => Distribution::Marginals(self.marginals().iter().map(marginal).collect()),
                Finish::Covariance => Distribution::Covariance(self.factor().iter().map(f64::read).collect()),
            },
        }
    }
}

impl File {
    fn of(plan: Plan<&[u32]>) -> Self {
        let Parts { log2_points, normal, matrices, stretches, reflections, offsets, distribution } = plan.parts();
        let (marginals, factor) = match distribution {
            Distribution::Standard => Default::default(),
            Distribution::Marginals(marginals) => (marginals.iter().map(ToString::to_string).collect(), Vec::new()),
            Distribution::Covariance(rows) => (Vec::new(), texts(&rows)),
        };
        Self {
            format: FORMAT.into(),
            version: VERSION,
            dimension: plan.dimension(),
            log2_points,
            normal,
            stretches,
            reflections,
            offsets: texts(&offsets),
            marginals,
            factor,
            matrices,
            checksum: format!("{:016x}", plan.checksum()),
        }
    }

    fn into_plan(self) -> Result<Plan<Vec<u32>>, Error> {
        if self.format != FORMAT {
            return Err(Error::Mismatch {
                reason: "this is not a plan, whose `format` is `prenet-plan`: make one with a fit",
            });
        }
        Quantity::Version.check(self.version.into(), 1, VERSION.into())?;
        let distribution = match (&self.marginals[..], &self.factor[..]) {
            ([], []) => Distribution::Standard,
            (marginals, []) => Distribution::Marginals(parsed(marginals)?),
            ([], factor) => Distribution::Covariance(parsed(factor)?),
            _ => return Err(DAMAGED),
        };
        let Self { log2_points, normal, matrices, stretches, reflections, .. } = self;
        let offsets = parsed(&self.offsets)?;
        let plan = Parts { log2_points, normal, matrices, stretches, reflections, offsets, distribution }.pack()?;
        let intact =
            plan.dimension() == self.dimension && u64::from_str_radix(&self.checksum, 16) == Ok(plan.view().checksum());
        if intact { Ok(plan) } else { Err(DAMAGED) }
    }
}

/// Writes the plan file.
///
/// ```
/// # mod fitted { include!("../../tests/data/plan-v1.rs"); } use fitted::PLAN;
/// let text = serde_json::to_string(&PLAN)?;
/// let plan: prenet::Plan<Vec<u32>> = serde_json::from_str(&text)?;
/// assert_eq!(plan.for_dimension(3)?, PLAN);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<S: Deref<Target = [u32]>> Serialize for Plan<S> {
    fn serialize<T: Serializer>(&self, serializer: T) -> Result<T::Ok, T::Error> {
        File::of(self.view()).serialize(serializer)
    }
}

/// Reads a plan file, and refuses one that is damaged or of a later format.
impl<'de> Deserialize<'de> for Plan<Vec<u32>> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        File::deserialize(deserializer)?.into_plan().map_err(de::Error::custom)
    }
}
