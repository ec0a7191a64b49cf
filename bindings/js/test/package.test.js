// The package against the command line, which PRENET names. PRENET_PLAN names a plan file of three normals.
// It imports "prenet", so that it also runs where the package is installed.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import test from "node:test";
import { runInNewContext } from "node:vm";
import { Worker } from "node:worker_threads";
import { Plan, Sampler, expectation, integrate, outcomes, simulate } from "prenet";

const planText = readFileSync(process.env.PRENET_PLAN, "utf8");
const native = (flags, ...more) => new Float64Array(new Uint8Array(execFileSync(process.env.PRENET, [...`points --format raw ${flags}`.split(" "), ...more], { stdio: "pipe" })).buffer);

test("fills give the native bits, across blocks and to the last point", () => {
  const cases = [["prenet", 7, ""], ["prenet", 1000, ""], ["sobol", 3, " sobol"], ["scrambled-sobol", 5, " --scramble owen"]];
  for (const [method, dimension, flags] of cases) {
    const count = Math.floor(40000 / dimension);
    const expected = native(`--dim ${dimension} --seed 18446744073709551615 --replicate 2 --start ${2 ** 32 - count} --count ${count}${flags}`);
    const points = new Sampler({ method, dimension, seed: 2n ** 64n - 1n, replicate: 2 });
    points.seek(2 ** 32 - count);
    assert.deepEqual(points.fill(new Float64Array(expected.length)), expected);
    points.seek(2 ** 32 - count);
    assert.deepEqual(points.fill(new Float32Array(expected.length)), Float32Array.from(expected, (x) => (Math.floor(x * 2 ** 23) + 0.5) / 2 ** 23));
  }
});

test("bad arguments throw and write nothing", () => {
  for (const options of [{ dimension: 0 }, { dimension: 2 ** 24 + 1 }, { dimension: 2.5 }, { dimension: 2, seed: -1 }, { dimension: 2, method: "halton" }]) {
    assert.throws(() => new Sampler(options), RangeError);
  }
  const [points, out] = [new Sampler({ dimension: 2 }), new Float64Array(4)];
  assert.throws(() => points.fill(new Float64Array(3)), /multiple of 2/);
  assert.throws(() => points.fill([0, 0]), TypeError);
  points.seek(2 ** 32 - 1);
  assert.throws(() => points.fill(out), /from 0 to 1/);
  assert.deepEqual(out, new Float64Array(4));
});

test("normals are the exact ones, to their stated accuracy", () => {
  const exact = native("--dim 7 --seed 3 --count 5000 --normal");
  for (const [Floats, accuracy] of [[Float64Array, 1e-9], [Float32Array, 1e-6]]) {
    const normals = new Sampler({ dimension: 7, seed: 3 }).fillNormal(new Floats(exact.length));
    assert.ok(exact.every((z, i) => Math.abs(z - normals[i]) < accuracy));
  }
});

test("a plan gives the native points and weights, from text, bytes or an object", () => {
  const count = 9000;
  const expected = native(`--seed 7 --replicate 3 --start 5 --count ${count}`, process.env.PRENET_PLAN);
  for (const file of [planText, `\uFEFF${planText}`, Buffer.from(planText), JSON.parse(planText)]) {
    const sampler = Plan.fromJSON(file).sampler({ seed: 7, replicate: 3 });
    for (const [Floats, accuracy] of [[Float64Array, 0], [Float32Array, 1e-4]]) {
      const [points, weights] = [new Floats(3 * count), new Floats(count)];
      sampler.seek(5);
      sampler.fill(points, weights);
      assert.ok(expected.every((value, i) => Math.abs(value - (i % 4 === 3 ? weights[i >> 2] : points[i - (i >> 2)])) <= accuracy));
    }
    assert.equal(sampler.index, 5 + count);
  }
  assert.throws(() => Plan.fromJSON(planText.replace('"drift": -0.6', '"drift": -0.7')), /edited or damaged/);
  assert.throws(() => Plan.fromJSON(planText.slice(0, 200)), RangeError);
  assert.throws(() => Plan.fromJSON(planText).sampler().fill(new Float64Array(6), new Float64Array(3)), /one for each/);
});

