import { MAX_DIMENSION, POINTS, kindOf, noOthers, pointsIn, whole, wide } from "./checks.js";
import { block, inBlocks, wasm } from "./module.js";

const METHODS = ["prenet", "sobol", "scrambled-sobol"];

/**
 * @typedef {object} SamplerOptions
 * @property {number} dimension 1 to 1024, or to 32 for the two kinds of Sobol', which are there to compare with.
 * @property {number | bigint} [seed] 0 to 2^64 - 1. It gives the points of `Sampler::new` in Rust.
 * @property {number | bigint} [replicate] Another randomization from the same seed, 0 to 2^64 - 1.
 * @property {"prenet" | "sobol" | "scrambled-sobol"} [method]
 */

/**
 * Randomized points, one after another. Use the first 2^k.
 * @example
 * const points = new Sampler({ dimension: 3, seed: 7 }).fill(new Float64Array(3 * 1024));
 */
export class Sampler {
  #method;
  #dimension;
  #seed;
  #replicate;
  #index = 0;

  /** @param {SamplerOptions} options */
  constructor({ dimension, seed = 0, replicate = 0, method = "prenet", ...others }) {
    noOthers(others, "dimension, seed, replicate and method");
    this.#method = METHODS.indexOf(method);
    if (this.#method < 0) {
      throw new RangeError(`the method is ${method}: choose one of ${METHODS.join(", ")}`);
    }
    this.#dimension = whole("the dimension", dimension, 1, method === "prenet" ? MAX_DIMENSION : 32);
    this.#seed = wide("the seed", seed);
    this.#replicate = wide("the replicate", replicate);
  }

  /**
   * The number of coordinates in a point.
   * @returns {number}
   */
  get dimension() {
    return this.#dimension;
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
   * Writes the next points to `out` and returns it. If it throws, nothing is written.
   * @template {Float64Array | Float32Array} T
   * @param {T} out
   * @returns {T}
   */
  fill(out) {
    return this.#fill(out, false);
  }

  /**
   * As `fill`, with standard normals: within 1e-9 in a Float64Array, and 1e-6 in a Float32Array.
   * @template {Float64Array | Float32Array} T
   * @param {T} out
   * @returns {T}
   */
  fillNormal(out) {
    return this.#fill(out, true);
  }

  /**
   * @template {Float64Array | Float32Array} T
   * @param {T} out
   * @param {boolean} normal
   * @returns {T}
   */
  #fill(out, normal) {
    const [dimension, single] = [this.#dimension, kindOf(out) === "Float32Array"];
    const [count, kind] = [pointsIn(out, dimension, this.#index), 2 * Number(normal) + Number(single)];
    /** @type {(first: number, rows: number) => number} */
    const write = (first, rows) => wasm.fill(this.#method, kind, dimension, this.#seed, this.#replicate, BigInt(this.#index + first), block, rows * dimension);
    inBlocks(count, dimension, single, write, (first, values) => out.set(values, first * dimension));
    this.#index += count;
    return out;
  }
}
