//! The contract of `PointSource`, on every source that prenet has and on one of a user's.

use prenet::transform::{inverse_normal, inverse_normal_f32, inverse_normal_fast};
use prenet::{DynSampler, Error, Goal, Integrator, Lattice, Order, PointSource, Sampler, Scramble, Seed, tables};

use crate::digest::{marginals, standard};

/// A Kronecker sequence with only the required methods. If `weighted`, its first coordinate has density 2x.
#[derive(Clone)]
pub struct Kronecker {
    seed: Seed,
    index: u64,
    weighted: bool,
}

impl Kronecker {
    /// The fractional parts of the square roots of 2, 3 and 5.
    const STEPS: [u64; 3] = [0x6a09_e667_f3bc_c908, 0xbb67_ae85_84ca_a73b, 0x3c6e_f372_fe94_f82b];

    pub fn new(weighted: bool) -> Self {
        Self { seed: 0.into(), index: 0, weighted }
    }

    fn write(&mut self, points: &mut [f64]) -> Result<(), Error> {
        let count = self.check_fill(points.len())?;
        for (place, x) in points.iter_mut().enumerate() {
            let (index, j) = (self.index + place as u64 / 3, place % 3);
            let word = index.wrapping_mul(Self::STEPS[j]).wrapping_add(self.seed.word(j));
            *x = ((word >> 12) as f64 + 0.5) * f64::EPSILON;
        }
        self.index += count as u64;
        Ok(())
    }
}

impl PointSource for Kronecker {
    type Point = [f64; 3];

    fn dimension(&self) -> usize {
        3
    }

    fn index(&self) -> u64 {
        self.index
    }

    fn remaining(&self) -> u64 {
        5000 - self.index
    }

    fn reseed(&mut self, seed: Seed) {
        (self.seed, self.index) = (seed, 0);
    }

    fn seek(&mut self, index: u64) -> Result<(), Error> {
        self.check_index(index).map(|()| self.index = index)
    }

    fn fill_f64(&mut self, points: &mut [f64]) -> Result<(), Error> {
        if self.weighted { self.check_index(u64::MAX) } else { self.write(points) }
    }

    fn is_weighted(&self) -> bool {
        self.weighted
    }

    fn fill_weighted(&mut self, points: &mut [f64], weights: &mut [f64]) -> Result<(), Error> {
        self.write(points)?;
        weights.fill(1.0);
        for (point, weight) in points.chunks_mut(3).zip(weights).filter(|_| self.weighted) {
            point[0] = point[0].sqrt();
            *weight = 0.5 / point[0];
        }
        Ok(())
    }
}

const COUNT: usize = 300;

/// The next `count` points and their weights.
fn next(source: &mut impl PointSource, count: usize) -> (Vec<f64>, Vec<f64>) {
    let (mut points, mut weights) = (vec![0.0; count * source.dimension()], vec![0.0; count]);
    source.fill_weighted(&mut points, &mut weights).unwrap();
    (points, weights)
}

fn keeps_the_contract(mut source: impl PointSource) {
    source.reseed(Seed::new(7, 1));
    let total = source.remaining();
    let (points, weights) = next(&mut source, COUNT);
    assert_eq!((source.index(), source.remaining()), (COUNT as u64, total - COUNT as u64));
    seed_and_index_decide_a_point(&mut source, &points, &weights);
    errors_change_nothing(&mut source, total);
    source.seek(0).unwrap();
    if source.is_weighted() {
        assert!(source.fill_f64(&mut points.clone()).is_err() && source.fill_u32(&mut vec![0; points.len()]).is_err());
    } else {
        assert!(weights.iter().all(|&weight| weight == 1.0) && points.iter().all(|&x| 0.0 < x && x < 1.0));
        every_fill_has_the_same_points(&mut source, &points);
        a_point_is_uniform(&mut source);
    }
    single_precision_agrees(&mut source, &weights);
}

fn seed_and_index_decide_a_point(source: &mut impl PointSource, points: &[f64], weights: &[f64]) {
    let dimension = source.dimension();
    source.reseed(Seed::new(7, 2));
    assert_ne!(next(source, COUNT).0, points);
    source.reseed(Seed::new(7, 1));
    for (start, count) in [(0, 1), (1, 130), (299, 1), (17, 0), (5, 64)] {
        source.seek(start as u64).unwrap();
        let (own, own_weights) = next(source, count);
        assert_eq!(own, points[start * dimension..][..count * dimension]);
        assert_eq!(own_weights, weights[start..][..count]);
    }
}

fn errors_change_nothing(source: &mut impl PointSource, total: u64) {
    source.seek(total - 1).unwrap();
    let (mut points, mut weights) = (vec![9.0; 2 * source.dimension()], [9.0; 2]);
    assert!(matches!(source.fill_weighted(&mut points, &mut weights), Err(Error::Exhausted { .. })));
    assert!(source.fill_weighted(&mut points[..1], &mut weights[..1]).is_err() && source.seek(total).is_err());
    assert!(points.iter().chain(&weights).all(|&x| x == 9.0));
    assert_eq!((source.index(), source.remaining()), (total - 1, 1));
}