test("integrals are right, and say when they may not be", () => {
  const cube = integrate(([x, y]) => Math.exp(x * y), { dimension: 2, absolute: 1e-9, seed: 7 });
  assert.ok(Math.abs(cube.mean - 1.317902151454404) < 2e-9 && cube.status === "complete" && cube.warning === null, `${cube}`);
  const model = ([a, b, c]) => Math.exp(0.5 * a + 0.3 * b + 0.1 * c);
  const [planned, plain] = [{ plan: Plan.fromJSON(planText) }, { dimension: 3, normal: true, log2Points: 10 }].map((options) => integrate(model, options));
  assert.ok([planned, plain].every(({ mean, halfWidth, points }) => Math.abs(mean - Math.exp(0.175)) < 2 * halfWidth && points === 1024));
  assert.ok(planned.halfWidth < plain.halfWidth / 100);
  assert.match(String(integrate(([u]) => u < 1e-12, { dimension: 1 })), /warning/);
  assert.equal(integrate(([u]) => u < 0.3, { dimension: 1, absolute: 1e-12, budget: 2 ** 14 }).status, "budget-spent");
});

test("a function may throw, or integrate, and the module stays sound", () => {
  const failure = new Error("no convergence");
  const failing = () => {
    throw failure;
  };
  for (let i = 0; i < 200; i++) assert.throws(() => integrate(failing, { dimension: 2 }), failure);
  assert.throws(() => integrate(() => NaN, { dimension: 2 }), /must stay finite/);
  assert.throws(() => integrate(async () => 1, { dimension: 2 }), /give a number/);
  assert.throws(() => integrate(() => 1, { dimension: 2, tolerance: 1 }), /no option/);
  assert.throws(() => integrate(() => 1, { dimension: 2, plan: Plan.fromJSON(planText) }), /3 inputs/);
  const small = { log2Points: 5, replicates: 2 };
  const nested = integrate(([x]) => integrate(([y]) => x * y, { dimension: 1000, ...small }).mean, { dimension: 1, ...small });
  assert.ok(Math.abs(nested.mean - 0.25) < 0.01);
});

test("a worker has the same points", async () => {
  const code = `import(${JSON.stringify(import.meta.resolve("prenet"))}).then(({ Sampler }) =>
    require("node:worker_threads").parentPort.postMessage(new Sampler({ dimension: 2, seed: 7 }).fill(new Float64Array(8))))`;
  assert.deepEqual(await once(new Worker(code, { eval: true }), "message"), [native("--dim 2 --seed 7 --count 4")]);
});

test("a simulator draws the net's coordinates, and any number past them", () => {
  const draws = [];
  simulate((random) => draws.push([random(), random(), random(), random.drawsPastNet()]), { dimension: 2, log2Points: 1, replicates: 2, seed: 7, warp: false });
  const point = new Sampler({ dimension: 2, seed: 7 }).fill(new Float64Array(2));
  assert.ok(point.every((x, j) => Math.abs(x - draws[0][j]) < 2 ** -32));
  assert.equal(draws[0][3], 1);

  // Uniforms take e draws on average to add up to 1.
  const count = (random) => {
    let draws = 0;
    for (let sum = 0; sum < 1; sum += random()) draws++;
    return draws;
  };
  for (const dimension of [1, 256]) {
    const { mean, standardError } = simulate(count, { dimension, relative: 2e-3 });
    assert.ok(Math.abs(mean - Math.E) < 4 * standardError);
  }
});

test("lanes, normals and exponentials", () => {
  const run = (random) => {
    const [arrivals, services] = random.split(2);
    return arrivals.exponential() * services.normal() ** 2;
  };
  const { mean, standardError } = simulate(run, { dimension: 2 });
  assert.ok(Math.abs(mean - 1) < 4 * standardError && standardError < 1e-3);
});

