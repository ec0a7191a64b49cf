#!/usr/bin/env python3
"""Writes the licence notices of the crates that the wheel and the npm package link.

Usage: notices.py [--check]   (with --check it writes nothing, and fails if a file is out of date)
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from toolchain import ROOT, run

# Each package's manifest, and the file of its notices.
PACKAGES = {
    "bindings/python/Cargo.toml": "bindings/python/licenses/THIRD-PARTY-NOTICES",
    "bindings/js/wasm/Cargo.toml": "bindings/js/THIRD-PARTY-NOTICES",
}
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
HEADING = """This package links these Rust crates, on one platform or another, and Rust's standard library, which is
copyright The Rust Project Contributors and under MIT OR Apache-2.0. Where a crate offers MIT among others, we take that.
"""


def linked_crates(manifest: str) -> list[dict[str, Any]]:
    """Those from a registry. Macros and build scripts leave none of their own code in the package."""
    options = ["--quiet", "--locked", "--manifest-path", manifest]
    tree = run("cargo", "tree", *options, "--edges", "normal,no-proc-macro", "--target", "all", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    crates = json.loads(run("cargo", "metadata", *options, "--format-version", "1"))["packages"]
    return [crate for crate in crates if crate["source"] and (crate["name"], f"v{crate['version']}") in linked]


def notices_of(crate: dict[str, Any]) -> list[str]:
    files = sorted(file for file in Path(crate["manifest_path"]).parent.iterdir() if LICENCE_FILE.match(file.name))
    mit = [file for file in files if "MIT" in file.name.upper()]
    if mit and " AND " not in crate["license"]:
        files = mit
    texts = [file.read_text().strip() for file in files if file.is_file()]
    authors = ", ".join(re.sub(r" <.*>", "", author) for author in crate["authors"]) or "its contributors"
    return texts or [f"It has no licence file. It is by {authors}, at {crate['repository']}."]


def notices(manifest: str) -> str:
    """Crates that have the same text share it."""
    crates_by_text = defaultdict(list)
    for crate in linked_crates(manifest):
        for text in notices_of(crate):
            crates_by_text[text].append(f"{crate['name']} {crate['version']} ({crate['license']})\n")
    sections = (f"{'=' * 80}\n{''.join(crates)}\n{text}\n" for text, crates in crates_by_text.items())
    return "\n".join([HEADING, *sections])


def main() -> None:
    for manifest, name in PACKAGES.items():
        file, text = ROOT / name, notices(manifest)
        if "--check" not in sys.argv:
            file.write_text(text)
        elif not file.exists() or file.read_text() != text:
            raise SystemExit(f"{name} is out of date: run .ci/notices.py")


if __name__ == "__main__":
    main()
