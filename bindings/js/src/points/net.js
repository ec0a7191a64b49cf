// A table under one randomization, and the arrays that it can be written to.

import { MAX_PADDED_DIMENSION, kindOf, noOthers, whole, wide } from "../checks.js";
import { wordsOfTable } from "./table.js";

/**
 * @typedef {object} Randomization
 * @property {import("./table.js").Table} [table] `prenet/points` needs one. The main entry takes the best by default.
 * @property {number | bigint} [seed] 0 to 2^64 - 1. It gives the same points in Rust.
 * @property {number | bigint} [replicate] Another randomization from the same seed, 0 to 2^64 - 1.
 * @property {boolean} [shuffled] Gives the points an order of their own, so that other seeds' can stand beside them.
 * @property {boolean} [scrambled] Has the seed scramble the net, for `Outcomes.fromScrambled`.
 * @typedef {Randomization & { dimension?: number }} PointOptions The dimension is by default the table's, and up to 2^24.
 * @typedef {Float64Array | Float32Array} Floats
 * @typedef {Floats | Uint32Array} Block
 * @typedef {{ table: import("./table.js").Words, dimension: number, seed: bigint, replicate: bigint, shuffled: boolean, scrambled: boolean }} Net
 */

/**
 * @param {PointOptions} options
 * @param {string} taken The options that the caller takes besides.
 * @returns {Net}
 */
export function netOf({ table, dimension, seed = 0, replicate = 0, shuffled = false, scrambled = false, ...others }, taken) {
  noOthers(others, `${taken}, table, seed, replicate, shuffled and scrambled`);
  const words = wordsOfTable(table);
  return {
    table: words,
    dimension: whole("the dimension", dimension ?? words.dimension, 1, MAX_PADDED_DIMENSION),
    seed: wide("the seed", seed),
    replicate: wide("the replicate", replicate),
    shuffled,
    scrambled,
  };
}

/**
 * The modules' number for the type of `out`.
 * @param {Block} out
 * @param {boolean} takesWords
 * @returns {number}
 */
export function kindFor(out, takesWords) {
  const kind = ["Uint32Array", "Float32Array", "Float64Array"].indexOf(kindOf(out) ?? "");
  if (kind < Number(!takesWords)) throw new TypeError(`this fill takes a Float64Array${takesWords ? ", a Uint32Array" : ""} or a Float32Array`);
  return kind;
}
