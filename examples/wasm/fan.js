// Two fan charts that follow the sliders. Each is then drawn again from fresh seeds, to show how far it wobbles.

import { cleared } from "./race.js";
import { QUARTERS, evenIncrements, potsByYear, randomIncrements } from "./savings.js";

const PATHS = 1024;
const REDRAWS = 60;
/** The pot at the top of a chart, in first pots. */
const TOP = 6;

const section = /** @type {HTMLElement} */ (document.querySelector("#fan"));
const sliders = [...section.querySelectorAll("input")];
const room = new Float64Array(QUARTERS * PATHS);
const charts = [...section.querySelectorAll("figure")].map((figure, side) => ({
  figure,
  colour: ["#0072b2", "#666666"][side],
  draw: [evenIncrements, randomIncrements][side],
  paths: PATHS,
  /** The least that a path has taken, which leaves out the pauses of the browser. */
  millisecondsAPath: Infinity,
  /** @type {number[]} */
  medians: [],
}));
let [seed, frame] = [0, 0];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Float64Array[]} years
 * @param {string} colour
 * @returns {void}
 */
function paint(canvas, years, colour) {
  const [context, { width, height }] = [cleared(canvas), canvas];
  /** @type {(p: number) => [number, number][]} */
  const curve = (p) => years.map((pots, year) => [(year * width) / 30, height * (1 - pots[Math.floor(p * pots.length)] / TOP)]);
  Object.assign(context, { fillStyle: `${colour}38`, strokeStyle: colour, lineWidth: 4, font: "26px sans-serif" });
  for (const p of [0.1, 0.25, 0.5]) {
    context.beginPath();
    for (const point of [...curve(p), ...curve(1 - p).reverse()]) context.lineTo(...point);
    if (p === 0.5) context.stroke();
    else context.fill();
  }
  context.fillStyle = "#222";
  for (const pots of [1, 3, 5]) context.fillText(`${pots}×`, 8, height * (1 - pots / TOP) - 6);
  context.fillText("30 years", width - 116, height - 10);
}

/** @returns {void} */
function redraw() {
  const [stocks, spending] = sliders.map((slider) => slider.valueAsNumber / 100);
  charts[1].paths = Math.min(PATHS, Math.round((PATHS * charts[0].millisecondsAPath) / charts[1].millisecondsAPath) || PATHS);
  for (const chart of charts) {
    const start = performance.now();
    const years = potsByYear(chart.draw(room.subarray(0, QUARTERS * chart.paths), seed++), { stocks, spending });
    chart.millisecondsAPath = Math.min(chart.millisecondsAPath, (performance.now() - start) / chart.paths);
    const count = chart.medians.push(years[30][chart.paths >> 1]);
    const mean = chart.medians.reduce((sum, own) => sum + own) / count;
    const wobble = Math.sqrt(chart.medians.reduce((sum, own) => sum + (own - mean) ** 2, 0) / Math.max(count - 1, 1));
    paint(/** @type {HTMLCanvasElement} */ (chart.figure.querySelector("canvas")), years, chart.colour);
    /** @type {HTMLElement} */ (chart.figure.querySelector("output")).textContent =
      `${chart.paths} paths in ${(chart.millisecondsAPath * chart.paths).toFixed(1)} ms. ` +
      `The last median is ${mean.toFixed(2)}, and wobbles by ${wobble.toFixed(3)} in ${count} redraws.`;
  }
  if (charts[0].medians.length < REDRAWS) frame = requestAnimationFrame(redraw);
}

/** @returns {void} */
function restart() {
  for (const slider of sliders) /** @type {Element} */ (slider.nextElementSibling).textContent = `${slider.value}%`;
  for (const chart of charts) chart.medians = [];
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(redraw);
}

section.addEventListener("input", restart);
/** @type {HTMLElement} */ (document.querySelector("code")).textContent = `const evenIncrements = ${evenIncrements};\n\nconst potsByYear = ${potsByYear};`;
restart();
