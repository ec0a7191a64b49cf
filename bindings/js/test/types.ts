// The package's types, as a TypeScript user meets them. It is compiled and not run.

import { Paths } from "prenet/points";
import table from "prenet/tables/tuned-4";
import { type Estimate, type IntegrateOptions, Outcomes, Plan, type Random, Sampler, integrate, outcomes, simulate } from "prenet";

const singles: Float32Array = new Sampler({ dimension: 2, seed: 7n }).fillNormal(new Float32Array(8));
const options: IntegrateOptions = { plan: Plan.fromJSON("{}"), relative: 1e-3 };
const estimate: Estimate = integrate(([x, y]) => x * y * singles[0], options);
export const width: number = estimate.halfWidth;
export const wait: Estimate = simulate((random: Random) => random() + random.split(2)[1].exponential());
export const saving: Estimate = simulate((random) => random.clone().normal() - random.normal());
export const upper: Estimate = outcomes(([x]) => x, { inputs: [{ covariance: [[4]] }] }).quantile(0.99);
export const deviations: Estimate[] = outcomes(([x]) => [x, x * x], { dimension: 1 }).std;
export const fan: Estimate[] = Outcomes.fromScrambled(new Paths({ table, times: [1], scrambled: true }).fill(0, singles)).quantile([0.1, 0.9]);

// @ts-expect-error A simulator takes no plan.
simulate(() => 1, { plan: Plan.fromJSON("{}") });
// @ts-expect-error Paths need their times.
new Paths({ table, seed: 7 });
// @ts-expect-error There is no such status.
export const isDone = estimate.status === "done";
