// The page's test functions, each with its exact integral over the unit cube.

/**
 * @typedef {object} Integrand
 * @property {(x: Float64Array) => number} value
 * @property {(dimension: number) => number} exact
 */

/**
 * @param {Float64Array} x
 * @returns {number}
 */
const sum = (x) => x.reduce((total, u) => total + u, 0);

/** @type {Record<string, Integrand>} */
export const INTEGRANDS = {
  "smooth: exp(2/3 Σx)": {
    value: (x) => Math.exp((2 / 3) * sum(x)),
    exact: (dimension) => (1.5 * Math.expm1(2 / 3)) ** dimension,
  },
  "smooth: cos(Σx / 2)": {
    value: (x) => Math.cos(sum(x) / 2),
    exact: (dimension) => Math.cos(dimension / 4) * (4 * Math.sin(1 / 4)) ** dimension,
  },
  "kinked: Π(1/2 + 1.8 |x − 1/3|)": {
    value: (x) => x.reduce((product, u) => product * (0.5 + 1.8 * Math.abs(u - 1 / 3)), 1),
    exact: () => 1,
  },
  "jump: x₁² + x₂² < 1": {
    value: (x) => Number(x[0] ** 2 + x[1] ** 2 < 1),
    exact: () => Math.PI / 4,
  },
};

/** From a long run under the plan. */
export const ASIAN_PRICE = 8.14406;

/**
 * The model that asian.json was fitted to, by the `asian_plan` example: a call on the mean price over a year.
 * @param {Float64Array} shocks A standard normal for each step.
 * @returns {number}
 */
export function asianCall(shocks) {
  const [rate, volatility, strike, step] = [0.05, 0.3, 100, 1 / shocks.length];
  let [price, total] = [100, 0];
  for (let date = 0; date < shocks.length; date++) {
    price *= Math.exp((rate - volatility ** 2 / 2) * step + volatility * Math.sqrt(step) * shocks[date]);
    total += price;
  }
  return Math.exp(-rate) * Math.max(total * step - strike, 0);
}
