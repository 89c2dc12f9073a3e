// Links, scenario files, embeds and the single file.

import assert from "node:assert/strict";
import { copyFile, mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { addressHas, drop, keysOf, longDeck, pictures, repainted, waveforms } from "./explorer.js";
import { browserTests, DIST, downloaded, drag, enter, exported, follow, ROOT, settled } from "./harness.js";

const test = browserTests();

test("Share copies a link that shows the same in a fresh browser, view included", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder");
  await enter(page, "Step h, typed", "330p");
  await page.getByRole("radio", { name: "Regularized" }).check();
  await page.getByRole("radiogroup", { name: "Error against" }).getByRole("radio", { name: "γ" }).check();
  await page.getByRole("checkbox", { name: "Bounds" }).check();
  await page.locator('[data-plot="disk"] .plot-surface').press("+");
  await page.waitForFunction(() => location.hash.includes("zoom=disk"));
  await settled(page);

  await page.click("#share");
  await page.waitForSelector("text=Link copied.");
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(link, page.url());
  assert(await page.isVisible(".qr svg"));
  assert.equal(await page.locator("#share-dialog .warning").count(), 0);

  const fresh = await open(new URL(link).hash);
  assert.deepEqual(repainted(await pictures(page), await pictures(fresh)), []);
  assert.equal(await fresh.textContent(".verdict"), await page.textContent(".verdict"));
});

test("stored links of format 1 give their results", async ({ open }) => {
  const page = await open();
  const stored = JSON.parse(await readFile(path.join(ROOT, "tests/fixtures/links.json"), "utf8"));
  for (const { link, probe, end, within } of stored) {
    assert.equal(await follow(page, link), "ready", link);
    const got = (await waveforms(page)).column(probe).at(-1);
    assert(Math.abs(got - end) <= within, `${link}: ${got}`);
  }
});

test("a long link gets a warning, and its scenario file opens", async ({ open }) => {
  const [page, deck] = [await open(), longDeck(150)];
  await drop(page, { "ladder.cir": deck });
  await settled(page);
  await enter(page, "Krylov dimension m, typed", "7");
  await page.click("#share");
  assert.match(await page.textContent("#share-dialog .warning"), /2,000/);
  const file = await downloaded(page, () => page.getByRole("button", { name: "Save scenario file" }).click());
  assert.equal(file.name, "circuit.arnoldi");

  const fresh = await open();
  await drop(fresh, { [file.name]: file.bytes });
  assert.equal(await settled(fresh), "ready");
  assert.deepEqual(await keysOf(fresh), await keysOf(page));
  assert.equal(await exported(fresh, "The circuit", "Netlist"), deck);
});

for (const [fragment, message] of [
  ["#v=2&circuit=tank", /newer version/],
  ["#v=1&circuit=tank&h=soon", /damaged: h cannot be “soon”/],
  ["#v=1&netlist=eNoLcl", /cut short/],
  ["#v=1&embed=nothing", /embed cannot be/],
  ["#v=1&lesson=nothing", /no such lesson/],
  ["#v=1&gama=1n", /ignores: gama/],
]) {
  test(`${fragment} gets a plain message and a working page`, async ({ open }) => {
    const page = await open(fragment);
    assert.match(await page.textContent("#message"), message);
    await page.click("#dismiss");
    await enter(page, "Step h, typed", "2n");
    assert.equal(await settled(page), "ready");
    await addressHas(page, { v: "1", circuit: "tank", h: "2e-9" });
  });
}

test("a visit to the lessons keeps the explorer as it was", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder&m=3");
  await page.click("#to-lessons");
  await page.waitForSelector("#lesson:visible");
  await page.click("#to-explorer");
  await page.waitForSelector("#explorer:visible");
  assert.equal(await settled(page), "ready");
  assert.deepEqual(await keysOf(page), { v: "1", circuit: "ladder", m: "3" });
});

test("the iframe snippet shows the chosen plots and sliders, and nothing else", async ({ open, blankPage, site }) => {
  const page = await open("#v=1&circuit=ladder&m=3");
  await page.click("#share");
  await page.click("text=Embed in another page");
  for (const name of ["Error against m", "Slider for h"]) await page.locator("#share-dialog").getByLabel(name).uncheck();
  site.pages["notes.html"] = `<!doctype html><link rel="icon" href="data:,">${await page.inputValue("#share-embed")}`;

  const host = await blankPage();
  await host.goto(`${site.url}notes.html`);
  const frame = await (await host.waitForSelector("iframe")).contentFrame();
  await frame.waitForSelector(".embed");
  assert.equal(await settled(frame), "ready");
  assert.deepEqual(await frame.locator(".plot-title").allTextContents(), ["Waveforms", "The disk D(½, ½)"]);
  assert.deepEqual(await frame.locator('[type="range"]').evaluateAll((all) => all.map((it) => it.id)), ["gamma", "m"]);
  assert.equal(await frame.inputValue("#m"), "3");
  assert.equal(await frame.locator("header, nav, select").count(), 0);
  assert(await frame.evaluate(() => document.documentElement.scrollHeight <= innerHeight));

  const disk = () => frame.locator("canvas.plot-picture").last().evaluate((canvas) => canvas.toDataURL());
  const [before, entries] = [await disk(), await host.evaluate(() => history.length)];
  await frame.press("#gamma", "PageUp");
  await settled(frame);
  assert.notEqual(await disk(), before);
  assert.equal(await host.evaluate(() => history.length), entries);
});

test("the single file works alone, from disk, with no network", async ({ blankPage }) => {
  const folder = await mkdtemp(path.join(tmpdir(), "arnoldi-explorer-"));
  try {
    const file = path.join(folder, "my copy.html");
    await copyFile(path.join(DIST, "arnoldi-explorer.html"), file);
    const page = await blankPage({ offline: true });
    await page.goto(`${pathToFileURL(file)}#v=1&circuit=ladder`);
    assert.equal(await settled(page), "ready");
    const before = await pictures(page);
    await drag(page.locator("#gamma"), [0.5, 0.8]);
    assert.deepEqual(repainted(before, await pictures(page)), ["waveforms", "errors", "disk"]);
    assert.equal(await follow(page, "#v=1&lesson=index"), "ready");
    assert(await page.isVisible("#lesson h1"));
  } finally {
    await rm(folder, { recursive: true });
  }
});

test("without WebAssembly the page says so", async ({ blankPage, site }) => {
  const page = await blankPage();
  await page.addInitScript(() => delete window.WebAssembly);
  await page.goto(site.url);
  assert.equal(await settled(page), "error");
  assert.match(await page.innerText("#splash"), /needs WebAssembly/);
});

test("without storage or a clipboard the page still works", async ({ blankPage, site }) => {
  const page = await blankPage();
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("Denied", "SecurityError");
    };
    for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
    delete Navigator.prototype.clipboard;
  });
  await page.goto(site.url);
  assert.equal(await settled(page), "ready");
  await page.click("#theme");
  await page.click("#share");
  await page.waitForSelector("text=copy it yourself");
});
