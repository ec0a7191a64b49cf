//! `prenet fit`, and plans on the command line. The models are shell commands.

use std::fs;
use std::path::Path;
use std::process::Output;

use prenet::{Goal, Plan};

use crate::cli::{command, fail, succeed};

const MODEL: &str = r#"awk -F, '{ printf "%.17g,%.17g\r\n", exp($1 + $2 / 2), $1 * $1 }'"#;

fn fit(folder: &Path, flags: &str, script: &str) -> Output {
    command(folder, &format!("fit --log2n 8 --budget 2^15 {flags} -- sh -c")).arg(script).output().unwrap()
}

fn plan(path: &Path) -> Plan<Vec<u32>> {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn a_command_is_fitted_and_its_plan_is_printed_and_exported() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, path) = (folder.path(), folder.path().join("plan.json"));
    let output = fit(folder, "--dim 2 --inputs normal -o plan.json --plot plan.svg", MODEL);
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("output 1:"), "{output:?}");
    assert!(fs::read_to_string(folder.join("plan.svg")).unwrap().contains("fitted plan"));
    let plan = plan(&path);
    let estimate = plan.integrator(7, Goal::Log2Points(8)).integrate(|z| (z[0] + z[1] / 2.0).exp()).unwrap();
    assert!(
        (estimate.mean - 0.625f64.exp()).abs() < 2.0 * estimate.half_width && estimate.half_width < 1e-2,
        "{estimate}"
    );

    let rows = crate::cli::rows(folder, "points plan.json --seed 7");
    let (mut sampler, mut point) = (plan.sampler(7, [0; 2]).unwrap(), [0.0; 2]);
    assert!(
        rows.len() == 256
            && rows.iter().all(|row| row[2] == sampler.draw_f64(&mut point).unwrap() && row[..2] == point)
    );
    assert_eq!(succeed(folder, "export plan.json"), fs::read(&path).unwrap());
    assert_eq!(succeed(folder, "export plan.json --format c --name p"), plan.to_c("p").as_bytes());
    assert_eq!(succeed(folder, "export plan.json --format rust"), plan.to_rust().as_bytes());

    assert!(fail(folder, "points plan.json --dim 3").contains("has 2 inputs and the model has 3"));
    assert!(
        fail(folder, "merit plan.json").contains("needs a net")
            && fail(folder, "points plan.json --scramble owen").contains("shift alone")
    );
    fs::write(&path, &fs::read(&path).unwrap()[..400]).unwrap();
    assert!(fail(folder, "points plan.json").contains("cut short"));
}

#[test]
fn raw_floats_and_every_kind_of_input_arrive() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("c.csv"), "1;0,5\r\n0,5;2\r\n").unwrap();
    // `cat` is the model whose outputs are its inputs.
    for (flags, means) in
        [("--covariance c.csv --mean -1,3", [-1.0, 3.0]), ("--inputs exponential:2 --inputs uniform:1,5", [0.5, 3.0])]
    {
        let output = fit(folder.path(), &format!("{flags} --protocol raw -o plan.json"), "cat");
        assert!(output.status.success(), "{output:?}");
        let estimates = plan(&folder.path().join("plan.json"))
            .integrator(7, Goal::Log2Points(10))
            .integrate(|x| [x[0], x[1]])
            .unwrap();
        assert!(estimates.iter().zip(means).all(|(estimate, mean)| (estimate.mean - mean).abs() < 1e-3));
    }
}

#[test]
fn a_bad_command_is_named_and_the_old_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("plan.json"), "old").unwrap();
    let cases = [
        ("", "exit 3", "exit status: 3"),
        ("", "kill -9 $$", "signal: 9"),
        ("--timeout 0.3", "exec sleep 30", "did not finish"),
        ("", "head -n 3", "printed 3 lines"),
        ("", "sed '2i starting'", "`starting` is not a number"),
        ("", "yes 1", "it must print one for each"),
        ("", "yes 1 | tr -d '\\n'", "bytes for"),
        ("", "awk '{ print NR, 0.5 }'", "row number"),
        ("", "sed s/.*/nan/", "is NaN"),
        ("--protocol raw", "head -c 12", "wrote 12 bytes"),
        ("--plot missing/plan.svg", "cat", "cannot write it"),
        ("--inputs normal --inputs normal", "cat", "--dim is 2 and 3 inputs"),
    ];
    for (flags, script, expected) in cases {
        let output = fit(folder.path(), &format!("--dim 2 --inputs normal -o plan.json {flags}"), script);
        assert!(
            output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains(expected),
            "{output:?}"
        );
    }
    assert!(fail(folder.path(), "fit --dim 2 --inputs normal --budget 100 -o plan.json -- cat").contains("128"));
    assert!(fail(folder.path(), "fit --dim 2 --inputs normal -o plan.json -- ./missing").contains("cannot be started"));
    assert_eq!(
        (fs::read_dir(&folder).unwrap().count(), fs::read(folder.path().join("plan.json")).unwrap()),
        (1, b"old".to_vec())
    );
}

