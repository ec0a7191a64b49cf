//! Faure's net under one of its randomizations, as a source of points.

use crate::offline::construct::PrimeNet;
use crate::{Error, Order, PointSource, Seed};

/// Makes the randomized net from the plain one.
pub(crate) type Randomize = fn(PrimeNet, Seed) -> PrimeNet;

pub(crate) struct FaureSampler<'a> {
    plain: &'a PrimeNet,
    randomize: Randomize,
    randomized: PrimeNet,
    order: Order,
    index: u64,
}

impl<'a> FaureSampler<'a> {
    pub(crate) fn new(plain: &'a PrimeNet, randomize: Randomize, seed: Seed, order: Order) -> Self {
        Self { plain, randomize, randomized: randomize(plain.clone(), seed), order, index: 0 }
    }
}

impl PointSource for FaureSampler<'_> {
    type Point = [f64];

    fn dimension(&self) -> usize {
        self.plain.dimension()
    }

    fn index(&self) -> u64 {
        self.index
    }

    fn remaining(&self) -> u64 {
        self.plain.points() - self.index
    }

    fn reseed(&mut self, seed: Seed) {
        *self = Self::new(self.plain, self.randomize, seed, self.order);
    }

    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.check_index(index)?;
        self.index = index;
        Ok(())
    }

    fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error> {
        let count = self.check_fill(points.len())?;
        self.randomized.fill(self.index, self.order, points)?;
        self.index += count as u64;
        Ok(())
    }

    fn base(&self) -> u64 {
        self.plain.base().into()
    }
}
