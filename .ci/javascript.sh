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
    node --test --test-reporter=dot test/package.test.js
    echo "without simd128: $(node bench.js)"
fi
CARGO_TARGET_DIR=$root/target/cross-simd128 npm pack --silent --pack-destination "$work"
echo "with simd128: $(node bench.js)"
npm run --silent lint

cd "$work"
echo '{ "type": "module" }' >package.json
npm install --silent --offline ./prenet-*.tgz
cp "$root"/bindings/js/test/{package.test.js,types.ts} .
node --test --test-reporter=dot package.test.js
for release in 1.1.0 1.2.0; do
    cp "$root/target/release-$release/bindings/js/test/package.test.js" "$release.test.js"
    cp "$root/target/release-$release/bindings/js/test/types.ts" "$release.ts"
    node --test --test-reporter=dot "$release.test.js"
done
"$root/bindings/js/node_modules/.bin/tsc" --noEmit --strict --target es2022 --module nodenext ./*.ts
test -s node_modules/prenet/dist/THIRD-PARTY-NOTICES
# shellcheck disable=SC2016
sed -n '/^```js/,/^```/{/^```/!p}' node_modules/prenet/README.md | node --input-type=module

cd "$root/examples/wasm"
npm run --silent lint
CHROMIUM=$(command -v chromium) SCREENSHOT=$root/target/page.png node --test --test-reporter=dot test/page.test.js
