// Serves the page, to this computer only. PORT chooses the port.

import { readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { extname } from "node:path";

/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".json": "application/json" };
const [here, prenet] = [new URL(".", import.meta.url), new URL(".", import.meta.resolve("prenet"))];

const files = new Map([["/", new URL("index.html", here)]]);
for (const name of ["fan.js", "savings.js", "page.js", "race.js", "integrands.js", "asian.json"]) files.set(`/${name}`, new URL(name, here));
for (const name of readdirSync(prenet, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".js"))) files.set(`/prenet/${name.replaceAll("\\", "/")}`, new URL(name, prenet));

const server = createServer((request, response) => {
  const file = files.get(request.url?.split("?")[0] ?? "");
  if (file) response.writeHead(200, { "content-type": TYPES[extname(file.pathname)] }).end(readFileSync(file));
  else response.writeHead(404).end();
});
server.on("error", (error) => {
  console.error(`${error.message}: set PORT to a free port`);
  process.exit(1);
});
server.listen(Number(process.env.PORT ?? 8000), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`);
});
