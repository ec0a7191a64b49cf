//! The run-time randomizations are unbiased, and keep what they should.

use prenet::{Goal, Integrator, Sampler, Scramble, Seed, Source, tables};

const ALL: [Scramble; 5] = [
    Scramble::Lms { digits: 31 },
    Scramble::Lms { digits: 64 },
    Scramble::Owen,
    Scramble::Tumble,
    Scramble::HigherOrder { order: 2 },
];

fn words<const D: usize>(net: impl Source, seed: impl Into<Seed>, log2_points: u32) -> Vec<[u64; D]> {
    let mut words = vec![[0; D]; 1 << log2_points];
    Sampler::<D>::with_net(net, seed).unwrap().fill_u64(words.as_flattened_mut()).unwrap();
    words
}

/// The t-value of a plane point set, by counting the points in every box.
fn t_by_counting(points: &[[u64; 2]]) -> u32 {
    let k = points.len().ilog2();
    let is_even = |x_digits: u32, y_digits: u32| {
        let mut counts = vec![0; 1 << (x_digits + y_digits)];
        let leading = |word: u64, digits: u32| (word >> 1 >> (63 - digits)) as usize;
        points.iter().for_each(|&[x, y]| counts[leading(x, x_digits) << y_digits | leading(y, y_digits)] += 1);
        counts.iter().all(|&count| count == counts[0])
    };
    (0..=k).find(|t| (0..=k - t).all(|x_digits| is_even(x_digits, k - t - x_digits))).unwrap()
}

#[test]
fn every_point_is_uniform() {
    for scramble in ALL {
        let mut sampler = Sampler::<2>::with_net(tables::tuned::<4>().scrambled(scramble).unwrap(), 0).unwrap();
        // The leading digits of point 0, and middle digits of a later one.
        for (index, scale) in [(0, 1.0), (37, 1024.0), (37, 2f64.powi(27))] {
            let mut cells = [0f64; 64];
            for seed in 0..6400 {
                sampler.reseed(seed);
                let [x, y] = sampler.point(index).unwrap().map(|x| ((x * scale).fract() * 8.0) as usize);
                cells[8 * x + y] += 1.0;
            }
            let chi_squared: f64 = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
            assert!((30.0..110.0).contains(&chi_squared), "{scramble:?} {index} {chi_squared}");
        }
    }
}

#[test]
fn estimates_from_four_points_are_unbiased() {
    for scramble in ALL {
        let sampler = Sampler::<2>::with_net(tables::tuned::<4>().scrambled(scramble).unwrap(), 0).unwrap();
        let mean = |seed| {
            Integrator::new(sampler.clone(), seed, Goal::Log2Points(2)).integrate(|[x, y]| x * x * y).unwrap().mean
        };
        let errors: Vec<f64> = (0..500).map(|seed| mean(seed) - 1.0 / 6.0).collect();
        assert!(
            errors.iter().sum::<f64>().abs() < 3.5 * errors.iter().map(|error| error * error).sum::<f64>().sqrt(),
            "{scramble:?}"
        );
    }
}

#[test]
fn scrambles_keep_the_t_value_of_every_pair() {
    let net = tables::tuned::<8>();
    let pairs = |points: Vec<[u64; 8]>| {
        (1..8)
            .flat_map(|j| (0..j).map(move |i| (i, j)))
            .map(|(i, j)| t_by_counting(&points.iter().map(|point| [point[i], point[j]]).collect::<Vec<_>>()))
            .collect::<Vec<_>>()
    };
    let expected = pairs(words(net, 0, 9));
    assert!(expected[0] == 0 && expected.iter().any(|&t| t > 1));
    for scramble in &ALL[..4] {
        assert_eq!(pairs(words(net.scrambled(*scramble).unwrap(), 5, 9)), expected, "{scramble:?}");
    }
    // Interlacing a (0, k, 2)-net gives a (0, k, 1)-net.
    let mut cells: Vec<u64> = words::<1>(net.scrambled(ALL[4]).unwrap(), 5, 9).iter().map(|[x]| x >> 55).collect();
    cells.sort_unstable();
    assert!(cells.into_iter().eq(0..512));
}

#[test]
fn tumbling_reorders_a_shift_of_the_same_points() {
    let unshifted =
        |points: Vec<[u64; 2]>| points.iter().map(|[x, y]| [x ^ points[0][0], y ^ points[0][1]]).collect::<Vec<_>>();
    let net = tables::tuned::<2>();
    let (mut plain, mut tumbled) =
        (unshifted(words(net, 0, 8)), unshifted(words(net.scrambled(Scramble::Tumble).unwrap(), 5, 8)));
    assert_ne!(plain, tumbled);
    plain.sort_unstable();
    tumbled.sort_unstable();
    assert_eq!(plain, tumbled);
}

#[test]
fn owens_scramble_is_nested_and_not_linear() {
    let net = tables::tuned::<1>();
    let (plain, scrambled) = (words::<1>(net, 0, 7), words::<1>(net.scrambled(Scramble::Owen).unwrap(), 5, 7));
    for (a, b) in (0..128).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert_eq!((plain[a][0] ^ plain[b][0]).leading_zeros(), (scrambled[a][0] ^ scrambled[b][0]).leading_zeros());
    }
    assert_ne!(scrambled[..4].iter().fold(0, |sum, [x]| sum ^ x), 0);
}

/// The power of n by which the error falls from 2^8 to 2^16 points, for an integral of one.
fn rate<const D: usize>(order: u32, f: fn(&[f64; D]) -> f64) -> f64 {
    let net = tables::tuned::<6>().scrambled(Scramble::HigherOrder { order }).unwrap();
    let error = |size| {
        let integrator = Integrator::new(Sampler::<D>::with_net(net, 0).unwrap(), 1, Goal::Log2Points(size));
        let estimate = integrator.replicates(16).integrate(f).unwrap();
        assert!((estimate.mean - 1.0).abs() < 2.0 * estimate.half_width);
        estimate.standard_error
    };
    (error(8) / error(16)).log2() / 8.0
}

#[test]
fn higher_order_scrambling_reaches_dicks_rates_in_one_dimension() {
    for order in 1..=3 {
        let rate = rate(order, |[x]| x * x.exp());
        assert!((rate - (f64::from(order) + 0.5)).abs() < 0.4, "order {order}: {rate}");
    }
}

/// In two dimensions the logarithms and Sobol's t-value hold order 3 back at these sizes.
#[test]
fn higher_orders_beat_owens_rate_in_two_dimensions() {
    let rates = [1, 2, 3].map(|order| rate(order, |[x, y]| y * (x * y).exp() / (std::f64::consts::E - 2.0)));
    assert!((1.3..1.7).contains(&rates[0]) && (2.1..2.7).contains(&rates[1]) && rates[2] > 2.0, "{rates:?}");
}

#[test]
fn bad_scrambles_are_refused() {
    for scramble in [
        Scramble::Lms { digits: 0 },
        Scramble::Lms { digits: 65 },
        Scramble::HigherOrder { order: 0 },
        Scramble::HigherOrder { order: 4 },
    ] {
        assert!(tables::tuned::<3>().scrambled(scramble).is_err());
    }
}
