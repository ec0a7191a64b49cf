//! How much each coordinate and each projection counts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::offline::error::{Error, ErrorKind, Result, ensure};

/// Weights on coordinates and projections, written as text. Coordinates count from 1.
///
/// | text | meaning |
/// |---|---|
/// | `0.7` or `product:0.7` | every coordinate has weight 0.7; the default is 1 |
/// | `1,0.5,0.25` or `product:1,0.5,0.25` | one weight for each coordinate |
/// | `decay:0.75` | coordinate j has weight j^-0.75 |
/// | `order:0,1,0.5` | projections on 1, 2, 3 coordinates have these weights, larger ones 0 |
/// | `pod:1,2,6:decay:2` | the product of order weights and coordinate weights |
/// | `projection:1,2=1/1,3,4=0.5` | these projections have these weights, all others 0 |
///
/// In a WAFOM a coordinate's weight scales each of its digits, as the size of a derivative does. In
/// every other figure it multiplies each projection that holds it. Order and projection weights
/// multiply a projection's term in all.
///
/// ```
/// let mut wafom = prenet::offline::merit::Wafom::default();
/// wafom.weights = "decay:2".parse()?; // 1, 1/4, 1/9, ...
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Weights {
    text: String,
    coordinates: Coordinates,
    pub(crate) projections: Projections,
}

