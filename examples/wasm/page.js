// The demonstration page: a table's points and errors, and a fitted plan's.

import { Plan, Sampler } from "prenet";
import { ASIAN_PRICE, INTEGRANDS, asianCall } from "./integrands.js";
import { POINTS, cleared, race } from "./race.js";

/** @type {{ name: string, colour: string, method?: import("prenet").SamplerOptions["method"] }[]} */
const METHODS = [
  { name: "Monte Carlo", colour: "#8c8c8c" },
  { name: "Sobol' + shift", colour: "#009e73", method: "sobol" },
  { name: "scrambled Sobol'", colour: "#d55e00", method: "scrambled-sobol" },
  { name: "prenet", colour: "#0072b2", method: "prenet" },
];

const [integrandMenu, dimensionMenu] = document.querySelectorAll("select");
const [ours, random] = /** @type {NodeListOf<HTMLCanvasElement>} */ (document.querySelectorAll("#scatter canvas"));
const [tableSection, planSection] = document.querySelectorAll(".race");

/**
 * @param {(typeof METHODS)[number]} kind
 * @param {number} dimension
 * @param {number} replicate
 * @param {number} count
 * @returns {Float64Array}
 */
function points({ method }, dimension, replicate, count) {
  const out = new Float64Array(dimension * count);
  if (method) return new Sampler({ method, dimension, replicate }).fill(out);
  // A hashed counter: unlike Math.random(), it draws the same picture every time.
  return out.map((_, i) => {
    let bits = Math.imul(replicate * out.length + i + 1, 0x9e3779b9);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  });
}

/**
 * @param {Float64Array} all
 * @param {(point: Float64Array) => number} f
 * @returns {(i: number) => number}
 */
function valuesAt(all, f) {
  const dimension = all.length / POINTS;
  return (i) => f(all.subarray(i * dimension, (i + 1) * dimension));
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(typeof METHODS)[number]} kind
 * @param {number} dimension
 * @returns {void}
 */
function scatter(canvas, kind, dimension) {
  const [context, values] = [cleared(canvas), points(kind, dimension, 0, 512)];
  context.fillStyle = kind.colour;
  for (let i = 0; i < values.length; i += dimension) {
    context.fillRect(values[i] * canvas.width - 3, (1 - values[i + 1]) * canvas.height - 3, 6, 6);
  }
}

/** @type {(() => void) | undefined} */
let endRace;

/** @returns {void} */
function showTable() {
  endRace?.();
  const [{ value, exact }, dimension] = [INTEGRANDS[integrandMenu.value], Number(dimensionMenu.value)];
  scatter(ours, METHODS[3], dimension);
  scatter(random, METHODS[0], dimension);
  /** @type {import("./race.js").Runner[]} */
  const runners = METHODS.map((kind) => ({ ...kind, terms: (replicate) => valuesAt(points(kind, dimension, replicate, POINTS), value) }));
  endRace = race(tableSection, runners, exact(dimension));
}

/**
 * @param {Plan} plan
 * @returns {void}
 */
function showPlan(plan) {
  const { dimension, offsets: [offset] } = plan;
  const [shocks, weights] = [new Float64Array(dimension * POINTS), new Float64Array(POINTS)];
  /** @type {import("./race.js").Runner["terms"]} */
  const scrambled = (replicate) => valuesAt(new Sampler({ method: "scrambled-sobol", dimension, replicate }).fillNormal(shocks), asianCall);
  /** @type {import("./race.js").Runner["terms"]} */
  const planned = (replicate) => {
    plan.sampler({ replicate }).fill(shocks, weights);
    const value = valuesAt(shocks, asianCall);
    return (i) => offset + (value(i) - offset) * weights[i];
  };
  race(planSection, [{ ...METHODS[2], terms: scrambled }, { ...METHODS[3], name: "prenet plan", terms: planned }], ASIAN_PRICE);
}

integrandMenu.append(...Object.keys(INTEGRANDS).map((name) => new Option(name)));
integrandMenu.addEventListener("change", showTable);
dimensionMenu.addEventListener("change", showTable);

// The races would hold up the sliders, so they wait until they are in sight.
const plan = Plan.fromJSON(await (await fetch("asian.json")).text());
const observer = new IntersectionObserver((entries) => {
  if (!entries.some((entry) => entry.isIntersecting)) return;
  observer.disconnect();
  showTable();
  showPlan(plan);
});
for (const part of [ours, tableSection, planSection]) observer.observe(part);
