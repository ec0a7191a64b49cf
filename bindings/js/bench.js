// Prints how many times as fast as plain JavaScript the built package fills an array.

import { Sampler } from "prenet";

const sampler = new Sampler({ dimension: 8 });
const [doubles, singles] = [new Float64Array(8 * 1024), new Float32Array(8 * 1024)];

/** @returns {void} */
function random() {
  for (let i = 0; i < doubles.length; i++) doubles[i] = Math.random();
}

/** @returns {void} */
function boxMuller() {
  for (let i = 0; i < doubles.length; i += 2) {
    const radius = Math.sqrt(-2 * Math.log(1 - Math.random()));
    const angle = 2 * Math.PI * Math.random();
    doubles[i] = radius * Math.cos(angle);
    doubles[i + 1] = radius * Math.sin(angle);
  }
}

const jobs = [() => sampler.fill(doubles), random, () => sampler.fillNormal(doubles), () => sampler.fillNormal(singles), boxMuller];
const best = jobs.map(() => Infinity);
for (let round = 0; round < 50; round++) {
  jobs.forEach((job, j) => {
    const start = performance.now();
    for (let i = 0; i < 50; i++) job();
    best[j] = Math.min(best[j], performance.now() - start);
  });
}
const [uniforms, normals, singleNormals] = [best[1] / best[0], best[4] / best[2], best[4] / best[3]].map((ratio) => ratio.toFixed(1));
console.log(`uniforms ${uniforms} times as fast as Math.random(); normals ${normals} and, in f32, ${singleNormals} times as fast as Box-Muller`);
