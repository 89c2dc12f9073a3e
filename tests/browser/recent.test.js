// A reader's netlists outlast clicks, reloads and other tabs.

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { addressHas, drop, longDeck, RC_STEP, write } from "./explorer.js";
import { browserTests, enter, exported, settled } from "./harness.js";

const test = browserTests();
const titled = (title) => RC_STEP.replace("RC step", title);
const netlist = (page) => exported(page, "The circuit", "Netlist");
const kept = (page) => page.locator("#circuit optgroup option").allTextContents();

async function choose(page, label) {
  await page.selectOption("#circuit", { label });
  await settled(page);
}

async function newTab(page, url) {
  const tab = await page.context().newPage();
  await tab.goto(url);
  await settled(tab);
  return tab;
}

async function setOnDrawing(page, key, label, text) {
  await page.locator(`[data-edit="${key}"]`).press("Enter");
  await enter(page, `Value of ${label}, typed`, text);
}

test("the last ten netlists are kept, beside an edited preset", async ({ open, site }) => {
  const page = await open();
  for (let k = 1; k <= 11; k++) await write(page, titled(`Deck ${k}`));
  await choose(page, "Ringing tank");
  await page.press("#netlist", "ControlOrMeta+End");
  await page.keyboard.type("* note");
  await settled(page);

  const tab = await newTab(page, site.url);
  assert.deepEqual(await kept(tab), ["Ringing tank, edited", ...[11, 10, 9, 8, 7, 6, 5, 4, 3, 2].map((k) => `Deck ${k}`)]);
  await choose(tab, "Deck 2");
  assert.equal(await netlist(tab), titled("Deck 2"));
});

test("a kept netlist that is pasted again takes no second place", async ({ open }) => {
  const page = await open();
  for (let k = 1; k <= 9; k++) await write(page, titled(`Deck ${k}`));
  await drop(page, { "main.cir": "Main\nV1 a 0 1\n.include b.lib\n.tran 1u 1m\n", "b.lib": "R1 a 0 1\n" });
  await page.locator("#circuit optgroup option", { hasText: "Main" }).waitFor({ state: "attached" });
  // The included file comes along with the first paste, and the second lacks the last line end.
  await write(page, titled("Deck 5"));
  await choose(page, "Ringing tank");
  await write(page, titled("Deck 3").trimEnd());
  await write(page, titled("Deck 5"));
  assert.deepEqual(await kept(page), ["Deck 5", "Deck 3", "Main", ...[9, 8, 7, 6, 4, 2, 1].map((k) => `Deck ${k}`)]);
});

test("a netlist typed key by key is one entry, and does not replace the one before it", async ({ open }) => {
  const page = await open();
  await write(page, titled("First"));
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(titled("Second"));
  await choose(page, "Ringing tank");
  assert.deepEqual(await kept(page), ["Second", "First"]);
  await choose(page, "Second");
  assert.equal(await netlist(page), titled("Second"));
});

test("a value changed on the drawing after a reload is kept", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  await page.reload();
  await settled(page);
  await setOnDrawing(page, "r1", "R1 (Ω)", "3k");
  await choose(page, "Ringing tank");
  assert.deepEqual(await kept(page), ["RC step"]);
  await choose(page, "RC step");
  assert.equal(await netlist(page), RC_STEP.replace("1k", "3k"));
});

test("two tabs that change one netlist keep both changes", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  await page.reload();
  await settled(page);
  const tab = await newTab(page, page.url());
  await setOnDrawing(page, "r1", "R1 (Ω)", "3k");
  await setOnDrawing(tab, "c1", "C1 (F)", "5u");
  await tab.close();
  await page.locator("#circuit option", { hasText: "(earlier)" }).waitFor({ state: "attached" });
  await choose(page, "RC step");
  assert.equal(await netlist(page), RC_STEP.replace("1u", "5u"));
  await choose(page, "RC step (earlier)");
  assert.equal(await netlist(page), RC_STEP.replace("1k", "3k"));
});

test("two tabs with netlists too long for an address both survive a reload", async ({ open, site }) => {
  const page = await open();
  const tab = await newTab(page, site.url);
  // An error spares the solver.
  const decks = ["A", "B"].map((name) => longDeck(20_000).replace("\n", ` ${name}\n.error\n`));
  for (const [index, each] of [page, tab].entries()) {
    await drop(each, { "long.cir": decks[index] });
    await each.waitForFunction(() => location.hash.includes("stored="));
  }
  for (const [index, each] of [page, tab].entries()) {
    await each.reload();
    await settled(each);
    assert((await netlist(each)) === decks[index]);
  }
});

test("the netlist that the first release kept is still offered", async ({ open }) => {
  const keys = `&netlist=${deflateSync(RC_STEP).toString("base64url")}`;
  for (const stored of [{ draft: `#v=1&m=3${keys}` }, { draft: "#v=1&m=3&stored=9-ab", "long-deck": `9-ab\n${keys}` }]) {
    const page = await open();
    await page.evaluate((stored) => Object.entries(stored).forEach(([key, value]) => localStorage.setItem(`arnoldi-explorer.1.${key}`, value)), stored);
    await page.reload();
    await settled(page);
    await write(page, titled("Newer"));
    await choose(page, "RC step");
    assert.equal(await netlist(page), RC_STEP);
    await addressHas(page, { m: "3" });
  }
});
