//! Journals, from the library.

use std::fs;
use std::path::Path;

use prenet::offline::{Error, Journal};
use prenet::simulate::Draw;
use prenet::{Estimate, Expectation, Inputs};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

const SAMPLE: &str = include_str!("../data/journal-v1.csv");
const SAMPLE_2: &str = include_str!("../data/journal-v2.csv");

pub fn sample_inputs() -> Inputs {
    Inputs::Joined(["normal", "gamma:2,1"].map(|text| text.parse().unwrap()).into())
}

/// Each row's two inputs and its output.
fn sample_rows() -> Vec<Vec<f64>> {
    SAMPLE.lines().skip(1).map(|line| line.split(',').take(3).map(|cell| cell.parse().unwrap()).collect()).collect()
}

fn opened(folder: &Path, text: impl AsRef<[u8]>) -> Result<Journal, prenet::offline::Error> {
    fs::write(folder.join("runs.csv"), text).unwrap();
    Journal::open(&folder.join("runs.csv"), 2, Some(&sample_inputs()))
}

#[test]
fn a_journal_of_each_version_opens_whole() {
    for (text, seed) in [(SAMPLE, 0), (SAMPLE, 7), (SAMPLE_2, 0)] {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = opened(folder.path(), text).unwrap().seed(seed);
        for row in sample_rows() {
            assert!(journal.missing(&row[..2]).unwrap().is_empty() && journal.values(&row[..2]).unwrap() == row[2..]);
        }
        journal.record(&[1.0, 2.0], &[3.0], &["y".to_owned()]).unwrap();
        assert!(journal.finish().unwrap().starts_with("4 runs were reused"));
        let written = fs::read_to_string(folder.path().join("runs.csv")).unwrap();
        assert!(written.starts_with(&text.replace("journal_1", "journal_2")));
    }
}

#[test]
fn a_file_that_is_cut_anywhere_keeps_its_whole_rows_and_goes_on() {
    for len in 0..=SAMPLE_2.len() {
        let folder = tempfile::tempdir().unwrap();
        let mut journal = opened(folder.path(), &SAMPLE_2[..len]).unwrap();
        for row in sample_rows() {
            if !journal.missing(&row[..2]).unwrap().is_empty() {
                journal.record(&row[..2], &row[2..], &["y".to_owned()]).unwrap();
            }
        }
        // A row is whole without its line end.
        let whole_lines = SAMPLE_2.bytes().take(len + 1).filter(|&byte| byte == b'\n').count();
        assert_eq!(journal.reused(), whole_lines.saturating_sub(1), "{len}");
        drop(journal);
        assert_eq!(
            fs::read_to_string(folder.path().join("runs.csv")).unwrap().trim_end(),
            SAMPLE_2.trim_end(),
            "{len}"
        );
    }
}

#[test]
fn a_file_that_a_spreadsheet_saved_is_read_or_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let with_digits = |digits: usize| {
        let cell = |text: &str| text.parse().map_or(text.to_owned(), |x: f64| format!("{x:.0$E}", digits - 1));
        let line = |line: &str| line.split(',').map(cell).collect::<Vec<_>>().join(",") + "\r\n";
        SAMPLE.lines().map(line).collect::<String>()
    };
    let quoted = SAMPLE.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect::<String>();
    let first = &sample_rows()[0];
    for text in [format!("\u{feff}{}", with_digits(15)), with_digits(13), quoted, format!("{SAMPLE},,,\n\n")] {
        let mut journal = opened(folder.path(), &text).unwrap();
        assert!(sample_rows().iter().all(|row| journal.missing(&row[..2]).unwrap().is_empty()));
        assert!((journal.values(&first[..2]).unwrap()[0] / first[2] - 1.0).abs() < 1e-12);
    }
    for (text, cause) in [
        (with_digits(9), "rounded to 9 digits"),
        (SAMPLE.replace(',', ";").replace('.', ","), "with commas, decimal points"),
        (SAMPLE.replace("journal_1_", "journal_3_"), "format version is 3"),
        (format!("My runs\n\n{SAMPLE}"), "headings are on line 3"),
        (SAMPLE.replacen(SAMPLE.lines().nth(1).unwrap().split(',').next().unwrap(), "", 1), "x0 is missing"),
        (SAMPLE.replace("prenet_journal", "key"), "line 1 must be x0,x1,y,prenet_journal_2_inputs_6f5b492f6919ddf2"),
        (SAMPLE.replace(",y,", ",y1,y0,").replace(",p", ",1,p").replacen(",1,p", ",p", 1), "in the order y1,y0"),
        (SAMPLE.replacen(",p", ",x,p", 3).replacen(",x,p", ",p", 1), "line 2"),
        ("name,age\nAda,36\n".to_owned(), "it is no journal"),
    ] {
        let error = opened(folder.path(), &text).unwrap_err().to_string();
        assert!(
            error.contains(cause) && fs::read_to_string(folder.path().join("runs.csv")).unwrap() == text,
            "{error}"
        );
    }
}

