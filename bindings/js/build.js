// Builds dist/: the sources, their types, the tables, and the WebAssembly modules as text, so that nothing has to be fetched.
// It needs Rust with the target wasm32-unknown-unknown, or Debian's rustc-web and rust-web-src.
// --no-simd builds for engines from before 2023, which lack simd128.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const TARGET = "wasm32-unknown-unknown";
const here = fileURLToPath(new URL(".", import.meta.url));

/**
 * Returns a command's output, and exits if it fails. Nothing goes to standard output, where npm prints the archive's name.
 * @param {string} command
 * @param {string[]} flags
 * @param {Record<string, string>} [env]
 * @returns {string}
 */
function run(command, flags, env = {}) {
  const shell = process.platform === "win32" && command === "npm";
  const { status, stdout } = spawnSync(command, flags, { cwd: here, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "inherit"], encoding: "utf8", shell });
  if (status !== 0) {
    console.error(`${stdout ?? ""}${command} failed. The build needs Rust, and \`rustup target add ${TARGET}\`.`);
    process.exit(1);
  }
  return stdout.trim();
}

/**
 * @param {string} crate The folder of a crate.
 * @param {string} library The name of its file.
 * @param {string} [features]
 * @returns {string} A JavaScript module that holds it.
 */
function compile(crate, library, features = "") {
  const simd = !process.argv.includes("--no-simd");
  const folder = resolve(process.env.CARGO_TARGET_DIR ?? join(here, "wasm/target"));
  const flags = ["build", "--quiet", "--release", "--locked", "--manifest-path", `${crate}/Cargo.toml`, "--features", features, "--target", TARGET, "--target-dir", folder];
  const env = { RUSTFLAGS: simd ? "-C target-feature=+simd128" : "" };
  const targets = join(run("rustc", ["--print", "sysroot"]), "lib/rustlib");
  if (existsSync(join(targets, TARGET)) || !existsSync("/usr/lib/rustlib/src")) {
    run("cargo", flags, env);
  } else {
    // Debian's compiler builds `core` from its source, and links with rustup's linker.
    const PATH = ["/usr/bin", join(targets, run("rustc", ["--print", "host-tuple"]), "bin"), process.env.PATH].join(delimiter);
    run("/usr/bin/cargo", [...flags, "-Zbuild-std=core,alloc"], { ...env, PATH, RUSTC: "/usr/bin/rustc", RUSTC_BOOTSTRAP: "1" });
  }
  return `export default "${readFileSync(join(folder, TARGET, `release/${library}.wasm`), "hex")}";\n`;
}

/**
 * Writes a module for each of the crate's tables, and for some first parts of `sequence`.
 * @param {string} folder
 * @returns {void}
 */
function writeTables(folder) {
  const tables = join(here, "../../tables");
  /** @type {(name: string, file: string, dimension?: number) => void} */
  const write = (name, file, dimension) => {
    const { digits, matrices } = JSON.parse(readFileSync(join(tables, file), "utf8"));
    // Hexadecimal compresses to a fifth less than decimal does.
    const words = matrices.slice(0, dimension).map((/** @type {number[]} */ matrix) => matrix.map((column) => column.toString(16).padStart(8, "0")).join(""));
    const unpacked = `${JSON.stringify(words)}.map((text) => text.match(/.{8}/g).map((word) => parseInt(word, 16)))`;
    writeFileSync(join(folder, `${name}.js`), `export default { digits: ${digits}, matrices: ${unpacked} };\n`);
  };
  mkdirSync(folder);
  for (const family of ["tuned", "fixed"]) {
    for (const file of readdirSync(join(tables, family))) write(basename(file, ".json"), join(family, file));
  }
  for (const dimension of [64, 128, 256, 512, 1024]) write(`sequence-${dimension}`, "sequence.json", dimension);
}

const modules = {
  "bytes.js": compile("wasm", "prenet_wasm"),
  "points/rows-bytes.js": compile("points", "prenet_wasm_points"),
  "points/columns-bytes.js": compile("points", "prenet_wasm_points", "columns"),
};
const [dist, tsc] = [join(here, "dist"), join(here, "node_modules/typescript/bin/tsc")];
if (!existsSync(tsc)) run("npm", ["ci", "--silent", "--include=dev", "--no-dry-run"]);
rmSync(dist, { recursive: true, force: true });
cpSync(join(here, "src"), dist, { recursive: true });
cpSync(join(here, "THIRD-PARTY-NOTICES"), join(dist, "THIRD-PARTY-NOTICES"));
for (const [from, to] of [["LICENSE-MIT"], ["LICENSE-APACHE"], ["tables/joe-kuo/LICENSE", "LICENSE-JOE-KUO"]]) {
  cpSync(join(here, "../..", from), join(dist, to ?? from));
}
for (const [file, text] of Object.entries(modules)) writeFileSync(join(dist, file), text);
writeTables(join(dist, "tables"));
const declare = ["--allowJs", "--declaration", "--emitDeclarationOnly", "--strict", "--skipLibCheck", "--target", "es2022", "--module", "nodenext"];
run(process.execPath, [tsc, "src/index.js", ...declare, "--outDir", dist]);
