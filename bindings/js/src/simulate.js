import { MAX_DIMENSION, whole } from "./checks.js";
import { STREAM, estimate } from "./integrate.js";
import { wasm } from "./module.js";
import { Rows } from "./rows.js";

/** Enough for every draw of a short run, and for the first ones, which matter most, of a long one. */
const USUAL_DIMENSION = 256;
/** So that a slip cannot fill the module's memory. */
const MAX_LANES = 2 ** 20;

/**
 * The random numbers of one run. Called, it gives a uniform between 0 and 1, as `Math.random` does.
 * @typedef {(() => number) & Draws} Random
 * @typedef {object} Draws
 * @property {() => number} normal A standard normal.
 * @property {() => number} exponential An exponential of mean 1.
 * @property {(count: number) => Random[]} split Deals the coordinates that are left to so many lanes, one for each purpose.
 * @property {() => Random} clone One that draws what this one will, so that two designs get common random numbers.
 * @property {() => number} drawsPastNet How many of the run's draws so far were pseudorandom.
 */

/** @typedef {{ dimension?: number } & import("./integrate.js").EstimateOptions} SimulateOptions */

/**
 * A draw that refuses parameters, which it would otherwise ignore.
 * @param {() => number} draw
 * @param {string} remedy
 * @returns {() => number}
 */
function standard(draw, remedy) {
  return (/** @type {unknown[]} */ ...given) => {
    const [first, , array] = given;
    // As the callback of `map`, it is given an item, an index and the array, which are no parameters.
    if (typeof first === "number" && array === undefined) throw new TypeError(`this draw takes no parameters, and was given ${first}: write ${remedy}`);
    return draw();
  };
}

/**
 * @param {() => number} lanes Where the run's lanes are in the module.
 * @param {number} lane
 * @returns {Random}
 */
function randomOf(lanes, lane) {
  const random = () => wasm.uniform(lanes(), lane);
  random.normal = standard(() => wasm.normal(lanes(), lane), "mean + deviation * random.normal()");
  random.exponential = standard(() => wasm.exponential(lanes(), lane), "random.exponential() / rate");
  random.clone = () => randomOf(lanes, wasm.clone_lane(lanes(), lane));
  random.drawsPastNet = () => wasm.draws_past_net(lanes());
  /** @type {(count: number) => Random[]} */
  random.split = (count) => {
    const length = whole("the number of lanes", count, 1, MAX_LANES);
    const first = wasm.split(lanes(), lane, length);
    return Array.from({ length }, (_, i) => randomOf(lanes, first + i));
  };
  return random;
}

/**
 * The mean of a simulator's result. `run` makes one run, and may draw any number of values from `random`. The first
 * `dimension` of them, 256 by default, come from a net, and the rest are pseudorandom. Each replicate has
 * 2^`log2Points` runs. It blocks until it is done.
 * @overload
 * @param {(random: Random) => number | boolean} run
 * @param {SimulateOptions} [options]
 * @returns {import("./integrate.js").Estimate}
 */
/**
 * The means of a simulator that returns an array.
 * @overload
 * @param {(random: Random) => ArrayLike<number | boolean>} run
 * @param {SimulateOptions} [options]
 * @returns {import("./integrate.js").Estimate[]}
 */
/**
 * @param {(random: Random) => any} run
 * @param {SimulateOptions} [options]
 * @returns {import("./integrate.js").Estimate | import("./integrate.js").Estimate[]}
 */
export function simulate(run, { dimension = USUAL_DIMENSION, ...options } = {}) {
  const inputs = { count: whole("the dimension", dimension, 1, MAX_DIMENSION), kind: STREAM };
  /** @type {import("./rows.js").Seen} */
  const seen = { thrown: [] };
  const estimates = estimate(inputs, options, "dimension", (thrown) => simulator(run, Object.assign(seen, { thrown })));
  return seen.isList ? estimates : estimates[0];
}

/**
 * Calls `run` on the module's streams. If it throws, its values are NaN.
 * @param {(random: Random) => any} run
 * @param {import("./rows.js").Seen} seen
 * @returns {import("./module.js").Model}
 */
export function simulator(run, seen) {
  const rows = new Rows(seen);
  return {
    takeRows: rows.takeRows,
    simulate(start) {
      let hasEnded = false;
      const lanes = () => {
        if (hasEnded) throw new Error("this `random` is of a run that has ended: use the one that each run is given");
        return start;
      };
      try {
        rows.values = [];
        rows.push(run(randomOf(lanes, 0)));
      } catch (error) {
        seen.thrown.push(error);
        rows.values = Array(seen.outputs ?? 1).fill(NaN);
      }
      hasEnded = true;
      return rows.values.length;
    },
  };
}
