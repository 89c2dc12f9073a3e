// An exercise is Solved when it was solved, and only then.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { deflateSync } from "node:zlib";
import { assertAccessible } from "./axe.js";
import { addressHas, keysOf, RC_STEP } from "./explorer.js";
import { browserTests, columnsOf, downloaded, enter, ROOT, serveSite, settled } from "./harness.js";
import { button, check, hashIn, outcome } from "./teaching.js";

const test = browserTests();
const pack = (text) => deflateSync(text).toString("base64url");
const exercise = (keys, goal) => `#v=1&${keys}&title=x&goal=${encodeURIComponent(goal)}`;
const findings = (page) => page.locator(".goal-finding").allTextContents();
const RC = `netlist=${pack(RC_STEP)}&adaptive=0&method=backward-euler&h=1m`;
const choose = (page, part) => page.locator(`.circuit-drawing [${part}]`).press("Enter");

test("a goal on m reads the adaptive run's basis", async ({ open }) => {
  const page = await open(exercise("circuit=mesh507&adaptive=1&m=4", "waveform-error<1e-5,m<=4"));
  assert.equal(await check(page), "false");
  assert(Number((await findings(page))[1].match(/^It is (\d+): \d+ too many.*adaptive/)[1]) > 10);
});

test("the waveform error is of the author's probes, whichever the student looks at", async ({ open }) => {
  const page = await open(exercise(`${RC}&show=waveforms,schematic,h`, "waveform-error<0.01"));
  for (const node of ["v(in)", "v(out)"]) {
    await choose(page, `data-probe="${node}"`);
    await settled(page);
  }
  await addressHas(page, { probes: "v(in)" });
  assert.equal(await check(page), "false");
  // At h = τ the first step's chord is off by 0.153.
  assert.deepEqual(await findings(page), ["It is 0.15: 15 times too large."]);
  assert.match(await page.innerText(".goal-note"), /probes that the author set/);
  await assertAccessible(page, "an exercise seen through other probes");
  await enter(page, "Step h, typed", "40u");
  await button(page, "Hand in").click();
  assert.equal(await outcome(page), "true");
  assert.equal(await outcome(await open(await hashIn(page, "#answer-link"))), "true");
});

test("a goal on the step error fails on a step that is not shown", async ({ open }) => {
  const error = async (keys) => {
    const page = await open(exercise(`circuit=board-package-die&m=4&show=m${keys}`, "step-error<1e-3"));
    return [await check(page), (await findings(page))[0]];
  };
  const [shown, [mark, edge], whole] = [await error("&step=3"), await error("&step=2"), await error("")];
  assert.deepEqual([shown[0], mark], ["true", "false"]);
  assert.deepEqual(whole, ["false", `${edge} The worst step is step 2.`]);
});

test("neither the step shown nor a zoom changes a mark", async ({ open }) => {
  for (const [keys, goal, look] of [
    ["circuit=ladder&m=3&step=1&show=error-m,m,step", "step-error<1e-9, disk-bound<1e-9", (page) => page.press("#step", "End")],
    ["circuit=ladder&m=3&show=frequency,m&zoom=frequency:1e8_1e10", "model-error<1e-9", (page) => page.click(".plot-reset")],
  ]) {
    const page = await open(exercise(keys, goal));
    await check(page);
    const before = await findings(page);
    await look(page);
    await settled(page);
    await page.reload();
    await settled(page);
    await check(page);
    await settled(page);
    assert.deepEqual(await findings(page), before, keys);
  }
});

test("a click on the drawing gives no slider to a part that was not offered", async ({ open }) => {
  const page = await open(exercise("circuit=tank&element=c1&show=schematic,element", "period/start~2"));
  await choose(page, 'data-edit="l1"');
  assert.deepEqual(await page.locator(".slider.element .symbol").allTextContents(), ["C1 (F)"]);
  await enter(page, "Value of C1 (F), typed", "2n");
  assert.equal(await check(page), "true");

  const lesson = await open("#v=1&lesson=energy");
  const figure = lesson.locator(".bench:has(.challenge)");
  await figure.scrollIntoViewIfNeeded();
  await choose(figure, 'data-edit="r1"');
  await settled(lesson);
  assert.deepEqual(await figure.locator(".slider.element:visible .symbol").allTextContents(), ["L1 (H)", "C1 (F)"]);
});

