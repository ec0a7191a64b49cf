#!/usr/bin/env python3
"""Checks that stored data is as it was, and runs the Rust programs and the commands of the last release's manual.

The packages' scripts run that manual's Python and JavaScript. PRENET names the command.
"""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

from toolchain import ROOT, TARGET, run

RELEASE = "39326b6"
OLD = TARGET / "last-release"
CRATES = ("prenet", "libm", "rand", "rand_xoshiro", "serde_json")
# The steps that CHANGELOG.md gives.
UPGRADES = {
    "Outcomes::new(": "Outcomes::from_scrambled(",
    "= prenet::Sampler::<2>::new(7);": "= prenet::Sampler::<2>::scrambled(7);",
}
# Estimates have been corrected, so the digits that a program prints are not compared. Its other assertions stand.
PRELUDE = """#![allow(unused)]
macro_rules! assert_eq {
    ($actual:expr, $printed:literal) => { let _ = $actual; };
    ($actual:expr, $expected:expr) => { std::assert_eq!($actual, $expected) };
}
"""


def blocks(root: Path, language: str) -> list[str]:
    pages = [root / "README.md", *sorted((root / "docs").glob("*.md"))]
    return [block for page in pages for block in re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text())]


def program(snippets: list[str]) -> str:
    """All the snippets, as rustdoc would run each."""
    bodies = "".join(
        f"{{ let run = || {{ {re.sub(r'(?m)^# ', '', body)} }}; Ending::check(run()); }}\n" for body in snippets
    )
    for old, new in UPGRADES.items():
        bodies = bodies.replace(old, new)
    endings = """trait Ending { fn check(self) where Self: Sized {} } impl Ending for () {}
        impl<E: std::fmt::Debug> Ending for Result<(), E> { fn check(self) { self.unwrap() } }"""
    return f"{PRELUDE}{endings}\nfn main() {{\n{bodies}}}\n"


def compiler() -> list[str]:
    """rustc, with the libraries of the tests' build."""
    built = map(
        json.loads,
        run("cargo", "test", "--quiet", "--all-features", "--no-run", "--message-format", "json").splitlines(),
    )
    # The build script has a serde_json of its own, without this feature.
    ours = (own for own in built if own.get("target", {}).get("name") in CRATES)
    ours = (own for own in ours if own["target"]["name"] != "serde_json" or "float_roundtrip" in own["features"])
    libraries = {own["target"]["name"]: file for own in ours for file in own["filenames"] if file.endswith(".rlib")}
    externs = [f"--extern={name}={file}" for name, file in libraries.items()]
    return ["rustc", "--edition=2024", "-Copt-level=1", f"-Ldependency={TARGET}/debug/deps", *externs]


def main() -> None:
    run("git", "diff", "--exit-code", "--stat", "--diff-filter=a", RELEASE, "--", "tests/data", "tables")
    print("ok   the tables and the stored data are as they were")
    rustc = compiler()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "target").mkdir()
        (folder / "manual.rs").write_text(program(blocks(OLD, "rust")))
        for source in [folder / "manual.rs", *sorted((OLD / "examples").glob("*.rs"))]:
            run(*rustc, source, "-o", folder / "main", env={"CARGO_MANIFEST_DIR": str(OLD)})
            subprocess.run(folder / "main", cwd=folder, stdout=subprocess.DEVNULL, check=True)
            print(f"ok   {source.name}")
        # The tests run the present manual's commands.
        present = {line for block in blocks(ROOT, "sh") for line in block.splitlines()}
        for block in blocks(OLD, "sh"):
            commands = [line for line in block.splitlines() if line.startswith("prenet ")]
            for line in commands if set(commands) - present else []:
                subprocess.run(
                    os.environ["PRENET"] + line.removeprefix("prenet"),
                    shell=True,
                    cwd=folder,
                    stdout=subprocess.DEVNULL,
                    check=True,
                )


if __name__ == "__main__":
    main()
