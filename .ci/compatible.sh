#!/usr/bin/env bash
# Checks the library against the earlier releases. The packages' scripts run those releases' own tests.
set -euo pipefail
cd "$(dirname "$0")/.."
# Where the linters have compiled the dependencies.
export CARGO_TARGET_DIR=$PWD/target/lint

# The tests open these samples of stored data, so none may change.
git diff --exit-code --stat --diff-filter=a 2d2ac55 -- tests/data tables
echo "ok   the tables and the stored data of 1.2.0 are as they were"

for release in 1.0.0 1.2.0; do
    old=target/programs-$release
    rm -rf "$old"
    mkdir -p "$old"
    cp -R Cargo.toml Cargo.lock README.md build.rs build docs measurements src tables "$old"
    cp -R "target/release-$release"/{tests,examples} "$old"
    # Each release has its own examples and tests, and only the later ones have some that need a feature.
    sed -i '/^\[\[\(example\|test\)\]\]/,/^$/d' "$old/Cargo.toml"
    cargo check --quiet --locked --manifest-path "$old/Cargo.toml" --all-features --test '*' --examples
    cargo check --quiet --locked --manifest-path "$old/Cargo.toml" --no-default-features --test core
    echo "ok   programs written for $release compile"
done

# Unoptimized, since it takes longer to build than to run.
tool=target/tools/bin/cargo-semver-checks
if [ ! -x "$tool" ]; then
    CARGO_TARGET_DIR=target/tools/build CARGO_PROFILE_DEV_DEBUG=false cargo install --quiet --debug \
        --config 'profile.dev.package."*".opt-level=0' --locked --root target/tools cargo-semver-checks --version 0.51.0
fi
# It reads the JSON that rustdoc writes. Made here, that reuses the compiled dependencies.
api() {
    RUSTC_BOOTSTRAP=prenet cargo rustdoc --quiet --lib --all-features --manifest-path "$1/Cargo.toml" -- --cfg prenet_whole_api \
        -Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow
    mv target/lint/doc/prenet.json "$2"
}
api . target/api.json
for release in 1.1.0 1.2.0; do
    api "target/release-$release" "target/api-$release.json"
    "$tool" semver-checks --release-type minor --baseline-rustdoc "target/api-$release.json" --current-rustdoc target/api.json
done
