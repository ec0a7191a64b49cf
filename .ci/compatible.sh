#!/usr/bin/env bash
# Compiles the tests and the examples of release 1.0.0 against the present library.
set -euo pipefail
cd "$(dirname "$0")/.."
release=18dc6e8
old=target/release-1.0.0
git cat-file -e "$release^{commit}" 2>/dev/null || git fetch --quiet --unshallow

rm -rf "$old"
mkdir -p "$old"
cp -R Cargo.toml Cargo.lock README.md build.rs build docs src tables "$old"
git archive "$release" tests examples | tar -x --touch -C "$old"
# Examples that came later are not there to build.
sed -i '/^\[\[example\]\]/,/^$/d' "$old/Cargo.toml"
for features in --all-features --no-default-features; do
    CARGO_TARGET_DIR=target/lint cargo check --quiet --locked --manifest-path "$old/Cargo.toml" "$features" --test '*' --examples
done
echo "ok   programs written for 1.0.0 compile"
