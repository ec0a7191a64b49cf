//! Plans at run time. The files in `tests/data` must open in every later release.

use prenet::estimate::Status;
use prenet::transform::{inverse_normal_fast, normal_cdf};
use prenet::{DynSampler, Error, Goal, Plan, PointSource, Seed};
use proptest::prelude::*;

use crate::digest::{correlated, marginals, standard};

static PLANS: [&Plan; 3] = [&standard::PLAN, &marginals::PLAN, &correlated::PLAN];

fn assert_unbiased(plan: &Plan, exact: f64, f: impl Fn(&[f64]) -> f64) {
    let estimate = plan.integrator(3, Goal::Log2Points(12)).replicates(64).integrate(f).unwrap();
    assert!((estimate.mean - exact).abs() < 2.0 * estimate.half_width + 1e-8, "{estimate} is not {exact}");
    assert!(estimate.half_width < 0.05 * exact.abs(), "{estimate} says too little");
}

#[test]
fn a_plan_is_unbiased_for_integrands_that_it_was_not_fitted_to() {
    let plan = &standard::PLAN;
    assert_unbiased(plan, 1.0, |_| 1.0);
    assert_unbiased(plan, 3.0, |z| z[2].powi(4));
    assert_unbiased(plan, (-1.5f64).exp(), |z| (z[0] - z[1] + z[2]).cos());
    for sign in [1.0, -1.0] {
        assert_unbiased(plan, normal_cdf(-2.5), |z| f64::from(sign * (0.8 * z[0] + 0.6 * z[1]) > 2.5));
    }
    let means = [
        (0, 1.0),
        (1, 3.5 / 8f64.ln()),
        (2, 1.0),
        (3, 0.125f64.exp()),
        (5, 0.5),
        (7, 2.2886078324507664),
        (8, 5.0 / 3.0),
    ];
    for (input, mean) in means {
        assert_unbiased(&marginals::PLAN, mean, |x| x[input]);
    }
    assert_unbiased(&correlated::PLAN, 2.5, |x| x[0] * x[1]);
    assert_unbiased(&correlated::PLAN, 2.0, |x| x[2] - x[0]);
}