test("an answer lists every changed value, and is not Solved with a part that was not offered", async ({ open }) => {
  const page = await open(exercise(`${RC}&show=schematic,element`, "slowest/start~6"));
  for (const [part, box, value] of [["r1", "R1 (Ω)", "2k"], ["c1", "C1 (F)", "3u"]]) {
    await choose(page, `data-edit="${part}"`);
    await enter(page, `Value of ${box}, typed`, value);
  }
  await button(page, "Hand in").click();
  const answer = await hashIn(page, "#answer-link");
  const marker = await open(answer);
  assert.equal(await marker.innerText(".slide-changes p"), "Changed: R1 1k → 2k, C1 1u → 3u.");
  assert.equal(await outcome(marker), "true");

  // The same answer to an exercise that offers C1 alone.
  const strict = await open(answer.replace(/&start-view=[^&]*/, ""));
  assert.equal(await outcome(strict), "false");
  assert.match(await strict.innerText(".goal-note"), /no control.*: R1\.$/);
});

test("nothing is judged or handed in while a box holds a refused value", async ({ open }) => {
  const page = await open(exercise("circuit=tank&m=2", "m<=8"));
  assert.equal(await check(page), "true");
  await enter(page, "Krylov dimension m, typed", "0");
  assert.equal(await check(page), "false");
  assert.match(await page.innerText(".goal-note"), /refused/);
  await button(page, "Hand in").click();
  assert.equal(await page.locator("#answer-link").count(), 0);
  await page.getByLabel("Krylov dimension m, typed").press("Escape");
  assert.equal(await check(page), "true");
});

test("Start again brings back the author's pin, after a reload too", async ({ open }) => {
  const page = await open(exercise("circuit=ladder&m=3&pin=m=2&show=waveforms,m", "m<=8"));
  const { pin } = await keysOf(page);
  await page.locator(".plot").hover();
  await page.locator(".plot-tools > [data-act=pin]").click();
  await addressHas(page, { pin: undefined });
  await page.reload();
  await settled(page);
  await button(page, "Start again").click();
  await addressHas(page, { pin, "start-view": undefined });
});

test("the plot of the lesson on bounds holds nothing past ten vectors", async ({ open }) => {
  const page = await open("#v=1&lesson=bounds");
  const figure = page.locator(".bench:has(.challenge)");
  await figure.scrollIntoViewIfNeeded();
  await figure.and(page.locator("[data-state=ready]")).waitFor();
  await figure.locator(".plot-reset").click();
  await settled(page);
  await figure.locator(".plot-save > summary").click();
  const file = await downloaded(page, () => figure.locator("[data-format=csv]").click());
  const [m] = columnsOf(file.bytes.toString()).values();
  assert.equal(Math.max(...m), 10);
});

test("Hand in copies its link from an embed on another site", async ({ open, blankPage, faults }) => {
  const author = await open(exercise("circuit=tank", "m<=8"));
  await author.click("#share");
  const course = await serveSite({ "course.html": `<!doctype html><link rel="icon" href="data:,">${await author.inputValue("#share-embed")}` });
  const host = await blankPage();
  await host.goto(`${course.url}course.html`).finally(course.close);
  assert.deepEqual(faults.splice(0), [`${course.url}course.html`]);
  const frame = host.frameLocator("iframe");
  await button(frame, "Hand in").click();
  assert.equal(await frame.locator(".slide-answer [role=status]:not(:empty)").innerText(), "Answer link copied.");
});

test("the rule for Chromium's subscripts passes over a Safari that knows math-depth", async ({ open }) => {
  const [, condition] = (await readFile(path.join(ROOT, "www/lessons.css"), "utf8")).match(/@supports (.*math-depth.*) \{/);
  const inSafari = condition.replace("font: -apple-system-body", "display: block");
  const page = await open();
  assert.deepEqual(await page.evaluate((all) => all.map((it) => CSS.supports(it)), [condition, inSafari]), [true, false]);
});
