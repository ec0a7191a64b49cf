//! Searches of any construction, figure and method, against LatNet Builder's merits and brute force.

use std::sync::{Arc, OnceLock, Weak};

use clap::ValueEnum;
use prenet::Lattice;
use prenet::offline::merit::{Kind, projection_t_values};
use prenet::offline::search::Construction::{self, Lattice as Rank1, Polynomial, Sobol};
use prenet::offline::search::{Combine, Design, Method, Monitor, PointSet, Solution};
use prenet::offline::{ErrorKind, construct};
use proptest::prelude::*;

use crate::criteria::criterion;
use crate::{assert_close, seeded, sobol};

fn design(
    construction: Construction,
    dimension: usize,
    points: u64,
    kind: Kind,
    weights: &str,
    method: Method,
) -> Design {
    let mut design = Design::new(construction, dimension, points..=points);
    (design.criterion, design.method) = (criterion(kind, weights, 2.0, 1), Some(method));
    design
}

fn with(mut design: Design, change: impl FnOnce(&mut Design)) -> Design {
    change(&mut design);
    design
}

fn run(design: &Design) -> Solution {
    design.run(&Monitor::default()).unwrap()
}

#[test]
fn searches_reach_latnet_builders_merits() {
    let lattice = |dimension, points, weights, method| design(Rank1, dimension, points, Kind::P2, weights, method);
    let rule = |dimension, kind, weights, method, factor| {
        with(design(Polynomial, dimension, 256, kind, weights, method), |it| {
            (it.modulus, it.criterion.interlacing) = (Some(283), factor)
        })
    };
    let numbers = |dimension, points, kind, method| design(Sobol, dimension, points, kind, "order:0,1,1", method);
    let exactly = |merit: f64| [merit; 2];
    // Where ties branch to other merits, both ends of their range.
    let cases = [
        (lattice(5, 1021, "1,0.5,0.25,0.125,0.0625", Method::FastCbc), exactly(0.00493656199851641)),
        (
            with(lattice(5, 1024, "1", Method::Cbc), |it| {
                it.criterion = criterion(Kind::PAlpha, "order:1,0.1,0.01", 4.0, 1)
            }),
            exactly(3.3905978621e-7),
        ),
        (lattice(3, 101, "0.7", Method::Exhaustive), exactly(0.0895041428238358)),
        (lattice(6, 1021, "0.3", Method::Korobov), exactly(0.0237536597546411)),
        (with(lattice(4, 1024, "0.1", Method::FastCbc), |it| it.points = 1..=1024), exactly(3.43895680010965)),
        (lattice(4, 1024, "pod:1,2,6,24:0.1,0.05,0.02,0.01", Method::FastCbc), [1.47447909655029e-5, 1.50867e-5]),
        (
            with(design(Polynomial, 6, 1024, Kind::P2, "0.7", Method::FastCbc), |it| it.modulus = Some(1033)),
            exactly(0.0883379448296725),
        ),
        (rule(4, Kind::R, "0.5", Method::Cbc, 1), exactly(4.46571350097656 - 4.0625)),
        (rule(3, Kind::Ia, "0.7,0.2,0.5", Method::FastCbc, 2), exactly(0.0256854559946805)),
        (rule(2, Kind::Ib, "0.7,0.2", Method::FastCbc, 3), exactly(1.21528592897e-4)),
        (design(Sobol, 6, 1024, Kind::P2, "0.7", Method::Cbc), [0.0884512, 0.0885677713851323]),
        (numbers(5, 256, Kind::TSum, Method::Exhaustive), exactly(26.0)),
        (numbers(6, 1024, Kind::Star, Method::Cbc), [3.5732421875, 3.6552734375]),
        (with(numbers(6, 1024, Kind::TSum, Method::Cbc), |it| it.points = 2..=1024), exactly(466.0)),
        (numbers(9, 4096, Kind::TSum, Method::Cbc), [290.0, 302.0]),
    ];
    for (design, [least, most]) in cases {
        let merit = run(&design).merit.value;
        assert!((least * (1.0 - 1e-8)..=most * (1.0 + 1e-8)).contains(&merit), "{merit:e} from {design:?}");
    }
}

#[test]
fn sobol_numbers_bring_the_largest_t_of_triples_from_8_to_5() {
    let design = with(design(Sobol, 15, 4096, Kind::T, "1", Method::MixedCbc), |it| {
        (it.criterion.orders, it.full_dimension) = (vec![2, 3], Some(13))
    });
    let PointSet::Net(net) = run(&design).points else { panic!() };
    assert_eq!([sobol(15, 12), net].map(|net| projection_t_values(&net, 3).unwrap().largest), [8, 5]);
}

