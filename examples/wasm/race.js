// Error against the number of points, for several methods side by side, a replicate to a frame.

const [FIRST_SIZE, LAST_SIZE, REPLICATES] = [4, 14, 40];
export const POINTS = 2 ** LAST_SIZE;

/**
 * @typedef {object} Runner
 * @property {string} name
 * @property {string} colour
 * @property {(replicate: number) => (i: number) => number} terms The terms whose mean is one replicate's estimate.
 */

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D}
 */
export function cleared(canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  return context;
}

/**
 * @param {HTMLCanvasElement} plot
 * @param {Runner[]} runners
 * @param {number[][]} errors For each runner, the root mean square error at each size.
 * @returns {void}
 */
function draw(plot, runners, errors) {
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
    context.strokeStyle = runners[m].colour;
    context.beginPath();
    row.forEach((log, i) => context.lineTo(x(i), y(log)));
    context.stroke();
  });
}

/**
 * One replicate's error at each size.
 * @param {(i: number) => number} term
 * @param {number} exact
 * @returns {number[]}
 */
function errorsOf(term, exact) {
  /** @type {number[]} */
  const errors = [];
  for (let n = 1, total = 0; n <= POINTS; n++) {
    total += term(n - 1) - exact;
    if (n === 2 ** (FIRST_SIZE + errors.length)) errors.push(total / n);
  }
  return errors;
}

/**
 * Starts a race in a section that has a canvas, a table and an output, and returns a way to end it.
 * @param {Element} section
 * @param {Runner[]} runners
 * @param {number} exact
 * @returns {() => void}
 */
export function race(section, runners, exact) {
  const [[plot], [table], [status]] = [section.querySelectorAll("canvas"), section.querySelectorAll("tbody"), section.querySelectorAll("output")];
  table.replaceChildren();
  const cells = runners.map(({ name, colour }) => {
    const row = table.insertRow();
    row.insertCell().textContent = `■ ${name}`;
    row.style.color = colour;
    return row.insertCell();
  });
  const squares = runners.map(() => new Float64Array(LAST_SIZE - FIRST_SIZE + 1));
  let frame = 0;
  /** @type {(done: number) => void} */
  const addReplicate = (done) => {
    runners.forEach(({ terms }, m) => errorsOf(terms(done), exact).forEach((error, i) => (squares[m][i] += error ** 2)));
    const errors = squares.map((row) => Array.from(row, (square) => Math.sqrt(square / done)));
    draw(plot, runners, errors);
    errors.forEach((row, m) => (cells[m].textContent = row[row.length - 1].toExponential(1)));
    status.value = `${done} of ${REPLICATES} replicates`;
    if (done < REPLICATES) frame = requestAnimationFrame(() => addReplicate(done + 1));
  };
  addReplicate(1);
  return () => cancelAnimationFrame(frame);
}
