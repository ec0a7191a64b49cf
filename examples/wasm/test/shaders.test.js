// The exported shaders on Chromium's software renderer, against the package. PRENET names the command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import test from "node:test";
import { chromium } from "playwright-core";
import { Sampler } from "prenet";

const [COUNT, FIRST, SEED] = [256, 4_000_000_000, 4_000_000_007];
const exported = (format) => execFileSync(process.env.PRENET, `export tuned --dim 4 --format ${format} --name net`.split(" "), { encoding: "utf8" });

/** For replicate i and point FIRST + i, coordinate i % 4: its word, its shuffled word, its uniform and its normal. */
function check(words) {
  const floats = new Float32Array(Uint32Array.from(words).buffer);
  for (let i = 0; i < COUNT; i++) {
    const value = (fill, Block, shuffled = false) => {
      const sampler = new Sampler({ dimension: 4, seed: SEED, replicate: i, shuffled });
      sampler.seek(FIRST + i);
      return sampler[fill](new Block(4))[i % 4];
    };
    assert.deepEqual([words[4 * i], words[4 * i + 1], floats[4 * i + 2]], [value("fill", Uint32Array), value("fill", Uint32Array, true), value("fill", Float32Array)]);
    assert.ok(Math.abs(floats[4 * i + 3] - value("fillNormal", Float64Array)) < 1e-6);
  }
}

async function inBrowser(t, job, source) {
  const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader", "--disable-quic"];
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  t.after(() => browser.close());
  const page = await browser.newPage();
  // WebGPU needs a secure context, which a file is.
  await page.goto(import.meta.url);
  return page.evaluate(job, [source, COUNT]);
}

test("GLSL gives the crate's words in WebGL2", async (t) => {
  const source = `#version 300 es
    precision highp float; precision highp int;
    ${exported("glsl")}
    out uvec4 result;
    void main() {
      uint i = uint(gl_FragCoord.x); uvec2 key = net_key(${SEED}u, i); uint word = net_word(key, ${FIRST}u + i, i % 4u);
      result = uvec4(word, net_word(key, net_shuffle(key, ${FIRST}u + i), i % 4u), floatBitsToUint(vec2(net_uniform(word), net_normal(word))));
    }`;
  const job = ([source, count]) => {
    const gl = document.createElement("canvas").getContext("webgl2");
    const program = gl.createProgram();
    const triangle = "#version 300 es\nvoid main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }";
    for (const [kind, text] of [[gl.VERTEX_SHADER, triangle], [gl.FRAGMENT_SHADER, source]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, text);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    const [target, words] = [gl.createRenderbuffer(), new Uint32Array(4 * count)];
    gl.bindRenderbuffer(gl.RENDERBUFFER, target);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.RGBA32UI, count, 1);
    gl.bindFramebuffer(gl.FRAMEBUFFER, gl.createFramebuffer());
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.RENDERBUFFER, target);
    gl.viewport(0, 0, count, 1);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.readPixels(0, 0, count, 1, gl.RGBA_INTEGER, gl.UNSIGNED_INT, words);
    return [...words];
  };
  check(await inBrowser(t, job, source));
});

test("WGSL gives the crate's words in WebGPU", async (t) => {
  const source = `${exported("wgsl")}
    @group(0) @binding(0) var<storage, read_write> results: array<vec4u>;
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      let i = id.x; let key = net_key(${SEED}u, i); let word = net_word(key, ${FIRST}u + i, i % 4u);
      results[i] = vec4u(word, net_word(key, net_shuffle(key, ${FIRST}u + i), i % 4u), bitcast<vec2u>(vec2f(net_uniform(word), net_normal(word))));
    }`;
  const job = async ([code, count]) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const module = device.createShaderModule({ code });
    for (const { message } of (await module.getCompilationInfo()).messages) throw new Error(message);
    const pipeline = device.createComputePipeline({ layout: "auto", compute: { module } });
    const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const [buffer, copy] = [STORAGE | COPY_SRC, COPY_DST | MAP_READ].map((usage) => device.createBuffer({ size: 16 * count, usage }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries: [{ binding: 0, resource: { buffer } }] }));
    pass.dispatchWorkgroups(count);
    pass.end();
    encoder.copyBufferToBuffer(buffer, 0, copy, 0, 16 * count);
    device.queue.submit([encoder.finish()]);
    await copy.mapAsync(GPUMapMode.READ);
    return [...new Uint32Array(copy.getMappedRange())];
  };
  check(await inBrowser(t, job, source));
});
