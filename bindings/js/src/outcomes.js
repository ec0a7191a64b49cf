import { noOthers, whole, wide } from "./checks.js";
import { estimatesFrom, real, result } from "./integrate.js";
import { evaluator, rethrowing, runModel } from "./model.js";
import { call, lend, wasm } from "./module.js";
import { PROBABILITIES, picture } from "./plot.js";
import { MOST_VALUES } from "./rows.js";

/** What may be asked of the values, as the module numbers it. */
const [MEAN, STANDARD_DEVIATION, QUANTILE, SHORTFALL, OF_MEANS, TABLE] = [0, 1, 2, 3, 4, 5];
const MOST_POINTS = MOST_VALUES / 2;

/**
 * @typedef {import("./integrate.js").Estimate} Estimate
 * @typedef {object} SampleOptions
 * @property {number | bigint} [budget] The largest power of two of points within it is used. The default is 4096.
 * @property {number | bigint} [seed]
 * @property {number} [confidence] The default is 0.95.
 * @typedef {import("./model.js").ModelOptions & SampleOptions} OutcomesOptions
 */

/**
 * @param {Float64Array[]} arrays
 * @returns {Float64Array}
 */
function joined(arrays) {
  const all = new Float64Array(arrays.reduce((sum, array) => sum + array.length, 0));
  let start = 0;
  for (const array of arrays) {
    all.set(array, start);
    start += array.length;
  }
  return all;
}

/**
 * @param {ArrayLike<number> | readonly ArrayLike<number>[]} values
 * @param {{ confidence?: number }} options
 * @param {number} replicates Or 0, for one scrambled net.
 * @returns {Outcomes<any>}
 */
function ofValues(values, { confidence = 0.95, ...others }, replicates) {
  noOthers(others, "confidence alone");
  const isList = typeof values?.[0] === "object";
  const given = /** @type {ArrayLike<number>[]} */ (isList ? values : [values]);
  const count = whole("the number of values", given[0]?.length, 64, Math.floor(MOST_VALUES / given.length));
  if (given.some((own) => own.length !== count)) throw new RangeError(`the first output has ${count} values: give each so many`);
  const columns = given.map((own) => (ArrayBuffer.isView(own) ? Float64Array.from(own) : Float64Array.from(own, result)));
  const made = new Outcomes({ columns, weights: null, inputs: null, isList, confidence: real("the confidence", confidence), replicates });
  // The module checks the values.
  void made.mean;
  return made;
}

/**
 * A function's values on one net, and their statistics. Look at each estimate's `warning`.
 * @template {Estimate | Estimate[]} [Result=Estimate] An array for a function that returns several outputs.
 */
export class Outcomes {
  #columns;
  #isList;
  #confidence;
  #allowances;
  #replicates;

  /**
   * `outcomes` makes these.
   * @param {{ columns: Float64Array[], weights: Float64Array | null, inputs: Float64Array | null, isList: boolean, confidence: number, allowances?: Float64Array, replicates?: number }} sample
   */
  constructor({ columns, weights, inputs, isList, confidence, allowances = new Float64Array(2 * columns.length), replicates = 0 }) {
    /** @readonly The value at each point, in the net's order. For several outputs there is an array for each. */
    this.values = /** @type {Result extends Estimate ? Float64Array : Float64Array[]} */ (isList ? columns : columns[0]);
    /** @readonly The points, one after another. A simulator has none. */
    this.inputs = inputs;
    /** @readonly Under a plan, each point's weight. */
    this.weights = weights;
    this.#columns = columns;
    this.#isList = isList;
    this.#confidence = confidence;
    this.#allowances = allowances;
    this.#replicates = replicates;
  }

  /**
   * From a model's values at the first points, in order, of a `Sampler`, `Columns` or `Paths` with `scrambled: true`.
   * Any count from 64 up will do. For several outputs, give an array for each.
   * @template {ArrayLike<number> | readonly ArrayLike<number>[]} Values
   * @param {Values} values
   * @param {{ confidence?: number }} [options]
   * @returns {Outcomes<Values extends ArrayLike<number> ? Estimate : Estimate[]>}
   */
  static fromScrambled(values, options = {}) {
    return ofValues(values, options, 0);
  }

  /**
   * The same from the values of so many `replicates` of equal size, one after another. Take 32 or more.
   * @template {ArrayLike<number> | readonly ArrayLike<number>[]} Values
   * @param {Values} values
   * @param {number} replicates
   * @param {{ confidence?: number }} [options]
   * @returns {Outcomes<Values extends ArrayLike<number> ? Estimate : Estimate[]>}
   */
  static fromReplicates(values, replicates, options = {}) {
    return ofValues(values, options, whole("the number of replicates", replicates, 2, MOST_VALUES));
  }

