//! The searches.

use prenet::offline::merit::{Wafom, p_alpha_by_size, projection_t_values};
use prenet::offline::search::{Candidates, Method, Monitor, Recipe};
use prenet::offline::{ErrorKind, Matrices, Table, construct};

use crate::{assert_close, sobol};

const METHODS: [Method; 6] =
    [Method::Row, Method::Joint, Method::Fixed, Method::ExtDim, Method::ExtSize, Method::ExtTwo];

fn recipe(method: Method, change: impl FnOnce(&mut Recipe)) -> Recipe {
    let first = if matches!(method, Method::Fixed | Method::ExtDim) { 9 } else { 6 };
    let mut recipe = Recipe::new(method, 4, first..=9);
    change(&mut recipe);
    recipe
}

fn run(method: Method, change: impl FnOnce(&mut Recipe)) -> Table {
    recipe(method, change).run(&Monitor::default()).unwrap()
}

/// Whether each row of `net` is the base's row plus a sum of the base's earlier rows.
pub fn is_left_scramble(net: &Matrices, base: &Matrices) -> bool {
    let row = |matrix: &[u64], l: u32| matrix.iter().fold(0, |row, column| row << 1 | column >> (63 - l) & 1);
    net.columns().iter().zip(base.columns()).all(|(matrix, base)| {
        let mut span: Vec<u64> = Vec::new();
        (0..net.digits()).all(|l| {
            let reduce = |vector: u64| span.iter().fold(vector, |rest, known| rest.min(rest ^ known));
            let (difference, new) = (reduce(row(matrix, l) ^ row(base, l)), reduce(row(base, l)));
            span.push(new);
            difference == 0
        })
    })
}

#[test]
fn results_do_not_depend_on_the_threads() {
    for method in METHODS {
        let on = |threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(method, |_| ()))
        };
        assert_eq!(on(1), on(5), "{method:?}");
    }
}

#[test]
fn searches_beat_the_mean_scramble_and_report_their_true_figure() {
    let mean = Wafom::default().scramble_mean_by_size(&sobol(4, 9)).unwrap()[9].value;
    for method in METHODS {
        let table = run(method, |_| ());
        let wafom = Wafom::default().by_size(&table.matrices).unwrap()[9].value;
        // Going column by column, the paper's methods can end up worse, as the paper found.
        assert!(wafom < mean || matches!(method, Method::ExtSize | Method::ExtTwo), "{method:?}");
        assert_eq!(table.merits.last().unwrap().wafom, wafom);
        assert!(method == Method::Joint || is_left_scramble(&table.matrices, &sobol(4, 9)), "{method:?}");
        assert_ne!(run(method, |recipe| recipe.seed = 1).matrices, table.matrices);
    }
}

#[test]
fn the_row_search_finds_the_best_of_all_scrambles_of_a_small_net() {
    let base = sobol(2, 3).with_digits(4).unwrap();
    let scrambled = |matrix: &[u64], bits: u64| {
        let columns = [8 | bits & 7, 4 | bits >> 3 & 3, 2 | bits >> 5 & 1, 1];
        matrix
            .iter()
            .map(|column| (0..4).fold(0, |sum, l| sum ^ ((column >> (63 - l) & 1) * columns[l])) << 60)
            .collect()
    };
    let all = (0..4096).map(|bits| {
        Matrices::new(vec![scrambled(&base.columns()[0], bits), scrambled(&base.columns()[1], bits >> 6)], 4).unwrap()
    });
    let best = all.map(|net| Wafom::default().by_size(&net).unwrap()[3].value).fold(f64::INFINITY, f64::min);
    let found = run(Method::Row, |recipe| {
        (recipe.dimension, recipe.log2_points, recipe.criterion.digits) = (2, 3..=3, Some(4))
    });
    assert_close(found.merits[0].wafom, best, 1e-13);
}

#[test]
fn the_papers_methods_gain_from_more_trials_at_their_first_size() {
    for method in &METHODS[2..] {
        let log_wafom =
            |effort, seed| run(*method, |recipe| (recipe.effort, recipe.seed) = (effort, seed)).merits[0].wafom.ln();
        assert!((0..10).map(|seed| log_wafom(50, seed) - log_wafom(1, seed)).sum::<f64>() < -3.0, "{method:?}");
    }
}

#[test]
fn one_greedy_run_beats_a_thousand_draws() {
    let wafom =
        |method, effort| run(method, |recipe| (recipe.log2_points, recipe.effort) = (12..=12, effort)).merits[0].wafom;
    assert!(wafom(Method::Row, 1) < wafom(Method::Fixed, 1000));
}

