// Exercises and chains: written in the form, solved, handed in, stepped through, and mistreated.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { assertAccessible } from "./axe.js";
import { addressHas, drop, RC_STEP } from "./explorer.js";
import { browserTests, DIST, downloaded, enter, follow, PHONE, ROOT, settled } from "./harness.js";
import { addGoal, button, check, hashIn, openForm, outcome } from "./teaching.js";

const test = browserTests();
const title = (page) => page.textContent("main .slide-title");
const EXERCISE = `#v=1&circuit=tank&m=1&title=Exact&task=Try&goal=${encodeURIComponent("step-error < 1e-6, m <= 8")}`;

test("an exercise on one's own netlist is written, solved in a second browser and judged in a third", async ({ open }) => {
  const author = await open();
  await drop(author, { "rc.cir": RC_STEP });
  await settled(author);
  await author.getByRole("radio", { name: "Backward Euler" }).check();
  await enter(author, "Step h, typed", "1m");
  await openForm(author);
  await author.getByLabel("Title").fill("First order & slow");
  await author.getByLabel("Task").fill("Get within 1%.\nThen stop.");
  await author.getByRole("textbox", { name: "Hint" }).fill("The error goes as h.");
  await addGoal(author, "Waveform error", "below", "0.01");
  await addGoal(author, "Step h", "at least", "20u");
  await author.click("text=The student’s plots and controls");
  for (const name of ["Slider for γ", "Slider for m", "Method", "Form φ", "Prune", "Error against m"]) {
    await author.locator(".author-form").getByLabel(name).uncheck();
  }
  await author.locator(".author-form").getByLabel(/^The disk/).uncheck();
  const preview = author.getByRole("region", { name: "The student’s view" });
  await preview.getByText("1 of 2 goals met.").waitFor();
  await assertAccessible(author, "the author's form");
  for (const [h, words] of [["30u", "meet every goal"], ["1m", "miss a goal"]]) {
    await preview.getByLabel("Step h, typed").fill(h);
    await preview.getByLabel("Step h, typed").press("Enter");
    await author.locator("#author-outcome", { hasText: words }).waitFor();
  }

  const student = await open(await hashIn(author, "#exercise-link"));
  assert.equal(await title(student), "First order & slow");
  assert.match(await student.innerText(".slide-quote"), /from this link[^]*Get within 1%\.\nThen stop\.\s+Hint$/);
  assert.deepEqual(await student.locator("main:visible input[type=range]").evaluateAll((all) => all.map((it) => it.id)), ["h"]);
  assert.deepEqual(await student.locator(".plot-title").allTextContents(), ["Waveforms"]);
  assert.equal(await check(student), "false");
  // At h = τ the first step's chord is t/2, which is furthest from 1 − e⁻ᵗ at t = ln 2: by 0.153.
  assert.deepEqual(await student.locator(".goal-finding").allTextContents(), ["It is 0.15: 15 times too large.", "It is 1 ms."]);
  await assertAccessible(student, "a missed exercise");
  await enter(student, "Step h, typed", "40u");
  assert.equal(await student.getAttribute("body", "data-solved"), null);
  await button(student, "Hand in").click();
  assert.equal(await outcome(student), "true");
  const answer = await hashIn(student, "#answer-link");

  const marker = await open(answer);
  assert.equal(await outcome(marker), "true");
  assert.match(await marker.innerText(".slide-changes"), /h 1 ms → 40 µs/);
  await follow(marker, answer.replace("h=4e-5", "h=4e-4"));
  assert.equal(await outcome(marker), "false");
  await button(marker, "Start again").click();
  await addressHas(marker, { h: "1e-3", start: undefined, answer: undefined });
});

