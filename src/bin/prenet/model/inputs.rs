//! The flags that say how a model's inputs are distributed.

use std::path::PathBuf;

use prenet::fit::Inputs;
use prenet::offline::format;
use prenet::transform::Marginal;

use crate::Result;

#[derive(clap::Args)]
pub struct InputArgs {
    /// The number of inputs [default: that of --inputs or --covariance]
    #[arg(long, value_name = "S")]
    dim: Option<usize>,
    /// The distribution of all inputs, or repeated, of each: uniform, normal, uniform:LOWER,UPPER,
    /// log-uniform:LOWER,UPPER, normal:MEAN,DEVIATION, lognormal:MEAN,DEVIATION (of the logarithm),
    /// truncated-normal:MEAN,DEVIATION,LOWER,UPPER, exponential:RATE, weibull:SHAPE,SCALE,
    /// gumbel:LOCATION,SCALE or triangular:LOWER,MODE,UPPER
    #[arg(long, value_name = "KIND", required_unless_present = "covariance")]
    inputs: Vec<Marginal>,
    /// Normal inputs with this covariance: a file with a row to a line
    #[arg(long, value_name = "FILE")]
    covariance: Option<PathBuf>,
    /// Their means, such as 1,0.5,2 [default: zeros]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, requires = "covariance")]
    mean: Vec<f64>,
}

impl InputArgs {
    pub fn read(&self) -> Result<Inputs> {
        let (uniform, normal) = (Marginal::uniform(0.0, 1.0)?, Marginal::normal(0.0, 1.0)?);
        let inputs = match (&self.covariance, &self.inputs[..], self.dim) {
            (Some(_), given, _) if given.iter().any(|&marginal| marginal != normal) => {
                return Err("--covariance is for normal inputs: drop --inputs, and give the means with --mean".into());
            }
            (Some(path), ..) => self.correlated(format::load_numbers(path)?)?,
            (None, [_], None) => {
                return Err("the number of inputs is not given: pass --dim, or --inputs for each".into());
            }
            (None, &[one], Some(dimension)) if one == uniform => Inputs::Uniform(dimension),
            (None, &[one], Some(dimension)) if one == normal || dimension > u16::MAX.into() => {
                Inputs::Normal(dimension)
            }
            (None, &[one], Some(dimension)) => Inputs::Marginals(vec![one; dimension]),
            (None, each, _) => Inputs::Marginals(each.to_vec()),
        };
        match self.dim {
            Some(dim) if dim != inputs.dimension() => Err(format!(
                "--dim is {dim} and {} inputs are described: describe each, or drop --dim",
                inputs.dimension()
            )
            .into()),
            _ => Ok(inputs),
        }
    }

    fn correlated(&self, rows: Vec<Vec<f64>>) -> Result<Inputs> {
        let count = rows.len();
        if let Some(row) = rows.iter().position(|row| row.len() != count) {
            let (number, len) = (row + 1, rows[row].len());
            return Err(format!(
                "the covariance has {count} rows, and row {number} has {len} numbers: give the whole square matrix"
            )
            .into());
        }
        if !self.mean.is_empty() && self.mean.len() != count {
            return Err(format!(
                "--mean has {} numbers and the covariance {count} rows: give one for each",
                self.mean.len()
            )
            .into());
        }
        let mean = if self.mean.is_empty() { vec![0.0; count] } else { self.mean.clone() };
        Ok(Inputs::Correlated { mean, covariance: rows.concat() })
    }
}