#[test]
fn other_inputs_other_outputs_and_a_second_writer_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("runs.csv");
    let refusal = |inputs: Inputs| Journal::open(&path, inputs.dimension(), Some(&inputs)).unwrap_err().to_string();
    let mut journal = opened(folder.path(), SAMPLE).unwrap();
    assert!(refusal(sample_inputs()).contains("another run"));
    let error = journal.record(&[1.0, 2.0], &[3.0, 4.0], &["y0".to_owned(), "y1".to_owned()]).unwrap_err();
    assert!(error.to_string().contains("the model has 2"));

    // A process that another test forks just now could keep the first file's lock for a moment.
    let path = folder.path().join("copy.csv");
    fs::write(&path, SAMPLE).unwrap();
    let error = Journal::open(&path, 2, Some(&Inputs::Normal(2))).unwrap_err();
    assert!(error.to_string().contains("other distributions"));
}

type Model<'a> = &'a mut dyn FnMut(f64) -> f64;

/// The result of a job through a journal, and the number of the model's runs, without those of its check.
fn job(path: &Path, inputs: &str, seed: u64, model: Model<'_>) -> Result<(Estimate, usize), Error> {
    let inputs: Inputs = inputs.parse().unwrap();
    let (mut journal, mut runs) = (Journal::open(path, 1, Some(&inputs))?.seed(seed), 0);
    journal.check(|points| Ok::<_, Error>(points.iter().map(|&x| model(x)).collect()))?;
    let estimates = Expectation::new(inputs).budget(256).seed(seed).may_fit(false).run_batch(16, |points| {
        let missing = journal.missing(points)?;
        runs += missing.len();
        journal.record(&missing, &missing.iter().map(|&x| model(x)).collect::<Vec<_>>(), &["y".to_owned()])?;
        journal.values(points)
    });
    journal.finish()?;
    Ok((estimates.unwrap()[0], runs))
}

#[test]
fn two_draws_with_equal_inputs_are_two_runs() {
    const DIE: &str = "empirical:1,2,3,4,5,6";
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Xoshiro256PlusPlus::seed_from_u64(1));
    let (path, mut noisy) = (folder.path().join("runs.csv"), |x| x + rng.normal());
    let firsts: Vec<_> = (0..10).map(|seed| job(&path, DIE, seed, &mut noisy).unwrap()).collect();
    assert!(firsts.iter().all(|(own, runs)| *runs == 256 && (own.mean - 3.5).abs() < 2.0 * own.half_width));
    assert_eq!(job(&path, DIE, 3, &mut noisy).unwrap(), (firsts[3].0, 0));
}

#[test]
fn a_last_digit_that_moves_loses_no_run_and_a_narrow_input_takes_no_other_draws() {
    for (centre, spread) in [(0.0, 1.0), (2e-3, 1e-4), (1e9, 1e-3)] {
        let folder = tempfile::tempdir().unwrap();
        let open = || Journal::open(&folder.path().join("runs.csv"), 1, None).unwrap();
        let points: Vec<f64> = prenet::Sampler::<1>::new(7).take(512).map(|[u]| centre + spread * (u - 0.5)).collect();
        open().record(&points[..256], &points[..256], &["y".to_owned()]).unwrap();
        let moved: Vec<f64> = points.iter().map(|&x| if centre < 1.0 { x.next_up() } else { x }).collect();
        let mut journal = open();
        assert_eq!(journal.missing(&moved[256..]).unwrap().len(), 256);
        assert!(journal.missing(&moved[..256]).unwrap().is_empty());
        assert_eq!(journal.values(&moved[..256]).unwrap(), points[..256]);
    }
}