test("a simulator's mistakes are named", () => {
  let kept;
  assert.throws(() => simulate((random) => (kept ??= random)()), /a run that has ended/);
  assert.throws(() => simulate((random) => random.split(0.5)), /the number of lanes is 0.5/);
  assert.throws(() => simulate(async () => 1), /give a number/);
  assert.throws(() => simulate(() => 1, { normal: true }), /normal is no option/);
});

test("an expectation meets a tolerance, or keeps to a budget", () => {
  let calls = 0;
  const product = ([x, y]) => (calls++, x * y);
  const met = expectation(product, { inputs: ["gamma:2,1", "poisson:3"], relative: 1e-3, seed: 7 });
  assert.ok(met.status === "complete" && Math.abs(met.mean - 6) < 2 * met.halfWidth && met.evaluations === calls);
  const [first, second] = expectation(([z]) => [z > 0, z * z], { dimension: 1, normal: true, budget: 1000 });
  assert.ok(Math.abs(first.mean - 0.5) < 0.01 && Math.abs(second.mean - 1) < 0.05);
  assert.ok(second.evaluations <= 1000);
  const longer = expectation((random) => Math.max(random.exponential(), random.exponential()), { draws: 2, absolute: 1e-3 });
  assert.ok(Math.abs(longer.mean - 1.5) < 2e-3);
  const missed = expectation(([x, y]) => x * x + y * y < 1, { dimension: 2, absolute: 1e-9, budget: 2 ** 18 });
  assert.ok(missed.status === "budget-spent" && missed.neededEvaluations > 1e10 && missed.evaluations < 2 ** 16);
});

test("an expectation subtracts a polynomial, unless it may not fit", () => {
  const run = (fit) => expectation(([x, y]) => Math.exp(x + y), { dimension: 2, budget: 256, fit });
  assert.ok(run(true).polynomialTerms > 0 && Math.abs(run(true).mean - (Math.E - 1) ** 2) < 1e-9);
  assert.equal(run(false).polynomialTerms, 0);
});

test("an expectation's mistakes are named", () => {
  assert.throws(() => expectation(() => JSON.parse("{"), { dimension: 1 }), SyntaxError);
  assert.throws(() => expectation(([x]) => (x < 0.5 ? [1] : [1, 2]), { dimension: 1 }), /each time/);
  assert.throws(() => expectation(() => 1, { inputs: ["gama:2"] }), /a marginal is one of/);
  assert.throws(() => expectation(() => 1, { dimension: 1, rtol: 0.1 }), /rtol is no option/);
});

test("a plan of format 2 draws the command's bits", () => {
  const file = process.env.PRENET_PLAN.replace("plan-v1", "plan-v2");
  const plan = Plan.fromJSON(readFileSync(file));
  const [points, weights] = [new Float64Array(64 * plan.dimension), new Float64Array(64)];
  plan.sampler({ seed: 7 }).fill(points, weights);
  const rows = Array.from(weights, (weight, i) => [...points.subarray(i * plan.dimension, (i + 1) * plan.dimension), weight]);
  assert.deepEqual(Float64Array.from(rows.flat()), native(`${file} --seed 7 --count 64`));
  assert.ok(Math.abs(expectation(([x]) => x, { plan, absolute: 0.01 }).mean - 2.5) < 0.02);
});

test("arrays of another realm are taken", () => {
  for (const kind of ["Float64Array", "Float32Array"]) {
    const fill = (out) => Array.from(new Sampler({ dimension: 2, seed: 7 }).fill(out));
    assert.deepEqual(fill(runInNewContext(`new ${kind}(8)`)), fill(new globalThis[kind](8)));
  }
});

