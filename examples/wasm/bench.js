// Prints how many times faster than Math.random() a module fills a Float64Array: node bench.js MODULE

import { readFileSync } from "node:fs";
import { load } from "./prenet.js";

const sampler = (await load(readFileSync(process.argv[2])))({ dimension: 8 });
const out = new Float64Array(8 * 1024);
const jobs = [
  () => sampler.fill(out),
  () => {
    for (let i = 0; i < out.length; i++) out[i] = Math.random();
  },
];
const best = [Infinity, Infinity];
for (let round = 0; round < 100; round++) {
  jobs.forEach((job, j) => {
    const start = performance.now();
    for (let i = 0; i < 50; i++) job();
    best[j] = Math.min(best[j], performance.now() - start);
  });
}
console.log((best[1] / best[0]).toFixed(1));
