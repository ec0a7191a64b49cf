//! No way of drawing in any version of `rand` does worse on a stream than on a pseudorandom generator.

use prenet::simulate::Stream;
use prenet::{DynSampler, Goal, Integrator, Net, tables};

/// So many measure a variance to 7%.
const REPLICATES: u32 = 400;
const LOG2_RUNS: u32 = 10;
const MOST_OVER_MONTE_CARLO: f64 = 1.5;

/// A name, an event and its probability.
type Way = (&'static str, fn(&mut Stream<'_>) -> bool, f64);

/// The ways that every version has, under its own names for three methods.
macro_rules! ways {
    ($random:ident, $range:ident, $bool:ident) => {{
        fn shuffled<const N: usize>(rng: &mut Stream<'_>) -> [usize; N] {
            let mut items = std::array::from_fn(|place| place);
            items.shuffle(rng);
            items
        }
        fn bytes(rng: &mut Stream<'_>) -> [u8; 12] {
            let mut bytes = [0; 12];
            rng.fill_bytes(&mut bytes);
            bytes
        }
        fn filled<T: Default + Copy>(fill: impl FnOnce(&mut [T])) -> [T; 4] {
            let mut items = [T::default(); 4];
            fill(&mut items);
            items
        }
        let ways: Vec<Way> = vec![
            ("bool", |rng| rng.$random::<bool>(), 0.5),
            ("u8", |rng| rng.$random::<u8>() < 26, 26.0 / 256.0),
            ("two u8", |rng| rng.$random::<u8>() < rng.$random::<u8>(), 255.0 / 512.0),
            ("i8", |rng| rng.$random::<i8>() < -100, 28.0 / 256.0),
            ("u16", |rng| rng.$random::<u16>() < 20_000, 20_000.0 / 65_536.0),
            ("u32", |rng| rng.$random::<u32>() < 1 << 30, 0.25),
            ("u64", |rng| rng.$random::<u64>() % 10 == 3, 0.1),
            ("u128", |rng| rng.$random::<u128>() % 6 == 0, 1.0 / 6.0),
            ("an array", |rng| rng.$random::<[u8; 8]>()[7] < 64, 0.25),
            ("f32", |rng| rng.$random::<f32>() < 0.3, 0.3),
            ("f64", |rng| rng.$random::<f64>() < 0.3, 0.3),
            ("char", |rng| u32::from(rng.$random::<char>()) % 2 == 0, 0.5),
            ("a range of u8", |rng| rng.$range(0..7u8) == 2, 1.0 / 7.0),
            ("a range of i32", |rng| rng.$range(-3..=3) == 2, 1.0 / 7.0),
            ("a range of usize", |rng| rng.$range(0..1000usize) < 123, 0.123),
            ("a wide range of u32", |rng| rng.$range(0..1_000_000_000u32) % 10 == 2, 0.1),
            ("a wide range of u64", |rng| rng.$range(0..1_000_000_000_000u64) % 10 == 2, 0.1),
            ("a range of f64", |rng| rng.$range(2.0..6.0) < 3.0, 0.25),
            ("a chance", |rng| rng.$bool(0.3), 0.3),
            ("a letter", |rng| rng.sample(Alphanumeric).is_ascii_digit(), 10.0 / 62.0),
            ("next_u32 % 6", |rng| rng.next_u32() % 6 == 0, 1.0 / 6.0),
            ("next_u32 & 1", |rng| rng.next_u32() & 1 == rng.next_u32() & 1, 0.5),
            ("next_u64 % 6", |rng| rng.next_u64() % 6 == 0, 1.0 / 6.0),
            ("the first byte", |rng| bytes(rng)[0] < 26, 26.0 / 256.0),
            ("the fourth byte", |rng| bytes(rng)[3] < 26, 26.0 / 256.0),
            ("the last byte", |rng| bytes(rng)[11] % 4 == 0, 0.25),
            ("fill of u16", |rng| filled::<u16>(|items| rng.fill(items))[1] < 1 << 14, 0.25),
            ("fill of u32", |rng| filled::<u32>(|items| rng.fill(items))[0] < 1 << 30, 0.25),
            ("a shuffle of 4", |rng| shuffled::<4>(rng)[0] == 0, 0.25),
            ("the end of a shuffle of 4", |rng| shuffled::<4>(rng)[3] == 1, 0.25),
            ("a shuffle of 12", |rng| shuffled::<12>(rng)[5] < 3, 0.25),
            ("a shuffle of 52", |rng| shuffled::<52>(rng)[0] < 13, 0.25),
            ("a partial shuffle", |rng| [0, 1, 2, 3, 4, 5].partial_shuffle(rng, 2).0[0] == 0, 1.0 / 6.0),
            ("choose from a slice", |rng| [0, 1, 2, 3, 4].choose(rng) == Some(&1), 0.2),
            ("choose by weight", |rng| [1, 2, 7].choose_weighted(rng, |&weight| weight).unwrap() == &2, 0.2),
            ("choose from an iterator", |rng| (0..10).filter(|i| i % 2 == 0).choose(rng) == Some(2), 0.2),
            ("choose stably", |rng| (0..5).choose_stable(rng) == Some(2), 0.2),
            ("a few indices", |rng| index::sample(rng, 20, 5).iter().any(|i| i == 7), 0.25),
            ("many indices", |rng| index::sample(rng, 200, 50).iter().any(|i| i == 7), 0.25),
        ];
        ways
    }};
}

fn check(ways: &[Way]) {
    let nets: [Net; 3] = [tables::fixed::<4, LOG2_RUNS>(), tables::fixed::<16, LOG2_RUNS>(), tables::sequence::<64>()];
    let mut failures = Vec::new();
    for net in nets {
        for &(name, event, chance) in ways {
            let sampler = DynSampler::with_net(net, 0, Vec::new()).unwrap();
            let integrator = Integrator::new(sampler, 7, Goal::Log2Points(LOG2_RUNS)).replicates(REPLICATES);
            let estimate = integrator.simulate(|stream| f64::from(event(stream))).unwrap();
            let of_monte_carlo = chance * (1.0 - chance) / estimate.evaluations() as f64;
            let ratio = estimate.standard_error.powi(2) / of_monte_carlo;
            println!("{name}, on {} coordinates: {ratio:.2}", net.dimension());
            if ratio > MOST_OVER_MONTE_CARLO || (estimate.mean - chance).powi(2) > 25.0 * of_monte_carlo {
                failures.push(format!("{name}, on {} coordinates: {estimate}, {ratio:.2} times", net.dimension()));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn rand_0_8() {
    use rand08::distributions::Alphanumeric;
    use rand08::prelude::*;
    use rand08::seq::index;
    check(&ways!(r#gen, gen_range, gen_bool));
}

#[test]
fn rand_0_9() {
    use rand::distr::Alphanumeric;
    use rand::prelude::*;
    use rand::seq::index;
    check(&ways!(random, random_range, random_bool));
}

#[test]
fn rand_0_10() {
    use rand10::distr::Alphanumeric;
    use rand10::prelude::*;
    use rand10::seq::index;
    check(&ways!(random, random_range, random_bool));
}
