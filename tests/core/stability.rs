//! The bits that are promised for good. A failure here is a breaking change: fix the code, not the
//! value. The values for seeds and scrambles come from a separate implementation of the documented rules.

use prenet::tables::{self, runtime};
use prenet::{Net, Sampler, Seed};

/// `.ci/cross.py` reads these values, and compares every platform with them.
const DIGEST: u64 = 0xdf744a09a701cb87;
const ADDITIONS: u64 = 0xa635f382e52a679c;
const SIMULATION: u64 = 0x8b15c46d1c0004c8;
const OUTCOMES: u64 = 0xe15eb4bed823e8bd;
const WARPS_AND_COLUMNS: u64 = 0xc240_fa45_e0f6_d093;

fn checksum(nets: impl IntoIterator<Item = Net>) -> u64 {
    let add = |sum: u64, net: Net| {
        (0..64)
            .filter_map(|c| net.column(c))
            .flatten()
            .fold(sum, |sum, &word| sum.wrapping_mul(1_000_003).wrapping_add(word.into()))
    };
    nets.into_iter().fold(0, add)
}

#[test]
fn the_tables() {
    let tuned = checksum((1..=32).map(|dimension| runtime::tuned(dimension).unwrap()));
    let fixed =
        checksum((2..=16).flat_map(|dimension| (6..=20).map(move |size| runtime::fixed(dimension, size).unwrap())));
    assert_eq!(
        [tuned, checksum(runtime::sequence(1024)), fixed],
        [0x89827fc560914743, 0xe8e25a3f851b60cc, 0x143d7e6dc838be6b]
    );
}

#[test]
fn the_seed_rule() {
    let known = [
        (0, 0, [0x238275bc, 0xf89a2566]),
        (7, 0, [0x9c014791, 0x68bffcd4]),
        (7, 1, [0x2b00ded9, 0x0d691b05]),
        (u64::MAX, u64::MAX, [0x69505889, 0x2c4e71ff]),
    ];
    for (seed, replicate, expected) in known {
        let mut shift = [0; 2];
        Sampler::<2>::with_net(tables::tuned::<2>(), Seed::new(seed, replicate)).unwrap().fill_u32(&mut shift).unwrap();
        assert_eq!(shift, expected);
    }
}

#[test]
fn the_points() {
    assert_eq!(Sampler::<3>::new(7).point(1000), Ok([0.6478727114154026, 0.45700719801243395, 0.20494612667243928]));
    assert_eq!(Sampler::<33>::new(7).point(4_000_000_000).unwrap()[32], 0.8977678635856137);
}

#[test]
fn the_digest() {
    assert_eq!(crate::digest::digest(), Ok(DIGEST));
    assert_eq!(crate::digest::additions(), Ok(ADDITIONS));
    assert_eq!(crate::digest::simulation(), Ok(SIMULATION));
    assert_eq!(crate::digest::outcomes(), Ok(OUTCOMES));
    assert_eq!(crate::digest::warps_and_columns(), Ok(WARPS_AND_COLUMNS));
}

#[cfg(feature = "sobol")]
#[test]
fn the_scrambles() {
    let known = [
        (prenet::Scramble::Owen, [0x28d192c58232ed2e, 0xaefd3219dd397c3d]),
        (prenet::Scramble::HigherOrder { order: 3 }, [0x471cd1fdf686a5e2, 0x3a5a3d5a6ecc19c4]),
        (prenet::Scramble::Lms { digits: 40 }, [0xb67e98d7cd800000, 0x7ef841a1b9800000]),
        (prenet::Scramble::Tumble, [0x967d59de80000000, 0x51ba330580000000]),
    ];
    for (scramble, expected) in known {
        let (mut sampler, mut words) =
            (Sampler::<2>::with_net(tables::sobol::<6>().scrambled(scramble).unwrap(), 7).unwrap(), [0; 2]);
        sampler.seek(1000).and_then(|()| sampler.fill_u64(&mut words)).unwrap();
        assert_eq!(words, expected, "{scramble:?}");
    }
}

/// The values are from `scipy.stats.qmc.Sobol(d, scramble=False, bits=32)`.
#[cfg(feature = "sobol")]
#[test]
fn unshifted_sobol_is_scipys() {
    let (zeros, mut storage, mut words) = (vec![0; 21_201], vec![0; 21_201], vec![0; 21_201 * 1024]);
    prenet::DynSampler::with_shift(runtime::sobol(21_201).unwrap(), &zeros, &mut storage[..])
        .unwrap()
        .fill_u32(&mut words)
        .unwrap();
    assert_eq!(
        (1u64..).zip(&words).fold(0u64, |sum, (place, &word)| sum.wrapping_add(place * u64::from(word))),
        5160557600554614784
    );

    let mut sampler = Sampler::<5>::with_shift(tables::sobol::<5>(), &[0; 5]).unwrap();
    sampler.seek(3_000_001).and_then(|()| sampler.fill_u32(&mut words[..5])).unwrap();
    assert_eq!(words[..5], [2242173952, 2884432896, 3663225856, 1739992064, 4258366464]);
}
