#!/usr/bin/env bash
# Checks the library against the earlier releases, and on the oldest Rust that it declares.
set -euo pipefail
cd "$(dirname "$0")/.."
release=18dc6e8
old=target/release-1.0.0

rm -rf "$old"
mkdir -p "$old"
cp -R Cargo.toml Cargo.lock README.md build.rs build docs src tables "$old"
git archive "$release" tests examples | tar -x --touch -C "$old"
# Examples that came later are not there to build.
sed -i '/^\[\[\(example\|test\)\]\]/,/^$/d' "$old/Cargo.toml"
for features in --all-features --no-default-features; do
    CARGO_TARGET_DIR=target/lint cargo check --quiet --locked --manifest-path "$old/Cargo.toml" "$features" --test '*' --examples
done
echo "ok   programs written for 1.0.0 compile"

# Unoptimized, since it takes longer to build than to run.
tool=target/tools/bin/cargo-semver-checks
if [ ! -x "$tool" ]; then
    CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug --config 'profile.dev.package."*".opt-level=0' \
        --locked --root target/tools cargo-semver-checks --version 0.51.0
fi
# It reads the JSON that rustdoc writes. Made here, that reuses the compiled dependencies.
api() {
    CARGO_TARGET_DIR=target/lint RUSTC_BOOTSTRAP=prenet cargo rustdoc --quiet --lib --all-features --manifest-path "$1/Cargo.toml" \
        -- -Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow
    mv target/lint/doc/prenet.json "$2"
}
api target/release-1.1.0 target/api-1.1.0.json
api . target/api.json
"$tool" semver-checks --release-type minor --baseline-rustdoc target/api-1.1.0.json --current-rustdoc target/api.json

oldest=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
rust=$PWD/target/rust-$oldest
if [ -x "$rust/bin/cargo" ] || micromamba create --quiet --yes --prefix "$rust" --channel conda-forge "rust=$oldest"; then
    for features in --all-features --no-default-features; do
        RUSTC=$rust/bin/rustc CARGO_TARGET_DIR=$rust/target "$rust/bin/cargo" check --quiet --locked "$features"
    done
    echo "ok   it compiles on $("$rust/bin/rustc" --version)"
else
    echo "skip Rust $oldest could not be installed"
fi
