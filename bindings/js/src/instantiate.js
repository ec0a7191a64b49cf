/**
 * The exports of a WebAssembly module that is held as text, so that nothing has to be fetched.
 * @param {string} bytes In hexadecimal, which compresses far better than base 64, since a byte is always spelt alike.
 * @param {WebAssembly.ModuleImports} host
 * @returns {any}
 */
export function instantiate(bytes, host) {
  const digit = (/** @type {number} */ place) => (bytes.charCodeAt(place) & 15) + 9 * (bytes.charCodeAt(place) >> 6);
  const binary = new Uint8Array(bytes.length / 2);
  for (let i = 0; i < binary.length; i++) binary[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  return new WebAssembly.Instance(new WebAssembly.Module(binary), { host }).exports;
}
