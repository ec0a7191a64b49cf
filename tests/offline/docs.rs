//! Every command in the docs and in `--help` is run: here, or word for word by `.ci/run` or `.ci/release`.
//! The Rust snippets are doctests.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::succeed;

/// Commands that are too slow, or change the user's toolchain, and what stands in for each.
const STAND_INS: [(&str, &str); 8] = [
    ("rustup target add", ".ci/cross.py"),
    ("cargo install", ".ci/install.sh"),
    ("(cd examples/firmware", ".ci/cross.py"),
    ("npm start", ".ci/javascript.sh"),
    ("npm pack", ".ci/javascript.sh"),
    ("pip install", ".ci/python.sh"),
    ("python bindings/python/studies/", ".ci/python.sh"),
    ("python bindings/python/bench.py", ".ci/python.sh"),
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> impl Iterator<Item = PathBuf> {
    let entries = ["docs", "docs/measurements"].into_iter().flat_map(|own| fs::read_dir(root().join(own)).unwrap());
    let paths = entries.map(|entry| entry.unwrap().path()).chain([root().join("README.md")]);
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
    lines.map(run).count()
}

#[test]
fn the_commands_in_the_docs_run() {
    let ci = [".ci/run", ".ci/release"].map(|script| fs::read_to_string(root().join(script)).unwrap()).concat();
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
                None => {
                    // The examples are built once, with all the features.
                    let line = line.split_once("--example ").map_or(line, |(_, example)| example);
                    // CI gives the measurements fewer rounds and all their sections.
                    let line = line.split(" -- ").next().unwrap();
                    let line = line.strip_prefix("cargo bench ").unwrap_or(line);
                    let needed = STAND_INS
                        .iter()
                        .find(|(start, _)| line.starts_with(start))
                        .map_or(line, |(_, stand_in)| stand_in);
                    assert!(ci.contains(needed), "{page:?}: nothing runs `{line}`");
                }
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
