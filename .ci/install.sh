#!/usr/bin/env bash
# Uses the crate from outside the checkout, from the package archive and from git, as a new user
# would. Then checks what a damaged table does to a build.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cargo package --quiet --no-verify --allow-dirty
archive=$(find target/package -maxdepth 1 -name 'prenet-*.crate' -printf '%T@ %p\n' | sort -n | tail -1 | cut -d' ' -f2)
size=$(stat -c %s "$archive")
echo "the archive has $size bytes"
test "$size" -lt 5000000
mkdir "$work/archive" "$work/app" "$work/app/src"
tar -xzf "$archive" -C "$work/archive" --strip-components=1

# Unoptimized, and sharing compiled dependencies with the checkout: this is about what is shipped.
export CARGO_TARGET_DIR=$root/target/outside CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
cd "$work/app"
cat >src/lib.rs <<'RUST'
#![no_std]
include!("net.rs");
pub fn first() -> Option<[f64; 3]> {
    prenet::Sampler::<3>::with_net(NET, 7).ok()?.next()
}
RUST
cat >src/main.rs <<'RUST'
fn main() {
    let [x, y, z] = prenet::Sampler::<3>::new(7).nth(1).unwrap();
    assert!(app::first().is_some());
    println!("{x},{y},{z}");
}
RUST

try() { # The flags for `cargo install`, then the same source as a dependency.
    # Cargo would take this copy of the crate for the one that it last built.
    cargo clean --quiet --manifest-path "$root/Cargo.toml" --package prenet
    cargo install --quiet --debug --locked --force --features search --root "$work" "$1" "$2" prenet
    "$work/bin/prenet" search --dim 3 --log2n 6..8 --output src/net.rs
    for defaults in true false; do
        printf '[package]\nname = "app"\nedition = "2024"\n[dependencies]\nprenet = { %s = "%s", default-features = %s }\n' \
            "${1#--}" "$2" "$defaults" >Cargo.toml
        cargo run --quiet >actual
        "$work/bin/prenet" points --dim 3 --start 1 --count 1 --seed 7 | cmp - actual
    done
}
try --git "file://$root"
try --path "$work/archive"

cd "$work/archive"
sed -i 's/"digits": 32/"digits": 31/' tables/fixed/fixed-2-6.json
if cargo check --quiet 2>errors; then exit 1; fi
grep -q 'tables/fixed/fixed-2-6.json: matrix' errors
"$work/bin/prenet" search --dim 2 --log2n 7 --output my-net.json
printf '\xef\xbb\xbf' | cat - my-net.json >tables/my-net.json
echo "not JSON" >tables/._my-net.json
PRENET_REPAIR_TABLES=1 cargo run --quiet --features search -- tables regenerate --only fixed-2-6
cmp tables/fixed/fixed-2-6.json "$root/tables/fixed/fixed-2-6.json"
cargo run --quiet --features search -- export my-net --format json | cmp - my-net.json
mv "$work/archive" "$work/moved"
cd "$work/moved"
touch src/lib.rs
cargo run --quiet --features search -- export my-net --format json | cmp - my-net.json
echo "ok   install, depend, repair, and a custom table before and after a move"
