//! Integrands that are not one plain `f64`.

use std::f64::consts::E;

use prenet::estimate::{Failure, Log, Status, Warning};
use prenet::{DynSampler, Goal, Integrator, tables};

#[cfg(feature = "alloc")]
#[test]
fn a_vector_of_run_time_length_gives_the_bits_of_an_array() {
    let integrator = || Integrator::fixed::<2, 6>(7).replicates(4);
    let f = |&[x, y]: &[f64; 2]| std::array::from_fn::<_, 1000, _>(|i| (x * i as f64 + y).sin());
    assert_eq!(integrator().integrate(|point| f(point).to_vec()).unwrap(), integrator().integrate(f).unwrap());
    let ragged = |&[x, _]: &[f64; 2]| vec![x; 1 + usize::from(x > 0.9)];
    assert!(matches!(integrator().integrate(ragged), Err(prenet::Error::Length { .. })));
    assert!(integrator().integrate(|_| Vec::new()).is_err());
    #[cfg(feature = "rayon")]
    assert_eq!(integrator().par_integrate(|point| f(point).to_vec()).unwrap(), integrator().integrate(f).unwrap());
}

#[test]
fn the_first_error_comes_back_and_the_run_can_go_on() {
    let (integrator, mut calls) = (|| Integrator::fixed::<1, 8>(7), 0);
    let f = |&[u]: &[f64; 1]| if u > 0.99 { Err(u) } else { Ok(u) };
    let failure = integrator().try_integrate(|point| (calls += 1, f(point)).1).unwrap_err();
    assert!(matches!(failure, Failure::Integrand(0.99..) if calls <= 256));
    let mut run = integrator().start().unwrap();
    assert!(run.advance(u64::MAX, |point| f(point).unwrap_or(f64::NAN)).is_err() && run.evaluations() == calls - 1);
    run.advance(u64::MAX, |&[u]| u).unwrap();
    assert_eq!(run.estimate(), integrator().integrate(|&[u]| u).ok());
}

#[test]
fn a_ratio_of_means_covers_at_its_nominal_rate() {
    let covers = |seed: &u64| {
        let mut run = Integrator::fixed::<1, 6>(*seed).start().unwrap();
        assert!(run.estimate_of(|means| means[0]).is_err());
        run.advance(u64::MAX, |&[u]| [u * u.exp(), u.exp()]).unwrap();
        let (first, own) = (run.estimate_of(|means| means[0]).unwrap(), run.estimate().unwrap()[0]);
        assert!(first.mean == own.mean && (first.standard_error / own.standard_error - 1.0).abs() < 1e-4);
        assert!((run.replicate_means(0).unwrap().sum::<f64>() / 32.0 - own.mean).abs() < 1e-15);
        assert!(run.replicate_means(2).is_err() && run.estimate_of(|means| means[0] / 0.0).is_err());
        run.estimate_of(|means| means[0] / means[1]).unwrap().interval().contains(&(1.0 / (E - 1.0)))
    };
    assert!((930..=970).contains(&(0..1000).filter(covers).count()));
}

