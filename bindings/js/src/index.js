export { Estimate, integrate } from "./integrate.js";
export { Plan, PlanSampler } from "./plan.js";
export { Sampler } from "./sampler.js";

/** @typedef {import("./integrate.js").IntegrateOptions} IntegrateOptions */
/** @typedef {import("./sampler.js").SamplerOptions} SamplerOptions */