#[derive(Clone, Debug, PartialEq)]
enum Coordinates {
    /// A list of one stands for all coordinates.
    List(Vec<f64>),
    Decay(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Projections {
    All,
    ByOrder(Vec<f64>),
    Listed(Vec<Weighted>),
}

/// A projection's coordinates, from 0 and rising, and its weight.
pub(crate) type Weighted = (Vec<usize>, f64);

impl Projections {
    /// These weights on projections of the given orders, and none on others. No orders stand for all.
    pub(super) fn of_orders(&self, orders: &[usize]) -> Self {
        let Some(&most) = orders.iter().max() else { return self.clone() };
        if let Self::Listed(listed) = self {
            return Self::Listed(listed.iter().filter(|(set, _)| orders.contains(&set.len())).cloned().collect());
        }
        Self::ByOrder((1..=most).map(|order| if orders.contains(&order) { self.at(order) } else { 0.0 }).collect())
    }

    /// Without those that pass the first `dimension` coordinates.
    pub(super) fn within(mut self, dimension: usize) -> Self {
        if let Self::Listed(listed) = &mut self {
            listed.retain(|(set, _)| set.iter().all(|&j| j < dimension));
        }
        self
    }

    fn at(&self, order: usize) -> f64 {
        if let Self::ByOrder(weights) = self { weights.get(order - 1).copied().unwrap_or(0.0) } else { 1.0 }
    }

    /// The orders up to `dimension` that have a weight, unless the projections are listed.
    fn orders(&self, dimension: usize) -> impl Iterator<Item = usize> {
        (1..=dimension).filter(|&order| self.at(order) > 0.0)
    }

    /// How many have a weight, and the largest order among them, if they are few enough to visit one by one.
    pub(crate) fn count(&self, dimension: usize) -> Result<(f64, usize)> {
        const MOST: f64 = 3e7;
        if let Self::Listed(listed) = self {
            return Ok((listed.len() as f64, listed.iter().map(|(set, _)| set.len()).max().unwrap_or(0)));
        }
        let mut count = 0.0;
        for order in self.orders(dimension) {
            count += binomial(dimension, order);
            if count > MOST {
                let message = format_args!(
                    "this figure visits each projection, and the weights give over {MOST:e} in {dimension} dimensions: weight a few orders alone, as order:0,1,1 does"
                );
                return Err(Error::new(ErrorKind::TooLarge, message));
            }
        }
        Ok((count, self.orders(dimension).last().unwrap_or(0)))
    }

    /// Those with a weight whose last coordinate is `last`, each times the `scales` of its coordinates.
    pub(crate) fn ending_at(&self, last: usize, scales: &[f64]) -> Vec<Weighted> {
        let all: Vec<Weighted> = match self {
            Self::Listed(listed) => listed.iter().filter(|(set, _)| set.last() == Some(&last)).cloned().collect(),
            _ => {
                let of_order =
                    |order| subsets(last, order - 1).map(move |set| ([set, vec![last]].concat(), self.at(order)));
                self.orders(last + 1).flat_map(of_order).collect()
            }
        };
        let scaled =
            all.into_iter().map(|(set, weight)| (set.iter().fold(weight, |weight, &j| weight * scales[j]), set));
        scaled.filter(|&(weight, _)| weight > 0.0).map(|(weight, set)| (set, weight)).collect()
    }
}

pub(crate) fn binomial(count: usize, chosen: usize) -> f64 {
    (0..chosen.min(count - chosen)).map(|i| (count - i) as f64 / (i + 1) as f64).product()
}

/// Every rising list of `len` numbers below `end`, of which there is at least one.
fn subsets(end: usize, len: usize) -> impl Iterator<Item = Vec<usize>> {
    std::iter::successors(Some((0..len).collect()), move |set: &Vec<usize>| {
        let moved = (0..len).rfind(|&i| set[i] + len - i < end)?;
        Some((0..len).map(|i| if i < moved { set[i] } else { set[moved] + 1 + i - moved }).collect())
    })
}

impl Weights {
    /// The weight of each of the first `dimension` coordinates.
    pub(crate) fn coordinates(&self, dimension: usize) -> Result<Vec<f64>> {
        if let Projections::Listed(listed) = &self.projections {
            let last = listed.iter().flat_map(|(set, _)| set).max().map_or(0, |j| j + 1);
            ensure!(
                last <= dimension,
                "the weights name coordinate {last} and the net has {dimension}: drop that projection"
            );
        }
        Ok(match &self.coordinates {
            Coordinates::List(list) if list.len() == 1 => vec![list[0]; dimension],
            Coordinates::List(list) => {
                ensure!(
                    list.len() >= dimension,
                    "{} weights are listed for {dimension} coordinates: list one for each, or one for all",
                    list.len()
                );
                list[..dimension].to_vec()
            }
            // The platform's `powf` differs in the last bit, and a search would follow it.
            Coordinates::Decay(exponent) => (1..=dimension).map(|j| libm::pow(j as f64, -exponent)).collect(),
        })
    }

    /// `Ok` if some projection of the first `dimension` coordinates has a weight, as a search needs.
    pub(crate) fn check_positive(&self, dimension: usize) -> Result<()> {
        let weighted = self.coordinates(dimension)?.into_iter().filter(|&weight| weight > 0.0).count();
        let has_weight = match &self.projections {
            Projections::Listed(listed) => listed.iter().any(|&(_, weight)| weight > 0.0),
            projections => projections.orders(weighted).next().is_some(),
        };
        ensure!(
            has_weight,
            "the weights `{self}` are all 0, so every point set is as good as any other: make one positive"
        );
        Ok(())
    }

    /// Whether only coordinates are weighted, as a recipe needs.
    pub(crate) fn is_product(&self) -> bool {
        self.projections == Projections::All
    }
}

fn number(text: &str) -> Result<f64> {
    let value = text.trim().parse().ok().filter(|value: &f64| (0.0..=1e100).contains(value));
    value.ok_or_else(|| Error::argument(format_args!("`{text}` is not a number from 0 to 1e100")))
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split(',').map(number).collect()
}

fn coordinates(text: &str) -> Result<Coordinates> {
    match text.strip_prefix("decay:") {
        Some(exponent) => number(exponent).map(Coordinates::Decay),
        None => numbers(text.strip_prefix("product:").unwrap_or(text)).map(Coordinates::List),
    }
}

fn projection(text: &str) -> Result<Weighted> {
    let malformed =
        || Error::argument(format_args!("`{text}` is not distinct coordinates from 1, then `=` and a weight"));
    let (set, weight) = text.split_once('=').ok_or_else(malformed)?;
    let set = set.split(',').map(|j| j.trim().parse::<usize>().ok()?.checked_sub(1)).collect::<Option<Vec<_>>>();
    let mut set = set.ok_or_else(malformed)?;
    set.sort_unstable();
    if set.windows(2).any(|pair| pair[0] == pair[1]) { Err(malformed()) } else { Ok((set, number(weight)?)) }
}

fn parts(text: &str) -> Result<(Coordinates, Projections)> {
    let equal = Coordinates::List(vec![1.0]);
    Ok(match text.split_once(':') {
        Some(("order", orders)) => (equal, Projections::ByOrder(numbers(orders)?)),
        Some(("projection", list)) => {
            (equal, Projections::Listed(list.split('/').map(projection).collect::<Result<_>>()?))
        }
        Some(("pod", rest)) => {
            let (orders, product) =
                rest.split_once(':').ok_or_else(|| Error::argument("the coordinate weights are missing"))?;
            (coordinates(product)?, Projections::ByOrder(numbers(orders)?))
        }
        _ => (coordinates(text)?, Projections::All),
    })
}

impl FromStr for Weights {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        const FORMS: &str = "0.7, 1,0.5,0.25, decay:0.75, order:0,1,1, pod:1,2:decay:2 or projection:1,2=1/1,3=0.5";
        let (coordinates, projections) =
            parts(text).map_err(|cause| Error::argument(format_args!("{cause}: write weights as {FORMS}")))?;
        Ok(Self { text: text.split_whitespace().collect(), coordinates, projections })
    }
}

impl Default for Weights {
    fn default() -> Self {
        Self { text: "1".to_owned(), coordinates: Coordinates::List(vec![1.0]), projections: Projections::All }
    }
}

impl fmt::Display for Weights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl TryFrom<String> for Weights {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Weights> for String {
    fn from(weights: Weights) -> Self {
        weights.text
    }
}
