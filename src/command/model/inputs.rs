//! The flags that say how a model's inputs are distributed.

use std::path::{Path, PathBuf};

use crate::Inputs;
use crate::offline::format::{self, DecimalMark};
use crate::plan::layout::MAX_DIMENSION;

use crate::command::Result;
use crate::command::output::say;

#[derive(clap::Args)]
pub(crate) struct InputArgs {
    /// The number of inputs [default: that of --inputs or --covariance]
    #[arg(long, value_name = "S")]
    dim: Option<usize>,
    /// The distribution of all inputs or, repeated, of each, such as normal, uniform:2,5 or gamma:2,1,location=5
    ///
    /// uniform, normal, uniform:LOWER,UPPER, log-uniform:LOWER,UPPER, normal:MEAN,DEVIATION,
    /// lognormal:MEAN,DEVIATION (of the logarithm), truncated-normal:MEAN,DEVIATION,LOWER,UPPER, exponential:RATE,
    /// weibull:SHAPE,SCALE, gumbel:LOCATION,SCALE, triangular:LOWER,MODE,UPPER, gamma:SHAPE,SCALE, chi-square:FREEDOM,
    /// beta:ALPHA,BETA, student-t:FREEDOM, pareto:SHAPE,SCALE, poisson:MEAN, binomial:TRIALS,CHANCE, geometric:CHANCE
    /// or constant:VALUE. Each may end in ,scale=FACTOR or ,location=SHIFT.
    ///
    /// categorical:WEIGHT,WEIGHT,... gives 0, 1, ... and empirical:VALUE,VALUE,... gives those values alike.
    /// The word correlated stands for the normals of --covariance, among other inputs.
    #[arg(long, value_name = "KIND", value_parser = input)]
    inputs: Vec<Input>,
    /// Normal inputs with this covariance: a file with a row to a line
    #[arg(long, value_name = "FILE")]
    covariance: Option<PathBuf>,
    /// Their means, such as 1,0.5,2 [default: zeros]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, requires = "covariance")]
    mean: Vec<f64>,
    /// Link the inputs by a Gaussian copula with this correlation matrix
    #[arg(long, value_name = "FILE", conflicts_with = "covariance")]
    copula: Option<PathBuf>,
}

#[derive(Clone, PartialEq)]
enum Input {
    One(Inputs),
    Correlated,
}

fn input(text: &str) -> Result<Input> {
    Ok(if text == "correlated" { Input::Correlated } else { Input::One(text.parse()?) })
}

/// Reads a matrix, and says what it was taken for.
fn matrix(path: &Path, mark: Option<DecimalMark>) -> Result<Vec<Vec<f64>>> {
    let (rows, description) = format::load_covariance(path, mark)?;
    say(format_args!("{}: {description}", path.display()));
    Ok(rows)
}

impl InputArgs {
    pub(crate) fn read(&self, mark: Option<DecimalMark>) -> Result<Inputs> {
        let groups = match &self.covariance {
            Some(path) => self.among_others(self.correlated(matrix(path, mark)?)?)?,
            None => self.independent()?,
        };
        let count = groups.iter().map(Inputs::dimension).sum::<usize>();
        if let Some(dim) = self.dim.filter(|&dim| dim != count) {
            return Err(format!("--dim is {dim} and {count} inputs are described: describe each, or drop --dim").into());
        }
        let Some(path) = &self.copula else { return Ok(Inputs::Joined(groups)) };
        let correlation = matrix(path, mark)?;
        if correlation.len() != count {
            let rows = correlation.len();
            return Err(format!("--copula has {rows} rows and there are {count} inputs: give a row for each").into());
        }
        Ok(Inputs::Copula { marginals: groups, correlation: correlation.concat() })
    }

    fn independent(&self) -> Result<Vec<Inputs>> {
        let one = |input: &Input| match input {
            Input::One(inputs) => Ok(inputs.clone()),
            Input::Correlated => Err("--inputs correlated needs its matrix: pass --covariance"),
        };
        let each = self.inputs.iter().map(one).collect::<std::result::Result<Vec<_>, _>>()?;
        match (&each[..], self.dim) {
            ([], _) => Err("the inputs are not described: pass --inputs or --covariance".into()),
            ([_], None) => Err("the number of inputs is not given: pass --dim, or --inputs for each".into()),
            ([_], Some(dim)) if dim > MAX_DIMENSION => {
                Err(format!("--dim is {dim}: choose 1 to {MAX_DIMENSION}").into())
            }
            ([all], Some(dim)) => Ok(vec![all.clone(); dim]),
            _ => Ok(each),
        }
    }

    fn among_others(&self, correlated: Inputs) -> Result<Vec<Inputs>> {
        let normal = input("normal")?;
        if self.inputs.iter().all(|input| *input == normal) {
            return Ok(vec![correlated]);
        }
        if !self.inputs.contains(&Input::Correlated) {
            return Err(
                "--covariance has no place among the inputs: add --inputs correlated where its normals go".into()
            );
        }
        let group = |input: &Input| if let Input::One(inputs) = input { inputs.clone() } else { correlated.clone() };
        Ok(self.inputs.iter().map(group).collect())
    }

    fn correlated(&self, rows: Vec<Vec<f64>>) -> Result<Inputs> {
        let (count, means) = (rows.len(), self.mean.len());
        if means > 0 && means != count {
            return Err(format!("--mean has {means} numbers and the covariance {count} rows: give one for each").into());
        }
        let mean = if means == 0 { vec![0.0; count] } else { self.mean.clone() };
        Ok(Inputs::Correlated { mean, covariance: rows.concat() })
    }
}
