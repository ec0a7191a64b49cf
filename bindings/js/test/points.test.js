// Samplers, columns and paths from both entries, and error bars for a page's own values. PRENET names the command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import test from "node:test";
import * as whole from "prenet";
import { Columns, Paths, Sampler } from "prenet/points";
import wide from "prenet/tables/sequence-128";
import table from "prenet/tables/tuned-4";

const command = (line) => execFileSync(process.env.PRENET, line.split(" "), { stdio: "pipe" });
const native = (flags) => new Float64Array(new Uint8Array(command(`points --format raw ${flags}`)).buffer);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

test("the small entry gives the native bits, in rows and in columns", () => {
  const expected = native("--dim 4 --seed 7 --replicate 2 --start 5 --count 9000");
  const options = { table, seed: 7, replicate: 2 };
  for (const [Block, convert] of [[Float64Array, (x) => x], [Uint32Array, (x) => x * 2 ** 32]]) {
    const sampler = new Sampler(options);
    sampler.seek(5);
    assert.deepEqual(sampler.fill(new Block(expected.length)), Block.from(expected, convert));
    assert.deepEqual(new Columns(options).fill(3, 5, new Block(9000)), Block.from(expected.filter((_, i) => i % 4 === 3), convert));
  }
  const exact = native("--dim 4 --seed 7 --replicate 2 --count 100 --normal");
  assert.ok(new Columns(options).fillNormal(1, 0, new Float64Array(100)).every((z, i) => Math.abs(z - exact[4 * i + 1]) < 1e-9));
  assert.ok(new whole.Sampler({ dimension: 4 }) instanceof Sampler);
});

test("a table from a search is taken, and a damaged one is not", () => {
  const found = JSON.parse(command("export niederreiter --dim 3 --log2n 8 --format json"));
  assert.deepEqual(new Sampler({ table: found, seed: 7 }).fill(new Float64Array(768)), native("niederreiter --dim 3 --log2n 8 --seed 7"));
  const damaged = structuredClone(found);
  damaged.matrices[1][1] -= 1;
  assert.throws(() => new Sampler({ table: damaged }), /damaged/);
  assert.throws(() => new Sampler({ dimension: 4 }), /give a table/);
});

test("shuffled samplers are independent, and a pass across pixels gives their points", () => {
  const firsts = (replicate) => new Sampler({ table, shuffled: true, seed: 57, replicate }).fill(new Float64Array(4 * 256)).filter((_, i) => i % 4 === 0);
  const [own, pass] = [firsts(0), new Sampler({ table, shuffled: true, seed: 57 }).fillAcross(new Float64Array(4 * 20000), 9)];
  for (const replicate of [1, 2, 3, 100, 19999]) {
    const other = firsts(replicate);
    assert.ok(Math.abs(mean(own.map((x, i) => (x < 0.5) === (other[i] < 0.5))) - 0.5) < 0.15);
    assert.equal(pass[4 * replicate], other[9]);
  }
});

test("paths have their covariance, past the table too, however they are cut", () => {
  const [times, count] = [Array.from({ length: 100 }, (_, i) => (i + 1) ** 2 / 1e4), 4096];
  const paths = new Paths({ table: wide, times, covariance: [[1, -0.6], [-0.6, 4]], seed: 7 });
  const [block, steps] = [paths.fill(0, new Float64Array(200 * count)), paths.fillIncrements(0, new Float32Array(200 * count))];
  const row = (all, date, factor) => all.subarray((2 * date + factor) * count, (2 * date + factor + 1) * count);
  assert.ok(Math.abs(mean(row(block, 99, 0).map((x, i) => x * row(block, 49, 1)[i])) + 0.6 * 0.25) < 0.005);
  assert.ok(row(steps, 70, 1).every((step, i) => Math.abs(step - row(block, 70, 1)[i] + row(block, 69, 1)[i]) < 1e-5));
  assert.deepEqual(paths.fill(3001, new Float64Array(200)), block.filter((_, i) => i % count === 3001));
  assert.throws(() => new Paths({ table, times: [2, 1] }), RangeError);
  assert.throws(() => new Paths({ table, times: [1], covariance: [[1, 2], [2, 1]] }), /eigenvalue/);
  assert.throws(() => paths.fill(0, new Float64Array(201)), /multiple of 200/);
});

test("a page's own values get error bars", () => {
  const ends = (options, count) => new whole.Paths({ times: [1], seed: 7, ...options }).fill(0, new Float64Array(count)).map(Math.exp);
  const replicates = Array.from({ length: 32 }, (_, replicate) => [...ends({ replicate }, 256)]).flat();
  for (const own of [whole.Outcomes.fromScrambled(ends({ scrambled: true }, 10000)), whole.Outcomes.fromReplicates(replicates, 32)]) {
    const exact = [Math.exp(0.5), 1, Math.exp(1.281552)];
    [own.mean, ...own.quantile([0.5, 0.9])].forEach((estimate, i) => assert.ok(Math.abs(estimate.mean - exact[i]) < 2 * estimate.halfWidth && estimate.halfWidth < 0.1));
  }
  assert.throws(() => whole.Outcomes.fromScrambled([1, 2, 3]), /from 64/);
});

test("a simulator may return an array", () => {
  const run = (random) => [random(), 2 * random()];
  for (const [first, second] of [whole.simulate(run), whole.expectation(run, { draws: 2, budget: 1024 }), whole.outcomes(run, { draws: 2 }).mean]) {
    assert.ok(Math.abs(first.mean - 0.5) < 1e-3 && Math.abs(second.mean - 1) < 2e-3);
  }
});

test("work that is too large for the module's memory is refused at once", () => {
  let calls = 0;
  assert.throws(() => whole.outcomes(() => (calls++, new Float64Array(264)), { dimension: 1, budget: 2 ** 20 }), /lower the budget/);
  assert.throws(() => whole.expectation(() => (calls++, new Float64Array(1e6)), { dimension: 1 }), /return fewer/);
  assert.equal(calls, 2);
});
