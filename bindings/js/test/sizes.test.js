// What a page downloads, once a bundler has taken what it needs from the package. ESBUILD names the bundler.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import test from "node:test";
import { gzipSync } from "node:zlib";

const PAGES = {
  "a page that draws points in 4 dimensions": [
    30_000,
    `import { Sampler } from "prenet/points"; import table from "prenet/tables/tuned-4";
     console.log(new Sampler({ table, seed: 7 }).fill(new Float32Array(4096))[0]);`,
  ],
  "a planner that draws 1,024 paths of 360 steps and 3 factors": [
    60_000,
    `import { Paths } from "prenet/points"; import table from "prenet/tables/sequence-128";
     const [times, covariance] = [Array.from({ length: 360 }, (_, month) => (month + 1) / 12), [[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]]];
     console.log(new Paths({ table, times, covariance, seed: 7 }).fillIncrements(0, new Float64Array(1080 * 1024))[0]);`,
  ],
};

for (const [name, [budget, source]] of Object.entries(PAGES)) {
  test(name, (t) => {
    const bundle = execFileSync(process.env.ESBUILD, ["--bundle", "--minify", "--format=esm"], { input: source });
    const size = gzipSync(bundle, { level: 9 }).length;
    t.diagnostic(`${size} bytes gzipped`);
    assert.ok(size <= budget, `${size} bytes`);
    assert.match(execFileSync(process.execPath, ["--input-type=module"], { input: bundle, encoding: "utf8" }), /^-?0\.\d+/);
  });
}
