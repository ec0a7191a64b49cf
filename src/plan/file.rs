//! The plan file, in any serde format. `docs/formats.md` describes its fields.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::ops::Deref;
use core::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Plan;
use super::float::Float;
use super::law::{COUNTS, Law, STEPS, TABLE};
use super::layout::{COLUMNS, DAMAGED, Stretch, VERSION};
use super::parts::{Distribution, LawWords, Parts, matrices};
use crate::{Error, Quantity};

const FORMAT: &str = "prenet-plan";

/// Every field may be missing, so that another kind of file, or a later version, is told apart from
/// a damaged plan. An `f64` and the checksum are text, since many readers would round them.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename = "Plan", bound(deserialize = "A: Default + Deserialize<'de>"))]
struct File<A> {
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
    /// Last, so that a format without names for its fields reads the others as in version 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    limits: Option<A>,
}

/// What version 2 adds.
#[derive(Default, Serialize, Deserialize)]
struct Limits {
    bounds: Vec<String>,
    allowances: Vec<String>,
}

/// The laws that are not written as a marginal's text, but as a name and their words in hexadecimal.
const KINDS: [(u32, &str); 3] = [(TABLE, "table"), (COUNTS, "counts"), (STEPS, "steps")];
/// Followed by the number of an earlier input with the same law.
const SAME: &str = "same";
/// Followed by the text of a marginal that is drawn by its own quantile function.
const FAMILY: &str = "family";

fn law_text(laws: &[&[u32]], input: usize) -> String {
    let words = laws[input];
    match (Law::read(words), laws[..input].iter().position(|&earlier| core::ptr::eq(earlier, words))) {
        (Law::Formula(marginal), _) => marginal.to_string(),
        (Law::Family(marginal), _) => format!("{FAMILY}:{marginal}"),
        (_, Some(earlier)) => format!("{SAME}:{earlier}"),
        (_, None) => {
            let name = KINDS.iter().find(|(kind, _)| *kind == words[0]).map_or("", |(_, name)| name);
            words[1..].iter().fold(format!("{name}:"), |text, word| text + &format!("{word:08x}"))
        }
    }
}

fn parsed_law(text: &str, earlier: &[LawWords]) -> Option<LawWords> {
    let (name, rest) = text.split_once(':').unwrap_or_default();
    if name == SAME {
        return earlier.get(rest.parse::<usize>().ok()?).cloned();
    }
    if name == FAMILY {
        return Some(LawWords::family(&rest.parse().ok()?));
    }
    let Some(&(kind, _)) = KINDS.iter().find(|(_, known)| *known == name) else {
        return Some(LawWords::formula(&text.parse().ok()?));
    };
    let words = (0..rest.len()).step_by(8).map(|start| u32::from_str_radix(rest.get(start..start + 8)?, 16).ok());
    [Some(kind)].into_iter().chain(words).collect::<Option<_>>().map(LawWords)
}

fn texts(numbers: impl IntoIterator<Item = f64>) -> Vec<String> {
    numbers.into_iter().map(|number| format!("{number:?}")).collect()
}

fn parsed<T: FromStr>(texts: &[String]) -> Result<Vec<T>, Error> {
    texts.iter().map(|text| text.parse().map_err(|_| DAMAGED)).collect()
}

impl File<Limits> {
    fn of(plan: Plan<&[u32]>) -> Self {
        let laws: Vec<_> = plan.laws().collect();
        let limits = Limits {
            bounds: texts(plan.limits().as_flattened().iter().map(f64::read)),
            allowances: texts(plan.allowances().iter().map(f64::read)),
        };
        Self {
            format: FORMAT.into(),
            version: plan.layout.version,
            dimension: plan.dimension(),
            log2_points: plan.log2_points(),
            normal: plan.layout.normal,
            stretches: plan.stretches().collect(),
            reflections: plan.reflections().map(|(_, vector)| vector.iter().map(f32::read).collect()).collect(),
            offsets: texts((0..plan.outputs()).map(|output| plan.offset(output))),
            marginals: (0..laws.len()).map(|input| law_text(&laws, input)).collect(),
            factor: texts(plan.factor().iter().map(f64::read)),
            matrices: matrices(plan.net()),
            checksum: format!("{:016x}", plan.checksum()),
            limits: (plan.layout.version > 1).then_some(limits),
        }
    }
}

impl<A> File<A> {
    fn into_plan(self, limits: Limits) -> Result<Plan<Vec<u32>>, Error> {
        if self.format != FORMAT {
            return Err(Error::Mismatch {
                reason: "this is not a plan, whose `format` is `prenet-plan`: make one with a fit",
            });
        }
        Quantity::Version.check(self.version.into(), 1, VERSION.into())?;
        let mut laws = Vec::new();
        for text in &self.marginals {
            laws.push(parsed_law(text, &laws).ok_or(DAMAGED)?);
        }
        let bounds = parsed(&limits.bounds)?.as_chunks().0.to_vec();
        let parts = Parts {
            log2_points: self.log2_points,
            normal: self.normal,
            matrices: self.matrices,
            stretches: self.stretches,
            reflections: self.reflections,
            offsets: parsed(&self.offsets)?,
            distribution: Distribution { factor: parsed(&self.factor)?, limits: bounds, laws },
            allowances: parsed(&limits.allowances)?,
        };
        let plan = parts.pack()?;
        let has_checksum = u64::from_str_radix(&self.checksum, 16) == Ok(plan.view().checksum());
        let is_intact = has_checksum && plan.dimension() == self.dimension && plan.layout.version == self.version;
        if is_intact { Ok(plan) } else { Err(DAMAGED) }
    }
}

/// Reads the fields by name, or in order from a format that has no names.
struct Fields;

impl Fields {
    /// Those of version 1.
    const COUNT: usize = 12;
    const NAMES: [&str; Self::COUNT + 1] = [
        "format",
        "version",
        "dimension",
        "log2_points",
        "normal",
        "stretches",
        "reflections",
        "offsets",
        "marginals",
        "factor",
        "matrices",
        "checksum",
        "limits",
    ];
}

impl<'de> de::Visitor<'de> for Fields {
    type Value = Plan<Vec<u32>>;

    fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("struct Plan")
    }

    fn visit_map<M: de::MapAccess<'de>>(self, map: M) -> Result<Self::Value, M::Error> {
        let mut file = File::<Limits>::deserialize(de::value::MapAccessDeserializer::new(map))?;
        let limits = file.limits.take().unwrap_or_default();
        file.into_plan(limits).map_err(de::Error::custom)
    }

    fn visit_seq<Q: de::SeqAccess<'de>>(self, mut fields: Q) -> Result<Self::Value, Q::Error> {
        let first = FirstFields { fields: &mut fields, left: Self::COUNT };
        let file = File::<()>::deserialize(de::value::SeqAccessDeserializer::new(first))?;
        let limits = if file.version > 1 { fields.next_element::<Option<Limits>>()?.flatten() } else { None };
        file.into_plan(limits.unwrap_or_default()).map_err(de::Error::custom)
    }
}

/// The start of a sequence.
struct FirstFields<Q> {
    fields: Q,
    left: usize,
}

impl<'de, Q: de::SeqAccess<'de>> de::SeqAccess<'de> for FirstFields<Q> {
    type Error = Q::Error;

    fn next_element_seed<T: de::DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Q::Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        self.fields.next_element_seed(seed)
    }
}

/// Writes the plan file.
///
/// ```
/// # mod fitted { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/plan-v1.rs")); } use fitted::PLAN;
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
        deserializer.deserialize_struct("Plan", &Fields::NAMES, Fields)
    }
}
