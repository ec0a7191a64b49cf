// Prints how many times as fast as plain JavaScript the built package fills an array.

import { Paths, Sampler } from "prenet";

const sampler = new Sampler({ dimension: 8 });
const [doubles, singles] = [new Float64Array(8 * 1024), new Float32Array(8 * 1024)];

const times = Array.from({ length: 360 }, (_, month) => (month + 1) / 12);
const paths = new Paths({ times, covariance: [[1, 0.3, 0], [0.3, 1, 0], [0, 0, 1]] });
const pixels = new Sampler({ dimension: 4, shuffled: true });
const [block, pass] = [new Float64Array(1080 * 1024), new Float32Array(4 * 256 * 256)];
let frame = 0;

/**
 * @param {Float64Array} out
 * @returns {void}
 */
function boxMuller(out) {
  for (let i = 0; i < out.length; i += 2) {
    const radius = Math.sqrt(-2 * Math.log(1 - Math.random()));
    const angle = 2 * Math.PI * Math.random();
    out[i] = radius * Math.cos(angle);
    out[i + 1] = radius * Math.sin(angle);
  }
}

/** @returns {void} */
function randomDoubles() {
  for (let i = 0; i < doubles.length; i++) doubles[i] = Math.random();
}

/** @returns {void} */
function randomPass() {
  for (let i = 0; i < pass.length; i++) pass[i] = Math.random();
}

/** @type {[string, () => unknown, () => void][]} */
const races = [
  ["uniforms, over Math.random()", () => sampler.fill(doubles), randomDoubles],
  ["normals, over Box-Muller", () => sampler.fillNormal(doubles), () => boxMuller(doubles)],
  ["the same in f32", () => sampler.fillNormal(singles), () => boxMuller(doubles)],
  ["1,024 paths of 360 steps and 3 factors, over Box-Muller", () => paths.fillIncrements(0, block), () => boxMuller(block)],
  ["a pass over 256 x 256 pixels, over Math.random()", () => pixels.fillAcross(pass, frame++), randomPass],
];
for (const [name, ...jobs] of races) {
  const best = [Infinity, Infinity];
  for (const end = performance.now() + 600; performance.now() < end; ) {
    jobs.forEach((job, j) => {
      const start = performance.now();
      job();
      best[j] = Math.min(best[j], performance.now() - start);
    });
  }
  console.log(`${name}: ${(best[1] / best[0]).toFixed(1)} times as fast`);
}
