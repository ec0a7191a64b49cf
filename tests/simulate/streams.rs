//! Streams: their rule, their lanes, and simulators with known means.

use prenet::simulate::{Draw, Stream, Streams};
use prenet::{DynSampler, Goal, Integrator, Sampler, Seed};
use rand::{Rng, RngExt};

use crate::simulators::{Basket, Insurance, Queue, Simulator, Slab};
use crate::{assert_says, assert_unbiased};

fn split_mix(key: u64, counter: u64) -> u64 {
    let mut generator: rand_xoshiro::SplitMix64 =
        rand::SeedableRng::seed_from_u64(key.wrapping_add(counter.wrapping_mul(0x9e37_79b9_7f4a_7c15)));
    generator.next_u64()
}

/// Word `number`, from 1, of the wyrand generator that starts at `state`.
fn wyrand(state: u64, number: u64) -> u64 {
    let state = state.wrapping_add(number.wrapping_mul(0x2d35_8dcc_aa6c_78a5));
    let product = u128::from(state) * u128::from(state ^ 0x8bb8_4b93_962e_acc9);
    (product ^ (product >> 64)) as u64
}

#[test]
fn the_words_follow_the_documented_rule() {
    let (seed, mut point) = (Seed::new(7, 3), [0; 3]);
    let mut sampler = Sampler::<3>::new(0);
    sampler.reseed(seed);
    sampler.seek(5).and_then(|()| sampler.fill_u32(&mut point)).unwrap();
    let key = split_mix(split_mix(7, 0), 3);
    assert_eq!(seed.word(1), split_mix(key, 1));
    let state = split_mix(split_mix(key, u64::MAX - 1), 5);

    let mut streams = Streams::new(sampler, seed, [0; 3]).unwrap();
    let mut stream = streams.stream(5).unwrap();
    for (number, coordinate) in (1..).zip(point) {
        assert_eq!(stream.next_u64(), u64::from(coordinate) << 32 | wyrand(state, number) & 0xffff_ffff);
    }
    assert_eq!((stream.next_u64(), stream.draws_past_net()), (wyrand(state, 4), 1));
    let [_, mut second] = streams.stream(5).unwrap().split();
    let lane = split_mix(split_mix(state, 0), 2);
    let word = second.clone().next_u64();
    let mut bytes = [0; 3];
    second.clone().fill_bytes(&mut bytes);
    assert_eq!(bytes, [(word >> 56) as u8, (split_mix(word, 0) >> 56) as u8, (split_mix(word, 0) >> 48) as u8]);
    assert_eq!(second.next_u32(), point[1] & 0xffff_0000 | wyrand(lane, 1) as u32 & 0xffff);
    assert_eq!(second.next_u64(), wyrand(lane, 2));
}

fn coordinate(rng: &mut impl Rng) -> u32 {
    (rng.next_u64() >> 32) as u32
}

#[test]
fn lanes_share_out_the_coordinates_that_are_left() {
    let mut streams = Streams::fixed::<12, 8>(7);
    let mut stream = streams.stream(9).unwrap();
    let point: Vec<u32> = (0..12).map(|_| coordinate(&mut stream)).collect();

    let mut stream = streams.stream(9).unwrap();
    assert_eq!(coordinate(&mut stream), point[0]);
    let [mut odd, mut even] = stream.split();
    assert_eq!(coordinate(&mut even), point[2]);
    let [mut fours, mut sixes] = even.split();
    let mut owned = odd.detach(Vec::new()).unwrap();
    assert_eq!([(); 6].map(|()| coordinate(&mut owned)), [1, 3, 5, 7, 9, 11].map(|j| point[j]));
    assert_eq!(
        [coordinate(&mut sixes), coordinate(&mut fours), coordinate(&mut fours), coordinate(&mut sixes)],
        [6, 4, 8, 10].map(|j| point[j])
    );
    assert_eq!((stream.draws_past_net(), owned.draws_past_net()), (0, 0));

    let past = [
        coordinate(&mut stream),
        coordinate(&mut odd),
        coordinate(&mut even),
        coordinate(&mut fours),
        coordinate(&mut sixes),
        coordinate(&mut owned),
    ];
    assert!(past.iter().enumerate().all(|(i, word)| !point.contains(word) && !past[..i].contains(word)));
    assert_eq!((stream.draws_past_net(), owned.draws_past_net()), (5, 1));
}

