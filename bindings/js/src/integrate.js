import { MAX_DIMENSION, noOthers, whole, wide } from "./checks.js";
import { call, lend, wasm } from "./module.js";
import { wordsOf } from "./plan.js";

/** What a function takes, as the module numbers it. */
export const [UNIFORMS, NORMALS, STREAM] = [0, 1, 2];

/**
 * @typedef {InputOptions & EstimateOptions} IntegrateOptions
 * @typedef {object} InputOptions
 * @property {number} [dimension] The number of inputs, 1 to 1024. They are uniform on (0, 1).
 * @property {boolean} [normal] Makes them standard normals.
 * @property {import("./plan.js").Plan} [plan] In place of those two.
 */

/**
 * @typedef {object} EstimateOptions
 * @property {number} [log2Points] Each replicate has 2 to this power points: by default the plan's own size, or 2^12.
 * @property {number} [absolute] In place of a size, a tolerance for the half width.
 * @property {number} [relative] Or one relative to the mean. With both, the first met.
 * @property {number | bigint} [budget] The most evaluations to spend on a tolerance. The default is 2^28.
 * @property {number | bigint} [seed]
 * @property {number} [replicates] The default is 32; with fewer, the interval covers less often than it says.
 * @property {number} [confidence] The default is 0.95.
 * @property {boolean} [warp] With `false` a replicate is only shifted, which is for comparing point sets.
 * @typedef {"complete" | "budget-spent" | "rounding-limit" | "no-variation"} Status
 */

/** An integral, with its error bar. Look at `warning` and, after a tolerance, at `status`. */
export class Estimate {
  #text;

  /**
   * `expectation`, `integrate` and `simulate` make these.
   * @param {Float64Array} numbers
   * @param {string[]} lines
   * @param {number} [replicates]
   */
  constructor([mean, standardError, halfWidth, points, own, evaluations, needed, terms = 0], [status, warning, text], replicates = own) {
    /** @readonly */
    this.mean = mean;
    /** @readonly */
    this.standardError = standardError;
    /** @readonly Of the confidence interval. */
    this.halfWidth = halfWidth;
    /** @readonly In each replicate. */
    this.points = points;
    /** @readonly */
    this.replicates = replicates;
    /** @readonly The calls of the function, with those on nets that were then left. */
    this.evaluations = evaluations;
    /** @readonly If `expectation` found the tolerance out of reach of the budget, about how many that would take. */
    this.neededEvaluations = Number.isNaN(needed) ? null : needed;
    /** @readonly The terms of the polynomial that `expectation` took as a control variate, or 0 if it took none. */
    this.polynomialTerms = terms;
    /** @readonly Whether the goal was reached, or why not. */
    this.status = /** @type {Status} */ (status.replace(/\B[A-Z]/g, "-$&").toLowerCase());
    /** @readonly A reason not to trust the interval, and what to do. */
    this.warning = warning || null;
    this.#text = text;
  }

  /** @returns {string} */
  toString() {
    return this.#text;
  }
}

/**
 * @param {ArrayBuffer} numbers
 * @param {ArrayBuffer} text
 * @returns {Estimate} The one whose two parts the module handed over.
 */
function estimateFrom(numbers, text) {
  return new Estimate(new Float64Array(numbers), new TextDecoder().decode(text).split("\n"));
}

/**
 * @param {ArrayBuffer[]} parts
 * @returns {Estimate[]} One for each two parts.
 */
export function estimatesFrom(parts) {
  return Array.from({ length: parts.length / 2 }, (_, i) => estimateFrom(parts[2 * i], parts[2 * i + 1]));
}

/**
 * @param {string} name
 * @param {number} value
 * @returns {number}
 */
export function real(name, value) {
  if (typeof value !== "number") throw new TypeError(`${name} is ${value}: give a number`);
  return value;
}

/**
 * @param {any} value
 * @returns {boolean}
 */
