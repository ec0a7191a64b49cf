//! The estimator.

use prenet::estimate::Status;
use prenet::{DynSampler, Error, Goal, Integrator, Sampler, Seed, tables};
use proptest::prelude::*;

fn smooth(&[x, y, z]: &[f64; 3]) -> f64 {
    (x + y + z).exp()
}

fn batch(points: &mut [f64], values: &mut [f64]) {
    values.iter_mut().zip(points.as_chunks().0).for_each(|(value, point)| *value = smooth(point));
}

#[test]
fn the_estimate_is_the_textbook_one() {
    let rough = |&[x, y]: &[f64; 2]| (x * y).sqrt();
    let mean_of = |r| {
        Sampler::<2>::with_net(tables::fixed::<2, 6>(), Seed::new(7, r))
            .unwrap()
            .map(|point| rough(&point))
            .sum::<f64>()
            / 64.0
    };
    let mut means = [0, 1, 2, 3, 4].map(mean_of);
    means.sort_by(f64::total_cmp);
    let mean = means.iter().sum::<f64>() / 5.0;
    let error = (means.iter().map(|one| (one - mean).powi(2)).sum::<f64>() / 20.0).sqrt();
    let estimate = Integrator::fixed::<2, 6>(7).replicates(5).warp(false).confidence(0.99).integrate(rough).unwrap();
    // The skewness that five normal values have by chance does not widen the interval.
    let cubes = means.iter().map(|one| (one - mean).powi(3)).sum::<f64>() / 5.0;
    let (skewness, root) = (cubes / (4.0 * error * error).powf(1.5), 5f64.sqrt());
    let widening = 1.0 + 2.5 / root * (skewness.abs() - 2.45 / root).max(0.0);
    assert!((estimate.half_width / (4.60409487135 * error * widening) - 1.0).abs() < 1e-6, "{estimate}");
    for (actual, expected) in [(estimate.mean, mean), (estimate.median, means[2]), (estimate.standard_error, error)] {
        assert!((actual / expected - 1.0).abs() < 1e-9, "{actual} {expected}");
    }
    assert_eq!((estimate.evaluations(), estimate.status), (320, Status::Complete));
}

#[test]
fn doubling_reuses_every_evaluation() {
    let mut calls = 0;
    let estimate =
        Integrator::adaptive::<3>(7, Goal::Absolute(1e-7)).integrate(|point| (calls += 1, smooth(point)).1).unwrap();
    assert!(estimate.log2_points > 9 && estimate.half_width <= 1e-7 && estimate.evaluations() == calls);
    assert!((estimate.mean - (1f64.exp() - 1.0).powi(3)).abs() < 2e-7);
    assert_eq!(
        Integrator::adaptive::<3>(7, Goal::Log2Points(estimate.log2_points))
            .integrate(smooth)
            .map(|own| (own.mean, own.half_width)),
        Ok((estimate.mean, estimate.half_width))
    );
}

#[test]
fn a_missed_goal_is_reported_with_the_estimate_so_far() {
    let spent = Integrator::adaptive::<3>(7, Goal::Absolute(1e-13)).budget(40_000).integrate(smooth).unwrap();
    assert_eq!((spent.status, spent.evaluations()), (Status::BudgetSpent, 32_768 + 64));
    assert!(spent.to_string().contains("budget spent"));
    let constant = Integrator::adaptive::<3>(7, Goal::Relative(1e-20)).integrate(|_| 0.1).unwrap();
    assert_eq!((constant.status, constant.mean, constant.standard_error), (Status::RoundingLimit, 0.1, 0.0));
    assert!(constant.half_width > 0.1 * f64::EPSILON);
}

#[test]
fn a_vector_stops_when_every_component_is_done() {
    let integrator = || Integrator::adaptive::<3>(7, Goal::Either { absolute: 1e-7, relative: 1e-12 });
    let [easy, hard] = integrator().integrate(|point| [1.0, smooth(point)]).unwrap();
    assert_eq!((easy.mean, Ok(hard)), (1.0, integrator().integrate(smooth)));
}

#[test]
fn sums_survive_a_large_offset_and_extreme_scales() {
    let integrate =
        |offset: f64, scale: f64| Integrator::fixed::<1, 16>(7).integrate(|[x]| offset + scale * x * x).unwrap();
    assert!((integrate(1e9, 1.0).mean - (1e9 + 1.0 / 3.0)).abs() < 2e-7);
    for scale in [2f64.powi(600), 2f64.powi(-600)] {
        assert_eq!(integrate(0.0, scale).half_width / scale, integrate(0.0, 1.0).half_width);
    }
}

