//! What every sampler promises, on every kind of net.

use prenet::{DynSampler, Error, Net, Order, Sampler, Scramble, Seed, Source, tables};
use proptest::prelude::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Single draws, cut fills, seeks and random access all give the same points.
fn agrees(net: impl Source + Clone, order: Order, start: u64, counts: &[usize]) {
    let fresh = || Sampler::<3>::with_net(net.clone(), 7).unwrap().with_order(order);
    let (mut drawn, mut filled) = (fresh(), fresh());
    let mut dynamic = DynSampler::with_net(net.clone(), 7, [Default::default(); 9]).unwrap().with_order(order);
    assert_eq!(drawn.nth(start as usize), fresh().point(start).ok());
    filled.seek(start + 1).unwrap();
    dynamic.seek(start + 1).unwrap();
    for &count in counts {
        let expected: Vec<f64> = drawn.by_ref().take(count).flatten().collect();
        let (mut doubles, mut singles, mut words, mut wide) =
            (vec![0.0; 3 * count], vec![0.0; 3 * count], vec![0; 3 * count], vec![0; 3 * count]);
        filled.clone().fill_f32(&mut singles).unwrap();
        filled.clone().fill_u32(&mut words).unwrap();
        filled.clone().fill_u64(&mut wide).unwrap();
        filled.fill_f64(&mut doubles).unwrap();
        assert_eq!(doubles, expected);
        for (i, x) in expected.iter().enumerate() {
            assert_eq!((words[i], (wide[i] >> 32) as u32), ((x * 2f64.powi(32)) as u32, words[i]));
            assert_eq!(f64::from(singles[i]), ((x * 2f64.powi(23)).floor() + 0.5) / 2f64.powi(23));
        }
        dynamic.fill_f64(&mut doubles).unwrap();
        assert_eq!(doubles, expected);
    }
    let mut point = [0.0; 3];
    dynamic.point(start, &mut point).unwrap();
    assert_eq!((Ok(point), drawn.next()), (filled.point(start), filled.next()));
}

proptest! {
    #![proptest_config(crate::seeded(40))]

    #[test]
    fn every_way_of_drawing_agrees(start in prop_oneof![0..9u64, 0..(1u64 << 32) - 3000], natural: bool, counts in prop::collection::vec(prop_oneof![0..40usize, 0..600usize], 1..5)) {
        let order = if natural { Order::Natural } else { Order::Gray };
        agrees(tables::tuned::<3>(), order, start, &counts);
        for scramble in [Scramble::Lms { digits: 40 }, Scramble::Owen, Scramble::Tumble] {
            agrees(tables::tuned::<3>().scrambled(scramble)?, order, start, &counts);
        }
        agrees(tables::tuned::<9>().scrambled(Scramble::HigherOrder { order: 3 })?, order, start, &counts);
    }

    #[test]
    fn fills_are_the_matrix_product(dimension in prop_oneof![1..40usize, 40..1200usize], start in 0..u64::MAX - 300, count in 1..200usize, natural: bool) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(start);
        let words: Vec<u64> = (0..65 * dimension).map(|_| rng.next_u64()).collect();
        let (shift, columns) = words.split_at(dimension);
        let order = if natural { Order::Natural } else { Order::Gray };
        let mut storage = vec![0; dimension];
        let mut sampler = DynSampler::with_shift(Net::new(columns, dimension)?, shift, &mut storage[..])?;
        sampler.seek(start)?;
        let mut out = vec![0; count * dimension];
        sampler.with_order(order).fill_u64(&mut out)?;
        for (e, &word) in out.iter().enumerate() {
            let (index, j) = (start + (e / dimension) as u64, e % dimension);
            let digits = if natural { index } else { index ^ (index >> 1) };
            prop_assert_eq!(word, (0..64).fold(shift[j], |sum, c| sum ^ ((digits >> c & 1) * columns[c * dimension + j])));
        }
    }
}

#[test]
fn extreme_words_stay_inside_the_unit_interval() {
    fn check<W: prenet::Word>(extremes: [W; 2], zero_columns: &[W]) {
        let sampler = Sampler::<2>::with_shift(Net::new(zero_columns, 2).unwrap(), &extremes).unwrap();
        let (mut doubles, mut singles, mut normals) = ([0.0; 512], [0.0; 512], [0.0; 512]);
        sampler.clone().fill_f64(&mut doubles).unwrap();
        sampler.clone().fill_f32(&mut singles).unwrap();
        sampler.clone().fill_normal(&mut normals).unwrap();
        assert!(doubles.into_iter().chain(singles.map(f64::from)).all(|x| 0.0 < x && x < 1.0));
        assert!(normals.chunks(2).all(|z| z[0].is_finite() && z[0] < -6.0 && z[0] == -z[1]));
    }
    check([0, u32::MAX], &[0; 16]);
    check([0, u64::MAX], &[0; 16]);
}