export function isPromise(value) {
  return typeof value?.then === "function";
}

/**
 * @param {number | boolean} value What the user's function returned.
 * @returns {number}
 */
export function result(value) {
  if (isPromise(value)) throw new TypeError("the function returned a promise, as an async one does: give a number at once");
  return typeof value === "boolean" ? Number(value) : real("the function's value", value);
}

/**
 * Calls `f` on the module's blocks of points. An exception must not unwind through the module, so it is kept in
 * `thrown`, and a NaN ends the run.
 * @param {(point: Float64Array) => number | boolean} f
 * @param {number} dimension
 * @param {unknown[]} thrown
 * @returns {(start: number, out: number, count: number) => void}
 */
function evaluator(f, dimension, thrown) {
  return (start, out, count) => {
    // Copies, since `f` may call the module, whose memory then moves.
    const [points, values] = [new Float64Array(wasm.memory.buffer, start, count * dimension).slice(), new Float64Array(count)];
    try {
      for (let i = 0; i < count; i++) values[i] = result(f(points.subarray(i * dimension, (i + 1) * dimension)));
    } catch (error) {
      thrown.push(error);
      values.fill(NaN);
    }
    new Float64Array(wasm.memory.buffer, out, count).set(values);
  };
}

/**
 * The mean of `f` over its inputs. It blocks until it is done, so a page should run a long one in a worker.
 * @param {(point: Float64Array) => number | boolean} f
 * @param {IntegrateOptions} options
 * @returns {Estimate}
 * @example
 * const { mean, halfWidth } = integrate(([x, y]) => Math.exp(x * y), { dimension: 2, relative: 1e-8 });
 */
export function integrate(f, options) {
  const { plan, dimension = plan?.dimension, normal = false, ...rest } = options;
  if (plan && normal) throw new TypeError("a plan has its own inputs: drop `normal`");
  const inputs = { count: whole("the dimension", dimension, 1, MAX_DIMENSION), kind: normal ? NORMALS : UNIFORMS, plan };
  return estimate(inputs, rest, "dimension, normal, plan", (thrown) => ({ evaluate: evaluator(f, inputs.count, thrown) }))[0];
}

/**
 * Has the module estimate a model's mean, and throws what the model threw.
 * @param {{ count: number, kind: number, plan?: import("./plan.js").Plan }} inputs
 * @param {EstimateOptions} options
 * @param {string} taken The options that the caller has taken out.
 * @param {(thrown: unknown[]) => import("./module.js").Model} model
 * @returns {Estimate[]}
 */
export function estimate({ count, kind, plan }, options, taken, model) {
  const { log2Points, absolute, relative, budget = 2 ** 28, seed = 0, replicates = 32, confidence = 0.95, warp = true, ...others } = options;
  noOthers(others, `${taken}, log2Points, absolute, relative, budget, seed, replicates, confidence and warp`);
  const [words, hasTolerance] = [plan ? wordsOf(plan) : new Uint32Array(), (absolute ?? relative) !== undefined];
  if (hasTolerance && log2Points !== undefined) throw new TypeError("give log2Points or a tolerance, not both");
  const size = hasTolerance ? -1 : whole("log2Points", log2Points ?? plan?.log2Points ?? 12, 0, 32);
  const settings = /** @type {const} */ ([
    wide("the seed", seed),
    size,
    real("the absolute tolerance", absolute ?? 0),
    real("the relative tolerance", relative ?? 0),
    whole("the number of replicates", replicates, 2, 2 ** 20),
    real("the confidence", confidence),
    wide("the budget", budget),
    Number(warp),
  ]);
  /** @type {unknown[]} */
  const thrown = [];
  try {
    return estimatesFrom(lend(words, (start) => call(() => wasm.integrate(start, words.length, count, kind, ...settings), model(thrown))));
  } catch (error) {
    throw thrown.length > 0 ? thrown.at(-1) : error;
  }
}
