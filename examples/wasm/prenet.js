// A typed wrapper for the module in src/lib.rs. It runs in Node and in browsers.

const METHODS = ["prenet", "sobol", "scrambled-sobol"];
const POINTS = 2 ** 32;

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => number} buffer
 * @property {() => number} buffer_len
 * @property {(method: number) => number} max_dimension
 * @property {(method: number, dimension: number, seed: bigint, replicate: bigint, start: bigint, len: number, kind: number) => number} fill
 */

/**
 * @typedef {object} Options
 * @property {number} dimension 1 to 1024, or to 32 for the two kinds of Sobol'.
 * @property {number | bigint} [seed] 0 to 2^64 - 1. It gives the points of `Sampler::new` in Rust.
 * @property {number | bigint} [replicate] 0 to 2^64 - 1.
 * @property {"prenet" | "sobol" | "scrambled-sobol"} [method]
 */

/**
 * Throws unless `value` is a whole number in range. WebAssembly would wrap it silently.
 * @param {string} name
 * @param {number | bigint} value
 * @param {number} min
 * @param {number | bigint} max
 * @returns {bigint}
 */
function whole(name, value, min, max) {
  if (!(typeof value === "bigint" || Number.isSafeInteger(value)) || value < min || value > max) {
    throw new RangeError(`${name} is ${value}: give a whole number from ${min} to ${max}, as a bigint past 2^53`);
  }
  return BigInt(value);
}

/** Randomized points, one after another. `load` makes these. */
export class Sampler {
  #exports;
  #method;
  #dimension;
  #seed;
  #replicate;
  #index = 0;

  /**
   * @param {Exports} exports
   * @param {Options} options
   */
  constructor(exports, { dimension, seed = 0, replicate = 0, method = "prenet" }) {
    this.#exports = exports;
    this.#method = METHODS.indexOf(method);
    if (this.#method < 0) {
      throw new RangeError(`the method is ${method}: choose one of ${METHODS.join(", ")}`);
    }
    this.#dimension = Number(whole("the dimension", dimension, 1, exports.max_dimension(this.#method)));
    this.#seed = whole("the seed", seed, 0, 2n ** 64n - 1n);
    this.#replicate = whole("the replicate", replicate, 0, 2n ** 64n - 1n);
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
    this.#index = Number(whole("the index", index, 0, POINTS - 1));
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
    const single = out instanceof Float32Array;
    if (!single && !(out instanceof Float64Array)) {
      throw new TypeError("fill takes a Float64Array or a Float32Array");
    }
    const [exports, dimension] = [this.#exports, this.#dimension];
    if (out.length % dimension !== 0) {
      throw new RangeError(`${out.length} values are not whole points: make the length a multiple of ${dimension}`);
    }
    whole("the number of points", out.length / dimension, 0, POINTS - this.#index);
    const block = exports.buffer_len() - (exports.buffer_len() % dimension);
    for (let offset = 0; offset < out.length; offset += block) {
      const len = Math.min(block, out.length - offset);
      if (!exports.fill(this.#method, dimension, this.#seed, this.#replicate, BigInt(this.#index), len, 2 * Number(normal) + Number(single))) {
        throw new Error("the module refused a fill: rebuild it to match this wrapper");
      }
      const memory = /** @type {ArrayBuffer} */ (exports.memory.buffer);
      out.set(single ? new Float32Array(memory, exports.buffer(), len) : new Float64Array(memory, exports.buffer(), len), offset);
      this.#index += len / dimension;
    }
    return out;
  }
}

/**
 * Loads the module, and returns a function that makes samplers.
 * @param {BufferSource} bytes The contents of prenet.wasm.
 * @returns {Promise<(options: Options) => Sampler>}
 */
export async function load(bytes) {
  const { instance } = await WebAssembly.instantiate(bytes);
  const exports = /** @type {Exports} */ (/** @type {unknown} */ (instance.exports));
  return (options) => new Sampler(exports, options);
}
