// An author's form and chain lose nothing to a click, a reload or a second tab.

import assert from "node:assert/strict";
import { assertAccessible } from "./axe.js";
import { addressHas } from "./explorer.js";
import { browserTests, enter, follow, settled } from "./harness.js";
import { addGoal, button, check, hashIn, openForm } from "./teaching.js";

const test = browserTests();
const titles = async (page) => (await page.locator(".chain-list li > span").allTextContents()).map((it) => it.replace(/^\d+\. /, ""));
const keysIn = async (page, box) => Object.fromEntries(new URLSearchParams((await hashIn(page, box)).slice(1)));

async function add(page, ...slides) {
  for (const title of slides) {
    await page.getByLabel("Title").fill(title);
    await button(page, "Add to the chain").click();
  }
}

async function enterInPreview(page, label, text) {
  const box = page.getByRole("region", { name: "The student’s view" }).getByLabel(label);
  await box.fill(text);
  await box.press("Enter");
  await settled(page);
}

async function reopen(page) {
  await page.reload();
  await settled(page);
  await openForm(page);
}

async function close(page) {
  await page.keyboard.press("Escape");
  await page.locator(".author-form").waitFor({ state: "detached" });
  await settled(page);
}

test("whatever replaces a chain can be undone, after a reload too", async ({ open }) => {
  const page = await open();
  await openForm(page);
  await add(page, "One", "Two");
  await page.getByLabel("Title").fill("Half written");
  await close(page);
  await follow(page, "#v=1&circuit=ladder&title=Theirs");
  await openForm(page, "Edit a copy…");
  assert.deepEqual(await titles(page), ["Theirs"]);
  await button(page, "Empty the chain").click();
  await button(page, "A talk").click();
  await close(page);
  await addressHas(page, { title: undefined });
  await reopen(page);
  assert.equal(await button(page, "Restore the earlier chain").count(), 1);
  for (const expected of [["Theirs"], ["One", "Two"]]) {
    await button(page, "Restore the earlier chain").click();
    assert.deepEqual(await titles(page), expected);
  }
  assert.equal(await page.getByLabel("Title").inputValue(), "Half written");
  await assertAccessible(page, "a restored chain");
  await reopen(page);
  await button(page, "Back to the later chain").click();
  assert.deepEqual(await titles(page), ["Theirs"]);
});

test("two tabs write one chain, and each keeps its own form", async ({ open }) => {
  const older = await open();
  await openForm(older);
  await add(older, "One");
  await older.getByLabel("Title").fill("Older words");
  await close(older);
  const newer = await older.context().newPage();
  await newer.goto(older.url());
  await settled(newer);
  await openForm(newer);
  await add(newer, "Two");
  await newer.getByLabel("Title").fill("Newer words");
  await older.waitForFunction(() => localStorage["arnoldi-explorer.1.chain"].includes("Newer"));
  await openForm(older);
  assert.deepEqual(await titles(older), ["One", "Two"]);
  await button(older, "Add to the chain").click();
  await newer.locator(".chain-list li", { hasText: "Older words" }).waitFor();
  await reopen(newer);
  await button(newer, "Add to the chain").click();
  assert.deepEqual(await titles(newer), ["One", "Two", "Older words", "Newer words"]);
});

test("edits to a slide outlast Edit on another, a reload and Present", async ({ open }) => {
  const page = await open();
  await openForm(page);
  await button(page, "A problem sheet").click();
  await button(page, "Edit slide 2").click();
  await page.getByLabel("Title").fill("Second");
  await button(page, "Edit slide 3").click();
  assert.deepEqual(await titles(page), ["How many vectors?", "Second", "Halve the pitch"]);
  // A slide that was only looked at is no change.
  await button(page, "Edit slide 1").click();
  assert.equal(await page.innerText(".chain-note"), "");
  await enterInPreview(page, "Shift γ, typed", "15p");
  await page.getByLabel("Title").fill("First");
  await reopen(page);
  await button(page, "Present").click();
  await addressHas(page, { title: "First", circuit: "ladder", gamma: "1.5e-11" });
  assert.match(await page.innerText("#message"), /Slide 1 now has your changes/);
});

test("a chain that the first release stored opens whole", async ({ open }) => {
  const page = await open();
  const stored = "&goal=m%20%3C%3D%208&title=Next\n#v=1&circuit=tank&title=One\n#v=1&circuit=ladder&m=3&title=Two";
  await page.evaluate((stored) => localStorage.setItem("arnoldi-explorer.1.chain", stored), stored);
  await reopen(page);
  assert.deepEqual(await titles(page), ["One", "Two"]);
  assert.deepEqual([await page.getByLabel("Title").inputValue(), await page.getByLabel("Limit", { exact: true }).inputValue()], ["Next", "8"]);
});

test("a full storage is reported, and keeps the chain that it had", async ({ open }) => {
  const page = await open();
  await openForm(page);
  await add(page, "One");
  await page.evaluate(() => {
    for (let size = 1 << 22, key = 0; size > 0; key++) {
      try {
        localStorage.setItem(`${key}`, "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await button(page, "Remove slide 1").click();
  await button(page, "A talk").click();
  assert.equal((await titles(page)).length, 4);
  assert(await page.getByText("cannot keep the chain").isVisible());
  await reopen(page);
  assert.deepEqual(await titles(page), ["One"]);
});

test("a goal that compares with the start can be met in the preview, and the link keeps the start", async ({ open }) => {
  const page = await open("#v=1&circuit=tank");
  await openForm(page);
  await addGoal(page, "Step h", "exactly", "2");
  await page.getByLabel("× its start").check();
  await enterInPreview(page, "Step h, typed", "2n");
  assert.match(await page.innerText("#author-outcome"), /meet every goal/);
  await assertAccessible(page, "a start that is held");
  const student = await open(await hashIn(page, "#exercise-link"));
  assert.equal(await check(student), "false");
  await enter(student, "Step h, typed", "2n");
  assert.equal(await check(student), "true");
  await button(page, "Start from here").click();
  assert.equal((await keysIn(page, "#exercise-link")).h, "2e-9");
});

test("a limit of 0,01 is one goal, which is refused by name", async ({ open }) => {
  const page = await open("#v=1&circuit=tank");
  await openForm(page);
  await addGoal(page, "Waveform error", "below", "0,01");
  await settled(page);
  assert.equal(await page.locator(".goal-check li").count(), 1);
  assert.match(await page.innerText("#author-outcome"), /0,01.*decimal point/);
  await reopen(page);
  assert.deepEqual([await page.getByLabel("Quantity").inputValue(), await page.getByLabel("Limit", { exact: true }).inputValue()], ["waveform-error", "0,01"]);
});

test("a later slide follows the explorer's tab, though a box was ticked for an earlier one", async ({ open }) => {
  const page = await open("#v=1&circuit=tank");
  await openForm(page);
  await page.click("text=The student’s plots and controls");
  await page.locator(".author-form").getByLabel("Schematic").check();
  await add(page, "One");
  await close(page);
  await follow(page, "#v=1&circuit=tank&tab=spectrum");
  await openForm(page);
  assert.equal((await keysIn(page, "#exercise-link")).show, "spectrum,error-m,gamma,h,m,method,phi,prune,verdict,schematic");
});
