//! Saved samplers and runs. The files in `tests/data` must open in every later release.

use prenet::estimate::{Part, RunState};
use prenet::{DynSampler, Goal, Integrator, Order, Sampler, SamplerState, Scramble, tables};
use serde_json::{from_str, to_string};

const SAMPLER: &str = include_str!("../data/sampler-v1.json");
const RUN: &str = include_str!("../data/run-v1.json");

fn f(&[x, y]: &[f64; 2]) -> f64 {
    1.0 / (1.0 + x * y)
}

fn integrator(seed: u64, tolerance: f64) -> Integrator<Sampler<2>> {
    Integrator::adaptive::<2>(seed, Goal::Absolute(tolerance)).replicates(3)
}

#[test]
fn a_version_1_sampler_resumes() {
    let net = tables::tuned::<2>().scrambled(Scramble::Owen).unwrap();
    let mut resumed = Sampler::<2>::with_net(net, 0).unwrap();
    resumed.restore(&from_str::<SamplerState<[u64; 2]>>(SAMPLER).unwrap()).unwrap();
    assert!(resumed.take(9).eq(Sampler::<2>::with_net(net, 7).unwrap().with_order(Order::Natural).skip(1000).take(9)));
}

#[test]
fn a_version_1_run_resumes() {
    let mut run = integrator(7, 1e-9).resume(&from_str::<RunState>(RUN).unwrap()).unwrap();
    assert_eq!((run.evaluations(), run.estimate().unwrap().log2_points), (900, 8));
    run.advance(u64::MAX, f).unwrap();
    let (resumed, whole) = (run.estimate().unwrap(), integrator(7, 1e-9).warp(false).integrate(f).unwrap());
    assert_eq!((resumed.mean, resumed.half_width, resumed.points), (whole.mean, whole.half_width, whole.points));
}

#[test]
fn a_given_shift_and_the_end_are_saved() {
    let net = tables::fixed::<2, 6>();
    let mut sampler = Sampler::<2>::with_shift(net, &[1, 2]).unwrap();
    assert_eq!(sampler.by_ref().count(), 64);
    let mut resumed = DynSampler::with_net(net, 0, [0; 4]).unwrap();
    resumed.restore(&sampler.save(heapless::Vec::<u32, 2>::new()).unwrap()).unwrap();
    assert_eq!(resumed.remaining(), 0);
    let mut words = [0; 2];
    resumed.seek(0).and_then(|()| resumed.fill_u32(&mut words)).unwrap();
    assert_eq!(words, [1, 2]);
}

#[test]
fn a_sampler_of_something_else_is_refused() {
    let restore = |net: prenet::Net, scramble, text: &str| {
        let mut sampler = Sampler::<2>::with_net(net.scrambled(scramble).unwrap(), 0).unwrap();
        let error = sampler.restore(&from_str::<SamplerState<[u64; 2]>>(text).unwrap()).unwrap_err();
        assert_eq!(sampler.index(), 0);
        error.to_string()
    };
    assert!(restore(tables::sequence::<2>(), Scramble::Owen, SAMPLER).contains("another net"));
    assert!(restore(tables::tuned::<2>(), Scramble::Tumble, SAMPLER).contains("another net"));
    assert!(restore(tables::tuned::<2>(), Scramble::Owen, &SAMPLER.replace(":1000", ":1001")).contains("checksum"));
    assert!(
        restore(tables::tuned::<2>(), Scramble::Owen, &SAMPLER.replace("\"version\":1", "\"version\":2"))
            .contains("version is 2")
    );
}

#[test]
fn a_run_of_something_else_is_refused() {
    let resume = |integrator: Integrator<_>, text: &str| {
        integrator.resume(&from_str::<RunState>(text).unwrap()).unwrap_err().to_string()
    };
    assert!(resume(integrator(8, 1e-9), RUN).contains("another net, seed"));
    assert!(resume(integrator(7, 1e-9).budget(800), RUN).contains("past this size"));
    assert!(resume(integrator(7, 1e-9), &RUN.replace(":388", ":389")).contains("checksum"));
    assert!(resume(integrator(7, 1e-9), &RUN.replace("\"version\":1", "\"version\":5")).contains("version is 5"));
    assert!(from_str::<RunState<[f64; 2]>>(RUN).is_err());
}

#[test]
fn a_run_resumes_from_anywhere_and_to_a_tighter_goal() {
    for evaluations in [0, 1, 256, 768, 769, 1024, 1536, u64::MAX] {
        let mut run = integrator(7, 1e-7).start().unwrap();
        run.advance(evaluations, f).unwrap();
        let mut resumed =
            integrator(7, 1e-10).resume(&from_str::<RunState>(&to_string(&run.save()).unwrap()).unwrap()).unwrap();
        assert_eq!(resumed.estimate().map(|estimate| estimate.mean), run.estimate().map(|estimate| estimate.mean));
        resumed.advance(u64::MAX, f).unwrap();
        assert_eq!(resumed.estimate(), integrator(7, 1e-10).integrate(f).ok());
    }
}

