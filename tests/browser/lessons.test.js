// Every lesson as a reader goes through it: each prediction tried, each challenge solved by its controls.

import assert from "node:assert/strict";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { assertAccessible } from "./axe.js";
import { browserTests, DIST, follow, PHONE, settled } from "./harness.js";

/** @typedef {import("playwright-core").Locator} Locator */
/** @typedef {import("playwright-core").Page} Page */

const test = browserTests();

async function type(/** @type {Locator} */ figure, /** @type {string} */ label, /** @type {string} */ text) {
  const box = figure.getByRole("textbox", { name: `${label}, typed` });
  await box.fill(text);
  await box.press("Enter");
}

const choose = (/** @type {Locator} */ figure, /** @type {string} */ name) => figure.getByRole("radio", { name }).check();
const [GAMMA, H, M] = ["Shift γ", "Step h", "Krylov dimension m"];

/**
 * In the lessons' order. Every move but the last leaves the challenge unsolved.
 * @type {Record<string, ((figure: Locator) => Promise<unknown>)[]>}
 */
const SOLUTIONS = {
  stamps: [(it) => it.getByLabel("node 1 to node 2").check(), (it) => it.getByLabel("node 1 to ground").check()],
  stiffness: [(it) => choose(it, "Trapezoidal"), (it) => type(it, H, "10p"), (it) => type(it, H, "35p")],
  arnoldi: [(it) => type(it, M, "30"), (it) => type(it, M, "8"), (it) => type(it, GAMMA, "20p")],
  "blow-up": [(it) => type(it, GAMMA, "2n"), (it) => type(it, GAMMA, "800p")],
  energy: [(it) => type(it, M, "6"), (it) => type(it, GAMMA, "110p")],
  tuning: [(it) => type(it, M, "10"), (it) => type(it, H, "10n"), (it) => choose(it, "φ₀"), (it) => type(it, GAMMA, "2n")],
  bounds: [(it) => type(it, M, "7"), (it) => choose(it, "φ₂"), (it) => type(it, GAMMA, "20p")],
};
const NAMES = Object.keys(SOLUTIONS);

/** Scrolls to a figure, and waits for its run. */
async function reach(/** @type {Locator} */ figure) {
  await figure.evaluate(async (element) => {
    element.scrollIntoView();
    // Until the page's own observers have seen the scroll, "ready" covers only the plots that were in sight before.
    await new Promise((resolve) => {
      const observer = new IntersectionObserver(() => {
        observer.disconnect();
        setTimeout(resolve);
      });
      observer.observe(element);
    });
  });
  await figure.and(figure.page().locator("[data-state=ready]")).waitFor();
  return figure;
}

const figureOf = (/** @type {Page} */ page, /** @type {number} */ number) => reach(page.locator(`[data-figure="${number}"]`));

async function predictAndTry(/** @type {Locator} */ figure) {
  const link = () => figure.locator("a.open").getAttribute("href");
  const [before, reply] = [await link(), figure.locator(".reply:visible")];
  assert(await figure.getByRole("button", { name: "Try it" }).isDisabled());
  await figure.locator("label.wrong input").first().check();
  assert.equal(await reply.count(), 0, "the answer shows before the experiment");
  await figure.getByRole("button", { name: "Try it" }).click();
  await figure.locator(".outcome").waitFor();
  assert.match(await reply.innerText(), /^Not so\.\s+\S/);
  assert.notEqual(await link(), before);
  assert.equal(await figure.locator(".veil:visible").count(), 0);
  await figure.locator("label.right input").check();
  assert.match(await reply.innerText(), /^Right\./);
}

async function solve(/** @type {Locator} */ figure, /** @type {string} */ name) {
  for (const move of SOLUTIONS[name]) {
    await reach(figure);
    assert.match(await figure.locator(".score").innerText(), /^\d of \d goals met/);
    assert(await figure.locator(".afterword").isHidden());
    await move(figure);
  }
  await reach(figure);
  assert.equal(await figure.locator(".score").innerText(), "Solved.");
  assert(await figure.locator(".afterword").isVisible());
}

/** Visits each figure of the open lesson, and does its exercise. */
async function walk(/** @type {Page} */ page, /** @type {string} */ name) {
  for (const figure of await page.locator(".bench").all()) {
    await reach(figure);
    for (const text of await figure.locator(".live").allInnerTexts()) assert.match(text, /\d/, `a value in ${name}`);
    assert.deepEqual(await figure.locator(".plot[data-empty]").allInnerTexts(), []);
    if (await figure.locator(".prediction").count()) await predictAndTry(figure);
  }
  await solve(page.locator(".bench").last(), name);
}

/** What sticks out of the window or of its figure, sideways. */
function overflowing(/** @type {Page} */ page) {
  return page.locator(".lesson :is(math, table, label, button, input, canvas)").evaluateAll((all) =>
    all
      .filter((element) => {
        const [inner, outer] = [element, element.closest(".bench") ?? document.body].map((it) => it.getBoundingClientRect());
        return element.checkVisibility() && (inner.left < outer.left || inner.right > outer.right);
      })
      .map((element) => element.textContent || element.tagName),
  );
}

