//! One number that depends on every kind of output. The cross-platform probes include this file, so
//! it is `no_std` and fits a microcontroller.

use prenet::transform::{BridgeStep, BrownianBridge, CorrelatedNormals};
use prenet::{DynSampler, Error, Goal, Integrator, Order, Sampler, Scramble, tables};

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
}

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
