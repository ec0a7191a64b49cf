import { noOthers, wide } from "./checks.js";
import { estimatesFrom, real } from "./integrate.js";
import { runModel } from "./model.js";
import { wasm } from "./module.js";

/**
 * @typedef {import("./integrate.js").Estimate} Estimate
 * @typedef {object} GoalOptions
 * @property {number} [absolute] A tolerance for the half width.
 * @property {number} [relative] Or one relative to the mean. With both, the first met.
 * @property {number | bigint} [budget] The most evaluations, 64 or more: by default 2^28, or 2^16 with no tolerance.
 * @property {number | bigint} [seed]
 * @property {number} [confidence] The default is 0.95.
 * @property {boolean} [fit] Whether a polynomial may be subtracted from a smooth model. The default is true.
 * @typedef {import("./model.js").ModelOptions & GoalOptions} ExpectationOptions
 */

/**
 * The mean of `f` over its inputs, to a tolerance or for a budget, in few evaluations. The inputs are `dimension`
 * uniforms or normals; or `inputs`, such as `["gamma:2,1", "poisson:3"]`; or a `plan`'s. It blocks until it is done.
 * @overload
 * @param {(point: Float64Array) => number | boolean} f
 * @param {ExpectationOptions} options
 * @returns {Estimate}
 */
/**
 * The means of a function that returns several outputs.
 * @overload
 * @param {(point: Float64Array) => ArrayLike<number | boolean>} f
 * @param {ExpectationOptions} options
 * @returns {Estimate[]}
 */
/**
 * The mean of a simulator, as for `simulate`. Its first `draws` values come from a net.
 * @overload
 * @param {(random: import("./simulate.js").Random) => number | boolean} f
 * @param {{ draws: number } & GoalOptions} options
 * @returns {Estimate}
 */
/**
 * The same for a simulator that returns an array.
 * @overload
 * @param {(random: import("./simulate.js").Random) => ArrayLike<number | boolean>} f
 * @param {{ draws: number } & GoalOptions} options
 * @returns {Estimate[]}
 */
/**
 * @param {(argument: any) => any} f
 * @param {ExpectationOptions & { draws?: number }} options
 * @returns {Estimate | Estimate[]}
 */
export function expectation(f, options) {
  const { plan, inputs, draws, normal, dimension, ...goal } = options;
  const settings = settingsOf(goal);
  /** @type {import("./model.js").Seen} */
  const seen = { thrown: [] };
  const parts = runModel(f, { plan, inputs, draws, normal, dimension }, seen, (...origin) => wasm.expectation(...origin, ...settings));
  const estimates = estimatesFrom(parts);
  return seen.isList ? estimates : estimates[0];
}

/**
 * @param {GoalOptions} options
 * @returns {[bigint, number, number, number, bigint, number]} As the module takes them.
 */
function settingsOf({ absolute, relative, budget, seed = 0, confidence = 0.95, fit = true, ...others }) {
  noOthers(others, "dimension, normal, inputs, plan, draws, absolute, relative, budget, seed, confidence and fit");
  if (Number.isNaN(absolute)) throw new RangeError("the absolute tolerance is NaN: give a positive number");
  const hasTolerance = (absolute ?? relative) !== undefined;
  return [
    wide("the seed", seed),
    hasTolerance ? real("the absolute tolerance", absolute ?? 0) : NaN,
    real("the relative tolerance", relative ?? 0),
    real("the confidence", confidence),
    budget === undefined ? 0n : wide("the budget", budget, 64),
    Number(fit),
  ];
}
