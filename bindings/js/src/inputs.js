// A model's inputs, as the module reads them.

/**
 * @typedef {object} Normals Correlated normals.
 * @property {number[][]} covariance
 * @property {number[]} [mean] The default is zeros.
 * @typedef {object} Copula Inputs that keep their distributions, linked by a Gaussian copula.
 * @property {string[]} marginals
 * @property {number[][]} correlation
 * @typedef {string | Normals | Copula} Input A string is one input, such as "gamma:2,1" or "categorical:6,3,1".
 * @typedef {[marginals: string[], mean: number[], matrix: number[]]} Group
 */

/**
 * @param {string} name
 * @param {number[]} numbers
 * @returns {number[]}
 */
function finite(name, numbers) {
  const place = numbers.findIndex((number) => !Number.isFinite(number));
  if (place >= 0) throw new RangeError(`${name} holds ${numbers[place]}: give finite numbers`);
  return numbers;
}

/**
 * @param {string} name
 * @param {number[][]} rows
 * @param {number} size
 * @returns {number[]}
 */
function entries(name, rows, size) {
  const isSquare = Array.isArray(rows) && size > 0 && rows.length === size && rows.every((row) => row?.length === size);
  if (!isSquare) throw new RangeError(`${name} is for ${size} inputs: give so many rows of so many numbers`);
  return finite(name, rows.flatMap((row) => Array.from(row)));
}

/**
 * @param {any} input
 * @param {number} place
 * @returns {Group}
 */
function groupOf(input, place) {
  if (typeof input === "string") return [[input], [], []];
  if (Array.isArray(input?.marginals) && input.marginals.every((/** @type {unknown} */ own) => typeof own === "string")) {
    return [input.marginals, [], entries("the correlation", input.correlation, input.marginals.length)];
  }
  if (Array.isArray(input?.covariance)) {
    const mean = finite("the mean", Array.from(input.mean ?? input.covariance.map(() => 0)));
    return [[], mean, entries("the covariance", input.covariance, mean.length)];
  }
  throw new TypeError(`input ${place} is ${JSON.stringify(input)}: give a text such as "gamma:2,1", { mean, covariance } or { marginals, correlation }`);
}

/**
 * @param {Input[]} inputs
 * @returns {{ count: number, text: string }} Their number, and their JSON.
 */
export function describe(inputs) {
  if (!Array.isArray(inputs)) throw new TypeError(`the inputs are ${JSON.stringify(inputs)}: give an array, such as ["gamma:2,1"]`);
  const groups = inputs.map(groupOf);
  const count = groups.reduce((sum, [marginals, mean]) => sum + marginals.length + mean.length, 0);
  return { count, text: JSON.stringify(groups) };
}
