//! Blocks of Brownian paths in NumPy's arrays.

use std::panic::resume_unwind;

use numpy::ndarray::{ArrayView2, ArrayViewMut2, Axis};
use numpy::{Element, PyArray2, PyArrayMethods};
use prenet::{Real, Seed};
use pyo3::prelude::*;

use crate::error::{Result, invalid};

/// About so many numbers are written between two looks for Ctrl-C.
const ROUND: usize = 1 << 25;
/// A thread works on so many paths at a time, in a block of its own.
const BLOCK: usize = 128;

#[pyclass(frozen, module = "prenet._native")]
pub struct Paths(prenet::Paths);

impl Paths {
    /// Writes some of an array's paths, which are not contiguous, a block at a time.
    fn fill_part<T: Real>(&self, mut part: ArrayViewMut2<'_, T>, first: u64, is_increments: bool) -> Result<()> {
        if let Some(whole) = part.as_slice_mut() {
            return Ok(if is_increments { self.0.fill_increments(first, whole) } else { self.0.fill(first, whole) }?);
        }
        let mut room = vec![T::default(); part.nrows() * BLOCK.min(part.ncols())];
        for (first, mut paths) in (first..).step_by(BLOCK).zip(part.axis_chunks_iter_mut(Axis(1), BLOCK)) {
            let block = &mut room[..paths.len()];
            self.fill_part(ArrayViewMut2::from_shape(paths.dim(), block).map_err(invalid)?, first, is_increments)?;
            let filled = ArrayView2::from_shape(paths.dim(), block).map_err(invalid)?;
            paths.assign(&filled);
        }
        Ok(())
    }

    fn fill_array<T: Real + Element>(
        &self,
        out: &Bound<'_, PyArray2<T>>,
        first: u64,
        is_increments: bool,
        workers: usize,
    ) -> Result<()> {
        let (py, mut out) = (out.py(), out.try_readwrite().map_err(invalid)?);
        let mut out = out.as_array_mut();
        let in_round = (ROUND / out.nrows()).max(workers * BLOCK);
        for (first, mut round) in (first..).step_by(in_round).zip(out.axis_chunks_iter_mut(Axis(1), in_round)) {
            let share = round.ncols().div_ceil(workers).next_multiple_of(BLOCK);
            let mut parts = (first..).step_by(share).zip(round.axis_chunks_iter_mut(Axis(1), share));
            // Threads of its own, since a pool would not survive a fork.
            py.detach(|| {
                std::thread::scope(|scope| {
                    let own = parts.next();
                    let threads: Vec<_> = parts
                        .map(|(first, part)| scope.spawn(move || self.fill_part(part, first, is_increments)))
                        .collect();
                    own.map_or(Ok(()), |(first, part)| self.fill_part(part, first, is_increments))?;
                    threads
                        .into_iter()
                        .try_for_each(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)))
                })
            })?;
            py.check_signals()?;
        }
        Ok(())
    }
}

#[pymethods]
impl Paths {
    #[new]
    fn new(times: Vec<f64>, covariance: Vec<f64>, seed: (u64, u64), is_nested: bool) -> Result<Self> {
        let paths = prenet::Paths::new(&times, Seed::new(seed.0, seed.1))?.with_covariance(&covariance)?;
        Ok(Self(if is_nested { paths.scrambled() } else { paths }))
    }

    /// `out` has a row for each time and factor.
    fn fill(&self, out: &Bound<'_, PyAny>, first: u64, is_increments: bool, workers: usize) -> Result<()> {
        match out.cast::<PyArray2<f32>>() {
            Ok(out) => self.fill_array(out, first, is_increments, workers),
            Err(_) => self.fill_array(out.cast::<PyArray2<f64>>().map_err(PyErr::from)?, first, is_increments, workers),
        }
    }

    /// The same from a row of `normals` for each path.
    fn build(
        &self,
        normals: numpy::PyReadonlyArray2<'_, f64>,
        mut out: numpy::PyReadwriteArray2<'_, f64>,
        is_increments: bool,
    ) -> Result<()> {
        let (py, normals, out) = (out.py(), normals.as_slice().map_err(invalid)?, out.as_slice_mut().map_err(invalid)?);
        Ok(py.detach(
            || if is_increments { self.0.build_increments(normals, out) } else { self.0.build(normals, out) },
        )?)
    }
}
