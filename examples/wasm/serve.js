// Builds the module and serves the page, to this computer only.
// PRENET_WASM names a module that is already built; PORT chooses the port.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";

const here = new URL(".", import.meta.url);

/** @returns {URL} */
function build() {
  const { status } = spawnSync("cargo", ["build", "--release", "--target", "wasm32-unknown-unknown", "--target-dir", "target"], {
    cwd: fileURLToPath(here),
    env: { ...process.env, RUSTFLAGS: "-C target-feature=+simd128" },
    stdio: "inherit",
  });
  if (status !== 0) {
    console.error("The build failed. It needs Rust and `rustup target add wasm32-unknown-unknown`.");
    process.exit(1);
  }
  return new URL("target/wasm32-unknown-unknown/release/prenet_wasm.wasm", here);
}

/** @type {Map<string, [URL | string, string]>} */
const files = new Map([
  ["/", [new URL("index.html", here), "text/html"]],
  ["/prenet.wasm", [process.env.PRENET_WASM ?? build(), "application/wasm"]],
]);
for (const name of ["page.js", "prenet.js", "integrands.js"]) {
  files.set(`/${name}`, [new URL(name, here), "text/javascript"]);
}

const server = createServer((request, response) => {
  const file = files.get(request.url?.split("?")[0] ?? "");
  if (file) response.writeHead(200, { "content-type": file[1] }).end(readFileSync(file[0]));
  else response.writeHead(404).end();
});
server.on("error", (error) => {
  console.error(`${error.message}: set PORT to a free port`);
  process.exit(1);
});
server.listen(Number(process.env.PORT ?? 8000), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`);
});