#[test]
fn ctrl_c_keeps_the_best_plan_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("echo >>calls; if [ $(wc -l <calls) = 18 ]; then kill -INT $PPID; exec sleep 30; fi; {MODEL}");
    let output = fit(folder.path(), "--dim 2 --inputs normal --threads 1 -o plan.json", &script);
    assert!(
        output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("was stopped"),
        "{output:?}"
    );
    assert_eq!(plan(&folder.path().join("plan.json")).outputs(), 2);
}

#[test]
fn a_timeout_ends_what_a_wrapper_started() {
    let folder = tempfile::tempdir().unwrap();
    // The second leaves its child an orphan.
    for script in ["sh -c 'sleep 1; touch survived'; true", "(sleep 1; touch survived) &"] {
        assert!(!fit(folder.path(), "--dim 2 --inputs normal --timeout 0.2", script).status.success());
    }
    std::thread::sleep(std::time::Duration::from_millis(1200));
    assert!(!folder.path().join("survived").exists());
}

fn expectation(folder: &Path, flags: &str, script: &str) -> (Option<i32>, Vec<serde_json::Value>, String) {
    let output = command(folder, &format!("expectation --json {flags} -- sh -c")).arg(script).output().unwrap();
    let estimates = serde_json::Deserializer::from_slice(&output.stdout).into_iter().map(Result::unwrap).collect();
    (output.status.code(), estimates, String::from_utf8_lossy(&output.stderr).into_owned())
}

#[test]
fn an_expectation_is_the_librarys_and_its_plan_serves_again() {
    let folder = tempfile::tempdir().unwrap();
    let model = r#"awk -F, '{ printf "%d\n", ($1 + $2 > 5) }'"#;
    let (status, first, _) =
        expectation(folder.path(), "--dim 2 --inputs normal --rtol 0.01 --save-plan p.json", model);
    let mut own = prenet::Expectation::new(prenet::Inputs::Normal(2)).goal(Goal::Relative(0.01));
    let own = own.run(|z| z[0] + z[1] > 5.0).unwrap();
    assert!(status == Some(0) && (first[0]["mean"].as_f64().unwrap() / own.mean - 1.0).abs() < 0.02, "{first:?}");
    let (_, later, _) = expectation(folder.path(), "--plan p.json --rtol 0.01", model);
    assert!(later[0]["evaluations"].as_u64() < first[0]["evaluations"].as_u64());
    let (status, missed, _) = expectation(folder.path(), "--dim 2 --inputs normal --rtol 1e-9 --budget 1000", MODEL);
    assert!(status == Some(3) && missed[1]["needed_evaluations"].as_u64() > Some(1000));
}

#[test]
fn groups_and_copulas_arrive() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("c.csv"), "1\n0.5,1\n").unwrap();
    let cases: [(&str, &[f64]); 2] = [
        (
            "--inputs categorical:1,3 --inputs correlated --inputs constant:7 --covariance c.csv --mean 1,2",
            &[0.75, 1.0, 2.0, 7.0],
        ),
        ("--inputs gamma:2,1 --inputs empirical:1,2,6 --copula c.csv", &[2.0, 3.0]),
    ];
    for (flags, means) in cases {
        let (_, estimates, message) =
            expectation(folder.path(), &format!("{flags} --protocol raw --budget 10000"), "cat");
        assert_eq!(estimates.len(), means.len(), "{message}");
        assert!(estimates.iter().zip(means).all(|(own, mean)| (own["mean"].as_f64().unwrap() - mean).abs() < 0.02));
    }
}

#[test]
fn a_decimal_comma_is_asked_about_and_the_flag_settles_it() {
    let folder = tempfile::tempdir().unwrap();
    let (flags, model) = ("--dim 1 --inputs uniform --budget 64", r#"awk '{ printf "%.9f\n", 1 + $1 }' | tr . ,"#);
    let (status, _, message) = expectation(folder.path(), flags, model);
    assert!(status == Some(1) && message.contains("--decimal comma"), "{message}");
    let (_, estimates, _) = expectation(folder.path(), &format!("{flags} --decimal comma"), model);
    assert!(estimates.len() == 1 && (estimates[0]["mean"].as_f64().unwrap() - 1.5).abs() < 0.01);
}