#[test]
fn a_resumed_run_checks_its_function() {
    let mut run = integrator(7, 1e-9).start().unwrap();
    run.advance(1000, f).unwrap();
    let mut resumed = integrator(7, 1e-9).resume(&run.save()).unwrap();
    assert!(
        resumed
            .advance(u64::MAX, |point| 2.0 * f(point))
            .unwrap_err()
            .to_string()
            .contains("not that of the saved run")
    );
    let (mut points, mut calls) = ([0.0; 16], Vec::new());
    resumed.peek(&mut points).unwrap();
    while calls.len() < 8 {
        resumed.advance(3, |point| (calls.push(*point), f(point)).1).unwrap();
    }
    assert_eq!((calls[..8].as_flattened(), resumed.evaluations()), (&points[..], 1000 + 3 * 8 + 9));
    resumed.advance(u64::MAX, f).unwrap();
    assert_eq!(resumed.estimate(), integrator(7, 1e-9).integrate(f).ok());

    let mut noise = Sampler::<1>::new(1).flatten();
    let mut noisy = integrator(7, 1e-9).resume(&run.save()).unwrap();
    assert!(noisy.advance(100, |point| f(point) + noise.next().unwrap() - 0.5).is_ok());
}

#[test]
fn a_wide_part_travels_as_text() {
    let (integrator, wide) = (Integrator::fixed::<2, 6>(7), |point: &[f64; 2]| [f(point); 40]);
    let text = to_string(&integrator.clone().part(0..32, 0..64, wide).unwrap()).unwrap();
    assert_eq!(integrator.clone().finish(&from_str::<Part<[f64; 40]>>(&text).unwrap()), integrator.integrate(wide));
}

#[test]
fn a_version_2_run_resumes_with_what_it_had_seen() {
    let (heavy, integrator) =
        (|&[x, _]: &[f64; 2]| x.powf(-0.8), || Integrator::adaptive::<2>(7, Goal::Log2Points(11)).replicates(3));
    let text = include_str!("../data/run-v2.json");
    let mut run = integrator().resume(&from_str::<RunState>(text).unwrap()).unwrap();
    assert_eq!(run.evaluations(), 6100);
    run.advance(u64::MAX, heavy).unwrap();
    assert_eq!(run.estimate().unwrap().warning, Some(prenet::estimate::Warning::HeavyTail));
    assert!(
        (run.estimate().unwrap().mean / integrator().warp(false).integrate(heavy).unwrap().mean - 1.0).abs() < 1e-14
    );
    assert!(
        integrator()
            .resume(&from_str::<RunState>(&text.replacen("\"watches\":[[", "\"watches\":[[1", 1)).unwrap())
            .is_err()
    );
}

#[test]
fn a_version_3_run_resumes_with_its_shells() {
    mod fitted {
        include!("../data/plan-v1.rs");
    }
    let heavy = |z: &[f64]| (8.0 * z[0] + 4.8 * z[1] + 1.6 * z[2]).exp();
    let integrator = || fitted::PLAN.integrator(7, Goal::Log2Points(10)).replicates(3);
    let text = include_str!("../data/run-v3.json");
    assert!(text.contains("\"version\":3"));
    let mut run = integrator().resume(&from_str::<RunState>(text).unwrap()).unwrap();
    assert_eq!(run.evaluations(), 3000);
    run.advance(u64::MAX, heavy).unwrap();
    let (resumed, whole) = (run.estimate().unwrap(), integrator().warp(false).integrate(heavy).unwrap());
    assert!(resumed.warning == whole.warning && (resumed.half_width / whole.half_width - 1.0).abs() < 1e-9);
}

#[test]
fn a_version_4_run_resumes_with_its_warp() {
    let state: RunState = from_str(include_str!("../data/run-v4.json")).unwrap();
    let mut run = integrator(7, 1e-9).resume(&state).unwrap();
    run.advance(u64::MAX, f).unwrap();
    assert_eq!(run.estimate(), integrator(7, 1e-9).integrate(f).ok());
}

/// Release 1.0 wrote these, for replicates 0 and 1 of 3 at 2^6 points.
const PART: &str = include_str!("../data/part-v1.json");
const PART_BYTES: &[u8] = include_bytes!("../data/part-v1.postcard");

#[test]
fn a_version_1_part_merges_with_a_new_one_in_formats_with_and_without_names() {
    let integrator = || Integrator::fixed::<2, 6>(7).replicates(3).warp(false);
    let (from_bytes, rest) = postcard::take_from_bytes::<(Part, u8)>(PART_BYTES).unwrap();
    assert_eq!((from_bytes.1, rest.len()), (42, 0));
    for old in [from_str::<Part>(PART).unwrap(), from_bytes.0] {
        assert_eq!(to_string(&old).unwrap(), PART.trim());
        let mut warped = integrator().warp(true).part(2..3, 0..64, f).unwrap();
        assert!(warped.merge(&old).unwrap_err().to_string().contains("warp(false)"));
        let mut total = integrator().part(2..3, 0..64, f).unwrap();
        total.merge(&old).unwrap();
        let travelled: Part = postcard::from_bytes(postcard::to_slice(&total, &mut [0; 8192]).unwrap()).unwrap();
        assert_eq!(integrator().finish(&travelled), integrator().integrate(f));
    }
}
