// The demonstration page: points, and error against the number of points.

import { INTEGRANDS } from "./integrands.js";
import { load } from "./prenet.js";

const [FIRST_SIZE, LAST_SIZE, REPLICATES] = [4, 14, 40];
/** @type {{ name: string, colour: string, method?: import("./prenet.js").Options["method"] }[]} */
const METHODS = [
  { name: "Monte Carlo", colour: "#8c8c8c" },
  { name: "Sobol' + shift", colour: "#009e73", method: "sobol" },
  { name: "scrambled Sobol'", colour: "#d55e00", method: "scrambled-sobol" },
  { name: "prenet", colour: "#0072b2", method: "prenet" },
];

const sampler = await load(await (await fetch("prenet.wasm")).arrayBuffer());
const [integrandMenu, dimensionMenu] = document.querySelectorAll("select");
const [ours, random, plot] = document.querySelectorAll("canvas");
const [status] = document.querySelectorAll("output");
const rows = METHODS.map(({ name, colour }) => {
  const row = document.querySelectorAll("tbody")[0].insertRow();
  row.insertCell().textContent = `■ ${name}`;
  row.style.color = colour;
  return row.insertCell();
});
integrandMenu.append(...Object.keys(INTEGRANDS).map((name) => new Option(name)));

/**
 * @param {(typeof METHODS)[number]} kind
 * @param {number} dimension
 * @param {number} replicate
 * @param {number} count
 * @returns {Float64Array}
 */
function points({ method }, dimension, replicate, count) {
  const out = new Float64Array(dimension * count);
  if (method) return sampler({ method, dimension, replicate }).fill(out);
  // A hashed counter: unlike Math.random(), it draws the same picture every time.
  return out.map((_, i) => {
    let bits = Math.imul(replicate * out.length + i + 1, 0x9e3779b9);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  });
}

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
function cleared(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  return context;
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

/**
 * @param {number[][]} errors For each method, the root mean square error at each size.
 * @returns {void}
 */
function drawErrors(errors) {
  const context = cleared(plot);
  const logs = errors.map((row) => row.map((error) => Math.log10(Math.max(error, 1e-16))));
  const [low, high] = [Math.floor(Math.min(...logs.flat())), Math.ceil(Math.max(...logs.flat()))];
  /** @type {(i: number) => number} */
  const x = (i) => 100 + (i / (LAST_SIZE - FIRST_SIZE)) * (plot.width - 150);
  /** @type {(log: number) => number} */
  const y = (log) => 20 + ((high - log) / (high - low)) * (plot.height - 80);
  context.font = "22px sans-serif";
  for (let log = low; log <= high; log += high - low > 9 ? 2 : 1) {
    context.fillText(`1e${log}`, 15, y(log) + 7);
    context.fillRect(x(0), y(log), plot.width - 150, 0.25);
  }
  context.textAlign = "center";
  for (let size = FIRST_SIZE; size <= LAST_SIZE; size += 2) {
    context.fillText(String(2 ** size), x(size - FIRST_SIZE), plot.height - 20);
  }
  context.lineWidth = 4;
  logs.forEach((row, m) => {
    context.strokeStyle = METHODS[m].colour;
    context.beginPath();
    row.forEach((log, i) => context.lineTo(x(i), y(log)));
    context.stroke();
    rows[m].textContent = errors[m][row.length - 1].toExponential(1);
  });
}

/**
 * One replicate's error at each size.
 * @param {Float64Array} values
 * @param {number} dimension
 * @param {import("./integrands.js").Integrand} integrand
 * @returns {number[]}
 */
function errorsOf(values, dimension, { value, exact }) {
  const [errors, integral] = [/** @type {number[]} */ ([]), exact(dimension)];
  for (let n = 1, total = 0; n <= 2 ** LAST_SIZE; n++) {
    total += value(values.subarray((n - 1) * dimension, n * dimension)) - integral;
    if (n === 2 ** (FIRST_SIZE + errors.length)) errors.push(total / n);
  }
  return errors;
}

let frame = 0;

/** @returns {void} */
function restart() {
  cancelAnimationFrame(frame);
  const [integrand, dimension] = [INTEGRANDS[integrandMenu.value], Number(dimensionMenu.value)];
  scatter(ours, METHODS[3], dimension);
  scatter(random, METHODS[0], dimension);
  const squares = METHODS.map(() => new Float64Array(LAST_SIZE - FIRST_SIZE + 1));
  /** @type {(done: number) => void} */
  const addReplicate = (done) => {
    METHODS.forEach((kind, m) => {
      errorsOf(points(kind, dimension, done, 2 ** LAST_SIZE), dimension, integrand).forEach((error, i) => (squares[m][i] += error ** 2));
    });
    drawErrors(squares.map((row) => Array.from(row, (square) => Math.sqrt(square / done))));
    status.value = `${done} of ${REPLICATES} replicates`;
    if (done < REPLICATES) frame = requestAnimationFrame(() => addReplicate(done + 1));
  };
  addReplicate(1);
}

integrandMenu.addEventListener("change", restart);
dimensionMenu.addEventListener("change", restart);
restart();
