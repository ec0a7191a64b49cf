//! An ensemble whose chains are the rows of Python's arrays.

use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray1, PyReadwriteArray2, PyUntypedArrayMethods};
use prenet::Seed;
use prenet::simulate::{Draw, DynEnsemble, Keys, Stream};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::error::{Error, Result, invalid};

/// The number of keys is a constant in Rust, and is known here at the first step.
enum ByKeys {
    None(DynEnsemble<0, Vec<u64>>),
    One(DynEnsemble<1, Vec<u64>>),
    Two(DynEnsemble<2, Vec<u64>>),
    Three(DynEnsemble<3, Vec<u64>>),
    Four(DynEnsemble<4, Vec<u64>>),
}

#[pyclass(module = "prenet._native")]
pub struct Ensemble(ByKeys);

/// A row of the caller's arrays, and its turn in the order in which the chains drew.
#[derive(Clone)]
struct Chain {
    row: usize,
    turn: usize,
}

/// One step's arrays, row by row.
struct Step<'a> {
    /// From 0.
    number: u64,
    weights: Option<&'a [f64]>,
    parents: &'a mut [isize],
    uniforms: &'a mut [f64],
    draws: usize,
}

fn out_of_memory() -> Error {
    PyMemoryError::new_err("the ensemble does not fit in memory: run several smaller ones").into()
}

fn row<const KEYS: usize>(keys: &[f64]) -> impl Fn(usize) -> [f64; KEYS] {
    |row| keys.as_chunks().0[row]
}

impl Step<'_> {
    /// `key` gives a chain's keys from its row.
    fn take<const KEYS: usize, K: Keys<KEYS>>(
        self,
        ensemble: &mut DynEnsemble<KEYS, Vec<u64>>,
        key: impl Fn(usize) -> K,
    ) -> Result<()> {
        let (mut chains, mut drawn) = (Vec::new(), Vec::new());
        let room = chains.try_reserve_exact(self.parents.len()).and(drawn.try_reserve_exact(self.uniforms.len()));
        room.map_err(|_| out_of_memory())?;
        chains.extend((0..self.parents.len()).map(|row| Chain { row, turn: 0 }));
        ensemble.seek(self.number);
        let draw = |chain: &mut Chain, stream: &mut Stream<'_>| {
            chain.turn = drawn.len() / self.draws;
            drawn.extend((0..self.draws).map(|_| stream.uniform()));
        };
        let key = |chain: &Chain| key(chain.row);
        match self.weights {
            Some(weights) => ensemble.resample_step(&mut chains, key, |chain| weights[chain.row], draw).map(drop),
            None => ensemble.step(&mut chains, key, draw).map(drop),
        }
        .map_err(|error| {
            if matches!(error, prenet::Error::Capacity { .. }) { out_of_memory() } else { error.into() }
        })?;
        for ((chain, parent), uniforms) in chains.iter().zip(self.parents).zip(self.uniforms.chunks_mut(self.draws)) {
            *parent = chain.row as isize;
            uniforms.copy_from_slice(&drawn[chain.turn * self.draws..][..self.draws]);
        }
        Ok(())
    }
}

#[pymethods]
impl Ensemble {
    #[new]
    fn new(keys: usize, draws: usize, seed: (u64, u64)) -> Result<Self> {
        let seed = Seed::new(seed.0, seed.1);
        Ok(Self(match keys {
            0 => ByKeys::None(DynEnsemble::new(draws, seed, Vec::new())?),
            1 => ByKeys::One(DynEnsemble::new(draws, seed, Vec::new())?),
            2 => ByKeys::Two(DynEnsemble::new(draws, seed, Vec::new())?),
            3 => ByKeys::Three(DynEnsemble::new(draws, seed, Vec::new())?),
            4 => ByKeys::Four(DynEnsemble::new(draws, seed, Vec::new())?),
            _ => {
                return Err(invalid(format_args!(
                    "each chain has {keys} keys: give 1 to 4, as shape (n, keys), or none"
                )));
            }
        }))
    }

    /// The caller has checked the shapes.
    fn step(
        &mut self,
        number: u64,
        keys: PyReadonlyArray2<'_, f64>,
        weights: Option<PyReadonlyArray1<'_, f64>>,
        mut parents: PyReadwriteArray1<'_, isize>,
        mut uniforms: PyReadwriteArray2<'_, f64>,
    ) -> Result<()> {
        let step = Step {
            draws: uniforms.shape()[1],
            number,
            weights: weights.as_ref().map(|weights| weights.as_slice()).transpose().map_err(invalid)?,
            parents: parents.as_slice_mut().map_err(invalid)?,
            uniforms: uniforms.as_slice_mut().map_err(invalid)?,
        };
        let table = keys.as_slice().map_err(invalid)?;
        keys.py().detach(|| match &mut self.0 {
            ByKeys::None(ensemble) => step.take(ensemble, |_| ()),
            ByKeys::One(ensemble) => step.take(ensemble, row(table)),
            ByKeys::Two(ensemble) => step.take(ensemble, row(table)),
            ByKeys::Three(ensemble) => step.take(ensemble, row(table)),
            ByKeys::Four(ensemble) => step.take(ensemble, row(table)),
        })
    }
}