test("the advice of each error works", () => {
  const [plan, one] = [Plan.fromJSON(planText), () => 1];
  const mean = (options, f = one) => expectation(f, { budget: 64, ...options });
  let kept;
  // The advice, the attempt, its bad argument, and one argument for each remedy.
  const cases = [
    ["from 1 to 16777216", (dimension) => new Sampler({ dimension }), 2 ** 25, 1800],
    ["as a bigint past 2^53", (seed) => new Sampler({ dimension: 1, seed }), 2 ** 60, 2n ** 60n],
    ["choose one of prenet", (method) => new Sampler({ dimension: 1, method }), "halton", "prenet"],
    ["a multiple of 2", (length) => new Sampler({ dimension: 2 }).fill(new Float64Array(length)), 3, 4],
    ["give one for each", (length) => plan.sampler().fill(new Float64Array(6), new Float64Array(length)), 3, 2],
    ["the text of its JSON file, or the parsed object", Plan.fromJSON, undefined, planText, JSON.parse(planText)],
    ["make one with Plan.fromJSON", (own) => mean({ plan: own }), JSON.parse(planText), plan],
    ["drop `normal`", (options) => integrate(one, options), { plan, normal: true }, { plan }],
    ["not both", (goal) => integrate(one, { dimension: 1, ...goal }), { log2Points: 4, absolute: 1 }, { log2Points: 4 }],
    ["give one of normal, inputs, plan and draws", mean, { plan, draws: 3 }, { plan }, { draws: 3 }],
    ["drop it", mean, { inputs: ["normal"], dimension: 2 }, { inputs: ["normal"] }],
    ["give a positive number", (absolute) => mean({ dimension: 1, absolute }), NaN, 0.1],
    ["give a number", (relative) => mean({ dimension: 1, relative }), "0.1", 0.1],
    ["each time", (f) => mean({ dimension: 1 }, f), ([x]) => (x < 0.5 ? [x] : [x, x]), ([x]) => [x, x]],
    ["write mean + deviation * random.normal()", (run) => simulate(run, { log2Points: 4 }), (random) => random.normal(10, 2), (random) => 10 + 2 * random.normal(), (random) => [1].map(random.normal)[0]],
    ["returned a promise", (f) => mean({ dimension: 1 }, f), async ([x]) => x, ([x]) => x],
    ["give so many rows", (covariance) => mean({ inputs: [{ mean: [0, 0], covariance }] }), [[1]], [[1, 0], [0, 1]]],
    ["give a text such as", (input) => mean({ inputs: [input] }), 3, "constant:3"],
    ["the one that each run is given", (run) => simulate(run, { log2Points: 4 }), (random) => (kept ??= random)(), (random) => random()],
  ];
  for (const [advice, attempt, bad, ...remedies] of cases) {
    assert.throws(() => attempt(bad), (error) => error.message.includes(advice), advice);
    for (const remedy of remedies) attempt(remedy);
  }
});

const assertHolds = ({ mean, halfWidth }, exact) => assert.ok(Math.abs(mean - exact) <= 2 * halfWidth && halfWidth < 0.1 * Math.abs(exact), `${mean} ± ${halfWidth} for ${exact}`);

test("every kind of input of the command line is taken", () => {
  const normals = { mean: [1, 2], covariance: [[4, 1.2], [1.2, 2.25]] };
  const copula = { marginals: ["uniform", "uniform"], correlation: [[1, 0.5], [0.5, 1]] };
  const inputs = ["categorical:1,3", "empirical:1,2,6", normals, copula, "beta:1e-4,1e-4"];
  const estimates = expectation(([a, b, x, y, u, v, c]) => [a, b, x * y, u * v, c], { inputs, budget: 2 ** 14 });
  [0.75, 3, 3.2, 0.25 + Math.asin(0.25) / (2 * Math.PI), 0.5].forEach((exact, output) => assertHolds(estimates[output], exact));
});

