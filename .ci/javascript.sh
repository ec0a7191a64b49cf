#!/usr/bin/env bash
# Builds the npm package, tests it outside the checkout from its archive, and tests the page in Chromium.
# With --release it tests the build without simd128 too. PRENET names the command to compare with. Timings are
# reported and never judged.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PRENET_PLAN=$root/tests/data/plan-v1.json

cd bindings/js
if [ "${1:-}" = --release ]; then
    CARGO_TARGET_DIR=$root/target/cross node build.js --no-simd
    node --test --test-reporter=dot test/{package,points}.test.js
    echo "without simd128: $(node bench.js)"
fi
CARGO_TARGET_DIR=$root/target/cross-simd128 npm pack --silent --pack-destination "$work"
echo "with simd128: $(node bench.js)"
npm run --silent lint

cd "$work"
echo '{ "type": "module" }' >package.json
npm install --silent --offline ./prenet-*.tgz
cp "$root"/bindings/js/test/* .
ESBUILD=$root/bindings/js/node_modules/.bin/esbuild node --test --test-reporter=spec ./*.test.js | grep -v '^✔'
"$root/bindings/js/node_modules/.bin/tsc" --noEmit --strict --target es2022 --module nodenext ./*.ts
test -s node_modules/prenet/dist/THIRD-PARTY-NOTICES
for page in node_modules/prenet/README.md "$root"/{docs/javascript.md,target/last-release/bindings/js/README.md}; do
    # shellcheck disable=SC2016
    sed -n '/^```js/,/^```/{/^```/!p}' "$page" | node --input-type=module
done

cd "$root/examples/wasm"
npm run --silent lint
CHROMIUM=$(command -v chromium) SCREENSHOT=$root/target/page node --test --test-concurrency=1 --test-reporter=spec test/*.test.js