#[test]
fn a_changed_model_is_refused_and_a_noisy_one_is_not() {
    type Noisy = fn(f64, &mut Xoshiro256PlusPlus) -> f64;
    let changes: [[Noisy; 2]; 5] = [
        [|x, _| x, |x, _| 100.0 * x],
        [|x, _| 1e6 + x, |x, _| 1e6 + 1.01 * x],
        [|x, _| (x - 0.9).max(0.0), |x, _| (x - 0.91).max(0.0)],
        [|x, _| (x.exp() * 100.0).round() / 100.0, |x, _| x.exp()],
        [|x, rng| x + 1e-3 * rng.normal(), |x, rng| 2.0 * x + 1e-3 * rng.normal()],
    ];
    let noises: [Noisy; 5] = [
        |x, rng| x + rng.normal(),
        |x, rng| x + (2.0 * rng.normal()).exp(),
        |x, rng| f64::from(rng.uniform() < x),
        |_, rng| f64::from(rng.uniform() < 0.02),
        |x, rng| x + 100.0 * f64::from(rng.uniform() < 0.01),
    ];
    let refusals = |[first, second]: [Noisy; 2]| {
        let is_refused = |&seed: &u64| {
            let (folder, mut rng) = (tempfile::tempdir().unwrap(), Xoshiro256PlusPlus::seed_from_u64(seed));
            let path = folder.path().join("runs.csv");
            _ = job(&path, "uniform", seed, &mut |x| first(x, &mut rng)).unwrap();
            job(&path, "uniform", seed, &mut |x| second(x, &mut rng))
                .is_err_and(|own| own.to_string().contains("has changed"))
        };
        (0..40).filter(is_refused).count()
    };
    assert_eq!(changes.map(refusals), [40; 5]);
    assert_eq!(noises.map(|noise| refusals([noise; 2])), [0; 5]);
}

/// Windows keeps other programs from a file that is locked.
#[cfg(unix)]
#[test]
fn no_row_is_lost_when_the_file_is_saved_during_a_run() {
    let edits: [fn(&Path, &str); 5] = [
        |path, text| {
            fs::write(path.with_extension("new"), text)
                .and_then(|()| fs::rename(path.with_extension("new"), path))
                .unwrap()
        },
        |path, text| fs::write(path, &text[..text.len() / 3]).unwrap(),
        |path, text| fs::write(path, text.replace('\n', "\r\n")).unwrap(),
        |path, _| fs::write(path, "").unwrap(),
        |path, _| fs::remove_file(path).unwrap(),
    ];
    for (edit, moment) in edits.into_iter().flat_map(|edit| [20, 100, 255].map(|moment| (edit, moment))) {
        let (folder, mut runs) = (tempfile::tempdir().unwrap(), 0..);
        let path = folder.path().join("runs.csv");
        let first = job(&path, "uniform", 7, &mut |x| {
            if runs.next() == Some(moment) {
                edit(&path, &fs::read_to_string(&path).unwrap());
            }
            x * x
        });
        // A process that another test forks just now could keep the lock for a moment.
        let copy = folder.path().join("copy.csv");
        fs::copy(&path, &copy).unwrap();
        assert_eq!(job(&copy, "uniform", 7, &mut |x| x * x).unwrap(), (first.unwrap().0, 0));
        assert_eq!(fs::read_to_string(copy).unwrap().lines().count(), 1 + 256);
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_is_damaged_during_a_run_is_left_and_the_runs_are_rescued() {
    let folder = tempfile::tempdir().unwrap();
    let mut journal = opened(folder.path(), SAMPLE).unwrap();
    fs::write(folder.path().join("runs.csv"), "a shopping list\n").unwrap();
    let error = journal.record(&[1.0, 2.0], &[3.0], &["y".to_owned()]).unwrap_err();
    assert!(error.to_string().contains("runs.rescued-1.csv"), "{error}");
    let text_of = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(text_of("runs.csv") == "a shopping list\n" && text_of("runs.rescued-1.csv").lines().count() == 6);
}