/// The outcome's point set with another last generator, if that is allowed.
fn with_last(outcome: &Solution, generator: u64) -> Option<PointSet> {
    let (design, mut vector) = (&outcome.design, outcome.parameters.concat());
    *vector.last_mut()? = generator;
    let Some(modulus) = design.modulus else {
        let vector: Vec<u32> = vector.iter().map(|&generator| generator as u32).collect();
        return Some(PointSet::Lattice(Lattice::new(&vector, *design.points.end()).ok()?.into()));
    };
    let net =
        construct::interlace(&construct::polynomial_lattice(modulus, &vector, 64).ok()?, design.criterion.interlacing)
            .ok()?;
    Some(PointSet::Net(net.with_digits(design.criterion.digits?).ok()?))
}

/// Each step of CBC is the last of a smaller search, so this covers them all.
fn assert_last_is_best(design: &Design, generators: u64) {
    for method in [Method::Cbc, Method::FastCbc] {
        let Ok(outcome) = with(design.clone(), |it| it.method = Some(method)).run(&Monitor::default()) else {
            assert!(
                method == Method::FastCbc && (design.criterion.norm.is_some() || design.criterion.kind == Kind::WAlpha)
            );
            continue;
        };
        let others = (1..generators).filter_map(|generator| with_last(&outcome, generator));
        let best = others.map(|points| design.merit_of(&points).unwrap().value).fold(f64::INFINITY, f64::min);
        assert!(
            (outcome.merit.value - best).abs() <= 1e-8 * best + 1e-15,
            "{method:?}: {:e} for {best:e}, {design:?}",
            outcome.merit.value
        );
    }
}

const WEIGHTS: [&str; 4] = ["0.9,0.3,0.5,0.1", "order:0.5,0,2", "pod:1,2,6:decay:1", "projection:1=1/1,2=0.5"];
const COMBINES: [Combine; 3] = [Combine::Sum, Combine::Max, Combine::Geometric];

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn cbc_and_fast_cbc_pick_the_best_generator_of_a_lattice(
        (first, last) in prop::sample::select(&[(2, 2), (3, 3), (4, 4), (97, 97), (128, 128), (81, 81), (125, 125), (121, 121), (1, 64), (9, 81)][..]),
        (dimension, weights, combine) in (2..5usize, prop::sample::select(&WEIGHTS[..]), prop::sample::select(&COMBINES[..])),
        (alpha, norm) in (1..3u32, prop::sample::select(&[None, None, Some(1.0), Some(f64::INFINITY)][..])),
    ) {
        let mut design = Design::new(Rank1, dimension, first..=last);
        (design.criterion, design.combine) = (criterion(Kind::PAlpha, weights, (2 * alpha).into(), 1), combine);
        design.criterion.norm = norm;
        assert_last_is_best(&design, last);
    }

    #[test]
    fn cbc_and_fast_cbc_pick_the_best_generator_of_a_polynomial_rule(
        (first, last, order) in prop::sample::select(&[(2, 2, 1), (32, 32, 1), (64, 64, 1), (8, 32, 1), (8, 8, 2), (4, 4, 3)][..]),
        (dimension, weights, combine) in (2..5usize, prop::sample::select(&WEIGHTS[..]), prop::sample::select(&COMBINES[..])),
        (kind, factor) in prop::sample::select(&[
            (Kind::P2, 1), (Kind::R, 1), (Kind::WAlpha, 1), (Kind::WAlpha, 2), (Kind::WafomM, 1), (Kind::WafomGy, 2),
            (Kind::Ia, 2), (Kind::Ib, 3), (Kind::Ic, 2),
        ][..]),
    ) {
        let mut design = Design::new(Polynomial, dimension, first..=last);
        (design.criterion, design.combine, design.order) = (criterion(kind, weights, 2.0, factor), combine, order);
        design.criterion.digits = Some(20);
        assert_last_is_best(&design, last.pow(order));
    }
}

#[test]
fn an_exhaustive_search_over_dimensions_and_sizes_is_brute_force() {
    for combine in COMBINES {
        let mut design = design(Rank1, 4, 27, Kind::P2, "decay:1", Method::Exhaustive);
        (design.points, design.min_dimension, design.combine) = (3..=27, Some(2), combine);
        let all = (0..14 * 14 * 14).filter_map(|code| {
            Some(PointSet::Lattice(Lattice::new(&[1, code % 14, code / 14 % 14, code / 196], 27).ok()?.into()))
        });
        assert_close(
            run(&design).merit.value,
            all.map(|points| design.merit_of(&points).unwrap().value).fold(f64::INFINITY, f64::min),
            1e-13,
        );
    }
    // Three coordinates can have t = 1 at every size, and no less.
    let mut design = design(Construction::Triangular, 3, 16, Kind::T, "1", Method::Exhaustive);
    (design.points, design.min_dimension) = (2..=16, Some(1));
    assert_eq!(run(&design).merit.value, 3.0);
}

