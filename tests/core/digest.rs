//! Numbers that depend on every kind of output. The cross-platform probes include this file, so
//! it is `no_std` and fits a microcontroller.

use prenet::estimate::Log;
use prenet::simulate::{Draw, Ensemble, Stream, Streams, scratch_len};
use prenet::transform::{
    Atom, BridgeStep, BrownianBridge, CorrelatedNormals, Discrete, Limits, Marginal, PrincipalComponents,
};
use prenet::{
    Columns, DynSampler, Error, Goal, Integrator, Order, Outcomes, Paths, Plan, PointSource, Sampler, Scramble, tables,
};

#[path = "../data/plan-correlated-v1.rs"]
pub mod correlated;
#[path = "../data/plan-marginals-v1.rs"]
pub mod marginals;
#[path = "../data/quantiles-v1.rs"]
mod quantiles;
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
        let estimate = integrator.replicates(8).warp(false).integrate(|[x, y, z]| 1.0 / (1.0 + x * y + z))?;
        self.floats(&[estimate.mean, estimate.standard_error, estimate.median]);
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
        let mut moved = points;
        Limits::new(&[0.0, f64::NEG_INFINITY, 2.0], &[f64::INFINITY; 3])?.apply(&mut moved)?;
        self.floats(&moved);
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
        integrate().map(|estimate| self.floats(&[estimate.mean, estimate.standard_error]))
    }
}

impl Digest {
    #[inline(never)]
    fn streams(&mut self) -> Result<(), Error> {
        let mut streams = Streams::fixed::<6, 8>(7);
        let weather = Discrete::categorical(&[6.0, 3.0, 1.0], [Atom::default(); 3])?;
        // Enough runs that some draws fall past the tables of the normal and the exponential.
        for index in 0..256 {
            let mut stream = streams.stream(index)?;
            self.floats(&[stream.normal(), stream.exponential()]);
            let [mut first, mut second] = stream.split();
            self.floats(&[first.uniform(), first.draw(&weather), first.draw(&quantiles::QUANTILES)]);
            self.singles(&[second.uniform_f32(), second.normal_f32(), second.exponential_f32()]);
            let mut owned = first.detach([0; 2])?;
            self.add([owned.poisson(index as f64)?, first.binomial(index * index, 0.3)?, stream.integer(3..1000)?]);
        }
        Ok(())
    }

    #[inline(never)]
    fn families(&mut self) -> Result<(), Error> {
        let families = "gamma:0.01,1 gamma:2.5,1 gamma:1e6,1 beta:2,5 beta:0.1,900,scale=2,location=1 student-t:3 \
            pareto:1.5,2 poisson:3 poisson:1e6 binomial:1000,0.3 geometric:0.01 weibull:1.5,2";
        for text in families.split_whitespace() {
            let mut values = [0.0; 18];
            Sampler::<1>::new(7).fill_f64(&mut values[2..])?;
            (values[0], values[1]) = (1e-30, 1.0 - 1e-12);
            text.parse::<Marginal>()?.quantiles(&mut values);
            self.floats(&values);
        }
        let mut values = [0.0; 70];
        Sampler::<1>::new(7).fill_f64(&mut values)?;
        quantiles::QUANTILES.quantiles(&mut values);
        self.floats(&values);
        Ok(())
    }

    /// The second key has ties, and some chains end. There are enough for the radix sort, where that is used.
    #[inline(never)]
    fn ensemble<const KEYS: usize>(&mut self) -> Result<(), Error> {
        let (mut chains, mut scratch) = ([[0f32; KEYS]; 64], [0; scratch_len(4, 2, 64)]);
        let mut ensemble = Ensemble::<KEYS, 2>::with_scratch(7, &mut scratch);
        let key = |chain: &[f32; KEYS]| (chain[0] > -2.0).then_some(*chain);
        let advance = |chain: &mut [f32; KEYS], rng: &mut Stream<'_>| {
            for (j, x) in chain.iter_mut().enumerate() {
                *x += if j == 1 { f32::from(rng.uniform_f32() < 0.5) } else { rng.normal_f32() };
            }
        };
        for _ in 0..3 {
            self.add([ensemble.step(&mut chains, key, advance)? as u64]);
            self.singles(&[ensemble.resample_step(&mut chains, key, |chain| 1.0 + chain[0].abs(), advance)?]);
        }
        self.singles(chains.as_flattened());
        Ok(())
    }
}

impl Digest {
    #[inline(never)]
    fn raw_words(&mut self) -> Result<(), Error> {
        let (mut streams, mut bytes) = (Streams::fixed::<3, 8>(7), [0; 12]);
        let mut stream = streams.stream(5)?;
        let Ok(word) = rand_core::TryRng::try_next_u32(&mut stream.clone());
        let Ok(()) = rand_core::TryRng::try_fill_bytes(&mut stream, &mut bytes);
        self.add(bytes.map(u64::from).into_iter().chain([word.into()]));
        Ok(())
    }

