import { MAX_DIMENSION, rowsIn, whole } from "../checks.js";
import { module } from "./columns.js";
import { rowsInPart } from "./module.js";
import { kindFor, netOf } from "./net.js";

/** Each part works out the bridge again and is copied row by row, so it is larger than those of other fills. */
const PART = 2 ** 18;
const STEP_BYTES = 32;

/**
 * @typedef {object} Motion
 * @property {ArrayLike<number>} times The dates, in order. Every path starts from 0 at time 0.
 * @property {readonly ArrayLike<number>[]} [covariance] The factors' covariance for a unit of time. The default is [[1]].
 * @typedef {Motion & import("./net.js").Randomization} PathsOptions
 */

/**
 * Brownian paths, made by a bridge that gives the best coordinates to the broad shape of each.
 * @example
 * const block = new Paths({ table, times: [0.5, 1], seed: 7 }).fill(0, new Float64Array(2 * 1024));
 */
export class Paths {
  #net;
  #numbers;
  #dates;
  #factors;

  /** @param {PathsOptions} options */
  constructor({ times, covariance = [[1]], ...options }) {
    this.#dates = whole("the number of times", times?.length, 1, 2 ** 24);
    this.#factors = whole("the number of the covariance's rows", covariance.length, 1, MAX_DIMENSION);
    if (!covariance.every((row) => row?.length === this.#factors)) {
      throw new RangeError(`the covariance has ${this.#factors} rows: give each so many numbers`);
    }
    this.#net = netOf({ ...options, dimension: this.#dates * this.#factors }, "times, covariance");
    this.#numbers = Float64Array.from([times, ...covariance].flatMap((row) => Array.from(row)));
    const isWrong = (/** @type {number} */ x, /** @type {number} */ i) => !Number.isFinite(x) || (i < this.#dates && x < (this.#numbers[i - 1] ?? 0));
    const wrong = this.#numbers.findIndex(isWrong);
    if (wrong >= this.#dates) throw new RangeError(`the covariance has the entry ${this.#numbers[wrong]}: give finite numbers`);
    if (wrong >= 0) throw new RangeError(`time ${wrong} is ${times[wrong]}: it must be finite, 0 or more, and no earlier than the one before, so sort the times`);
    // The module checks the covariance.
    this.#part(0, 2, false, 0);
  }

  /**
   * The numbers in one path: one for each time and factor.
   * @returns {number}
   */
  get dimension() {
    return this.#net.dimension;
  }

  /**
   * Writes as many paths as `out` holds, from number `first` on, and returns it. A value is at
   * `(time * factors + factor) * paths + path`.
   * @template {import("./net.js").Floats} T
   * @param {number} first
   * @param {T} out
   * @returns {T}
   */
  fill(first, out) {
    return this.#fill(first, out, false);
  }

  /**
   * As `fill`, with each path's change since the time before.
   * @template {import("./net.js").Floats} T
   * @param {number} first
   * @param {T} out
   * @returns {T}
   */
  fillIncrements(first, out) {
    return this.#fill(first, out, true);
  }

  /**
   * @param {number} first
   * @param {number} kind
   * @param {boolean} increments
   * @param {number} len
   * @returns {import("./net.js").Block}
   */
  #part(first, kind, increments, len) {
    const [dates, factors] = [this.#dates, this.#factors];
    const [start, numbers, steps, part] = module.place(this.#net, 8 * (dates + 4 * factors ** 2), STEP_BYTES * dates, 8 * len);
    new Float64Array(module.exports.memory.buffer, numbers).set(this.#numbers);
    return module.written(module.exports.fill_paths(start, numbers, steps, dates, factors, first, kind, increments, part, len), kind, part, len);
  }

  /**
   * @template {import("./net.js").Floats} T
   * @param {number} first
   * @param {T} out
   * @param {boolean} increments
   * @returns {T}
   */
  #fill(first, out, increments) {
    const [{ dimension, table }, kind] = [this.#net, kindFor(out, false)];
    const index = whole("the index", first, 0, table.points - 1);
    const [count, most] = [rowsIn(out, dimension, table.points - index), rowsInPart(dimension, PART)];
    for (let done = 0; done < count; done += most) {
      const paths = Math.min(most, count - done);
      const part = this.#part(index + done, kind, increments, paths * dimension);
      for (let row = 0; row < dimension; row++) out.set(part.subarray(row * paths, (row + 1) * paths), row * count + done);
    }
    return out;
  }
}
