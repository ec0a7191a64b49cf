import { rowsIn, whole } from "../checks.js";
import { Module, rowsInPart } from "./module.js";
import { kindFor, netOf } from "./net.js";
import bytes from "./rows-bytes.js";

const module = /* @__PURE__ */ new Module(bytes);

/**
 * Randomized points, one after another. Use the first 2^k.
 * @example
 * import table from "prenet/tables/tuned-3";
 * const points = new Sampler({ table, seed: 7 }).fill(new Float64Array(3 * 1024));
 */
export class Sampler {
  #net;
  #index = 0;

  /** @param {import("./net.js").PointOptions} options */
  constructor(options) {
    this.#net = netOf(options, "dimension");
  }

  /**
   * The number of coordinates in a point.
   * @returns {number}
   */
  get dimension() {
    return this.#net.dimension;
  }

  /**
   * The index of the next point.
   * @returns {number}
   */
  get index() {
    return this.#index;
  }

  /**
   * Makes point `index` the next.
   * @param {number} index
   * @returns {void}
   */
  seek(index) {
    this.#index = whole("the index", index, 0, this.#net.table.points - 1);
  }

  /**
   * Writes the next points to `out` and returns it. A Uint32Array gets their first 32 binary digits. If it throws,
   * nothing is written.
   * @template {import("./net.js").Block} T
   * @param {T} out
   * @returns {T}
   */
  fill(out) {
    return this.#fill(out, false);
  }

  /**
   * As `fill`, with standard normals: within 1e-9 in a Float64Array, and 1e-6 in a Float32Array.
   * @template {import("./net.js").Floats} T
   * @param {T} out
   * @returns {T}
   */
  fillNormal(out) {
    return this.#fill(out, true);
  }

  /**
   * Writes point `index` of this replicate, of the next and so on, for as many as `out` holds. With `shuffled`, that is
   * one pass of independent samples over an image's pixels. The sampler does not move.
   * @template {import("./net.js").Block} T
   * @param {T} out
   * @param {number} index
   * @returns {T}
   */
  fillAcross(out, index) {
    const [net, kind] = [this.#net, kindFor(out, true)];
    const [count, most] = [rowsIn(out, net.dimension, Infinity), rowsInPart(net.dimension)];
    const point = whole("the index", index, 0, net.table.points - 1);
    for (let first = 0; first < count; first += most) {
      const len = Math.min(most, count - first) * net.dimension;
      const [start, part] = module.place({ ...net, replicate: net.replicate + BigInt(first) }, 8 * len);
      out.set(module.written(module.exports.fill_across(start, point, kind, part, len), kind, part, len), first * net.dimension);
    }
    return out;
  }

  /**
   * Writes a part of a fill, for the points from `first` on.
   * @protected
   * @param {{ first: number, kind: number, normal: boolean, len: number }} request
   * @returns {import("./net.js").Block}
   */
  part({ first, kind, normal, len }) {
    const [start, room, part] = module.place(this.#net, 4 * (len + this.dimension), 8 * len);
    return module.written(module.exports.fill(start, room, first, kind, normal, part, len), kind, part, len);
  }

  /**
   * @template {import("./net.js").Block} T
   * @param {T} out
   * @param {boolean} normal
   * @returns {T}
   */
  #fill(out, normal) {
    const [{ dimension, table }, kind] = [this.#net, kindFor(out, !normal)];
    const [count, most] = [rowsIn(out, dimension, table.points - this.#index), rowsInPart(dimension)];
    for (let done = 0; done < count; done += most) {
      out.set(this.part({ first: this.#index + done, kind, normal, len: Math.min(most, count - done) * dimension }), done * dimension);
    }
    this.#index += count;
    return out;
  }
}
