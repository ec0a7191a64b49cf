// The picture of a result's distribution. The crate's own plots need an operating system, so this draws the same two.

/** The curves leave out this much of each tail, so that one wild value does not squeeze the rest. */
const TAIL = 0.001;
const STEPS = 100;
const MOST_BINS = 64;
/** A panel's size, and the room around it for its labels. */
const [WIDTH, HEIGHT, MARGIN] = [360, 240, 50];

/** The probabilities at which the distribution function is drawn. */
export const PROBABILITIES = Array.from({ length: STEPS + 1 }, (_, step) => Math.min(Math.max(step / STEPS, TAIL), 1 - TAIL));

/**
 * @typedef {object} Output
 * @property {Float64Array} values
 * @property {Float64Array | null} weights
 * @property {import("./integrate.js").Estimate[]} quantiles At each of the `PROBABILITIES`.
 * @typedef {[x: number, y: number][]} Curve
 */

/**
 * @param {Output} output
 * @param {number} low
 * @param {number} high
 * @returns {Curve} The outline of the bins, in percent of the probability.
 */
function histogram({ values, weights }, low, high) {
  const bins = Math.min(Math.floor(Math.sqrt(values.length)), MOST_BINS);
  const width = (high - low) / bins;
  const shares = new Array(bins).fill(0);
  values.forEach((value, place) => {
    const bin = Math.min(Math.floor((value - low) / width), bins - 1);
    if (low <= value && value <= high) shares[bin] += (100 * (weights?.[place] ?? 1)) / values.length;
  });
  /** @type {(share: number, bin: number) => Curve} */
  const top = (share, bin) => [[low + bin * width, share], [low + (bin + 1) * width, share]];
  return [[low, 0], ...shares.flatMap(top), [high, 0]];
}

/**
 * @param {{ title: string, column: number, row: number, low: number, high: number, top: number }} frame
 * @param {Curve} area
 * @param {Curve} line
 * @returns {string}
 */
function panel({ title, column, row, low, high, top }, area, line) {
  /** @type {(curve: Curve) => string} */
  const points = (curve) => curve.map(([x, y]) => `${((WIDTH * (x - low)) / (high - low)).toFixed(1)},${(HEIGHT * (1 - y / top)).toFixed(1)}`).join(" ");
  /** @type {(x: number, y: number, anchor: string, text: string) => string} */
  const label = (x, y, anchor, text) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
  return [
    `<g transform="translate(${MARGIN + column * (WIDTH + 2 * MARGIN)} ${MARGIN + row * (HEIGHT + 2 * MARGIN)})">`,
    `<svg width="${WIDTH}" height="${HEIGHT}"><polygon points="${points(area)}" fill="#9ecae1"/>`,
    `<polyline points="${points(line)}" fill="none" stroke="#08519c"/></svg>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="black"/>`,
    label(WIDTH / 2, -12, "middle", title),
    ...[0, 0.5, 1].map((part) => label(part * WIDTH, HEIGHT + 18, "middle", (low + part * (high - low)).toPrecision(5))),
    ...[0, 0.5, 1].map((part) => label(-6, (1 - part) * HEIGHT + 4, "end", (part * top).toPrecision(3))),
    "</g>",
  ].join("\n");
}

/**
 * @param {Output} output
 * @param {number} row
 * @returns {string}
 */
function panels(output, row) {
  const low = output.quantiles[0].mean;
  const last = output.quantiles[STEPS].mean;
  // A constant still needs an axis.
  const high = last > low ? last : low + Math.max(Math.abs(low), 1);
  /** @type {(side: number) => Curve} */
  const curve = (side) => output.quantiles.map(({ mean, halfWidth }, step) => [mean + side * halfWidth, PROBABILITIES[step]]);
  const bins = histogram(output, low, high);
  const tallest = Math.max(...bins.map(([, share]) => share));
  return [
    panel({ title: "Histogram, in percent", column: 0, row, low, high, top: tallest }, bins, bins),
    panel({ title: "Distribution function", column: 1, row, low, high, top: 1 }, [...curve(-1), ...curve(1).reverse()], curve(0)),
  ].join("\n");
}

/**
 * @param {Output[]} outputs
 * @returns {string} SVG, with a row for each output.
 */
export function picture(outputs) {
  const size = `width="${2 * (WIDTH + 2 * MARGIN)}" height="${outputs.length * (HEIGHT + 2 * MARGIN)}"`;
  const start = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`;
  return [start, `<rect ${size} fill="white"/>`, ...outputs.map(panels), "</svg>\n"].join("\n");
}
