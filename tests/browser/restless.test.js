// A reader who never waits: seeded random use, faster than the solver can follow.

import assert from "node:assert/strict";
import { RC_STEP } from "./explorer.js";
import { browserTests, settled } from "./harness.js";

const test = browserTests();

/** Runs in the page. */
async function fidget({ seed, decks }) {
  let bits = seed;
  const random = () => (bits = (Math.imul(bits, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (list) => list[Math.floor(random() * list.length)];
  const any = (selector) => pick([...document.querySelectorAll(selector)].filter((it) => it.checkVisibility()));
  const put = (element, value, ...events) => {
    if (!element) return;
    element.value = value(element);
    for (const name of events) element.dispatchEvent(new Event(name, { bubbles: true }));
  };
  const nudge = (slider) => slider.valueAsNumber + Math.round(16 * random() - 8);
  const choice = (menu) => pick([...menu.options].filter((option) => !option.disabled))?.value;
  const actions = [
    () => put(any('#explorer [type="range"]'), nudge, "input"),
    () => put(any('#explorer [type="range"]'), nudge, "input", "change"),
    () => put(any("#explorer .field"), () => pick(["3", "1n", "0", "1e-3", "-2", "", "x"]), "change"),
    () => put(any("#explorer select"), choice, "change"),
    () => put(any("#netlist"), () => pick(decks), "input"),
    () => any('#explorer :is([type="radio"], [type="checkbox"])')?.click(),
    () => any('#explorer :is([role="tab"], .chip, .place, #edit, .subject summary, .work button)')?.click(),
    () => any("#masthead a[href]").click(),
    () => document.getElementById("to-explorer").click(),
  ];
  for (let turn = 0; turn < 200; turn++) {
    pick(actions)();
    await new Promise((resolve) => setTimeout(resolve, pick([0, 0, 5, 20, 100])));
  }
}

/** What the reader sees of the scenario. */
function look(/** @type {import("playwright-core").Page} */ page) {
  return page.evaluate(() => [
    document.body.dataset.state === "error" || document.querySelector("#status .verdict").textContent,
    document.getElementById("figures").dataset.tab,
    ...[...document.querySelectorAll(".solver input:not([type=range])")].map((it) => `${it.value} ${it.checked}`),
  ]);
}

for (const seed of [1, 2, 3]) {
  test(`after restless use, seed ${seed}, the page shows what its link shows`, async ({ open }) => {
    const page = await open();
    await page.evaluate(fidget, { seed, decks: [RC_STEP, RC_STEP.replace("1k", "3"), RC_STEP.replace("1u", ""), ""] });
    if (await page.isHidden("#explorer")) await page.click("#to-explorer");
    await page.waitForSelector("#explorer");
    // Escape takes back what a box refused, and any change ends a cancellation.
    await page.evaluate(() => {
      for (const box of document.querySelectorAll(".field")) box.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
    });
    await page.getByLabel("Hold h/γ").click();
    await settled(page);
    await page.click("#share");
    const link = await page.inputValue("#share-link");
    await page.waitForURL((url) => url.href === link);
    assert.deepEqual(await look(page), await look(await open(new URL(link).hash)));
  });
}
