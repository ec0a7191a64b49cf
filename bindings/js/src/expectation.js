import { MAX_DIMENSION, noOthers, whole, wide } from "./checks.js";
import { NORMALS, STREAM, UNIFORMS, estimateFrom, real, result } from "./integrate.js";
import { call, lend, wasm } from "./module.js";
import { wordsOf } from "./plan.js";
import { simulator } from "./simulate.js";

/**
 * @typedef {import("./integrate.js").Estimate} Estimate
 * @typedef {object} GoalOptions
 * @property {number} [absolute] A tolerance for the half width.
 * @property {number} [relative] Or one relative to the mean. With both, the first met.
 * @property {number | bigint} [budget] The most evaluations, 64 or more: by default 2^28, or 2^16 with no tolerance.
 * @property {number | bigint} [seed]
 * @property {number} [confidence] The default is 0.95.
 * @property {boolean} [fit] Whether a polynomial may be subtracted from a smooth model. The default is true.
 * @typedef {import("./integrate.js").InputOptions & { inputs?: string[] } & GoalOptions} ExpectationOptions
 */

/**
 * The mean of `f` over its inputs, to a tolerance or for a budget, in few evaluations. The inputs are `dimension`
 * uniforms or normals; or `inputs`, such as `["gamma:2,1", "poisson:3"]`; or a `plan`'s. It blocks until it is done.
 * @overload
 * @param {(point: Float64Array) => number | boolean} f
 * @param {ExpectationOptions} options
 * @returns {Estimate}
 */
/**
 * The means of a function that returns several outputs.
 * @overload
 * @param {(point: Float64Array) => ArrayLike<number | boolean>} f
 * @param {ExpectationOptions} options
 * @returns {Estimate[]}
 */
/**
 * The mean of a simulator, as for `simulate`. Its first `draws` values come from a net.
 * @overload
 * @param {(random: import("./simulate.js").Random) => number | boolean} f
 * @param {{ draws: number } & GoalOptions} options
 * @returns {Estimate}
 */
/**
 * @param {(argument: any) => any} f
 * @param {ExpectationOptions & { draws?: number }} options
 * @returns {Estimate | Estimate[]}
 */
export function expectation(f, options) {
  const { plan, inputs, draws, normal = false, dimension = plan?.dimension ?? inputs?.length ?? draws, ...goal } = options;
  if ([plan, inputs, draws, normal || undefined].filter((given) => given !== undefined).length > 1) {
    throw new TypeError("give one of normal, inputs, plan and draws");
  }
  const count = whole("the dimension", dimension, 1, MAX_DIMENSION);
  if ((inputs?.length ?? draws ?? count) !== count) throw new RangeError(`the dimension is ${count}, unlike the inputs': drop it`);
  const kind = draws !== undefined ? STREAM : normal ? NORMALS : UNIFORMS;
  const words = plan ? wordsOf(plan) : new Uint32Array();
  const text = new TextEncoder().encode(inputs ? JSON.stringify(inputs) : "");
  const settings = settingsOf(goal);

  /** @type {unknown[]} */
  const thrown = [];
  const shape = { isList: false };
  const model = kind === STREAM ? simulator(f, thrown) : evaluator(f, count, shape, thrown);
  /** @type {(start: number, textStart: number) => ArrayBuffer[]} */
  const run = (start, textStart) => call(() => wasm.expectation(start, words.length, textStart, text.length, count, kind, ...settings), model);
  try {
    const parts = lend(words, (start) => lend(text, (textStart) => run(start, textStart)));
    const estimates = Array.from({ length: parts.length / 2 }, (_, i) => estimateFrom(parts[2 * i], parts[2 * i + 1]));
    return shape.isList ? estimates : estimates[0];
  } catch (error) {
    throw thrown.length > 0 ? thrown.at(-1) : error;
  }
}

/**
 * @param {GoalOptions} options
 * @returns {[bigint, number, number, number, bigint, number]} As the module takes them.
 */
function settingsOf({ absolute, relative, budget, seed = 0, confidence = 0.95, fit = true, ...others }) {
  noOthers(others, "dimension, normal, inputs, plan, draws, absolute, relative, budget, seed, confidence and fit");
  if (Number.isNaN(absolute)) throw new RangeError("the absolute tolerance is NaN: give a positive number");
  const hasTolerance = (absolute ?? relative) !== undefined;
  return [
    wide("the seed", seed),
    hasTolerance ? real("the absolute tolerance", absolute ?? 0) : NaN,
    real("the relative tolerance", relative ?? 0),
    real("the confidence", confidence),
    budget === undefined ? 0n : wide("the budget", budget, 64),
    Number(fit),
  ];
}

/**
 * Calls `f` on the module's blocks of points. An exception must not unwind through the module, so it is kept.
 * @param {(point: Float64Array) => number | boolean | ArrayLike<number | boolean>} f
 * @param {number} dimension
 * @param {{ isList: boolean, outputs?: number }} shape What `f` has returned.
 * @param {unknown[]} thrown
 * @returns {import("./module.js").Model}
 */
function evaluator(f, dimension, shape, thrown) {
  /** @type {number[]} */
  let values = [];
  /** @type {(point: Float64Array) => void} */
  const evaluate = (point) => {
    const value = f(point);
    shape.isList = typeof value === "object" && value !== null;
    const row = typeof value === "object" && value !== null ? Array.from(value, result) : [result(value)];
    shape.outputs ??= Math.max(row.length, 1);
    if (row.length !== shape.outputs) throw new RangeError(`the function gave ${row.length} values: give ${shape.outputs} each time`);
    for (const own of row) values.push(own);
  };
  return {
    evaluateRows(start, count) {
      // A copy, since `f` may call the module, whose memory then moves.
      const points = new Float64Array(wasm.memory.buffer, start, count * dimension).slice();
      values = [];
      try {
        for (let i = 0; i < count; i++) evaluate(points.subarray(i * dimension, (i + 1) * dimension));
        return values.length;
      } catch (error) {
        thrown.push(error);
        return 0;
      }
    },
    takeRows: (out) => new Float64Array(wasm.memory.buffer, out, values.length).set(values),
  };
}
