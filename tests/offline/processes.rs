//! The command with a journal, and with models that are shell scripts.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};
use std::time::Duration;

use prenet::{Expectation, Sampler};

use crate::cli::command;
use crate::journal::sample_inputs;

const AWK: &str = r#"awk -F, '{ printf "%.17g\n", exp($1) * $2 }'"#;
/// The same mean, with noise from a fresh seed in each batch.
const NOISY: &str = r#"awk -F, -v s=$$ 'BEGIN { srand(s) } { printf "%.17g\n", exp($1) * $2 + rand() - 0.5 }'"#;
const FLAGS: &str = "--inputs normal --inputs gamma:2,1 --json";

fn run(folder: &Path, flags: &str, script: &str) -> Output {
    command(folder, &format!("{flags} {FLAGS} -- sh -c")).arg(script).output().unwrap()
}

fn lines_of(path: &Path) -> usize {
    fs::read_to_string(path).map_or(0, |text| text.lines().count())
}

fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn wait_until(mut holds: impl FnMut() -> bool) {
    while !holds() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn a_run_that_is_killed_edited_and_replaced_at_random_moments_loses_nothing() {
    let unbroken = run(Path::new("."), "expectation --budget 600", AWK);
    for model in [AWK, NOISY] {
        let folder = tempfile::tempdir().unwrap();
        let (folder, path) = (folder.path(), folder.path().join("runs.csv"));
        let flags = "expectation --budget 600 --journal runs.csv --threads 2 --batch 4";
        let (slow, mut kills, mut finished) = (format!("sleep 0.01; {model}"), 0, Vec::new());
        for [moment, kind, cut] in Sampler::<3>::new(7).take(8) {
            let before = lines_of(&path);
            let mut child = command(folder, &format!("{flags} {FLAGS} -- sh -c")).arg(&slow).spawn().unwrap();
            wait_until(|| lines_of(&path) > before + 1 || child.try_wait().unwrap().is_some());
            std::thread::sleep(Duration::from_secs_f64(0.05 * moment));
            // An editor saves what it read a while ago, in place or by renaming.
            let text = fs::read_to_string(&path).unwrap();
            finished.extend(text.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(str::to_owned));
            let saved = if kind < 0.5 { path.clone() } else { folder.join("new") };
            let mut file = fs::File::options().write(true).create(true).truncate(false).open(&saved).unwrap();
            let kept = &text[..(cut * text.len() as f64) as usize];
            std::io::Write::write_all(&mut file, kept.as_bytes())
                .and_then(|()| file.set_len(kept.len() as u64))
                .unwrap();
            fs::rename(saved, &path).unwrap();
            // Only a live run can put rows back, so the kill waits for that.
            let has_all = |now: String| finished.iter().all(|line| now.contains(line));
            wait_until(|| fs::read_to_string(&path).is_ok_and(has_all) || child.try_wait().unwrap().is_some());
            child.kill().unwrap();
            kills += usize::from(child.wait().unwrap().code().is_none());
            // A cut in the instant of a write garbles a line. The run then ends, with its rows in a file beside.
            _ = fs::rename(folder.join("runs.rescued-1.csv"), &path);
        }
        let (resumed, text) = (run(folder, flags, &slow), fs::read_to_string(&path).unwrap());
        assert!(kills >= 2 && messages(&resumed).contains("runs were reused"), "{kills} {resumed:?}");
        assert!(text.lines().count() == 1 + 600 && finished.iter().all(|line| text.contains(line)));
        let estimate: serde_json::Value = serde_json::from_slice(&resumed.stdout).unwrap();
        let error = estimate["mean"].as_f64().unwrap() - 2.0 * 0.5f64.exp();
        assert!(error.abs() < 3.0 * estimate["half_width"].as_f64().unwrap());
        assert!(model == NOISY || resumed.stdout == unbroken.stdout);
    }
}

#[test]
fn a_journal_is_checked_against_the_model_and_says_what_it_did_not_use() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "expectation --budget 64 --journal runs.csv";
    assert!(messages(&run(folder.path(), flags, AWK)).contains("2 more runs checked the model"));
    for (script, words) in
        [(AWK.replace("* $2", "* $2 * 100"), "the model has changed"), ("./missing".to_owned(), "127")]
    {
        let refused = run(folder.path(), flags, &script);
        assert!(refused.status.code() == Some(1) && messages(&refused).contains(words), "{refused:?}");
    }
    let other = run(folder.path(), &format!("{flags} --seed 1"), AWK);
    assert!(messages(&other).contains("other 64 are kept") && lines_of(&folder.path().join("runs.csv")) == 1 + 128);
}

