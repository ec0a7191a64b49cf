// The WebAssembly module of wasm/src, and the memory and messages that go to and from it.

import bytes from "./bytes.js";
import { instantiate } from "./instantiate.js";

/**
 * @typedef {object} Exports
 * @property {{ buffer: ArrayBuffer }} memory
 * @property {(len: number) => number} allocate
 * @property {(room: number, len: number) => void} release
 * @property {(dimension: number) => number} table
 * @property {(dimension: number, seed: bigint, replicate: bigint, first: number, kind: number, isNormal: number, len: number) => number} scrambled_sobol
 * @property {(text: number, len: number) => number} read_plan
 * @property {(words: number, len: number, single: number, seed: bigint, replicate: bigint, start: bigint, out: number, count: number) => number} fill_plan
 * @property {(words: number, len: number, dimension: number, inputs: number, seed: bigint, size: number, absolute: number, relative: number, replicates: number, confidence: number, budget: bigint, warp: number) => number} integrate
 * @property {(words: number, len: number, text: number, textLen: number, dimension: number, kind: number, seed: bigint, absolute: number, relative: number, confidence: number, budget: bigint, mayFit: number) => number} expectation
 * @property {(words: number, len: number, text: number, textLen: number, dimension: number, kind: number, seed: bigint, confidence: number, budget: bigint) => number} outcomes
 * @property {(sample: number, count: number, outputs: number, isWeighted: number, replicates: number, confidence: number, request: number, p: number) => number} statistic
 * @property {Draw} clone_lane
 * @property {Draw} uniform
 * @property {Draw} normal
 * @property {Draw} exponential
 * @property {(lanes: number, lane: number, count: number) => number} split
 * @property {(lanes: number) => number} draws_past_net
 * @typedef {(lanes: number, lane: number) => number} Draw
 * @typedef {object} Model The user's function, as the module calls it.
 * @property {(points: number, values: number, count: number) => void} [evaluate]
 * @property {(lanes: number) => number} [simulate] Like `evaluateRows`, it returns how many values `takeRows` will write.
 * @property {(points: number, count: number) => number} [evaluateRows]
 * @property {(values: number) => void} [takeRows]
 */

/** The values in a block of points, which the cache holds between their making and their copying. */
const BLOCK = 16384;

/**
 * The call under way. An integrand may make one of its own.
 * @type {{ parts: ArrayBuffer[], message: string } & Model}
 */
let present = { parts: [], message: "" };

/** @type {(start: number, len: number) => ArrayBuffer} */
const copy = (start, len) => wasm.memory.buffer.slice(start, start + len);

/** @type {Record<string, (...numbers: number[]) => number | void>} */
const host = {
  fail: (text, len) => void (present.message = new TextDecoder().decode(copy(text, len))),
  give: (part, len) => void present.parts.push(copy(part, len)),
  evaluate: (points, values, count) => present.evaluate?.(points, values, count),
  simulate: (lanes) => present.simulate?.(lanes),
  evaluate_rows: (points, count) => present.evaluateRows?.(points, count),
  take_rows: (values) => present.takeRows?.(values),
};

// WebAssembly's numbers arrive as signed ones, which would make an address past 2 GiB negative.
const unsigned = Object.entries(host).map(([name, own]) => [name, (a = 0, b = 0, c = 0) => own(a >>> 0, b >>> 0, c >>> 0)]);

/** @type {Exports} */
export const wasm = instantiate(bytes, Object.fromEntries(unsigned));

/** Room for one block. No fill calls out, so all can share it. */
export const block = wasm.allocate(BLOCK);

/**
 * Returns the parts that `action` hands over, or throws its message.
 * @param {() => number} action
 * @param {Model} [model]
 * @returns {ArrayBuffer[]}
 */
export function call(action, model) {
  const outer = present;
  present = { parts: [], message: "", ...model };
  try {
    if (!action()) throw new RangeError(present.message);
    return present.parts;
  } finally {
    present = outer;
  }
}

/**
 * Lends `action` a copy of `data` in the module's memory.
 * @template T
 * @param {Uint8Array | Uint32Array | Float64Array} data
 * @param {(start: number) => T} action
 * @returns {T}
 */
export function lend(data, action) {
  const len = Math.ceil(data.byteLength / 8);
  const start = wasm.allocate(len) >>> 0;
  try {
    new Uint8Array(wasm.memory.buffer, start).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return action(start);
  } finally {
    wasm.release(start, len);
  }
}

/**
 * Has `write` put `count` rows in the block, a part at a time, and hands `take` each part's values.
 * @param {number} count
 * @param {number} width
 * @param {boolean} single
 * @param {(first: number, rows: number) => number} write
 * @param {(first: number, values: Float64Array | Float32Array) => void} take
 * @returns {void}
 */
export function inBlocks(count, width, single, write, take) {
  const most = 2 ** Math.floor(Math.log2(BLOCK / width));
  for (let first = 0; first < count; first += most) {
    const rows = Math.min(most, count - first);
    call(() => write(first, rows));
    take(first, single ? new Float32Array(wasm.memory.buffer, block, rows * width) : new Float64Array(wasm.memory.buffer, block, rows * width));
  }
}
