//! Every command in the docs and in `--help` is run: here, or word for word by `.ci/run` or `.ci/release`.
//! The Rust snippets are doctests.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::succeed;

/// Whole lines that are too slow, or change the user's toolchain; and the script that does the same, in these words.
const STAND_INS: [(&str, &str, &str); 12] = [
    (
        "rustup target add thumbv7em-none-eabihf thumbv6m-none-eabi",
        "cross.py",
        r#""thumbv7em-none-eabihf", "thumbv6m-none-eabi""#,
    ),
    ("rustup target add wasm32-unknown-unknown", "cross.py", r#""wasm32-unknown-unknown""#),
    ("(cd examples/firmware && cargo run --release)", "cross.py", r#"("prenet-firmware", "uncertainty")"#),
    ("(cd examples/firmware && cargo run --release --bin asian)", "cross.py", r#"("asian", "price")"#),
    (
        "cargo install --path . --features search",
        "install.sh",
        "cargo install --quiet --debug --locked --force --features search",
    ),
    ("npm start --prefix examples/wasm", "javascript.sh", r#"cd "$root/examples/wasm""#),
    ("npm pack ./bindings/js", "javascript.sh", "npm pack"),
    ("pip install ./bindings/python", "python.sh", r#"install "$root/bindings/python""#),
    ("python bindings/python/studies/plans.py", "python.sh", "$studies/plans.py"),
    ("python bindings/python/studies/costs.py", "python.sh", "$studies/costs.py"),
    ("python bindings/python/studies/errors.py docs/plots/errors.svg", "python.sh", "$studies/errors.py"),
    ("python bindings/python/bench.py", "python.sh", "bindings/python/bench.py"),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let entries = ["docs", "docs/measurements"].into_iter().flat_map(|own| fs::read_dir(root().join(own)).unwrap());
    let paths =
        entries.map(|entry| entry.unwrap().path()).chain(["README.md", "CHANGELOG.md"].map(|name| root().join(name)));
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "md"))
}

/// Runs `prenet` commands one after another in one folder.
fn run_all<'a>(lines: impl Iterator<Item = &'a str>) -> usize {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir_all(folder.path().join("tables/tuned")).unwrap();
    fs::copy(root().join("tables/tuned/tuned-1.json"), folder.path().join("tables/tuned/tuned-1.json")).unwrap();
    fs::create_dir_all(folder.path().join("tables/fixed")).unwrap();
    let small = "tables/fixed/fixed-3-8.json";
    fs::copy(root().join(small), folder.path().join(small)).unwrap();
    let run = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        // The full runs take minutes, so their flags are parsed and a small one is made.
        ["experiment", ..] => {
            succeed(folder.path(), &format!("{line} --help"));
            let study = line.split_whitespace().nth(1).filter(|word| !word.starts_with('-')).unwrap_or("");
            succeed(folder.path(), &format!("experiment {study} --quick --dim 3 --log2n 6..7"))
        }
        ["tables", action] => succeed(folder.path(), &format!("tables {action} --only fixed-3-8")),
        // No shell is at work here, and nothing quoted has a space.
        _ => succeed(folder.path(), &line.replace('\'', "")),
    };
    // The models need `awk`, which Windows lacks, and the lines after one may need what it wrote.
    let lines: Vec<&str> = lines.collect();
    lines.iter().take_while(|line| !(cfg!(windows) && line.contains(" -- "))).for_each(|line| drop(run(line)));
    lines.len()
}

fn is_run_by_ci(line: &str) -> bool {
    let says = |script: &str, words: &str| fs::read_to_string(root().join(".ci").join(script)).unwrap().contains(words);
    if let Some((_, script, words)) = STAND_INS.iter().find(|(whole, ..)| *whole == line) {
        return says(script, words);
    }
    // The examples are built once, with all the features, and the measurements get fewer rounds.
    if let Some((_, example)) = line.split_once("--example ") {
        return root().join(format!("examples/{example}.rs")).exists() && says("release", &format!(" {example}"));
    }
    let line = line.split(" -- ").next().unwrap();
    let line = line.strip_prefix("cargo bench ").unwrap_or(line);
    says("run", line) || says("release", line)
}

#[test]
fn a_command_that_nothing_runs_is_found() {
    assert!(is_run_by_ci("pip install ./bindings/python") && is_run_by_ci("cargo run --release --example gain"));
    assert!(!is_run_by_ci("pip install ./binding/python") && !is_run_by_ci("cargo run --release --example gai"));
}

#[test]
fn the_commands_in_the_docs_run() {
    let (lib, mut count) = (fs::read_to_string(root().join("src/lib.rs")).unwrap(), 0);
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        assert!(
            !text.contains("```rust") || lib.contains(page.file_name().unwrap().to_str().unwrap()),
            "{page:?} is not a doctest"
        );
        let mut ours = Vec::new();
        for line in text.split("```sh\n").skip(1).flat_map(|block| block.split("```").next().unwrap().lines()) {
            let line = line.split(" #").next().unwrap().trim();
            match line.strip_prefix("prenet ").or(line.strip_prefix("cargo run --release --features search -- ")) {
                Some(arguments) => ours.push(arguments),
                None if [".ci/run", ".ci/release"].contains(&line) => {}
                None => assert!(is_run_by_ci(line), "{page:?}: nothing runs `{line}`"),
            }
        }
        count += run_all(ours.into_iter());
    }
    assert!(count > 20);
}

#[test]
fn every_link_in_the_docs_leads_somewhere() {
    let anchor_of = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = |text: String| text.lines().any(|line| line.starts_with('#') && anchor_of(line) == anchor);
            let is_found =
                if anchor.is_empty() { target.exists() } else { fs::read_to_string(target).is_ok_and(has_anchor) };
            assert!(is_found, "{page:?} links to {link}");
        }
    }
}

#[test]
fn the_examples_in_help_run() {
    for command in [
        "",
        "expectation",
        "outcomes",
        "points",
        "fit",
        "export",
        "search",
        "merit",
        "plot",
        "experiment",
        "tables",
        "completions",
    ] {
        let help = String::from_utf8(succeed(root(), &format!("{command} --help"))).unwrap();
        assert!(run_all(help.lines().filter_map(|line| line.strip_prefix("  prenet "))) > 0, "{command}");
    }
}
