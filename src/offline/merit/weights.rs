//! How much each coordinate and each projection counts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::offline::error::{Error, Result, ensure};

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
/// In P_alpha a coordinate's weight multiplies each projection that holds it. In a WAFOM it scales
/// each of the coordinate's digits, as the size of a derivative does. Order and projection weights
/// multiply a projection's term in both.
///
/// ```
/// let weights: prenet::offline::merit::Weights = "decay:2".parse()?;
/// assert_eq!(weights.coordinates(2)?, [1.0, 0.25]);
/// # Ok::<(), prenet::offline::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Weights {
    text: String,
    coordinates: Coordinates,
    pub(super) projections: Projections,
}

#[derive(Clone, Debug, PartialEq)]
enum Coordinates {
    /// A list of one stands for all coordinates.
    List(Vec<f64>),
    Decay(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Projections {
    All,
    ByOrder(Vec<f64>),
    /// Coordinates from 0.
    Listed(Vec<(Vec<usize>, f64)>),
}

impl Weights {
    /// The weight of each of the first `dimension` coordinates.
    ///
    /// # Errors
    /// If the weights list too few coordinates, or name one past `dimension`.
    pub fn coordinates(&self, dimension: usize) -> Result<Vec<f64>> {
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

    /// Whether only coordinates are weighted, as the searches need.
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

fn projection(text: &str) -> Result<(Vec<usize>, f64)> {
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
