// Checks of arguments. WebAssembly would wrap or round a bad one silently.

export const POINTS = 2 ** 32;
export const MAX_DIMENSION = 1024;
/** With the coordinates past a table. */
export const MAX_PADDED_DIMENSION = 2 ** 24;

/**
 * @param {string} name
 * @param {number | bigint | undefined} value
 * @param {number} min
 * @param {number | bigint} max
 * @returns {bigint}
 */
export function wide(name, value, min = 0, max = 2n ** 64n - 1n) {
  if (value === undefined || !(typeof value === "bigint" || Number.isSafeInteger(value)) || value < min || value > max) {
    const hint = max > Number.MAX_SAFE_INTEGER ? ", as a bigint past 2^53" : "";
    throw new RangeError(`${name} is ${value}: give a whole number from ${min} to ${max}${hint}`);
  }
  return BigInt(value);
}

/**
 * @param {string} name
 * @param {number | bigint | undefined} value
 * @param {number} min
 * @param {number} max
 * @returns {number}
 */
export function whole(name, value, min, max) {
  return Number(wide(name, value, min, max));
}

/**
 * A misspelt option would otherwise be ignored.
 * @param {object} others What is left of the options once the known ones are taken.
 * @param {string} known
 * @returns {void}
 */
export function noOthers(others, known) {
  const [stray] = Object.keys(others);
  if (stray !== undefined) throw new TypeError(`${stray} is no option here: the options are ${known}`);
}

/**
 * The name of a typed array's class. Unlike `instanceof`, it knows one from another realm, as in Jest or a frame.
 * @param {unknown} array
 * @returns {string | undefined}
 */
export function kindOf(array) {
  return ArrayBuffer.isView(array) ? /** @type {Float64Array} */ (array)[Symbol.toStringTag] : undefined;
}

/**
 * The number of points that `out` holds, if so many are `left`.
 * @param {ArrayLike<number>} out
 * @param {number} dimension
 * @param {number} left
 * @returns {number}
 */
export function rowsIn(out, dimension, left) {
  if (out.length % dimension !== 0) {
    throw new RangeError(`${out.length} values are not whole points: make the length a multiple of ${dimension}`);
  }
  return whole("the number of points", out.length / dimension, 0, left);
}
