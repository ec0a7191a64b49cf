#!/usr/bin/env bash
# Formats, lints and type checks, but for the JavaScript, whose types are built with its package.
set -euo pipefail
cd "$(dirname "$0")/.."
# A folder of its own, so that it need not wait for the tests' build.
export CARGO_TARGET_DIR=$PWD/target/lint
python=target/venv/bin/python

for package in . benches examples/firmware examples/sim-crate bindings/js/{points,wasm} bindings/python .ci/probes; do
    cargo fmt --check --manifest-path "$package/Cargo.toml"
done
cargo clippy --quiet --locked --all-features --all-targets -- -D warnings
# The manual runs some examples with the default features.
cargo clippy --quiet --locked --examples -- -D warnings
for package in benches examples/sim-crate bindings/python; do
    cargo clippy --quiet --locked --all-features --all-targets --manifest-path "$package/Cargo.toml" -- -D warnings
done
RUSTDOCFLAGS='-D warnings' cargo doc --quiet --all-features --no-deps
# As on docs.rs, whose compiler labels each item with its feature.
RUSTC_BOOTSTRAP=prenet cargo rustdoc --quiet --lib --all-features -- --cfg docsrs
grep -q 'Available on <strong>crate feature <code>fit</code>' "$CARGO_TARGET_DIR/doc/prenet/fit/index.html"
cargo clippy --quiet --locked --no-default-features -- -D warnings
.ci/notices.py --check
$python .ci/modules.py
shellcheck -x .ci/run .ci/release .ci/*.sh
$python -m ruff check --quiet .ci benches examples bindings/python
$python -m ruff format --quiet --check .ci benches examples bindings/python
$python -m mypy --config-file .ci/mypy.ini .ci/*.py benches/*.py benches/*/*.py bindings/python/{python/prenet,example/*.py,studies/*.py,bench.py}
