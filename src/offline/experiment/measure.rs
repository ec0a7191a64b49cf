//! The variance of the mean of an integrand over randomized points.

use std::ops::RangeInclusive;

use super::Integrand;
use crate::base::hash::uniform;
use crate::base::parallel;
use crate::estimate::Sum;
use crate::offline::error::Result;
use crate::offline::{Matrices, construct};
use crate::points::scramble::midpoint;
use crate::{DynSampler, Lattice, PointSource, Scramble, Seed};

/// Points in a block.
const BLOCK: u64 = 256;

/// For each integrand, a figure at each size.
pub(super) type BySize<T> = Vec<Vec<T>>;

/// One set of measurements.
#[derive(Clone)]
pub(super) struct Trial<'a> {
    pub(super) integrands: &'a [Integrand],
    pub(super) dimension: usize,
    pub(super) sizes: RangeInclusive<u32>,
    pub(super) replicates: u32,
    pub(super) seed: u64,
}

impl Trial<'_> {
    /// One replicate's sums. Each size carries on from the one before.
    fn sums(&self, mut fill: impl FnMut(&mut [f64]) -> std::result::Result<(), crate::Error>) -> Result<BySize<Sum>> {
        let (mut points, mut values) = (vec![0.0; BLOCK as usize * self.dimension], [0.0; BLOCK as usize]);
        let (mut running, mut done) = (vec![Sum::default(); self.integrands.len()], 0);
        let mut sums = vec![Vec::new(); self.integrands.len()];
        for size in self.sizes.clone() {
            while done < 1 << size {
                let count = BLOCK.min((1 << size) - done) as usize;
                fill(&mut points[..count * self.dimension])?;
                for (integrand, sum) in self.integrands.iter().zip(&mut running) {
                    integrand.evaluate(self.dimension, &points, &mut values[..count]);
                    *sum = sum.merged(values[..count].iter().copied().collect());
                }
                done += count as u64;
            }
            sums.iter_mut().zip(&running).for_each(|(sums, sum)| sums.push(sum.scaled(1.0 / done as f64)));
        }
        Ok(sums)
    }

    /// The sample variance over the replicates, from differences that keep the compensation.
    fn variances(&self, replicate: impl Fn(Seed) -> Result<BySize<Sum>> + Sync) -> Result<BySize<f64>> {
        let means =
            parallel::try_map(self.replicates as usize, |number| replicate(Seed::new(self.seed, number as u64)))?;
        let count = f64::from(self.replicates);
        let variance = |f: usize, size: usize| {
            let offsets = || means.iter().map(|mean| mean[f][size].minus(means[0][f][size]));
            let mean = offsets().sum::<f64>() / count;
            offsets().map(|offset| (offset - mean).powi(2)).sum::<f64>() / (count - 1.0)
        };
        Ok((0..self.integrands.len()).map(|f| (0..means[0][f].len()).map(|size| variance(f, size)).collect()).collect())
    }

    pub(super) fn monte_carlo(&self) -> Result<BySize<f64>> {
        self.variances(|seed| {
            let mut counter = 0..;
            self.sums(|points| {
                points.iter_mut().zip(&mut counter).for_each(|(x, n)| *x = uniform(seed.key, n));
                Ok(())
            })
        })
    }

    /// Under a digital shift of the net's digits, but at least 31 as in the paper. Random digits
    /// past a net's last would put a floor under the variance.
    pub(super) fn shifted(&self, matrices: &Matrices) -> Result<BySize<f64>> {
        let net = matrices.to_net::<u64>()?;
        self.variances(|seed| {
            let shift: Vec<u64> =
                (0..self.dimension).map(|j| midpoint(seed.word(j), matrices.digits().max(31))).collect();
            let mut sampler = DynSampler::with_shift(net.view(), &shift, Vec::new())?;
            self.sums(|points| sampler.fill_f64(points))
        })
    }

    /// Under a fresh scramble of Sobol' for each replicate.
    pub(super) fn scrambled(&self, scramble: Scramble) -> Result<BySize<f64>> {
        let factor = if let Scramble::HigherOrder { order } = scramble { order as usize } else { 1 };
        self.over(crate::tables::runtime::sobol(self.dimension * factor)?.scrambled(scramble)?)
    }

    /// The same for any net.
    pub(super) fn scrambled_net(&self, net: &Matrices, scramble: Scramble) -> Result<BySize<f64>> {
        self.over(net.to_net::<u64>()?.view().scrambled(scramble)?)
    }

    fn over(&self, net: impl crate::Source + Copy + Sync) -> Result<BySize<f64>> {
        self.variances(|seed| {
            let mut sampler = DynSampler::with_net(net, seed, Vec::new())?;
            self.sums(|points| sampler.fill_f64(points))
        })
    }

    /// Under a fresh left scramble of the `components`, before they are interlaced and shifted.
    pub(super) fn scrambled_and_interlaced(&self, components: &Matrices, factor: u32) -> Result<BySize<f64>> {
        self.variances(|seed| {
            let net = construct::interlace(&construct::left_scramble(components, seed), factor)?.to_net::<u64>()?;
            let mut sampler = DynSampler::with_net(net, seed, Vec::new())?;
            self.sums(|points| sampler.fill_f64(points))
        })
    }

    pub(super) fn lattice(&self, lattice: Lattice<&[u32]>) -> Result<BySize<f64>> {
        self.variances(|seed| {
            let mut sampler = lattice.sampler(seed);
            self.sums(|points| sampler.fill_f64(points))
        })
    }

    /// Where each size has points of its own. A size that `measure` has none for gets NaN.
    pub(super) fn size_by_size(
        &self,
        measure: impl Fn(&Self, u32) -> Result<Option<BySize<f64>>>,
    ) -> Result<BySize<f64>> {
        let each = self
            .sizes
            .clone()
            .map(|size| measure(&Self { sizes: size..=size, ..self.clone() }, size))
            .collect::<Result<Vec<_>>>()?;
        Ok((0..self.integrands.len())
            .map(|f| {
                each.iter().map(|variances| variances.as_ref().map_or(f64::NAN, |variances| variances[f][0])).collect()
            })
            .collect())
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}