#[test]
fn every_combination_works_on_any_threads_or_lists_what_would() {
    let (one_thread, mut worked) = (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), 0);
    for (&construction, &kind) in
        Construction::value_variants().iter().flat_map(|own| Kind::value_variants().iter().map(move |kind| (own, kind)))
    {
        for (&method, factor) in Method::value_variants().iter().flat_map(|method| [(method, 1), (method, 2)]) {
            let mut design = design(construction, 2, 4, kind, "1", method);
            (design.effort, design.population, design.criterion.digits) = (Some(3), 4, Some(4));
            design.criterion.interlacing = if construction == Rank1 { 1 } else { factor };
            match design.run(&Monitor::default()) {
                Ok(outcome) => {
                    assert_eq!(one_thread.install(|| run(&design)), outcome);
                    assert!(!matches!(&outcome.points, PointSet::Net(net) if !crate::has_full_rank(net)), "{design:?}");
                    worked += 1;
                }
                Err(error) => assert!(error.to_string().contains("choose among"), "{error}"),
            }
        }
    }
    assert!(worked > 550, "{worked}");
}

#[test]
fn more_effort_finds_better_point_sets() {
    let methods = [Method::Random, Method::RandomCbc, Method::Evolution];
    let pairs =
        Construction::value_variants().iter().flat_map(|&construction| methods.map(|method| (construction, method)));
    for (construction, method) in pairs.chain([(Rank1, Method::RandomKorobov), (Polynomial, Method::RandomKorobov)]) {
        let merit = |effort, seed| {
            let mut design = Design::new(construction, 6, 256..=256);
            (design.method, design.effort, design.population, design.seed) = (Some(method), Some(effort), 10, seed);
            run(&design).merit.value.ln()
        };
        let [few, many] = [1, 40].map(|effort| (0..4).map(|seed| merit(effort, seed)).sum::<f64>());
        assert!(many < few, "{construction:?} {method:?}");
    }
}

#[test]
fn a_coordinate_that_no_weight_ends_at_is_no_copy_of_another() {
    for method in [Method::Cbc, Method::FastCbc] {
        let mut vector = run(&design(Rank1, 4, 1021, Kind::P2, "order:0,0,0,1", method)).parameters[..3].to_vec();
        vector.sort();
        vector.dedup();
        assert_eq!(vector.len(), 3);
    }
}

#[test]
fn a_stopped_search_keeps_what_it_had_chosen() {
    for method in [Method::Cbc, Method::FastCbc, Method::Random, Method::Evolution] {
        let design = design(Rank1, 8, 1021, Kind::P2, "decay:2", method);
        let own: Arc<OnceLock<Weak<Monitor>>> = Arc::default();
        let seen = Arc::clone(&own);
        let monitor = Arc::new(Monitor::new(move |fraction, _| {
            seen.get().and_then(Weak::upgrade).filter(|_| fraction > 0.5).iter().for_each(|it| it.stop())
        }));
        own.get_or_init(|| Arc::downgrade(&monitor));
        let (stopped, whole) = (design.run(&monitor).unwrap(), run(&design));
        assert!(stopped.cut_short && !whole.cut_short && stopped.parameters.len() == 8);
        if matches!(method, Method::Cbc | Method::FastCbc) {
            assert!(stopped.parameters[..4] == whole.parameters[..4] && stopped.parameters != whole.parameters);
        } else {
            assert!((whole.merit.value..2.0 * whole.merit.value).contains(&stopped.merit.value));
        }
    }
}

#[test]
fn bad_designs_are_refused_at_once() {
    let fast = |construction, points| design(construction, 8, points, Kind::P2, "1", Method::FastCbc);
    let cases = [
        (fast(Rank1, 1000), "neither a prime"),
        (with(fast(Polynomial, 1024), |it| it.modulus = Some(1025)), "reducible"),
        (with(fast(Polynomial, 1024), |it| it.modulus = Some(283)), "such as 1033"),
        (with(fast(Polynomial, 1024), |it| it.order = 7), "from 1 to 6"),
        (fast(Polynomial, 1021), "powers of two"),
        (with(fast(Rank1, 81), |it| it.points = 8..=81), "powers of one prime"),
        (with(fast(Rank1, 81), |it| it.criterion = criterion(Kind::PAlpha, "1", 3.0, 1)), "2, 4, 6 and 8"),
        (with(fast(Rank1, 81), |it| it.criterion.norm = Some(f64::NAN)), "from 1 to inf"),
        (with(fast(Rank1, 81), |it| it.dimension = 1000), "1e280"),
        (design(Sobol, 100, 1024, Kind::TSum, "1", Method::Cbc), "a few orders"),
    ];
    for (design, words) in cases {
        let message = design.run(&Monitor::default()).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    for construction in [Rank1, Construction::Explicit] {
        let error =
            design(construction, 8, 1 << 16, Kind::P2, "1", Method::Exhaustive).run(&Monitor::default()).unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains("random-cbc"), "{error}");
    }
    assert!(
        with(design(Polynomial, 3, 64, Kind::P2, "1", Method::Cbc), |it| it.modulus = Some(64))
            .run(&Monitor::default())
            .is_ok()
    );
}