#[test]
fn the_end_is_an_error_that_writes_and_moves_nothing() {
    for net in [tables::fixed::<2, 6>(), tables::tuned::<2>()] {
        let (mut sampler, end) = (Sampler::<2>::with_net(net, 7).unwrap(), 1 << net.log2_points());
        sampler.seek(end - 2).unwrap();
        let mut out = [9.0; 6];
        assert!(matches!(sampler.fill_f64(&mut out), Err(Error::Exhausted { requested: 3, remaining: 2, .. })));
        assert!(matches!(sampler.fill_normal(&mut out), Err(Error::Exhausted { .. })));
        assert!(matches!(sampler.fill_f64(&mut out[..3]), Err(Error::PartialPoint { .. })));
        assert!(sampler.seek(end).is_err() && sampler.seek(u64::MAX).is_err() && sampler.point(end).is_err());
        assert_eq!((out, sampler.index(), sampler.size_hint()), ([9.0; 6], end - 2, (2, Some(2))));
        assert_eq!(sampler.clone().last(), sampler.point(end - 1).ok());
        assert_eq!(sampler.by_ref().count(), 2);
        assert_eq!((sampler.nth(usize::MAX), sampler.fill_f64(&mut [])), (None, Ok(())));
        sampler.seek(1).unwrap();
        assert_eq!(sampler.next(), Sampler::<2>::with_net(net, 7).unwrap().nth(1));
    }
}

#[test]
fn bad_shapes_are_refused_with_the_value_and_the_limit() {
    assert!(
        tables::runtime::extensible(1025).unwrap_err().to_string().starts_with("dimension is 1025, outside 1..=1024: ")
    );
    assert!(
        tables::runtime::extensible(0).is_err()
            && tables::runtime::fixed(2, 21).is_err()
            && tables::runtime::sized(2, 33).is_err()
    );
    assert!(Sampler::<3>::with_net(tables::tuned::<2>(), 0).is_err());
    assert!(Sampler::<2>::with_shift(tables::tuned::<2>(), &[1]).is_err());
    assert!(matches!(
        DynSampler::with_net(tables::tuned::<3>(), 0, [0; 2]),
        Err(Error::Capacity { capacity: 2, needed: 3, .. })
    ));
    assert!(Net::new(&[0u32; 5], 2).is_err() && Net::new(&[0u32; 65], 1).is_err() && Net::new(&[0u32; 4], 0).is_err());
}

#[test]
fn a_generator_gives_one_word_for_each_coordinate() {
    let rng = || Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut reference, mut fixed, mut dynamic) = (rng(), [0; 3], [0; 3]);
    Sampler::<3>::with_rng(tables::tuned::<3>(), &mut rng()).unwrap().fill_u32(&mut fixed).unwrap();
    DynSampler::with_rng(tables::tuned::<3>(), &mut rng(), heapless::Vec::<u32, 8>::new())
        .unwrap()
        .fill_u32(&mut dynamic)
        .unwrap();
    assert_eq!([fixed, dynamic], [[(); 3].map(|()| reference.next_u32()); 2]);
}

#[test]
fn neighbouring_seeds_and_replicates_give_unrelated_shifts() {
    let shift = |seed, replicate| {
        Sampler::<2>::with_net(tables::tuned::<2>(), Seed::new(seed, replicate)).unwrap().point(0).unwrap()
    };
    let pairs: [&dyn Fn(u64) -> [f64; 2]; 4] = [
        &|i| shift(i, 0),
        &|i| [shift(i, 0)[0], shift(i + 1, 0)[0]],
        &|i| [shift(0, i)[0], shift(0, i + 1)[0]],
        &|i| [shift(i + 1, 0)[1], shift(i, 1)[1]],
    ];
    for pair in pairs {
        let mut cells = [0f64; 64];
        (0..6400).map(|i| pair(2 * i)).for_each(|[x, y]| cells[(x * 8.0) as usize * 8 + (y * 8.0) as usize] += 1.0);
        let chi_squared: f64 = cells.iter().map(|count| (count - 100.0).powi(2) / 100.0).sum();
        assert!((30.0..110.0).contains(&chi_squared), "{chi_squared}");
    }
}

#[test]
fn a_sampler_is_its_point_and_32_bytes() {
    assert!(size_of::<Sampler<8>>() <= 4 * 8 + 32);
}
