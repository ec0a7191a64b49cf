// What the user's function returns, on its way to the module.

import { isPromise, result } from "./integrate.js";
import { wasm } from "./module.js";

/** The module has 4 GiB at most. It keeps some kilobytes for each output, and `outcomes` keeps every value too. */
const MOST_OUTPUTS = 2 ** 16;
export const MOST_VALUES = 2 ** 27;

/**
 * @typedef {object} Seen What the function has done so far.
 * @property {unknown[]} thrown An exception must not unwind through the module, so it is kept here.
 * @property {boolean} [isList] Whether it returns several outputs.
 * @property {number} [outputs]
 * @property {number} [kept] How many values of each output the module will keep.
 * @property {Float64Array[]} [blocks] If it is given, the function's points are kept here.
 */

export class Rows {
  #seen;
  /** @type {number[]} */
  values = [];

  /** @param {Seen} seen */
  constructor(seen) {
    this.#seen = seen;
  }

  /**
   * @param {any} value One result of the function.
   * @returns {void}
   */
  push(value) {
    const seen = this.#seen;
    seen.isList = typeof value === "object" && value !== null && !isPromise(value);
    const row = seen.isList ? Array.from(value, result) : [result(value)];
    seen.outputs ??= admitted(Math.max(row.length, 1), seen.kept ?? 1);
    if (row.length !== seen.outputs) throw new RangeError(`the function gave ${row.length} values: give ${seen.outputs} each time`);
    for (const own of row) this.values.push(own);
  }

  /**
   * @param {number} out
   * @returns {void}
   */
  takeRows = (out) => new Float64Array(wasm.memory.buffer, out, this.values.length).set(this.values);
}

/**
 * @param {number} outputs
 * @param {number} kept
 * @returns {number}
 */
function admitted(outputs, kept) {
  const most = Math.min(MOST_OUTPUTS, Math.floor(MOST_VALUES / kept));
  if (outputs > most) throw new RangeError(`the function gave ${outputs} values, and memory holds ${most}: return fewer${kept > 1 ? ", or lower the budget" : ""}`);
  return outputs;
}
