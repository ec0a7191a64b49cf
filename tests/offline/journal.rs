//! Journals, from the library and from the command, and the command `outcomes`.

use std::fs;
use std::path::Path;
use std::process::Output;
use std::time::Duration;

use prenet::offline::Journal;
use prenet::{Expectation, Inputs, Sampler};

use crate::cli::command;

const SAMPLE: &str = include_str!("../data/journal-v1.csv");
const AWK: &str = r#"awk -F, '{ printf "%.17g\n", exp($1) * $2 }'"#;
const FLAGS: &str = "--inputs normal --inputs gamma:2,1 --json";

fn sample_inputs() -> Inputs {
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
fn a_journal_of_version_1_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let mut journal = opened(folder.path(), SAMPLE).unwrap();
    for row in sample_rows() {
        assert!(journal.missing(&row[..2]).unwrap().is_empty() && journal.values(&row[..2]).unwrap() == row[2..]);
    }
    assert_eq!((journal.reused(), journal.unused()), (4, 0));
}

#[test]
fn a_file_that_is_cut_anywhere_keeps_its_whole_rows_and_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    for len in 0..=SAMPLE.len() {
        let mut journal = opened(folder.path(), &SAMPLE[..len]).unwrap();
        // A row is whole without its line end.
        let whole_lines = SAMPLE.bytes().take(len + 1).filter(|&byte| byte == b'\n').count();
        assert_eq!(journal.unused(), whole_lines.saturating_sub(1), "{len}");
        for row in sample_rows() {
            if !journal.missing(&row[..2]).unwrap().is_empty() {
                journal.record(&row[..2], &row[2..], &["y".to_owned()]).unwrap();
            }
        }
        assert_eq!(fs::read_to_string(folder.path().join("runs.csv")).unwrap().trim_end(), SAMPLE.trim_end(), "{len}");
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
    for text in [format!("\u{feff}{}", with_digits(15)), quoted, format!("{SAMPLE},,,\n\n")] {
        let journal = opened(folder.path(), &text).unwrap();
        assert!(journal.unused() == 4 && (journal.values(&first[..2]).unwrap()[0] / first[2] - 1.0).abs() < 1e-14);
    }
    for (text, cause) in [
        (with_digits(9), "rounded to 9 digits"),
        (SAMPLE.replace(',', ";").replace('.', ","), "with commas, decimal points"),
        (SAMPLE.replace("journal_1_", "journal_2_"), "format version is 2"),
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

fn run(folder: &Path, flags: &str, script: &str) -> Output {
    command(folder, &format!("{flags} {FLAGS} -- sh -c")).arg(script).output().unwrap()
}

fn lines_of(path: &Path) -> usize {
    fs::read_to_string(path).map_or(0, |text| text.lines().count())
}

#[test]
fn a_run_that_is_killed_at_random_moments_resumes_to_the_same_result() {
    const THREADS: usize = 2;
    const BATCH: usize = 4;
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let unbroken = run(folder, "expectation --budget 600", AWK);
    let flags = format!("expectation --budget 600 --journal runs.csv --threads {THREADS} --batch {BATCH}");
    let logged = format!("sleep 0.01; tee -a calls | {AWK}");

    let mut kills = 0;
    for [moment] in Sampler::<1>::new(7).take(8) {
        let mut child = command(folder, &format!("{flags} {FLAGS} -- sh -c")).arg(&logged).spawn().unwrap();
        let before = lines_of(&folder.join("calls"));
        while lines_of(&folder.join("calls")) == before && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_secs_f64(0.08 * moment));
        child.kill().unwrap();
        kills += usize::from(child.wait().unwrap().code().is_none());
    }
    let resumed = run(folder, &flags, &logged);
    assert!(kills >= 2 && resumed.stdout == unbroken.stdout && !unbroken.stdout.is_empty(), "{kills} {resumed:?}");
    assert!(String::from_utf8_lossy(&resumed.stderr).contains("runs were reused"));
    assert_eq!(lines_of(&folder.join("runs.csv")), 1 + 600);
    assert!(lines_of(&folder.join("calls")) <= 600 + kills * THREADS * BATCH);
}

#[test]
fn a_failed_point_is_named_and_its_value_may_be_typed_in() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, path) = (folder.path(), folder.path().join("runs.csv"));
    let firsts = Expectation::new(sample_inputs()).budget(256).outcomes(|x| x[0]).unwrap();
    let largest = firsts.values().iter().copied().fold(0.0, f64::max);
    let flags = "outcomes --budget 256 --quantile 0.5 --journal runs.csv";
    for action in ["exit 1", "print \"nan\""] {
        let script = format!("awk -F, '{{ if ($1 > {largest} - 1e-9) {action}; else print 1 + ($1 > 0) }}'");
        let failed = run(folder, flags, &script);
        assert!(String::from_utf8_lossy(&failed.stderr).contains(&format!("are [{largest}, ")), "{failed:?}");
        let text = fs::read_to_string(&path).unwrap();
        assert_eq!(text.matches(",,").count(), 1);

        fs::write(&path, text.replace(",,", ",2,")).unwrap();
        let resumed = run(folder, flags, &script);
        assert!(String::from_utf8_lossy(&resumed.stdout).contains("\"mean\":1.5,"), "{resumed:?}");
        fs::remove_file(&path).unwrap();
    }
}

#[test]
fn an_output_path_is_checked_before_the_model_runs() {
    let folder = tempfile::tempdir().unwrap();
    for flags in
        ["expectation --save-plan no/plan.json", "outcomes --plot no/plot.svg", "outcomes --journal no/runs.csv"]
    {
        assert_eq!(run(folder.path(), flags, "touch ran; cat").status.code(), Some(1));
        assert!(!folder.path().join("ran").exists(), "{flags}");
    }
}

#[test]
fn the_digits_that_a_model_prints_are_allowed_for() {
    let folder = tempfile::tempdir().unwrap();
    let mut expectation = command(folder.path(), "expectation --dim 1 --inputs uniform --json --budget 4096 -- awk");
    let output = expectation.arg(r#"{ printf "%f\n", 1e-5 * $1 ^ 4 }"#).output().unwrap();
    let estimate: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!((estimate["mean"].as_f64().unwrap() - 2e-6).abs() < estimate["half_width"].as_f64().unwrap());
    assert!(String::from_utf8_lossy(&output.stderr).contains("print more"));
}