  /**
   * @param {number} request
   * @param {number} [p]
   * @param {import("./module.js").Model} [model]
   * @returns {ArrayBuffer[]}
   */
  #ask(request, p = 0, model = undefined) {
    const sample = joined([this.#allowances, ...this.#columns, this.weights ?? new Float64Array()]);
    const shape = /** @type {const} */ ([this.#columns[0].length, this.#columns.length, Number(this.weights !== null), this.#replicates]);
    return lend(sample, (start) => call(() => wasm.statistic(start, ...shape, this.#confidence, request, p), model));
  }

  /**
   * @param {number} request
   * @param {number} [p]
   * @returns {Result}
   */
  #statistic(request, p) {
    const estimates = estimatesFrom(this.#ask(request, p));
    return /** @type {Result} */ (this.#isList ? estimates : estimates[0]);
  }

  /** The mean. For that alone, `expectation` is often far more accurate. */
  get mean() {
    return this.#statistic(MEAN);
  }

  /** The standard deviation. */
  get std() {
    return this.#statistic(STANDARD_DEVIATION);
  }

  /**
   * @param {number} request
   * @param {number | ArrayLike<number>} p
   * @returns {any}
   */
  #atEach(request, p) {
    /** @type {(own: number) => Result} */
    const at = (own) => this.#statistic(request, real("the probability", own));
    return typeof p === "object" && p !== null ? Array.from(p, at) : at(p);
  }

  /**
   * The least value that has a probability of `p` or more at or under it. A list gives a result for each.
   * @template {number | ArrayLike<number>} P
   * @param {P} p
   * @returns {P extends number ? Result : Result[]}
   */
  quantile(p) {
    return this.#atEach(QUANTILE, p);
  }

  /**
   * The mean above the quantile at `p`. For the lower tail, negate the function.
   * @template {number | ArrayLike<number>} P
   * @param {P} p
   * @returns {P extends number ? Result : Result[]}
   */
  shortfall(p) {
    return this.#atEach(SHORTFALL, p);
  }

  /**
   * A smooth function of the outputs' means, such as `([a, b]) => a / b`.
   * @param {(means: Float64Array) => number} f
   * @returns {Estimate}
   */
  ofMeans(f) {
    const seen = { thrown: [], outputs: 1 };
    return estimatesFrom(rethrowing(seen, () => this.#ask(OF_MEANS, 0, evaluator(f, this.#columns.length, seen))))[0];
  }

  /** @returns {string} SVG of each output's histogram, and of its distribution function with a band. */
  plot() {
    const quantiles = PROBABILITIES.map((p) => estimatesFrom(this.#ask(QUANTILE, p)));
    return picture(this.#columns.map((values, output) => ({ values, weights: this.weights, quantiles: quantiles.map((own) => own[output]) })));
  }

  /** @returns {string} A small table of the usual statistics. */
  toString() {
    const tables = this.#ask(TABLE).map((part) => new TextDecoder().decode(part));
    return this.#isList ? tables.map((table, output) => `output ${output}\n${table}`).join("\n\n") : tables[0];
  }
}

/**
 * The whole distribution of `f`: its standard deviation, quantiles and shortfalls as well as its mean. The inputs are
 * as for `expectation`. It blocks until it is done.
 * @overload
 * @param {(point: Float64Array) => number | boolean} f
 * @param {OutcomesOptions} options
 * @returns {Outcomes<Estimate>}
 */
/**
 * The same for a function that returns several outputs.
 * @overload
 * @param {(point: Float64Array) => ArrayLike<number | boolean>} f
 * @param {OutcomesOptions} options
 * @returns {Outcomes<Estimate[]>}
 */
/**
 * The same for a simulator, whose first `draws` values come from a net.
 * @overload
 * @param {(random: import("./simulate.js").Random) => number | boolean} f
 * @param {{ draws: number } & SampleOptions} options
 * @returns {Outcomes<Estimate>}
 */
/**
 * The same for a simulator that returns an array.
 * @overload
 * @param {(random: import("./simulate.js").Random) => ArrayLike<number | boolean>} f
 * @param {{ draws: number } & SampleOptions} options
 * @returns {Outcomes<Estimate[]>}
 */
/**
 * @param {(argument: any) => any} f
 * @param {OutcomesOptions & { draws?: number }} options
 * @returns {Outcomes<any>}
 */
export function outcomes(f, options) {
  const { plan, inputs, draws, normal, dimension, budget = 4096, seed = 0, confidence = 0.95, ...others } = options;
  noOthers(others, "dimension, normal, inputs, plan, draws, budget, seed and confidence");
  const settings = /** @type {const} */ ([wide("the seed", seed), real("the confidence", confidence), wide("the budget", budget, 64, MOST_POINTS)]);
  /** @type {Float64Array[]} */
  const blocks = [];
  /** @type {import("./model.js").Seen} */
  const seen = { thrown: [], blocks, kept: 2 ** Math.floor(Math.log2(Number(budget))) };
  const parts = runModel(f, { plan, inputs, draws, normal, dimension }, seen, (...origin) => wasm.outcomes(...origin, ...settings));
  const [weights, allowances, ...columns] = parts.map((part) => new Float64Array(part));
  return new Outcomes({
    columns,
    weights: weights.length > 0 ? weights : null,
    inputs: draws === undefined ? joined(blocks) : null,
    isList: seen.isList ?? false,
    confidence,
    allowances,
  });
}
