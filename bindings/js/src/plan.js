import { POINTS, kindOf, noOthers, rowsIn, whole, wide } from "./checks.js";
import { block, call, inBlocks, lend, wasm } from "./module.js";
import { kindFor } from "./points/net.js";

/** @type {WeakMap<Plan, Uint32Array>} */
const WORDS = new WeakMap();

/**
 * @param {Plan} plan
 * @returns {Uint32Array}
 */
export function wordsOf(plan) {
  const words = WORDS.get(plan);
  if (!words) throw new TypeError("this is not a plan: make one with Plan.fromJSON");
  return words;
}

/**
 * JSON.stringify drops the sign of a zero, which the plan's checksum covers.
 * @param {object} parsed
 * @returns {string}
 */
function textOf(parsed) {
  return JSON.stringify(parsed, (_, value) => (Object.is(value, -0) ? "\0" : value)).replaceAll('"\\u0000"', "-0.0");
}

/**
 * A way to sample one model's inputs, fitted offline in Python, in Rust or by the `prenet` command.
 * @example
 * const plan = Plan.fromJSON(await (await fetch("plan.json")).text());
 * const estimate = integrate(model, { plan, seed: 7 });
 */
export class Plan {
  /**
   * @private
   * @param {Uint32Array} words
   * @param {Float64Array} numbers
   */
  constructor(words, [dimension, log2Points, ...offsets]) {
    WORDS.set(this, words);
    /** @readonly The number of inputs. */
    this.dimension = dimension;
    /** @readonly It was fitted for 2 to this power points, and goes on to 2^32. */
    this.log2Points = log2Points;
    /** @readonly For each output, what to take from a value before weighting it, and to add back after. */
    this.offsets = Object.freeze(offsets);
    Object.freeze(this);
  }

  /**
   * Reads a plan file: its text, its bytes, or what JSON.parse made of it. It throws if that is damaged.
   * @param {string | Uint8Array | ArrayBuffer | object} file
   * @returns {Plan}
   */
  static fromJSON(file) {
    if (typeof file !== "string" && (typeof file !== "object" || file === null)) {
      throw new TypeError(`the plan is ${file}: give the text of its JSON file, or the parsed object`);
    }
    const isBytes = ["[object Uint8Array]", "[object ArrayBuffer]"].includes(Object.prototype.toString.call(file));
    const text = typeof file === "string" ? file : isBytes ? new TextDecoder().decode(/** @type {ArrayBuffer} */ (file)) : textOf(file);
    const bytes = new TextEncoder().encode(text.replace(/^\uFEFF/, ""));
    const [words, numbers] = lend(bytes, (start) => call(() => wasm.read_plan(start, bytes.length)));
    return new Plan(new Uint32Array(words), new Float64Array(numbers));
  }

  /**
   * Its points and weights under one shift.
   * @param {{ seed?: number | bigint, replicate?: number | bigint }} [options]
   * @returns {PlanSampler}
   */
  sampler(options) {
    return new PlanSampler(this, options);
  }
}

/** Points in the model's inputs. The mean of `offset + (f(point) - offset) * weight` is unbiased for any `f`. */
export class PlanSampler {
  #words;
  #dimension;
  #seed;
  #replicate;
  #index = 0;

  /**
   * @param {Plan} plan
   * @param {{ seed?: number | bigint, replicate?: number | bigint }} [options]
   */
  constructor(plan, { seed = 0, replicate = 0, ...others } = {}) {
    noOthers(others, "seed and replicate");
    this.#words = wordsOf(plan);
    this.#dimension = plan.dimension;
    this.#seed = wide("the seed", seed);
    this.#replicate = wide("the replicate", replicate);
  }

  /**
   * The index of the next point.
   * @returns {number}
   */
  get index() {
    return this.#index;
  }

  /**
   * Makes point `index` the next.
   * @param {number} index
   * @returns {void}
   */
  seek(index) {
    this.#index = whole("the index", index, 0, POINTS - 1);
  }

  /**
   * Writes the next points, and a weight for each. If it throws, nothing is written.
   * @template {Float64Array | Float32Array} T
   * @param {T} points
   * @param {T} weights
   * @returns {void}
   */
  fill(points, weights) {
    const [words, dimension, single] = [this.#words, this.#dimension, kindOf(points) === "Float32Array"];
    kindFor(points, false);
    const count = rowsIn(points, dimension, POINTS - this.#index);
    if (weights?.length !== count || kindOf(weights) !== kindOf(points)) {
      throw new RangeError(`there are ${count} points and ${weights?.length} weights: give one for each, in the same kind of array`);
    }
    lend(words, (start) => {
      /** @type {(first: number, rows: number) => number} */
      const write = (first, rows) => wasm.fill_plan(start, words.length, Number(single), this.#seed, this.#replicate, BigInt(this.#index + first), block, rows);
      inBlocks(count, dimension + 1, single, write, (first, values) => {
        const coordinates = (values.length / (dimension + 1)) * dimension;
        points.set(values.subarray(0, coordinates), first * dimension);
        weights.set(values.subarray(coordinates), first);
      });
    });
    this.#index += count;
  }
}
