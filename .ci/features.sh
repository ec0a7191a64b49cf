#!/usr/bin/env bash
# Lints every distinct combination of features, and checks that the library builds stay lean.
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/lint

# Each of these implies the one before it, and `search` implies everything.
for base in "" alloc std rayon fit; do
    for extra in "" sobol serde sobol,serde; do
        cargo clippy --quiet --locked --no-default-features --features "$base,$extra" -- -D warnings
    done
done
for feature in polynomial rand08 rand09; do
    cargo clippy --quiet --locked --no-default-features --features "$feature" -- -D warnings
done

allowed='bytemuck|byteorder|fearless_simd|hash32|heapless|libm|prenet|rand_core|stable_deref_trait'
for flags in --features=default --no-default-features; do
    crates=$(cargo tree --locked --edges normal --prefix none "$flags" | cut -d' ' -f1 | sort -u)
    if grep -vxE "$allowed" <<<"$crates"; then
        echo "the library depends on the crates above with $flags" >&2
        exit 1
    fi
done

if cargo tree --locked --edges normal --prefix none --features fit | grep -E '^(clap|csv-core|encoding_rs|indicatif|plotters|process-wrap|realfft|serde_json|signal-hook|sysinfo|tempfile) '; then
    echo "the feature fit has these dependencies of the binary" >&2
    exit 1
fi

# No lower layer names a higher one.
if grep -rnE '(crate|super)::offline' src --include='*.rs' --exclude-dir={offline,command} ||
    grep -rnE '(crate|super)::(estimate|Integrator|Estimate)' src/{base,points,transform,plan} | grep -v '///'; then
    exit 1
fi
