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

    let rows = prenet::offline::format::read_numbers(&succeed(folder, "points plan.json --seed 7")).unwrap();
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
        ("", "echo starting; cat", "`starting` is not a number"),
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
    assert!(fail(folder.path(), "fit --dim 2 --inputs normal --budget 100 -o plan.json -- cat").contains("4096"));
    assert!(fail(folder.path(), "fit --dim 2 --inputs normal -o plan.json -- ./missing").contains("cannot be started"));
    assert_eq!(
        (fs::read_dir(&folder).unwrap().count(), fs::read(folder.path().join("plan.json")).unwrap()),
        (1, b"old".to_vec())
    );
}

#[test]
fn ctrl_c_keeps_the_best_plan_so_far() {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("echo >>calls; if [ $(wc -l <calls) = 14 ]; then kill -INT $PPID; exec sleep 30; fi; {MODEL}");
    let output = fit(folder.path(), "--dim 2 --inputs normal --threads 1 -o plan.json", &script);
    assert!(
        output.status.code() == Some(130) && String::from_utf8_lossy(&output.stderr).contains("was stopped"),
        "{output:?}"
    );
    assert_eq!(plan(&folder.path().join("plan.json")).outputs(), 2);
}
