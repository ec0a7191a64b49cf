// The wrapper against the command line. PRENET_WASM names the module and PRENET the binary.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import test from "node:test";
import { load } from "../prenet.js";

const sampler = await load(readFileSync(process.env.PRENET_WASM));
const native = (flags) => new Float64Array(new Uint8Array(execFileSync(process.env.PRENET, `points --format raw ${flags}`.split(" "))).buffer);

test("fills give the native bits, across blocks and to the last point", () => {
  const cases = [["prenet", 7, ""], ["prenet", 1000, ""], ["sobol", 3, " sobol"], ["scrambled-sobol", 5, " --scramble owen"]];
  for (const [method, dimension, flags] of cases) {
    const count = Math.floor(40000 / dimension);
    const expected = native(`--dim ${dimension} --seed 18446744073709551615 --replicate 2 --start ${2 ** 32 - count} --count ${count}${flags}`);
    const points = sampler({ method, dimension, seed: 2n ** 64n - 1n, replicate: 2 });
    points.seek(2 ** 32 - count);
    assert.deepEqual(points.fill(new Float64Array(expected.length)), expected);
    points.seek(2 ** 32 - count);
    assert.deepEqual(points.fill(new Float32Array(expected.length)), Float32Array.from(expected, (x) => (Math.floor(x * 2 ** 23) + 0.5) / 2 ** 23));
  }
});

test("bad arguments throw and write nothing", () => {
  for (const options of [{ dimension: 0 }, { dimension: 1025 }, { dimension: 2.5 }, { dimension: 2, seed: -1 }, { dimension: 2, method: "halton" }]) {
    assert.throws(() => sampler(options), RangeError);
  }
  const [points, out] = [sampler({ dimension: 2 }), new Float64Array(4)];
  assert.throws(() => points.fill(new Float64Array(3)), /multiple of 2/);
  assert.throws(() => points.fill([0, 0]), TypeError);
  points.seek(2 ** 32 - 1);
  assert.throws(() => points.fill(out), /from 0 to 1/);
  assert.deepEqual(out, new Float64Array(4));
});

test("normals are the exact ones, to their stated accuracy", () => {
  const exact = native("--dim 7 --seed 3 --count 5000 --normal");
  for (const [Floats, accuracy] of [[Float64Array, 1e-9], [Float32Array, 1e-6]]) {
    const normals = sampler({ dimension: 7, seed: 3 }).fillNormal(new Floats(exact.length));
    assert.ok(exact.every((z, i) => Math.abs(z - normals[i]) < accuracy));
  }
});