test("outcomes have a Rayleigh distribution's statistics, and the command's bits", () => {
  const result = outcomes(([x, y]) => Math.hypot(x, y), { dimension: 2, normal: true, budget: 5000, seed: 7 });
  assert.ok(result.values.length === 4096 && result.weights === null && result.values[9] === Math.hypot(...result.inputs.subarray(18, 20)));
  assertHolds(result.mean, Math.sqrt(Math.PI / 2));
  assertHolds(result.std, Math.sqrt(2 - Math.PI / 2));
  assertHolds(result.quantile(0.99), Math.sqrt(2 * Math.log(100)));
  assert.match(`${result}`, /97.5% quantile/);
  assert.ok(result.plot().includes("Histogram") && !result.plot().includes("NaN"));
  assert.match(result.quantile(0.9999).warning, /fewer than ten/);
  assert.throws(() => result.quantile(99), /strictly between/);
  const lines = execFileSync(process.env.PRENET, "outcomes --dim 1 --inputs gamma:2,1 --json -- cat".split(" "), { stdio: "pipe" });
  assert.equal(outcomes(([x]) => x, { inputs: ["gamma:2,1"] }).std.mean, JSON.parse(`${lines}`.split("\n")[1]).mean);
});

test("outcomes of several outputs, of a simulator and under a plan", () => {
  const both = outcomes(([x]) => [x * Math.exp(x), Math.exp(x)], { dimension: 1 });
  assertHolds(both.ofMeans(([a, b]) => a / b), 1 / (Math.E - 1));
  assertHolds(both.mean[1], Math.E - 1);
  assert.throws(() => both.ofMeans(() => JSON.parse("{")), SyntaxError);
  assertHolds(outcomes((random) => random.exponential(), { draws: 1 }).shortfall(0.95), 1 + Math.log(20));
  const planned = outcomes(([z]) => z, { plan: Plan.fromJSON(planText) });
  assert.equal(planned.weights.length, 4096);
  assertHolds(planned.quantile(0.99), 2.326348);
});

test("a clone gives two designs common random numbers", () => {
  const wait = (load, random) => {
    const [arrivals, services] = random.split(2);
    return Array.from({ length: 20 }).reduce((sum) => Math.max(sum + load * services.exponential() - arrivals.exponential(), 0), 0);
  };
  const saving = (run) => simulate(run, { dimension: 40, log2Points: 8 });
  assert.equal(saving((random) => wait(0.8, random.clone()) - wait(0.8, random)).mean, 0);
  const common = saving((random) => wait(0.8, random.clone()) - wait(0.75, random));
  assert.ok(8 * common.halfWidth < saving((random) => wait(0.8, random) - wait(0.75, random)).halfWidth);
});

test("the usual ways to use Math.random do no worse than Monte Carlo", () => {
  const under = (random, count) => Math.floor(random() * count);
  const shuffled = (random) => {
    const items = [0, 1, 2, 3];
    for (let i = 3; i > 0; i--) items.splice(i, 0, ...items.splice(under(random, i + 1), 1));
    return items;
  };
  // Each event, and its probability.
  const ways = [
    [(random) => shuffled(random)[0] === 0, 1 / 4],
    [(random) => under(random, 256) < 26, 26 / 256],
    [(random) => under(random, 1000) % 10 === 3, 0.1],
    [(random) => under(random, 2 ** 48) % 6 === 0, 1 / 6],
    [(random) => under(random, 6) === under(random, 6), 1 / 6],
    [(random) => random().toString(36)[3] < "a", 10 / 36],
  ];
  for (const dimension of [16, 256]) {
    for (const [event, chance] of ways) {
      const { mean, standardError, evaluations } = simulate(event, { dimension, log2Points: 10, replicates: 200 });
      const squaredError = (chance * (1 - chance)) / evaluations;
      assert.ok(standardError ** 2 < 1.5 * squaredError && (mean - chance) ** 2 < 16 * squaredError, `${dimension}: ${event}: ${standardError ** 2 / squaredError}`);
    }
  }
});