test("a reader follows all the lessons from the index, and solves every challenge", async ({ open }) => {
  const page = await open();
  await page.getByRole("link", { name: "Lessons" }).click();
  await page.locator(".contents").waitFor();
  assert.equal(await page.locator(".contents li").count(), NAMES.length);
  assert.equal(await page.locator(".done:visible").count(), 0);
  await page.locator(".contents a").first().click();
  for (const [index, name] of NAMES.entries()) {
    await page.getByText(`${index + 1} of ${NAMES.length}`).waitFor();
    assert(page.url().endsWith(`#v=1&lesson=${name}`));
    await walk(page, name);
    for (const colorScheme of ["dark", "light"]) {
      await page.emulateMedia({ colorScheme });
      await assertAccessible(page, `${name}, ${colorScheme}`);
    }
    await page.evaluate(() => document.documentElement.toggleAttribute("data-projector"));
    await settled(page);
    assert.deepEqual(await overflowing(page), [], `${name} on a projector`);
    await page.evaluate(() => document.documentElement.toggleAttribute("data-projector"));
    await page.locator("a[rel=next]").click();
  }
  await page.reload();
  await page.locator(".contents").waitFor();
  assert.equal(await page.locator(".done:visible").count(), NAMES.length);
  await assertAccessible(page, "index");
});

test("every lesson can be done on a phone, and nothing sticks out", async ({ open }) => {
  const page = await open("#v=1&lesson=index", PHONE);
  for (const name of NAMES) {
    await follow(page, `#v=1&lesson=${name}`);
    await walk(page, name);
    await page.locator(".lesson > details, .challenge details").evaluateAll((all) => all.forEach((it) => (it.open = true)));
    assert.deepEqual(await overflowing(page), [], name);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width, name);
  }
});

test("the stamps fill C and G one part at a time, from the keyboard", async ({ open }) => {
  const page = await open("#v=1&lesson=stamps");
  const figure = await figureOf(page, 2);
  const entries = (/** @type {number} */ index) => figure.locator("table.square").nth(index).locator("td").allTextContents();
  assert.deepEqual(new Set([...(await entries(0)), ...(await entries(1))]), new Set(["0"]));
  await figure.getByRole("button", { name: "Stamp next" }).focus();
  for (let part = 0; part < 3; part++) await page.keyboard.press("Enter");
  assert.deepEqual(await figure.locator("mark").allTextContents(), ["+1/R1", "−1/R1", "−1/R1", "1/R1"]);
  assert.equal(await figure.locator("[data-stamped]").getAttribute("data-edit"), "r1");
  for (let part = 0; part < 5; part++) await page.keyboard.press("Space");
  assert.equal((await entries(0)).join(" "), "0 0 0 0 0 0 0 0 0 0 C1 0 0 0 0 L1");
  assert.equal((await entries(1)).join(" "), "1/R2+1/R1 −1/R1 0 0 −1/R1 1/R1 0 1 0 0 0 −1 0 −1 1 0");
});

test("the plane folds, and each Arnoldi step adds a column and keeps the old ones", async ({ open }) => {
  const page = await open("#v=1&lesson=arnoldi");
  const fold = await figureOf(page, 1);
  const picture = () => fold.locator("canvas").first().evaluate((canvas) => canvas.toDataURL());
  const flat = await picture();
  await fold.getByRole("slider", { name: "Fold" }).press("End");
  assert.notEqual(await picture(), flat);
  assert.match(await fold.textContent(), /9 time constants.*folded 100%/);

  const figure = await figureOf(page, 2);
  const firstColumn = () => figure.locator("td:first-child[title]").evaluateAll((all) => all.map((it) => it.title));
  const column = await firstColumn();
  assert.equal(column.length, 2);
  for (let m = 2; m <= 4; m++) {
    await figure.getByRole("button", { name: "Next vector" }).click();
    await figure.getByText(`Ritz values at m = ${m}`).waitFor();
    assert.equal(await figure.locator("td.newest").count(), m + 1);
    assert.deepEqual(await firstColumn(), column);
  }
});

test("a figure opens in the explorer as it stands, and Back returns to it", async ({ open }) => {
  const page = await open("#v=1&lesson=stiffness");
  const figure = await figureOf(page, 1);
  const error = figure.locator("[data-quantity=waveform-error]");
  await page.getByRole("button", { name: "Halve the step" }).click();
  await reach(figure);
  assert.equal(await error.innerText(), "0.13");
  await figure.getByRole("link", { name: "Open in the explorer" }).click();
  await page.locator("#explorer #h").waitFor();
  await settled(page);
  assert.equal(await page.locator("#h").getAttribute("aria-valuetext"), "100 ps");
  assert(await page.getByRole("radio", { name: "Trapezoidal" }).isChecked());
  await page.goBack();
  await figure.and(page.locator("[data-state=ready]")).waitFor();
  assert.equal(await error.innerText(), "0.13");
  await figure.getByRole("button", { name: "Reset figure" }).click();
  assert(await figure.getByRole("radio", { name: "Backward Euler" }).isChecked());
});

test("only the figures in sight are computed, and leaving stops their workers", async ({ open }) => {
  const page = await open("#v=1&lesson=tuning");
  await figureOf(page, 1);
  await settled(page);
  const unseen = page.locator(".bench:nth-last-child(-n + 1 of .bench) .live");
  assert.deepEqual(new Set(await unseen.allTextContents()), new Set(["…"]));
  const closings = page.workers().map((worker) => new Promise((resolve) => worker.once("close", resolve)));
  assert(closings.length > 0);
  await follow(page, "#v=1&lesson=index");
  await Promise.all(closings);
});

test("a lesson works from the single file, and an unknown one gets a message", async ({ blankPage }) => {
  const page = await blankPage();
  await page.goto(`${pathToFileURL(path.join(DIST, "arnoldi-explorer.html"))}#v=1&lesson=energy`);
  await solve(page.locator(".bench").last(), "energy");
  await follow(page, "#v=1&lesson=knitting");
  assert.match(await page.locator("#message").innerText(), /no such lesson/);
});