#[test]
fn the_joint_search_keeps_p2_at_every_size() {
    let p2 = |net: &Matrices| p_alpha_by_size(net, 2.0, &"0.03".parse().unwrap()).unwrap();
    for dimension in [2, 4, 8] {
        let (net, base) = (run(Method::Joint, |recipe| recipe.dimension = dimension).matrices, sobol(dimension, 9));
        assert!(
            p2(&net).iter().zip(p2(&base)).skip(6).all(|(ours, theirs)| ours.value <= theirs.value * (1.0 + 1e-12))
        );
        // In few dimensions Sobol's P2 is hard to match, and the search may fall back on a scramble.
        assert!(dimension < 8 || !is_left_scramble(&net, &base));
    }
}

#[test]
fn extensible_methods_never_go_back() {
    let net = |method, dimension, last| {
        run(method, |recipe| (recipe.dimension, recipe.log2_points) = (dimension, *recipe.log2_points.start()..=last))
            .matrices
    };
    assert_eq!(net(Method::ExtDim, 4, 9).truncated(3, 9).unwrap(), net(Method::ExtDim, 3, 9));
    assert_eq!(net(Method::ExtSize, 4, 9).truncated(4, 8).unwrap(), net(Method::ExtSize, 4, 8));
    assert_eq!(net(Method::ExtTwo, 4, 9).truncated(4, 8).unwrap(), net(Method::ExtTwo, 4, 8));
}

#[test]
fn direct_draws_follow_the_invertibility_rule_only_when_asked() {
    let is_stratified = |draw| {
        let net = run(Method::ExtTwo, |recipe| (recipe.draw, recipe.population, recipe.effort) = (draw, 3, 2)).matrices;
        (1..=9).all(|size| projection_t_values(&net.truncated(4, size).unwrap(), 1).unwrap().largest == 0)
    };
    assert!(is_stratified(Candidates::Invertible) && !is_stratified(Candidates::Unconstrained));
}

#[test]
fn weights_steer_the_search_and_any_base_is_scrambled() {
    let base = construct::niederreiter(4, 14, 32).unwrap();
    let weighted = run(Method::Row, |recipe| {
        (recipe.criterion.weights, recipe.base, recipe.columns) =
            ("decay:3".parse().unwrap(), Some(base.clone()), Some(14))
    });
    let equal = run(Method::Row, |recipe| recipe.base = Some(base.clone()));
    assert!(weighted.matrices.log2_points() == 14 && is_left_scramble(&weighted.matrices, &base));
    assert!(weighted.merits[3].wafom < weighted.recipe.unwrap().criterion.by_size(&equal.matrices).unwrap()[9].value);
}

#[test]
fn a_search_stopped_at_once_still_gives_a_whole_net() {
    for method in METHODS {
        let monitor = Monitor::default();
        monitor.stop();
        let table = recipe(method, |_| ()).run(&monitor).unwrap();
        assert!(
            table.cut_short && crate::has_full_rank(&table.matrices) && table.matrices.dimension() == 4,
            "{method:?}"
        );
    }
}

#[test]
fn tiny_and_degenerate_jobs_run() {
    for method in METHODS {
        for (dimension, size, digits, weights) in
            [(1, 1, 1, "1"), (2, 1, 64, "0"), (3, 5, 2, "1,0,1e-9"), (1, 9, 9, "1")]
        {
            let table = run(method, |recipe| {
                (recipe.dimension, recipe.log2_points) = (dimension, size..=size);
                (recipe.criterion.digits, recipe.criterion.weights) = (Some(digits), weights.parse().unwrap());
            });
            assert_eq!(
                (table.matrices.dimension(), table.matrices.log2_points(), table.matrices.digits()),
                (dimension, size, digits)
            );
        }
    }
}

#[test]
fn impossible_jobs_are_refused_at_once() {
    let refusal = |change: fn(&mut Recipe)| recipe(Method::Row, change).run(&Monitor::default()).unwrap_err();
    let error = refusal(|recipe| recipe.log2_points = 50..=50);
    assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains("PiB"), "{error}");
    let changes: [fn(&mut Recipe); 6] = [
        |recipe| recipe.dimension = 0,
        |recipe| recipe.dimension = 21_202,
        |recipe| recipe.effort = 0,
        |recipe| recipe.population = 2,
        |recipe| recipe.criterion.delta = Some(f64::NAN),
        |recipe| recipe.criterion.weights = "1,2".parse().unwrap(),
    ];
    assert!(changes.map(refusal).iter().all(|error| error.kind() == ErrorKind::Argument));
}
