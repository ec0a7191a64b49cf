/** The WebAssembly module in base 64. The build writes it. */
declare const bytes: string;
export default bytes;