#[test]
fn clones_give_two_designs_the_same_draws() {
    fn wait(load: f64, stream: &mut prenet::simulate::Stream<'_>) -> f64 {
        let [mut arrivals, mut services] = stream.split();
        (0..30).fold(0.0, |wait, _| f64::max(wait + load * services.exponential() - arrivals.exponential(), 0.0))
    }
    let on_net = || integrator(32, 10, 7);
    assert_eq!(on_net().simulate(|stream| wait(0.8, &mut stream.clone()) - wait(0.8, stream)).unwrap().mean, 0.0);
    let common = on_net().simulate(|stream| wait(0.8, &mut stream.clone()) - wait(0.75, stream)).unwrap();
    let apart = on_net().simulate(|stream| wait(0.8, stream) - wait(0.75, stream)).unwrap();
    assert_unbiased(apart, common.mean);
    assert!(8.0 * common.half_width < apart.half_width, "{common} {apart}");
}

fn integrator(dimension: usize, log2_runs: u32, seed: u64) -> Integrator<DynSampler<prenet::Columns, Vec<u32>>> {
    Integrator::new(DynSampler::new(dimension, 0).unwrap(), seed, Goal::Log2Points(log2_runs))
}

fn check_unbiased<S: Simulator>(simulator: &S, wide: usize, log2_runs: u32) {
    for dimension in [2, wide] {
        let integrator = integrator(dimension, log2_runs, 7);
        assert_unbiased(integrator.clone().simulate(|stream| simulator.on_rand_distr(stream)).unwrap(), S::MEAN);
        assert_unbiased(integrator.try_simulate(|stream| simulator.by_inversion(stream)).unwrap(), S::MEAN);
    }
}

#[test]
fn simulators_are_unbiased_on_wide_nets_and_narrow() {
    check_unbiased(&Queue, 256, 12);
    check_unbiased(&Slab, 256, 13);
    check_unbiased(&Insurance::new().unwrap(), 64, 13);
    check_unbiased(&Basket::new().unwrap(), 1024, 9);
}

#[test]
fn intervals_cover() {
    fn covered<S: Simulator>(simulator: &S, dimension: usize) -> usize {
        let estimate = |seed| integrator(dimension, 6, seed).try_simulate(|stream| simulator.by_inversion(stream));
        (0..300).filter(|&seed| estimate(seed).unwrap().interval().contains(&S::MEAN)).count()
    }
    let insurance = Insurance::new().unwrap();
    let counts = [covered(&Queue, 256), covered(&Slab, 32), covered(&insurance, 32), covered(&insurance, 2)];
    println!("{counts:?} of 300");
    assert!(counts.iter().all(|&count| count >= 276), "{counts:?} of 300");
}

#[test]
fn inversion_gains() {
    let insurance = Insurance::new().unwrap();
    let usual = Integrator::fixed::<32, 12>(7).simulate(|stream| {
        // A second split is pseudorandom.
        let _ = stream.split::<1>();
        insurance.on_rand_distr(stream)
    });
    let inverted = Integrator::fixed::<32, 12>(7).try_simulate(|stream| insurance.by_inversion(stream));
    assert!(usual.unwrap().standard_error > 4.0 * inverted.unwrap().standard_error);
}

#[test]
fn rands_own_methods_read_the_coordinate() {
    let [share, die, coin] = Integrator::fixed::<3, 10>(7)
        .simulate(|stream| [stream.random(), stream.random_range(1..=6).into(), stream.random_bool(0.3).into()])
        .unwrap();
    for (estimate, truth) in [(share, 0.5), (die, 3.5), (coin, 0.3)] {
        assert!((estimate.mean - truth).abs() < 1e-3 && estimate.standard_error < 3e-4, "{estimate}");
    }
}

#[test]
fn a_failed_run_can_be_replayed() {
    let run = |stream: &mut Stream<'_>| (0..20).map(|_| stream.normal()).sum::<f64>();
    let mut results = Vec::new();
    let failure = Integrator::fixed::<4, 8>(7).try_simulate(|stream| {
        results.push(run(stream));
        if results.len() == 3 * 256 + 18 { Err("overflow") } else { Ok(0.0) }
    });
    assert!(matches!(failure, Err(prenet::estimate::Failure::Integrand("overflow"))));
    let mut replayed = None;
    Integrator::fixed::<4, 8>(7).replay(3, 17, |stream| replayed = Some(run(stream))).unwrap();
    assert_eq!(results.pop(), replayed);
}

#[cfg(feature = "rayon")]
#[test]
fn threads_change_no_bit() {
    let run = |stream: &mut Stream<'_>| [Queue.on_rand_distr(stream), stream.uniform()];
    let integrator = Integrator::adaptive::<16>(7, Goal::Relative(1e-2));
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| integrator.clone().par_simulate(run)), integrator.clone().simulate(run));
    }
}

#[path = "../data/plan-v1.rs"]
mod fitted;

#[test]
fn weighted_points_are_refused() {
    assert_says(fitted::PLAN.integrator(7, Goal::Log2Points(4)).simulate(|stream| stream.uniform()).err(), "weights");
}
