// The user's function and its inputs, as `expectation` and `outcomes` hand them to the module.

import { MAX_PADDED_DIMENSION, whole } from "./checks.js";
import { describe } from "./inputs.js";
import { NORMALS, STREAM, UNIFORMS } from "./integrate.js";
import { call, lend, wasm } from "./module.js";
import { wordsOf } from "./plan.js";
import { Rows } from "./rows.js";
import { simulator } from "./simulate.js";

/**
 * @typedef {import("./integrate.js").InputOptions & { inputs?: import("./inputs.js").Input[] }} ModelOptions
 * @typedef {[words: number, len: number, text: number, textLen: number, dimension: number, kind: number]} Origin
 * @typedef {import("./rows.js").Seen} Seen
 */

/**
 * Has the module `work` on the function, and returns the parts that it hands over.
 * @param {(argument: any) => any} f
 * @param {ModelOptions & { draws?: number }} options
 * @param {Seen} seen
 * @param {(...origin: Origin) => number} work
 * @returns {ArrayBuffer[]}
 */
export function runModel(f, { plan, inputs, draws, normal = false, dimension }, seen, work) {
  if ([plan, inputs, draws, normal || undefined].filter((given) => given !== undefined).length > 1) {
    throw new TypeError("give one of normal, inputs, plan and draws");
  }
  const described = inputs === undefined ? undefined : describe(inputs);
  const count = whole("the dimension", dimension ?? plan?.dimension ?? described?.count ?? draws, 1, MAX_PADDED_DIMENSION);
  if ((described?.count ?? draws ?? count) !== count) throw new RangeError(`the dimension is ${count}, unlike the inputs': drop it`);
  const kind = draws !== undefined ? STREAM : normal ? NORMALS : UNIFORMS;
  const words = plan ? wordsOf(plan) : new Uint32Array();
  const text = new TextEncoder().encode(described?.text ?? "");

  const model = kind === STREAM ? simulator(f, seen) : evaluator(f, count, seen);
  /** @type {(start: number, textStart: number) => ArrayBuffer[]} */
  const run = (start, textStart) => call(() => work(start, words.length, textStart, text.length, count, kind), model);
  return rethrowing(seen, () => lend(words, (start) => lend(text, (textStart) => run(start, textStart))));
}

/**
 * Throws the function's own exception in place of the module's message about it.
 * @param {Seen} seen
 * @param {() => ArrayBuffer[]} action
 * @returns {ArrayBuffer[]}
 */
export function rethrowing({ thrown }, action) {
  try {
    return action();
  } catch (error) {
    throw thrown.length > 0 ? thrown.at(-1) : error;
  }
}

/**
 * Calls `f` on the module's blocks of points.
 * @param {(point: Float64Array) => any} f
 * @param {number} dimension
 * @param {Seen} seen
 * @returns {import("./module.js").Model}
 */
export function evaluator(f, dimension, seen) {
  const rows = new Rows(seen);
  return {
    evaluateRows(start, count) {
      // A copy, since `f` may call the module, whose memory then moves.
      const points = new Float64Array(wasm.memory.buffer, start, count * dimension).slice();
      seen.blocks?.push(points.slice());
      rows.values = [];
      try {
        for (let i = 0; i < count; i++) rows.push(f(points.subarray(i * dimension, (i + 1) * dimension)));
        return rows.values.length;
      } catch (error) {
        seen.thrown.push(error);
        return 0;
      }
    },
    takeRows: rows.takeRows,
  };
}
