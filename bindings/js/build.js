// Builds dist/: the sources, their types, and the WebAssembly module as text, so that nothing has to be fetched.
// It needs Rust with the target wasm32-unknown-unknown, or Debian's rustc-web and rust-web-src.
// --no-simd builds for engines from before 2023, which lack simd128.

import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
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

/** @returns {Buffer} */
function compile() {
  const simd = !process.argv.includes("--no-simd");
  const folder = resolve(process.env.CARGO_TARGET_DIR ?? join(here, "wasm/target"));
  const flags = ["build", "--quiet", "--release", "--locked", "--manifest-path", "wasm/Cargo.toml", "--target", TARGET, "--target-dir", folder];
  const env = { RUSTFLAGS: simd ? "-C target-feature=+simd128" : "" };
  const targets = join(run("rustc", ["--print", "sysroot"]), "lib/rustlib");
  if (existsSync(join(targets, TARGET)) || !existsSync("/usr/lib/rustlib/src")) {
    run("cargo", flags, env);
  } else {
    // Debian's compiler builds `core` from its source, and links with rustup's linker.
    const PATH = ["/usr/bin", join(targets, run("rustc", ["--print", "host-tuple"]), "bin"), process.env.PATH].join(delimiter);
    run("/usr/bin/cargo", [...flags, "-Zbuild-std=core,alloc"], { ...env, PATH, RUSTC: "/usr/bin/rustc", RUSTC_BOOTSTRAP: "1" });
  }
  return readFileSync(join(folder, TARGET, "release/prenet_wasm.wasm"));
}

const [module, dist, tsc] = [compile(), join(here, "dist"), join(here, "node_modules/typescript/bin/tsc")];
if (!existsSync(tsc)) run("npm", ["ci", "--silent", "--include=dev", "--no-dry-run"]);
rmSync(dist, { recursive: true, force: true });
cpSync(join(here, "src"), dist, { recursive: true });
cpSync(join(here, "THIRD-PARTY-NOTICES"), join(dist, "THIRD-PARTY-NOTICES"));
for (const [from, to] of [["LICENSE-MIT"], ["LICENSE-APACHE"], ["tables/joe-kuo/LICENSE", "LICENSE-JOE-KUO"]]) {
  cpSync(join(here, "../..", from), join(dist, to ?? from));
}
writeFileSync(join(dist, "bytes.js"), `export default "${module.toString("base64")}";\n`);
const declare = ["--allowJs", "--declaration", "--emitDeclarationOnly", "--strict", "--skipLibCheck", "--target", "es2022", "--module", "nodenext"];
run(process.execPath, [tsc, "src/index.js", ...declare, "--outDir", dist]);
