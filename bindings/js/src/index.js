export { expectation } from "./expectation.js";
export { Estimate, integrate } from "./integrate.js";
export { Outcomes, outcomes } from "./outcomes.js";
export { Plan, PlanSampler } from "./plan.js";
export { Sampler } from "./sampler.js";
export { simulate } from "./simulate.js";

/** @typedef {import("./expectation.js").ExpectationOptions} ExpectationOptions */
/** @typedef {import("./integrate.js").IntegrateOptions} IntegrateOptions */
/** @typedef {import("./outcomes.js").OutcomesOptions} OutcomesOptions */
/** @typedef {import("./sampler.js").SamplerOptions} SamplerOptions */
/** @typedef {import("./simulate.js").Random} Random */
/** @typedef {import("./simulate.js").SimulateOptions} SimulateOptions */
