// A table file's contents, as the words that the modules read.

/**
 * A module under `prenet/tables`, or the parsed JSON that `prenet search` wrote.
 * @typedef {{ digits: number, matrices: readonly (readonly number[])[], checksum?: string }} Table
 * @typedef {{ words: Uint32Array, dimension: number, points: number }} Words The words are column by column.
 */

/** @type {WeakMap<Table, Words>} */
const known = new WeakMap();

/**
 * Output `counter` of SplitMix64 started at `key`.
 * @param {bigint} key
 * @param {bigint} counter
 * @returns {bigint}
 */
function hash(key, counter) {
  let z = BigInt.asUintN(64, key + (counter + 1n) * 0x9e3779b97f4a7c15n);
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return z ^ (z >> 31n);
}

/**
 * @param {Table} table
 * @returns {Words}
 */
function read({ digits, matrices, checksum }) {
  if (digits > 32) throw new RangeError(`the table has ${digits} digits, and JavaScript takes 32: search with --digits 32`);
  const [dimension, columns] = [matrices.length, Math.min(matrices[0].length, 32)];
  /** @type {(column: number) => boolean} */
  const fits = (column) => Number.isInteger(column) && column >= 0 && column < 2 ** digits;
  const isWhole = columns > 0 && matrices.every((matrix) => matrix.length === matrices[0].length && matrix.every(fits));
  const sum = () => matrices.flat().reduce((own, column) => hash(own, BigInt(column) << BigInt(64 - digits)), 0n);
  if (!isWhole || (checksum !== undefined && sum().toString(16).padStart(16, "0") !== checksum)) {
    throw new RangeError("the table is damaged: export it again");
  }
  const words = Uint32Array.from({ length: dimension * columns }, (_, i) => matrices[i % dimension][Math.floor(i / dimension)] << (32 - digits));
  return { words, dimension, points: 2 ** columns };
}

/**
 * @param {Table | undefined} table
 * @returns {Words}
 */
export function wordsOfTable(table) {
  if (!Array.isArray(table?.matrices?.[0])) {
    throw new TypeError('give a table: import one, as from "prenet/tables/tuned-4", or parse the JSON of `prenet search`');
  }
  const words = known.get(table) ?? read(table);
  known.set(table, words);
  return words;
}
