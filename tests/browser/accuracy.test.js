// The WebAssembly build against the 320-bit references, through the page's own export.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { waveforms } from "./explorer.js";
import { browserTests, columnsOf, follow, ROOT } from "./harness.js";

const test = browserTests();
const FIXTURES = path.join(ROOT, "tests/fixtures");
const PRESETS = readdirSync(path.join(ROOT, "www/presets")).map((file) => path.parse(file).name);

for (const name of PRESETS) {
  test(`${name} has a waveform error of at most 1e-7 at a tolerance of 1e-9`, async ({ open }) => {
    const [[, times], ...probes] = columnsOf(readFileSync(path.join(FIXTURES, `${name}.csv`), "utf8"));
    const got = await waveforms(await open(`#v=1&circuit=${name}&adaptive=1&tol=1e-9&probes=deck&stop=deck`));
    assert(probes.length > 0);
    for (const [probe, reference] of probes) {
      const worst = Math.max(...times.map((time, row) => Math.abs(got.at(probe, time) - reference[row])));
      const error = worst / (Math.max(...reference) - Math.min(...reference));
      assert(error <= 1e-7, `${probe} is off by ${error}`);
    }
  });
}

test("a critically damped RLC follows its closed form", async ({ open }) => {
  const page = await open();
  await page.click("#edit");
  await page.fill("#netlist", "RLC\nV1 in 0 1\nR1 in a 2k\nL1 a b 1\nC1 b 0 1u\n.tran 50u 10m UIC\n.print tran v(b)\n");
  await page.waitForFunction(() => location.hash.includes("netlist=") && location.hash.includes("&h="));
  await follow(page, `${await page.evaluate(() => location.hash)}&tol=1e-9`);
  const { times, column } = await waveforms(page);
  const exact = (/** @type {number} */ time) => 1 - (1 + 1000 * time) * Math.exp(-1000 * time);
  const error = Math.max(...column("v(b)").map((value, row) => Math.abs(value - exact(times[row]))));
  assert(times.length > 200 && error <= 1e-7, `off by ${error}`);
});
