// A pension pot over 30 years, from a block of Brownian increments: one row of paths for each quarter.

import { Paths } from "prenet/points";
import table from "prenet/tables/sequence-128";

export const QUARTERS = 120;
const times = Array.from({ length: QUARTERS }, (_, quarter) => (quarter + 1) / 4);

/** @typedef {{ stocks: number, spending: number }} Choice Shares of the pot, and of the first pot each year. */

/** @type {(increments: Float64Array, seed: number) => Float64Array} */
export const evenIncrements = (increments, seed) =>
  new Paths({ table, times, seed }).fillIncrements(0, increments);

/** @type {(increments: Float64Array) => Float64Array} */
export const randomIncrements = (increments) => {
  for (let i = 0; i < increments.length; i += 2) {
    const [radius, angle] = [0.5 * Math.sqrt(-2 * Math.log(1 - Math.random())), 2 * Math.PI * Math.random()];
    increments[i] = radius * Math.cos(angle);
    increments[i + 1] = radius * Math.sin(angle);
  }
  return increments;
};

/** @type {(increments: Float64Array, choice: Choice) => Float64Array[]} Each year's pots, sorted. */
export const potsByYear = (increments, { stocks, spending }) => {
  const pots = new Float64Array(increments.length / QUARTERS).fill(1);
  const years = [pots.slice()];
  for (let quarter = 0; quarter < QUARTERS; quarter++) {
    for (let i = 0; i < pots.length; i++) {
      const gain = 0.004 + stocks * (0.011 + 0.17 * increments[quarter * pots.length + i]);
      pots[i] = Math.max(pots[i] * (1 + gain) - spending / 4, 0);
    }
    if (quarter % 4 === 3) years.push(pots.slice().sort());
  }
  return years;
};
