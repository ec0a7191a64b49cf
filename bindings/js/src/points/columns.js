import { rowsIn, whole } from "../checks.js";
import bytes from "./columns-bytes.js";
import { Module, PART } from "./module.js";
import { kindFor, netOf } from "./net.js";

export const module = /* @__PURE__ */ new Module(bytes);

/**
 * One coordinate of many points at a time. It has no position.
 * @example
 * const shocks = new Columns({ table, dimension: 360, seed: 7 }).fillNormal(12, 0, new Float64Array(1024));
 */
export class Columns {
  #net;

  /** @param {import("./net.js").PointOptions} options */
  constructor(options) {
    this.#net = netOf(options, "dimension");
  }

  /**
   * The number of coordinates.
   * @returns {number}
   */
  get dimension() {
    return this.#net.dimension;
  }

  /**
   * Writes one `coordinate` of the points from index `first` on to `out`, and returns it.
   * @template {import("./net.js").Block} T
   * @param {number} coordinate
   * @param {number} first
   * @param {T} out
   * @returns {T}
   */
  fill(coordinate, first, out) {
    return this.#fill(coordinate, first, out, false);
  }

  /**
   * As `fill`, with standard normals.
   * @template {import("./net.js").Floats} T
   * @param {number} coordinate
   * @param {number} first
   * @param {T} out
   * @returns {T}
   */
  fillNormal(coordinate, first, out) {
    return this.#fill(coordinate, first, out, true);
  }

  /**
   * @template {import("./net.js").Block} T
   * @param {number} coordinate
   * @param {number} first
   * @param {T} out
   * @param {boolean} normal
   * @returns {T}
   */
  #fill(coordinate, first, out, normal) {
    const [{ dimension, table }, kind] = [this.#net, kindFor(out, !normal)];
    const [own, index] = [whole("the coordinate", coordinate, 0, dimension - 1), whole("the index", first, 0, table.points - 1)];
    const count = rowsIn(out, 1, table.points - index);
    for (let done = 0; done < count; done += PART) {
      const len = Math.min(PART, count - done);
      const [start, part] = module.place(this.#net, 8 * len);
      out.set(module.written(module.exports.fill_column(start, own, index + done, kind, normal, part, len), kind, part, len), done);
    }
    return out;
  }
}
