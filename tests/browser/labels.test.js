// The controls, the verdict and the notes of one view tell the same story.

import assert from "node:assert/strict";
import { addressHas, drop } from "./explorer.js";
import { browserTests, enter, settled } from "./harness.js";

const test = browserTests();

const boxes = (page) => page.locator("#sliders .field").evaluateAll((all) => all.map((box) => box.value));
const checked = (page, group) => page.locator(`[aria-label=${group}] :checked`).evaluateAll((all) => all.map((it) => it.value));

test("under Adaptive the controls show what the run used, and the reader's settings come back", async ({ open }) => {
  const page = await open("#v=1&circuit=supply&method=plain&m=3&gamma=7e-7");
  const own = await boxes(page);
  const adaptive = page.getByRole("checkbox", { name: "Adaptive" });
  await adaptive.check();
  await settled(page);
  const [, gamma, m] = (await page.textContent(".verdict")).match(/chose γ = ([\d.]+) µs and m up to (\d+)/);
  const used = await boxes(page);
  assert.equal(used[2], m);
  assert(Math.abs(parseFloat(used[0]) / gamma - 1) < 0.05 && used[0].endsWith("µs"), `${used} beside γ = ${gamma}`);
  assert.notEqual(used[1], own[1]);
  assert.deepEqual([await checked(page, "Method"), await checked(page, "Form")], [["structured"], []]);

  await page.getByRole("tab", { name: "Frequency" }).click();
  await settled(page);
  assert.match(await page.textContent("[data-plot=frequency]"), /not the adaptive run's: plain, γ = 700 ns, m = 3\./);

  await adaptive.uncheck();
  await settled(page);
  assert.deepEqual([await boxes(page), await checked(page, "Method")], [own, ["plain"]]);
  assert.doesNotMatch(await page.textContent("[data-plot=frequency]"), /adaptive/);

  await adaptive.check();
  await settled(page);
  await page.getByRole("radio", { name: "Structured" }).click();
  await addressHas(page, { adaptive: undefined, method: undefined, m: "3" });

  await adaptive.check();
  await settled(page);
  await enter(page, "Krylov dimension m, typed", m);
  await addressHas(page, { adaptive: undefined, m });
});

test("a deck for ac alone keeps the controls for its model", async ({ open }) => {
  const page = await open();
  await drop(page, { "rc.cir": "RC\nV1 in 0 SIN(0 1 1k) AC 1\nR1 in out 1k\nC1 out 0 1u\n.ac dec 10 1 1meg\n" });
  await addressHas(page, { tab: "frequency" });
  await settled(page);
  assert.equal(await page.locator("#sliders [data-idle]").count(), 0);
  await enter(page, "Krylov dimension m, typed", "2");
  assert.equal((await boxes(page))[2], "2");
});

test("the textbook method's failure has one cause, in a reader's numbers", async ({ open }) => {
  const page = await open("#v=1&circuit=supply&method=plain&m=9");
  assert.match(await page.textContent(".verdict"), /^Unstable: in step \d+ a Ritz value/);
  assert.doesNotMatch(await page.textContent("[data-plot=waveforms]"), /null space|\dus\b/);
});
