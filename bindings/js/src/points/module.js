// A small WebAssembly module of points/src. It starts at its first use, and its memory is laid out here.

import { instantiate } from "../instantiate.js";

/** The values in a part of a fill, which the cache holds between their making and their copying. */
export const PART = 2 ** 15;
/** Those of the struct `Points`, with room to align what follows. */
const HEADER_BYTES = 64;
/** One for each `Verdict` but the first. */
const REFUSALS = [
  "the table does not have these points",
  "the covariance is not symmetric: make each entry equal to its mirror image",
  "the covariance has a negative eigenvalue: correct it, or add to its diagonal",
];

export class Module {
  #bytes;
  /** @type {any} */
  #exports;
  /** @type {Uint32Array | undefined} */
  #loaded;

  /** @param {string} bytes In hexadecimal. */
  constructor(bytes) {
    this.#bytes = bytes;
  }

  /** @returns {any} */
  get exports() {
    return (this.#exports ??= instantiate(this.#bytes, {}));
  }

  /**
   * Writes a net to the memory, and makes room after it. Nothing calls out during a fill, so all calls share that.
   * @param {import("./net.js").Net} net
   * @param {number[]} sizes In bytes.
   * @returns {number[]} The address of the net, and that of room for each size.
   */
  place({ table, dimension, seed, replicate, scrambled, shuffled }, ...sizes) {
    const { memory, __heap_base: base } = this.exports;
    const addresses = [0, HEADER_BYTES, table.words.byteLength, ...sizes];
    addresses.reduce((start, size, i) => (addresses[i] = Math.ceil((start + size) / 16) * 16), base.value);
    const [start, words, ...rooms] = addresses;
    const lacking = /** @type {number} */ (rooms.pop()) - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / 2 ** 16));
    if (this.#loaded !== table.words) new Uint32Array(memory.buffer, words).set((this.#loaded = table.words));
    new BigUint64Array(memory.buffer, start, 2).set([seed, replicate]);
    new Uint32Array(memory.buffer, start + 16, 6).set([words, table.words.length, table.dimension, dimension, Number(scrambled), Number(shuffled)]);
    return [start, ...rooms];
  }

  /**
   * What a call has written, or else its error.
   * @param {number} verdict
   * @param {number} kind
   * @param {number} start
   * @param {number} len
   * @returns {import("./net.js").Block}
   */
  written(verdict, kind, start, len) {
    if (verdict > 0) throw new RangeError(REFUSALS[verdict - 1]);
    return new [Uint32Array, Float32Array, Float64Array][kind](this.#exports.memory.buffer, start, len);
  }
}

/**
 * How many rows of this `width` go in a part.
 * @param {number} width
 * @param {number} [values]
 * @returns {number}
 */
export function rowsInPart(width, values = PART) {
  return 2 ** Math.max(Math.floor(Math.log2(values / width)), 0);
}
