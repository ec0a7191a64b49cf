// The entry `prenet/points`. A bundler keeps only the WebAssembly of the classes that a page names.

export { Columns } from "./columns.js";
export { Paths } from "./paths.js";
export { Sampler } from "./sampler.js";

/** @typedef {import("./table.js").Table} Table */
/** @typedef {import("./net.js").PointOptions} PointOptions */
/** @typedef {import("./paths.js").PathsOptions} PathsOptions */