#[test]
fn a_bad_value_names_its_point() {
    let f = |&[x, _]: &[f64; 2]| if x > 0.999 { f64::NAN } else { x };
    let error = Integrator::adaptive::<2>(7, Goal::Log2Points(8)).warp(false).integrate(f).unwrap_err();
    let Error::NotFinite { replicate, index, .. } = error else { panic!("{error}") };
    assert!(
        Sampler::<2>::with_net(tables::tuned::<2>(), Seed::new(7, replicate.into())).unwrap().point(index).unwrap()[0]
            > 0.999
    );
    assert!(matches!(
        Integrator::fixed::<2, 6>(7).warp(false).integrate(|_| f64::MAX),
        Err(Error::NotFinite { index: 1, .. })
    ));
    #[cfg(feature = "rayon")]
    assert_eq!(
        Integrator::adaptive::<2>(7, Goal::Log2Points(8)).warp(false).par_integrate(f).unwrap_err().to_string(),
        error.to_string()
    );
}

#[test]
fn bad_settings_are_refused() {
    let with = |goal| Integrator::adaptive::<3>(7, goal);
    let good = || with(Goal::Absolute(1e-3));
    let goals = [Goal::Log2Points(33), Goal::Absolute(0.0), Goal::Absolute(-1.0), Goal::Relative(f64::NAN)];
    let settings = [
        good().replicates(1),
        good().replicates(0),
        good().replicates(u32::MAX),
        good().confidence(1.0),
        good().budget(100),
        good().first_log2_points(64),
    ];
    for integrator in goals.map(with).into_iter().chain(settings) {
        assert!(integrator.integrate(smooth).is_err());
    }
    assert!(
        good().integrate_batch(&mut [0.0; 7], &mut [0.0; 2], batch).is_err()
            && good().integrate_batch(&mut [], &mut [], batch).is_err()
    );
}

proptest! {
    #![proptest_config(crate::seeded(20))]

    #[test]
    fn every_way_of_running_gives_the_same_bits(seed: u64, step in 1..3000u64, block in 1..300usize, adaptive: bool) {
        let goal = if adaptive { Goal::Absolute(3e-6) } else { Goal::Log2Points(9) };
        let integrator = || Integrator::adaptive::<3>(seed, goal).replicates(5);
        let expected = integrator().integrate(smooth)?;
        prop_assert_eq!(integrator().integrate_batch(&mut vec![0.0; 3 * block], &mut vec![0.0; block], batch)?, expected);
        let dynamic = Integrator::new(DynSampler::with_net(tables::tuned::<3>(), 0, [0; 3])?, seed, goal).replicates(5);
        prop_assert_eq!(dynamic.integrate(|point| smooth(point.try_into().unwrap()))?, expected);

        let (mut run, mut steps) = (integrator().start()?, 0);
        prop_assert!(run.estimate().is_none());
        while run.advance(step, smooth)? == Status::Running {
            steps += 1;
            prop_assert_eq!(run.evaluations(), steps * step);
            prop_assert_eq!(run.estimate().is_some(), steps * step >= if adaptive { 512 } else { 1024 });
        }
        prop_assert_eq!(run.estimate(), Some(expected));

        #[cfg(feature = "rayon")]
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            prop_assert_eq!(pool.install(|| integrator().par_integrate(smooth))?, expected);
        }
    }
}

#[test]
fn parts_merge_once_and_only_with_their_own_job() {
    let integrator = |seed| Integrator::fixed::<3, 8>(seed).replicates(4);
    let part = |seed, replicates, indices| integrator(seed).part(replicates, indices, smooth).unwrap();
    let mut total = part(7, 2..4, 0..256);
    assert!(integrator(7).finish(&total).is_err());
    assert!(total.merge(&part(7, 1..3, 0..256)).is_err() && total.merge(&part(8, 0..2, 0..256)).is_err());
    total.merge(&part(7, 0..2, 0..256)).unwrap();
    assert_eq!(integrator(7).finish(&total), integrator(7).integrate(smooth));
    assert!(integrator(8).finish(&total).is_err());

    let mut total = part(7, 0..4, 200..256);
    assert!(total.merge(&part(7, 0..4, 0..77)).is_err());
    total.merge(&part(7, 0..4, 77..200)).unwrap();
    total.merge(&part(7, 0..4, 0..77)).unwrap();
    assert!((integrator(7).finish(&total).unwrap().mean - integrator(7).integrate(smooth).unwrap().mean).abs() < 1e-15);
    assert!(integrator(7).part(0..5, 0..1, smooth).is_err() && integrator(7).part(0..1, 0..257, smooth).is_err());
}
