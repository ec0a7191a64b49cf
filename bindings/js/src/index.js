export { expectation } from "./expectation.js";
export { Estimate, integrate } from "./integrate.js";
export { Outcomes, outcomes } from "./outcomes.js";
export { Plan, PlanSampler } from "./plan.js";
export { simulate } from "./simulate.js";
export { Columns, Paths, Sampler } from "./tabled.js";

/** @typedef {import("./expectation.js").ExpectationOptions} ExpectationOptions */
/** @typedef {import("./integrate.js").IntegrateOptions} IntegrateOptions */
/** @typedef {import("./outcomes.js").OutcomesOptions} OutcomesOptions */
/** @typedef {import("./points/index.js").PathsOptions} PathsOptions */
/** @typedef {import("./tabled.js").SamplerOptions} SamplerOptions */
/** @typedef {import("./simulate.js").Random} Random */
/** @typedef {import("./simulate.js").SimulateOptions} SimulateOptions */