fn every_fill_has_the_same_points<S: PointSource>(source: &mut S, points: &[f64]) {
    fn filled<S: PointSource, T: Clone + Default>(
        source: &mut S,
        fill: fn(&mut S, &mut [T]) -> Result<(), Error>,
    ) -> Vec<T> {
        let mut values = vec![T::default(); COUNT * source.dimension()];
        source.seek(0).and_then(|()| fill(source, &mut values)).unwrap();
        values
    }
    let words: Vec<u32> = points.iter().map(|x| (x * 2f64.powi(32)) as u32).collect();
    let midpoint = |word: &u32| ((word >> 9) as f32 + 0.5) / 2f32.powi(23);
    assert_eq!(filled(source, S::fill_f64), points);
    assert_eq!(filled(source, S::fill_u32), words);
    assert!(filled(source, S::fill_f32).into_iter().eq(words.iter().map(midpoint)));
    assert!(filled(source, S::fill_normal).into_iter().eq(points.iter().copied().map(inverse_normal)));
    assert!(filled(source, S::fill_normal_fast).into_iter().eq(points.iter().copied().map(inverse_normal_fast)));
    assert!(filled(source, S::fill_normal_f32).into_iter().eq(words.into_iter().map(inverse_normal_f32)));
}

fn single_precision_agrees(source: &mut impl PointSource, weights: &[f64]) {
    let (mut points, mut singles) = (vec![0.0; COUNT * source.dimension()], vec![0.0; COUNT]);
    source.reseed(Seed::new(7, 1));
    source.fill_changed_f32(&mut points, &mut singles, &mut |_| ()).unwrap();
    assert!(singles.iter().zip(weights).all(|(&single, weight)| (f64::from(single) / weight - 1.0).abs() < 1e-3));
}

fn a_point_is_uniform(source: &mut impl PointSource) {
    let mut cells = [0f64; 16];
    for seed in 0..1600 {
        source.reseed(seed.into());
        source.seek(5).unwrap();
        let (point, _) = next(source, 1);
        cells[(point[0] * 4.0) as usize * 4 + (point[point.len() - 1] * 4.0) as usize] += 1.0;
    }
    let chi_squared: f64 = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
    assert!(chi_squared < 45.0, "{chi_squared}");
}

#[test]
fn every_source_keeps_the_contract() {
    keeps_the_contract(Sampler::<3>::new(0));
    keeps_the_contract(Sampler::<40>::new(0).with_order(Order::Natural));
    keeps_the_contract(DynSampler::with_net(tables::fixed::<5, 10>(), 0, [0; 8]).unwrap());
    for scramble in [Scramble::Lms { digits: 53 }, Scramble::Owen, Scramble::Tumble, Scramble::HigherOrder { order: 2 }]
    {
        keeps_the_contract(Sampler::<3>::with_net(tables::tuned::<6>().scrambled(scramble).unwrap(), 0).unwrap());
    }
    for points in [1021, 1024, 2187] {
        let lattice = Lattice::new(&[1, 433, 229], points).unwrap();
        keeps_the_contract(lattice.sampler(0));
        keeps_the_contract(lattice.tent().sampler(0));
    }
    for plan in [&standard::PLAN, &marginals::PLAN] {
        keeps_the_contract(plan.sampler(0, [0; 16]).unwrap());
        #[cfg(feature = "alloc")]
        keeps_the_contract(Box::new(plan.sampler(0, [0; 16]).unwrap()) as prenet::BoxedSource);
    }
    keeps_the_contract(Kronecker::new(false));
    keeps_the_contract(Kronecker::new(true));
}

#[test]
fn a_users_source_is_integrated_with_its_weights_and_to_its_end() {
    for weighted in [false, true] {
        let integrator = Integrator::new(Kronecker::new(weighted), 7, Goal::Absolute(1e-12));
        let estimate = integrator.clone().integrate(|[x, y, z]| x * y * z).unwrap();
        assert_eq!((estimate.points, estimate.status), (4096, prenet::estimate::Status::BudgetSpent));
        assert!((estimate.mean - 0.125).abs() < 1e-4, "{estimate}");
        assert!((integrator.integrate_f32(|[x, y, z]| x * y * z).unwrap().mean - 0.125).abs() < 1e-4);
    }
}

#[test]
fn a_run_shows_the_points_that_it_will_evaluate() {
    let mut run = standard::PLAN.integrator(7, Goal::Log2Points(4)).replicates(3).start().unwrap();
    run.advance(5, |z| z[0]).unwrap();
    let (mut shown, mut evaluated) = (vec![0.0; 3 * 40], Vec::new());
    assert!(run.peek(&mut [0.0; 3 * 44]).is_err());
    run.peek(&mut shown).unwrap();
    let record = |z: &[f64]| {
        evaluated.extend_from_slice(z);
        z[0]
    };
    run.advance(40, record).unwrap();
    assert_eq!(shown, evaluated);
}