    /// An ensemble with no keys.
    #[inline(never)]
    fn unsorted_ensemble(&mut self) -> Result<(), Error> {
        let (mut chains, mut scratch) = ([0f32; 64], [0; scratch_len(0, 1, 64)]);
        let mut ensemble = Ensemble::<0, 1>::with_scratch(7, &mut scratch);
        let advance = |x: &mut f32, rng: &mut Stream<'_>| *x += rng.normal_f32() + rng.uniform_f32();
        for _ in 0..3 {
            ensemble.step(&mut chains, |_| (), advance)?;
            self.singles(&[ensemble.resample_step(&mut chains, |_| (), |x| 1.0 + x.abs(), advance)?]);
        }
        self.singles(&chains);
        Ok(())
    }
}

impl Digest {
    #[inline(never)]
    fn hashed_columns(&mut self) -> Result<(), Error> {
        let padded = Columns::with_net(tables::sequence::<10>(), 7).padded(12)?;
        let mut words = [0u32; 70];
        for (columns, coordinate) in
            [(padded, 3), (padded.shuffled(), 3), (padded, 11), (padded.scrambled(), 2), (padded.scrambled(), 9)]
        {
            columns.fill(coordinate, (1 << 31) - 37, &mut words)?;
            self.add(words.map(u64::from));
        }
        let steps = [BridgeStep::default(); 3];
        let paths = Paths::with_columns(padded, &[0.5, 0.7, 2.0], steps)?
            .with_covariance_in(&[1.0, 0.3, 0.3, 2.0], [0.0; 16])?;
        let (mut doubles, mut singles) = ([0f64; 6 * 21], [0f32; 6 * 21]);
        for first in [0, 1001] {
            paths.fill(first, &mut doubles)?;
            self.floats(&doubles);
            paths.fill_increments(first, &mut singles)?;
            self.add(singles.map(|own| own.to_bits().into()));
        }
        let mut values = [0f32; 100];
        Sampler::<1>::scrambled(7).fill_normal_f32(&mut values)?;
        for outcomes in [Outcomes::from_scrambled(&values)?, Outcomes::from_replicates(&values, 5)?] {
            let all =
                [outcomes.mean(), outcomes.standard_deviation(), outcomes.quantile(0.2)?, outcomes.shortfall(0.8)?];
            all.iter().for_each(|estimate| self.floats(&[estimate.mean, estimate.half_width]));
        }
        Ok(())
    }
}

/// What release 2.0 adds.
pub fn warps_and_columns() -> Result<u64, Error> {
    let (mut digest, size) = (Digest(0), Goal::Log2Points(6));
    digest.hashed_columns()?;
    digest.with(|| Integrator::fixed::<5, 6>(7).replicates(4).integrate(|[x, y, .., z]| 1.0 / (1.0 + x * y + z)))?;
    digest.with(|| Integrator::fixed::<5, 6>(7).replicates(4).integrate_f32(|[x, y, .., z]| x * y + z))?;
    digest.with(|| Integrator::fixed::<5, 6>(7).replicates(4).simulate(|run| run.normal() * run.uniform()))?;
    digest.with(|| standard::PLAN.integrator(7, size).replicates(4).integrate(|z| z[0] * z[0] + z[1]))?;
    digest.with(|| prenet::Lattice::new(&[1, 19], 64)?.integrator(7, size).replicates(4).integrate(|x| x[0] * x[1]))?;
    Ok(digest.0)
}

/// What release 1.3 adds.
pub fn outcomes() -> Result<u64, Error> {
    let mut digest = Digest(0);
    digest.raw_words()?;
    digest.unsorted_ensemble()?;
    Ok(digest.0)
}

/// What release 1.2 adds.
pub fn simulation() -> Result<u64, Error> {
    let mut digest = Digest(0);
    digest.streams()?;
    digest.families()?;
    digest.ensemble::<1>()?;
    digest.ensemble::<2>()?;
    digest.ensemble::<3>()?;
    digest.ensemble::<4>()?;
    digest.with(|| {
        Integrator::fixed::<2, 6>(7)
            .replicates(4)
            .warp(false)
            .simulate(|run| run.normal() * run.normal() + run.uniform())
    })?;
    Ok(digest.0)
}

/// What release 1.1 adds.
pub fn additions() -> Result<u64, Error> {
    let mut digest = Digest(0);
    digest.fast_normals()?;
    digest.distributions()?;
    digest.lattices()?;
    [&standard::PLAN, &marginals::PLAN, &correlated::PLAN].into_iter().try_for_each(|plan| digest.plan(plan))?;
    digest.with(|| {
        standard::PLAN.integrator(7, Goal::Log2Points(6)).replicates(4).warp(false).integrate(|z| z[0] * z[0] + z[1])
    })?;
    digest.with(|| {
        Integrator::fixed::<3, 6>(7).replicates(4).warp(false).integrate_f32(|[x, y, z]| 1.0 / (1.0 + x * y + z))
    })?;
    digest
        .with(|| Integrator::fixed::<3, 6>(7).replicates(4).warp(false).integrate(|[x, y, _]| Log(-1000.0 * x - y)))?;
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
