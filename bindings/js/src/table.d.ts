/** The type of every module under `prenet/tables`. The build writes those from the crate's table files. */
declare const table: import("./points/table.js").Table;
export default table;