#[test]
fn noise_that_repeats_in_every_batch_is_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for flags in ["expectation", "outcomes", "expectation --journal runs.csv", "expectation --journal runs.csv"] {
        let output = run(folder.path(), &format!("{flags} --budget 256"), &NOISY.replace("$$", "1"));
        assert!(output.status.code() == Some(3) && messages(&output).contains("same noise"), "{output:?}");
    }
    let ratio = run(folder.path(), "outcomes --budget 256 --ratio 0,0", &NOISY.replace("$$", "1")).stdout;
    assert!(
        String::from_utf8_lossy(&ratio).lines().any(|line| line.contains("ratio of") && line.contains("same noise"))
    );
    assert!(!messages(&run(folder.path(), "expectation --budget 256", NOISY)).contains("same noise"));
}

#[test]
fn no_output_overwrites_a_journal_or_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::create_dir(folder.join("w")).unwrap();
    let clash = run(folder, "outcomes --budget 64 --journal p.csv --plot w/../p.csv", AWK);
    assert!(messages(&clash).contains("would overwrite") && !folder.join("p.csv").exists(), "{clash:?}");
    run(folder, "outcomes --budget 64 --journal p.csv", AWK);
    assert!(crate::cli::fail(folder, "export tuned --dim 2 -o p.csv").contains("it is a journal"));
    crate::cli::succeed(folder, "export tuned --dim 2 -o net.txt");
    fs::hard_link(folder.join("net.txt"), folder.join("w/link.txt")).unwrap();
    assert!(crate::cli::fail(folder, "points net.txt --count 4 -o w/link.txt").contains("would overwrite"));
    assert_eq!(lines_of(&folder.join("p.csv")), 1 + 64);
}

#[test]
fn sigterm_ends_the_model_and_no_other_process() {
    let folder = tempfile::tempdir().unwrap();
    let mut bystander = Command::new("sleep").arg("30").spawn().unwrap();
    let script = "touch started; (sleep 0.7; touch survived) & wait";
    let mut child = command(folder.path(), &format!("expectation {FLAGS} -- sh -c")).arg(script).spawn().unwrap();
    wait_until(|| folder.path().join("started").exists());
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert!(!child.wait().unwrap().success());
    std::thread::sleep(Duration::from_secs(1));
    assert!(!folder.path().join("survived").exists() && bystander.try_wait().unwrap().is_none());
    bystander.kill().and_then(|()| bystander.wait()).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_system_needs_neither_locks_nor_syncs() {
    let folder = tempfile::tempdir().unwrap();
    let refusing = "#include <errno.h>\nint flock(int f, int o) { errno = ENOLCK; return -1; }\n\
        int fsync(int f) { errno = ENOTSUP; return -1; }";
    fs::write(folder.path().join("mock.c"), refusing).unwrap();
    let mut compiler = Command::new("cc");
    assert!(
        compiler.current_dir(&folder).args(["-shared", "-fPIC", "-o", "mock.so", "mock.c"]).status().unwrap().success()
    );
    let mut outcomes =
        command(folder.path(), &format!("outcomes --budget 64 --journal runs.csv --plot a.svg {FLAGS} -- sh -c"));
    let output = outcomes.arg(AWK).env("LD_PRELOAD", folder.path().join("mock.so")).output().unwrap();
    assert!(folder.path().join("a.svg").exists() && lines_of(&folder.path().join("runs.csv")) == 1 + 64, "{output:?}");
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
