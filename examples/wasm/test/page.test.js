// The page in headless Chromium. CHROMIUM names the browser, and SCREENSHOT the start of its pictures' names.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import test from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

test("the page draws, converges and answers its menus, with no network", async (t) => {
  const server = spawn(process.execPath, [fileURLToPath(new URL("../serve.js", import.meta.url))], { env: { ...process.env, PORT: "0" } });
  t.after(() => server.kill());
  const address = String(await once(server.stdout, "data")).trim();
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-gpu", "--disable-quic"] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1000, height: 900 } });
  const problems = [];
  page.on("pageerror", (error) => problems.push(error));
  page.on("request", (request) => request.url().replace("blob:", "").startsWith(address) || problems.push(request.url()));
  const finalErrors = async (section = "#table") => {
    await page.locator(section).getByText("40 of 40 replicates").waitFor({ timeout: 120_000 });
    return (await page.locator(`${section} tbody td:last-child`).allTextContents()).map(Number);
  };

  const wobbles = async () => {
    await page.getByText("in 60 redraws").nth(1).waitFor({ timeout: 120_000 });
    const captions = await page.locator("#fan output").allTextContents();
    t.diagnostic(captions.join(" | "));
    return captions.map((text) => text.match(/median is (\S+), and wobbles by (\S+)/).slice(1).map(Number));
  };

  await page.goto(address);
  const [even, pseudorandom] = await wobbles();
  assert.ok(Math.abs(even[0] - pseudorandom[0]) < pseudorandom[1] && even[1] < pseudorandom[1] / 2, `${even}; ${pseudorandom}`);
  await page.getByLabel("Spent each year").fill("1");
  await page.evaluate(() => new Promise(requestAnimationFrame));
  assert.ok((await wobbles())[0][0] > even[0] + 0.5);
  assert.match(await page.locator("code").textContent(), /new Paths/);

  await page.locator("#table").scrollIntoViewIfNeeded();
  const [random, shifted, scrambled, ours] = await finalErrors();
  assert.ok(ours < scrambled / 10 && scrambled < random / 10 && shifted < random, `${[random, shifted, scrambled, ours]}`);
  const [unplanned, planned] = await finalErrors("#plan");
  assert.ok(planned < unplanned / 30, `${[unplanned, planned]}`);
  const inked = (canvases) => canvases.map((canvas) => canvas.getContext("2d").getImageData(0, 0, 560, 560).data.some(Boolean));
  assert.deepEqual(await page.locator("canvas").evaluateAll(inked), Array(6).fill(true));
  for (const width of [1000, 360]) {
    await page.setViewportSize({ width, height: 900 });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    if (process.env.SCREENSHOT) await page.screenshot({ path: `${process.env.SCREENSHOT}-${width}.png`, fullPage: true });
  }

  await page.getByLabel("Dimension").selectOption("2");
  for (const index of [1, 2, 3]) {
    await page.getByLabel("Integrand").selectOption({ index });
    const errors = await finalErrors();
    assert.ok(errors[3] < errors[0] / 3 && (index < 3 || errors[3] > 1e-5), `${index}: ${errors}`);
  }
  const code = `import { integrate } from "${address}prenet/index.js"; postMessage(integrate(([x, y]) => x * y, { dimension: 2 }).mean);`;
  const inWorker = (code) =>
    new Promise((resolve, reject) => {
      const worker = new Worker(URL.createObjectURL(new Blob([code], { type: "text/javascript" })), { type: "module" });
      [worker.onmessage, worker.onerror] = [({ data }) => resolve(data), reject];
    });
  assert.ok(Math.abs((await page.evaluate(inWorker, code)) - 0.25) < 1e-9);
  assert.deepEqual(problems, []);
});