#[test]
fn logarithms_neither_overflow_nor_vanish() {
    let integrator = || Integrator::adaptive::<1>(7, Goal::Absolute(1e-6));
    let low = integrator().integrate(|&[u]| Log(-1000.0 - u)).unwrap();
    assert!((low.mean - (-1000.0 + (1.0 - 1.0 / E).ln())).abs() < 2.0 * low.half_width && low.half_width < 1e-6);
    let volume = 400.0 * 10f64.ln();
    let steep = |&[u]: &[f64; 1]| Log([volume + 5000.0 * u, if u < 0.5 { f64::NEG_INFINITY } else { u }]);
    let integrator = || Integrator::fixed::<1, 16>(7).replicates(4).warp(false);
    let [high, half] = integrator().integrate(steep).unwrap();
    assert!(
        (high.mean - (volume + 5000.0 - 5000f64.ln())).abs() < 1e-3 && (half.mean - (E - E.sqrt()).ln()).abs() < 1e-8
    );
    let mut total = integrator().part(0..4, 0..1, steep).unwrap();
    total.merge(&integrator().part(0..4, 1..1 << 16, steep).unwrap()).unwrap();
    assert!((integrator().finish(&total).unwrap()[0].mean - high.mean).abs() < 1e-11);
    #[cfg(feature = "rayon")]
    assert_eq!(integrator().par_integrate(steep), Ok([high, half]));
    let nothing = integrator().integrate(|_| Log(f64::NEG_INFINITY)).unwrap();
    assert_eq!((nothing.mean, nothing.warning), (f64::NEG_INFINITY, Some(Warning::NoVariation)));
    assert!(
        integrator().integrate(|_| Log(f64::NAN)).is_err() && integrator().integrate(|_| Log(f64::INFINITY)).is_err()
    );
}

#[test]
fn single_precision_keeps_its_sum_and_its_bits() {
    let (integrator, f) = (|| Integrator::fixed::<2, 18>(7).replicates(4), |&[x, y]: &[f32; 2]| [1000.0 + x * y, x]);
    let expected = integrator().integrate_f32(f).unwrap();
    assert!(
        (expected[0].mean - 1000.25).abs() < 1e-5
            && expected[0].half_width < 2e-4
            && expected[1].interval().contains(&0.5)
    );
    let mut run = integrator().start().unwrap();
    while run.advance_f32(7777, f).unwrap() == Status::Running {
        assert!(run.advance(1, |&[x, y]| [x, y]).is_err());
    }
    assert_eq!(run.estimate(), Some(expected));
    let dynamic =
        Integrator::new(DynSampler::with_net(tables::fixed::<2, 18>(), 0, [0; 2]).unwrap(), 7, Goal::Log2Points(18));
    assert_eq!(dynamic.replicates(4).integrate_f32(|x| f(&[x[0], x[1]])), Ok(expected));
    assert!(integrator().integrate_f32(|_| f32::NAN).is_err());
    let heavy = Integrator::fixed::<1, 10>(7).integrate_f32(|[u]| u.powf(-0.8)).unwrap();
    assert_eq!(heavy.warning, Some(Warning::HeavyTail));
}

#[cfg(feature = "rayon")]
mod threads {
    use std::collections::HashSet;
    use std::sync::Mutex;
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
    use std::time::Duration;

    use prenet::{Integrator, Sampler};

    fn pool(threads: usize) -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
    }

    #[test]
    fn more_threads_than_replicates_have_work_and_change_no_bit() {
        let (integrator, workers) = (|| Integrator::fixed::<2, 9>(7).replicates(8), Mutex::new(HashSet::new()));
        let slow = |&[x, y]: &[f64; 2]| {
            workers.lock().unwrap().insert(rayon::current_thread_index());
            std::thread::sleep(Duration::from_millis(2));
            x / (1.0 + y)
        };
        assert_eq!(
            pool(64).install(|| integrator().par_integrate(slow)),
            integrator().integrate(|[x, y]| x / (1.0 + y))
        );
        assert!(workers.lock().unwrap().len() > 32);
    }

    #[test]
    fn a_bad_value_stops_every_thread() {
        let bad = Sampler::<2>::new(7).point(100).unwrap();
        for threads in [3, 16] {
            let (integrator, calls) = (|| Integrator::fixed::<2, 28>(7).replicates(4).warp(false), AtomicU64::new(0));
            let f = |point: &[f64; 2]| (calls.fetch_add(1, Relaxed), if *point == bad { f64::NAN } else { 1.0 }).1;
            let error = pool(threads).install(|| integrator().par_integrate(f)).unwrap_err();
            assert!(calls.load(Relaxed) < 1 << 27);
            assert_eq!(error.to_string(), integrator().integrate(f).unwrap_err().to_string());
        }
    }
}