test("a link with only a title, a task and goals is solved by keyboard, and survives Back and a reload", async ({ open }) => {
  const page = await open(EXERCISE);
  const tabTo = async (text) => {
    const isThere = () => page.evaluate((text) => [document.activeElement.id, document.activeElement.textContent].includes(text), text);
    for (let presses = 0; !(await isThere()); presses++) {
      assert(presses < 150, `Tab never reaches ${text}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("m");
  await page.keyboard.press("ArrowRight");
  await tabTo("Check");
  await page.keyboard.press("Enter");
  assert.equal(await outcome(page), "true");
  await addressHas(page, { answer: "1", title: "Exact" });
  await page.reload();
  assert.equal(await outcome(page), "true");
  await page.goBack();
  await settled(page);
  assert.equal(await page.inputValue("#m"), "1");
  assert.equal(await check(page), "false");
  await page.click("text=Open in the explorer");
  await page.waitForSelector("#explorer:visible");
  assert.equal(await page.getAttribute("body", "data-solved"), null);
  assert.equal(await page.locator("#explorer #m").inputValue(), "1");
});

test("an exercise can offer the step and the disk's background", async ({ open }) => {
  const page = await open(`${EXERCISE}&show=disk,step,background`);
  await page.press("#step", "End");
  await page.getByRole("radio", { name: "Pseudospectra" }).check();
  await addressHas(page, { step: await page.inputValue("#step"), start: "step=auto", background: "pseudospectra" });
});

test("on a phone the slider, its plot and the feedback are in sight together", async ({ open }) => {
  const page = await open(`${EXERCISE}&show=waveforms,disk,error-m,m`, PHONE);
  await check(page);
  await page.locator(".figure").last().evaluate((plot) => plot.scrollIntoView());
  const [plot, goals, slider] = await Promise.all([".figure >> nth=2", ".goal-check", "#m"].map((it) => page.locator(it).boundingBox()));
  assert(plot.y >= 0 && plot.y + plot.height <= goals.y && slider.y + slider.height <= PHONE.viewport.height);
  await assertAccessible(page, "an exercise on a phone");
});

test("a drag on a plot moves only what the student has a control for", async ({ open }) => {
  const page = await open(`${EXERCISE}&show=error-h,m`);
  await page.locator(".plot-surface").click({ position: { x: 200, y: 200 } });
  await settled(page);
  assert.equal(await page.innerText(".slide-changes p"), "As the author set it.");
});

test("the shipped sheet is solved from disk with a clicker, and handed in as one link", async ({ blankPage, open }) => {
  const page = await blankPage({ offline: true });
  await page.goto(pathToFileURL(path.join(DIST, "arnoldi-explorer.html")).href);
  await settled(page);
  await page.setInputFiles("#picker", path.join(ROOT, "examples/problem-sheet.arnoldi"));
  await page.waitForSelector(".slide-steps >> text=1 of 3");
  await assertAccessible(page, "a chain");
  for (const answers of [
    { "Krylov dimension m, typed": "8", "Shift γ, typed": "15p" },
    { "Step h, typed": "25p" },
    { "Value of C1 (F), typed": "2n" },
  ]) {
    assert.equal(await check(page), "false");
    for (const [box, text] of Object.entries(answers)) await enter(page, box, text);
    assert.equal(await check(page), "true", await page.innerText(".goal-check"));
    // A clicker must work even while a slider has the focus.
    await page.locator("main:visible [type=range]").first().press(answers["Value of C1 (F), typed"] ? "Shift" : "PageDown");
  }
  await button(page, "Hand in").click();

  const marker = await open(await hashIn(page, "#answer-link"));
  for (const expected of ["Halve the pitch", "What the trapezoidal rule costs", "How many vectors?"]) {
    assert.deepEqual([await title(marker), await outcome(marker)], [expected, "true"]);
    await marker.keyboard.press("ArrowLeft");
  }
});

test("the shipped talk steps both ways, and is edited again", async ({ open }) => {
  const page = await open();
  await drop(page, { "talk.arnoldi": await readFile(path.join(ROOT, "examples/talk.arnoldi")) });
  await page.waitForSelector(".slide-steps >> text=1 of 4");
  const titles = [];
  for (const key of ["PageUp", "ArrowRight", "PageDown", "PageDown", "PageDown", "PageUp"]) {
    await page.keyboard.press(key);
    assert.equal(await settled(page), "ready");
    assert(await page.isHidden("#message"));
    titles.push(await page.textContent(".slide-steps span"));
  }
  assert.deepEqual(titles, [1, 2, 3, 4, 4, 3].map((place) => `${place} of 4`));
  await page.goBack();
  await page.waitForSelector(".slide-steps >> text=4 of 4");

  await openForm(page, "Edit a copy…");
  assert.equal(await page.getByLabel("Title").inputValue(), "A power grid");
  await page.getByLabel("Title").fill("Grids");
  for (const name of ["Replace slide 4", "Move up slide 4", "Remove slide 1"]) await button(page, name).click();
  await assertAccessible(page, "the author's chain");
  // The draft outlives the dialog and the page.
  await page.keyboard.press("Escape");
  await addressHas(page, { circuit: "mesh507", chain: undefined });
  await page.reload();
  await settled(page);
  await openForm(page);
  await page.getByLabel("Title").fill("The end");
  await button(page, "Add to the chain").click();
  const file = await downloaded(page, () => button(page, "Save the chain").click());
  const saved = [...file.bytes.toString().matchAll(/&title=([^&\n]*)/g)].map((match) => decodeURIComponent(match[1]));
  assert.deepEqual(saved, ["The ordinary algorithm blows up", "Grids", "Measure in energy", "The end"]);
  await button(page, "Present").click();
  await addressHas(page, { title: saved[0] });
  assert.equal(await title(page), saved[0]);
  assert(await page.isHidden("#share-dialog"));
});

test("a bad goal is named over a working page, and never counts as met", async ({ open }) => {
  const page = await open(`#v=1&circuit=tank&title=Oops&goal=${encodeURIComponent("m <= 8, eror < 1")}`);
  assert.match(await page.textContent("#message"), /goal “eror < 1”/);
  assert.equal(await check(page), "false");
  assert.equal(await enter(page, "Step h, typed", "2n"), "ready");
});

const MARKUP = '<img src=x onerror="window.ran=1"></p><script>window.ran=1</script><b id=injected>';
const NEW_KEYS = ["title", "task", "hint", "goal", "show", "start", "answer", "chain", "pin", "hide", "full", "step", "background", "axes", "map"];

test("markup and 100 kB of text in every new key stay text, over a working page", async ({ open }) => {
  const page = await open();
  for (const key of NEW_KEYS) {
    for (const text of [MARKUP, "W".repeat(100_000), "long ".repeat(20_000)]) {
      const value = `${key === "hide" ? "disk:" : ""}${encodeURIComponent(text)}`;
      assert.equal(await follow(page, `${EXERCISE}&${key}=${value}`), "ready", key);
      const seen = await page.evaluate(() => ({
        isInjected: Boolean(window.ran || document.querySelector("img, #injected")),
        overflows: document.documentElement.scrollWidth > innerWidth,
        sliderIsInSight: document.querySelector("#m").getBoundingClientRect().bottom <= innerHeight,
      }));
      assert.deepEqual(seen, { isInjected: false, overflows: false, sliderIsInSight: true }, key);
      if (["title", "task", "hint"].includes(key)) assert((await page.textContent(".slide-quote")).includes(text.trim()), key);
      else if (key !== "hide") assert.match(await page.innerText("#message-text"), new RegExp(`^(?=.*${key}).{20,900}$`, "s"), key);
    }
  }
});

test("a link cut inside any new key opens a working page", async ({ open }) => {
  const page = await open(`${EXERCISE}&hint=%CE%B3%CE%B3&show=disk,m&start=m=3;h=2n&pin=m=2;h=3n&hide=disk:eigenvalues&answer=1`);
  await openForm(page, "Edit a copy…");
  await button(page, "Add to the chain").click();
  const chain = (await hashIn(page, "#chain-link")).match(/&chain=.*/)[0];
  await page.keyboard.press("Escape");
  await page.waitForSelector("#explorer:visible");
  for (const [tail, message] of [
    ["&title=A%2", /cut short, in its title/],
    ["&task=%CE", /cut short, in its task/],
    ["&hint=%CE%B", /cut short, in its hint/],
    ["&goal=step-error%20%3C%201e-", /goal “step-error < 1e-”/],
    ["&show=disk,gam", /show cannot be/],
    ["&start=m=3;h", /in start, “h” has no value/],
    ["&pin=", /in pin, the value is missing/],
    ["&answer=", /answer cannot be/],
    ["&hide=dis", /hide cannot be/],
    ["&full=dis", /full cannot be/],
    ["&step=", /step cannot be/],
    ["&background=ran", /background cannot be/],
    ["&axes=h-", /axes cannot be/],
    ["&map=gro", /map cannot be/],
    [chain.slice(0, -6), /chain is cut short/],
  ]) {
    assert.equal(await follow(page, `#v=1&circuit=tank${tail}`), "ready", tail);
    assert.match(await page.innerText("#message"), message);
    assert(await page.isVisible("#m"));
  }
});