/// The documented formula, from the words of the plan and of its net.
#[test]
fn a_point_is_the_stretched_normal_reflected() {
    let (plan, mut point, mut uniforms) = (&standard::PLAN, [0.0; 3], [0.0; 3]);
    assert_eq!(plan.words()[4..6], [1, 1], "one stretch and one reflection");
    let real = |word: usize| f64::from(f32::from_bits(plan.words()[word]));
    let (coordinate, [drift, slope, cubic]) = (plan.words()[104] as usize, [105, 108, 111].map(real));
    let vector = [117, 120, 123].map(real);
    let (mut sampler, mut net) =
        (plan.sampler(7, [0; 3]).unwrap(), DynSampler::with_net(plan.net(), 7, [0; 3]).unwrap());
    for _ in 0..200 {
        let weight = sampler.draw_f64(&mut point).unwrap();
        net.fill_f64(&mut uniforms).unwrap();
        let mut z = uniforms.map(inverse_normal_fast);
        let y = z[coordinate];
        z[coordinate] = drift + slope * y + cubic * y.powi(3);
        let ratio = (slope + 3.0 * cubic * y * y) * ((y * y - z[coordinate].powi(2)) / 2.0).exp();
        z[coordinate] = z[coordinate].clamp(-8.5, 8.5);
        let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        assert!(
            (0..3).all(|j| (point[j] - (z[j] - 2.0 * dot(vector, z) / dot(vector, vector) * vector[j])).abs() < 1e-13)
        );
        assert!((weight - ratio).abs() < 1e-13 * ratio + 1e-30);
    }
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn draws_and_fills_agree_in_both_precisions(which in 0..3usize, seed: u64, start in 0..u64::from(u32::MAX - 3000), count in 1..3000usize) {
        let (plan, dimension) = (PLANS[which], PLANS[which].dimension());
        let sampler = || plan.sampler(Seed::new(seed, 1), [0; 9]).and_then(|mut it| it.seek(start).map(|()| it));
        let (mut points, mut weights) = (vec![0.0; count * dimension], vec![0.0; count]);
        let (mut narrow, mut narrow_weights) = (vec![0.0; count * dimension], vec![0.0; count]);
        sampler()?.fill_f64(&mut points, &mut weights)?;
        sampler()?.fill_f32(&mut narrow, &mut narrow_weights)?;
        let (mut doubles, mut singles, mut point, mut single) = (sampler()?, sampler()?, vec![0.0; dimension], vec![0.0; dimension]);
        for i in 0..count {
            prop_assert_eq!((doubles.draw_f64(&mut point)?, &point[..]), (weights[i], &points[i * dimension..][..dimension]));
            prop_assert_eq!((singles.draw_f32(&mut single)?, &single[..]), (narrow_weights[i], &narrow[i * dimension..][..dimension]));
            prop_assert!((f64::from(narrow_weights[i]) - weights[i]).abs() < 1e-4 * (1.0 + weights[i]));
            prop_assert!(point.iter().zip(&single).all(|(x, &y)| (x - f64::from(y)).abs() < 1e-4 * (1.0 + x.abs())));
        }
    }

    #[test]
    fn every_way_of_running_a_plan_gives_the_same_bits(seed: u64, step in 1..3000u64, block in 1..300usize, adaptive: bool) {
        let goal = if adaptive { Goal::Absolute(2e-2) } else { Goal::Log2Points(9) };
        let (integrator, f) = (|| correlated::PLAN.integrator(seed, goal).replicates(5), |x: &[f64]| [x[0].abs(), x[1] * x[1], x[2]]);
        let batch = |points: &mut [f64], values: &mut [[f64; 3]]| values.iter_mut().zip(points.chunks(3)).for_each(|(value, x)| *value = f(x));
        let expected = integrator().integrate(f)?;
        prop_assert_eq!(integrator().integrate_batch(&mut vec![0.0; 3 * block], &mut vec![[0.0; 3]; block], batch)?, expected);
        let mut run = integrator().start()?;
        while run.advance(step, f)? == Status::Running {
            #[cfg(feature = "serde")]
            if step > 500 {
                run = integrator().resume(&serde_json::from_str(&serde_json::to_string(&run.save())?)?)?;
            }
        }
        prop_assert_eq!(run.estimate(), Some(expected));
        if !adaptive {
            let mut total = integrator().part(0..2, 0..512, f)?;
            total.merge(&integrator().part(2..5, 0..512, f)?)?;
            prop_assert_eq!(integrator().finish(&total)?, expected);
            prop_assert!(standard::PLAN.integrator(seed, goal).replicates(5).finish(&total).is_err());
        }
        #[cfg(feature = "rayon")]
        for threads in [2, 11] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
            prop_assert_eq!(pool.install(|| integrator().par_integrate(f))?, expected);
        }
    }

    #[test]
    fn damaged_words_are_refused(which in 0..3usize, place: prop::sample::Index, flip in 1..=u32::MAX) {
        let mut words = PLANS[which].words().to_vec();
        prop_assert!(Plan::new(&words[..place.index(words.len())]).is_err());
        *place.get_mut(&mut words) ^= flip;
        prop_assert!(Plan::new(&words).is_err());
    }
}

#[test]
fn a_bad_buffer_or_the_end_changes_nothing() {
    let (mut sampler, mut points) = (standard::PLAN.sampler(7, [0; 3]).unwrap(), [0.0; 6]);
    assert!(matches!(sampler.draw_f64(&mut points), Err(Error::OtherDimension { plan: 3, model: 6, .. })));
    assert!(sampler.fill_f64(&mut points, &mut [0.0; 3]).is_err() && standard::PLAN.sampler(7, [0; 2]).is_err());
    sampler.seek(u32::MAX.into()).unwrap();
    assert!(matches!(sampler.fill_f64(&mut points, &mut [0.0; 2]), Err(Error::Exhausted { remaining: 1, .. })));
    assert_eq!((points, sampler.remaining()), ([0.0; 6], 1));
}

#[cfg(all(feature = "serde", feature = "alloc"))]
#[test]
fn version_1_files_open_and_damaged_ones_do_not() {
    let read = |text: &str| serde_json::from_str::<Plan<Vec<u32>>>(text).map_err(|error| error.to_string());
    let files = [
        include_str!("../data/plan-v1.json"),
        include_str!("../data/plan-marginals-v1.json"),
        include_str!("../data/plan-correlated-v1.json"),
    ];
    for (text, plan) in files.into_iter().zip(PLANS) {
        assert_eq!(read(text).unwrap(), *plan);
        assert_eq!(read(&serde_json::to_string(plan).unwrap()).unwrap(), *plan);
        assert!(read(&text.replace("\"version\": 1", "\"version\": 9")).unwrap_err().contains("version is 9"));
        assert!(read(&text.replace("prenet-plan", "prenet-table")).unwrap_err().contains("not a plan"));
        for (field, edited) in
            [("\"slope\": ", "\"slope\": 1"), ("\"dimension\": ", "\"dimension\": 1"), ("\"offsets\"", "\"other\"")]
        {
            assert!(read(&text.replacen(field, edited, 1)).is_err(), "{field}");
        }
    }
}
