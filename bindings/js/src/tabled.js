// The classes of `prenet/points`, which here take the best of the crate's tables by default.

import { MAX_DIMENSION, MAX_PADDED_DIMENSION, whole, wide } from "./checks.js";
import { call, wasm } from "./module.js";
import * as points from "./points/index.js";

const METHODS = ["prenet", "sobol", "scrambled-sobol"];
/** Sobol' is there to compare with, so a few of its coordinates are enough. */
const SOBOL_DIMENSIONS = 32;

/** @typedef {points.PointOptions & { method?: "prenet" | "sobol" | "scrambled-sobol" }} SamplerOptions */

/** @type {Map<number, points.Table>} */
const tables = new Map();

/**
 * @param {number} dimension Or 0, for Sobol'.
 * @returns {points.Table}
 */
function tableFor(dimension) {
  // Past the tuned tables all dimensions share one.
  const own = dimension > 32 ? MAX_DIMENSION : dimension;
  const read = () => {
    const words = new Uint32Array(call(() => wasm.table(own))[0]);
    return { digits: 32, matrices: Array.from({ length: words.length / 32 }, (_, j) => Array.from(words.subarray(32 * j, 32 * j + 32))) };
  };
  const table = tables.get(own) ?? read();
  tables.set(own, table);
  return table;
}

/**
 * @template {{ table?: points.Table }} T
 * @param {T} options
 * @param {number | undefined} dimension
 * @returns {T}
 */
function withTable(options, dimension) {
  return { ...options, table: options.table ?? tableFor(whole("the dimension", dimension, 1, MAX_PADDED_DIMENSION)) };
}

/**
 * Randomized points, one after another. Use the first 2^k. The two other `method`s are there to compare with.
 * @example
 * const points = new Sampler({ dimension: 3, seed: 7 }).fill(new Float64Array(3 * 1024));
 */
export class Sampler extends points.Sampler {
  #owen;

  /** @param {SamplerOptions} options */
  constructor({ method = "prenet", ...options }) {
    if (!METHODS.includes(method)) throw new RangeError(`the method is ${method}: choose one of ${METHODS.join(", ")}`);
    if (method !== "prenet") {
      if (options.table || options.shuffled || options.scrambled) throw new TypeError(`the method ${method} takes only a dimension, a seed and a replicate`);
      whole("the dimension", options.dimension, 1, SOBOL_DIMENSIONS);
    }
    super(method === "prenet" ? withTable(options, options.dimension) : { ...options, table: tableFor(0) });
    this.#owen = method === "scrambled-sobol" ? [wide("the seed", options.seed ?? 0), wide("the replicate", options.replicate ?? 0)] : undefined;
  }

  /**
   * @template {import("./points/net.js").Block} T
   * @param {T} out
   * @param {number} index
   * @returns {T}
   */
  fillAcross(out, index) {
    if (this.#owen) throw new TypeError("the method scrambled-sobol fills only one replicate: use `scrambled: true`");
    return super.fillAcross(out, index);
  }

  /**
   * @protected
   * @param {{ first: number, kind: number, normal: boolean, len: number }} request
   * @returns {import("./points/net.js").Block}
   */
  part(request) {
    if (!this.#owen) return super.part(request);
    const [{ first, kind, normal, len }, [seed, replicate]] = [request, this.#owen];
    const [part] = call(() => wasm.scrambled_sobol(this.dimension, seed, replicate, first, kind, Number(normal), len));
    return new [Uint32Array, Float32Array, Float64Array][kind](part);
  }
}

/** One coordinate of many points at a time. */
export class Columns extends points.Columns {
  /** @param {points.PointOptions} options */
  constructor(options) {
    super(withTable(options, options.dimension));
  }
}

/** Blocks of Brownian paths. */
export class Paths extends points.Paths {
  /** @param {points.PathsOptions} options */
  constructor(options) {
    super(withTable(options, (options.times?.length || 1) * (options.covariance?.length || 1)));
  }
}
