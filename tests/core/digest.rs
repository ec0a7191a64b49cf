//! Numbers that depend on every kind of output. The cross-platform probes include this file, so
//! it is `no_std` and fits a microcontroller.

use prenet::estimate::Log;
use prenet::transform::{BridgeStep, BrownianBridge, CorrelatedNormals, Limits, Marginal, PrincipalComponents};
use prenet::{DynSampler, Error, Goal, Integrator, Order, Plan, Sampler, Scramble, tables};

#[path = "../data/plan-correlated-v1.rs"]
pub mod correlated;
#[path = "../data/plan-marginals-v1.rs"]
pub mod marginals;
#[path = "../data/plan-v1.rs"]
pub mod standard;

struct Digest(u64);

impl Digest {
    fn add(&mut self, words: impl IntoIterator<Item = u64>) {
        for word in words {
            self.0 = (self.0 ^ word).wrapping_mul(0x2545_f491_4f6c_dd1d).rotate_left(29);
        }
    }

    fn floats(&mut self, values: &[f64]) {
        self.add(values.iter().map(|value| value.to_bits()));
    }

    #[inline(never)]
    fn fills(&mut self, mut sampler: Sampler<5, impl prenet::Source>) -> Result<(), Error> {
        const COUNT: u64 = 61;
        const LEN: usize = 5 * COUNT as usize;
        let (mut words, mut singles, mut doubles) = ([0; LEN], [0.0; LEN], [0.0; LEN]);
        for start in [0, (1 << 31) - 100, (1 << 32) - 4 * COUNT] {
            sampler.seek(start)?;
            sampler.fill_f64(&mut doubles)?;
            self.floats(&doubles);
            sampler.fill_u32(&mut words)?;
            self.add(words.iter().map(|&word| word.into()));
            sampler.fill_f32(&mut singles)?;
            self.add(singles.iter().map(|value| value.to_bits().into()));
            sampler.fill_normal(&mut doubles)?;
            self.floats(&doubles);
        }
        sampler.seek(u32::MAX.into())?;
        sampler.for_each(|last| self.floats(&last));
        Ok(())
    }

    #[inline(never)]
    fn transforms(&mut self) -> Result<(), Error> {
        let (mut points, mut paths) = ([0.0; 3 * 40], [0.0; 3 * 40]);
        DynSampler::with_net(tables::sequence::<3>(), 1, [0; 8])?.fill_f64(&mut points)?;
        BrownianBridge::new(&[0.1, 0.5, 2.0], [BridgeStep::default(); 3])?.apply(&points, &mut paths)?;
        CorrelatedNormals::new(&[1.0, 2.0], &[2.0, 0.3, 0.3, 1.0], [0.0; 5])?.apply(&mut points)?;
        self.floats(&paths);
        self.floats(&points);
        self.floats(&[1e-300, 1e-12, 1.0 - 1e-12].map(prenet::transform::inverse_normal));
        Ok(())
    }

    #[inline(never)]
    fn estimate(&mut self, integrator: Integrator<Sampler<3>>) -> Result<(), Error> {
        let estimate = integrator.replicates(8).integrate(|[x, y, z]| 1.0 / (1.0 + x * y + z))?;
        self.floats(&[estimate.mean, estimate.standard_error, estimate.half_width, estimate.median]);
        Ok(())
    }

    fn singles(&mut self, values: &[f32]) {
        self.add(values.iter().map(|value| value.to_bits().into()));
    }

    #[inline(never)]
    fn fast_normals(&mut self) -> Result<(), Error> {
        let (mut sampler, mut singles, mut doubles) = (Sampler::<5>::new(7), [0.0; 305], [0.0; 305]);
        for _ in 0..16 {
            sampler.fill_normal_fast(&mut doubles)?;
            self.floats(&doubles);
            sampler.fill_normal_f32(&mut singles)?;
            self.singles(&singles);
        }
        self.singles(&core::array::from_fn::<_, 33, _>(|row| {
            prenet::transform::inverse_normal_f32((0xd000_0000u64 >> row) as u32)
        }));
        Ok(())
    }

    #[inline(never)]
    fn distributions(&mut self) -> Result<(), Error> {
        let (points, mut out) = ([0.9, 0.2, 0.6], [0.0; 3]);
        PrincipalComponents::brownian(&[0.1, 0.5, 2.0], [0.0; 12])?.apply(&points, &mut out)?;
        self.floats(&out);
        self.floats(&Limits::new(&[0.0, f64::NEG_INFINITY, 2.0], &[f64::INFINITY; 3])?.map(points).0);
        self.floats(&[-30.0, -1.0, 3.0].map(prenet::transform::normal_cdf));
        let marginal = Marginal::truncated_normal(1.0, 2.0, 0.0, 9.0)?;
        self.floats(&points.map(|p| marginal.quantile(p)));
        Ok(())
    }

    #[inline(never)]
    fn plan(&mut self, plan: &Plan) -> Result<(), Error> {
        const COUNT: usize = 21;
        let (mut sampler, len) = (plan.sampler(7, [0; 9])?, COUNT * plan.dimension());
        let (mut doubles, mut singles) = ([0.0; 10 * COUNT], [0.0; 10 * COUNT]);
        for start in [0, 1000, (1 << 32) - 2 * COUNT as u64] {
            sampler.seek(start)?;
            let (points, weights) = doubles[..len + COUNT].split_at_mut(len);
            sampler.fill_f64(points, weights)?;
            let (points, weights) = singles[..len + COUNT].split_at_mut(len);
            sampler.fill_f32(points, weights)?;
            self.floats(&doubles);
            self.singles(&singles);
        }
        Ok(())
    }

    #[inline(never)]
    fn lattices(&mut self) -> Result<(), Error> {
        let (mut doubles, mut singles) = ([0.0; 3 * 50], [0.0; 3 * 50]);
        for points in [1021, 2187, 1 << 32, (1 << 32) - 5] {
            let lattice = prenet::Lattice::new(&[1, 364_981, 4_000_000_007], points)?;
            for lattice in [lattice, lattice.tent()] {
                let mut sampler = lattice.sampler(7);
                sampler.seek(points - 101)?;
                sampler.fill_f64(&mut doubles)?;
                sampler.fill_f32(&mut singles)?;
                self.floats(&doubles);
                self.singles(&singles);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn with(&mut self, integrate: impl FnOnce() -> Result<prenet::Estimate, Error>) -> Result<(), Error> {
        integrate().map(|estimate| self.floats(&[estimate.mean, estimate.standard_error, estimate.half_width]))
    }
}

/// What release 1.1 adds.
pub fn additions() -> Result<u64, Error> {
    let mut digest = Digest(0);
    digest.fast_normals()?;
    digest.distributions()?;
    digest.lattices()?;
    [&standard::PLAN, &marginals::PLAN, &correlated::PLAN].into_iter().try_for_each(|plan| digest.plan(plan))?;
    digest
        .with(|| standard::PLAN.integrator(7, Goal::Log2Points(6)).replicates(4).integrate(|z| z[0] * z[0] + z[1]))?;
    digest.with(|| Integrator::fixed::<3, 6>(7).replicates(4).integrate_f32(|[x, y, z]| 1.0 / (1.0 + x * y + z)))?;
    digest.with(|| Integrator::fixed::<3, 6>(7).replicates(4).integrate(|[x, y, _]| Log(-1000.0 * x - y)))?;
    Ok(digest.0)
}

/// What release 1.0 has.
pub fn digest() -> Result<u64, Error> {
    let mut digest = Digest(0);
    digest.fills(Sampler::new(7))?;
    digest.fills(Sampler::new(u64::MAX).with_order(Order::Natural))?;
    for scramble in [Scramble::Lms { digits: 53 }, Scramble::Owen, Scramble::Tumble, Scramble::HigherOrder { order: 2 }]
    {
        digest.fills(Sampler::<5>::with_net(tables::sequence::<10>().scrambled(scramble)?, 7)?)?;
    }
    digest.transforms()?;
    digest.estimate(Integrator::fixed::<3, 8>(7))?;
    digest.estimate(Integrator::adaptive::<3>(7, Goal::Relative(1e-6)))?;
    Ok(digest.0)
}
