// The sliders and the other controls of the explorer.

import assert from "node:assert/strict";
import { addressHas, keysOf, pictures, repainted, waveforms } from "./explorer.js";
import { browserTests, drag, enter, exported, follow, PHONE, settled } from "./harness.js";

const test = browserTests();

test("a link with no circuit opens a ringing tank, with three plots and a verdict", async ({ open }) => {
  const page = await open();
  assert.equal(await settled(page), "ready");
  assert.deepEqual(Object.keys(await pictures(page)), ["waveforms", "errors", "disk"]);
  assert.equal(await page.getAttribute(".verdict", "data-tone"), "stable");
  const ringing = (await waveforms(page)).column("v(3)");
  const peaks = ringing.filter((value, row) => value > ringing[row - 1] && value >= ringing[row + 1]);
  assert(peaks.length >= 5, `${peaks.length} peaks`);
  assert.deepEqual(await keysOf(page), { v: "1" });
});

test("every preset runs", async ({ open }) => {
  const page = await open();
  const names = await page.locator("#circuit option:enabled").evaluateAll((all) => all.map((it) => it.value));
  assert.equal(names.length, 14);
  for (const name of names) {
    await page.selectOption("#circuit", name);
    assert.equal(await settled(page), "ready", name);
    assert.doesNotMatch(await page.getAttribute(".verdict", "data-tone"), /unstable|problem/, name);
  }
});

for (const id of ["gamma", "h", "m"]) {
  test(`dragging ${id} repaints the plots, and is one step of the history`, async ({ open }) => {
    const page = await open("#v=1&circuit=ladder");
    const [before, entries] = [await pictures(page), await page.evaluate(() => history.length)];
    await drag(page.locator(`#${id}`), [0.9, 0.2]);
    const after = await pictures(page);
    assert.deepEqual(repainted(before, after), ["waveforms", "errors", "disk"]);
    assert(await page.evaluate(() => performance.getEntriesByName("update").length > 0));
    assert.equal(await page.evaluate(() => history.length), entries + 1);
    const moved = await keysOf(page);
    assert.deepEqual(Object.keys(moved), ["v", "circuit", id]);

    await page.goBack();
    await settled(page);
    assert.deepEqual(repainted(before, await pictures(page)), []);
    await page.goForward();
    await settled(page);
    assert.deepEqual(await keysOf(page), moved);
    assert.deepEqual(repainted(after, await pictures(page)), []);
  });
}

test("after a storm of changes the plots are those of the last", async ({ open }) => {
  const page = await open("#v=1&circuit=mesh507");
  await page.evaluate(async () => {
    for (let move = 0; move < 150; move++) {
      const slider = document.getElementById(["gamma", "h", "m"][move % 3]);
      slider.valueAsNumber += move % 4 < 3 ? 1 : -2;
      for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name, { bubbles: true }));
      await new Promise((resolve) => setTimeout(resolve, 3));
    }
  });
  await settled(page);
  await addressHas(page, { m: await page.inputValue("#m") });
  await page.click("#share");
  const fresh = await open(new URL(await page.inputValue("#share-link")).hash);
  await page.keyboard.press("Escape");
  assert.equal(await page.textContent(".verdict"), await fresh.textContent(".verdict"));
  assert.deepEqual(await waveforms(page).then((it) => it.column("v(n5_8)")), (await waveforms(fresh)).column("v(n5_8)"));
});

test("a plot is marked as stale from the moment of a change", async ({ open }) => {
  const page = await open();
  const during = await page.evaluate(() => {
    const slider = document.getElementById("h");
    slider.valueAsNumber += 5;
    slider.dispatchEvent(new Event("input"));
    return [document.body.dataset.state, document.querySelectorAll('.plot[aria-busy="true"]').length];
  });
  assert.deepEqual(during, ["busy", 3]);
  await settled(page);
  assert.equal(await page.locator('.plot[aria-busy="true"]').count(), 0);
});

test("values can be typed, and a bad one stays in its box with the reason", async ({ open }) => {
  const page = await open();
  await enter(page, "Shift γ, typed", "250p");
  await enter(page, "Step h, typed", "0.7 ns");
  await enter(page, "Krylov dimension m, typed", "1");
  await addressHas(page, { gamma: "2.5e-10", h: "7e-10", m: "1" });
  assert.equal(await page.getAttribute("#h", "aria-valuetext"), "700 ps");

  for (const [text, reason] of [["4,7n", /decimal point/], ["-1n", /Give a value/], ["", /not a number/]]) {
    await enter(page, "Step h, typed", text);
    assert.match(await page.textContent('[data-parameter="h"] .problem'), reason);
    assert.equal(await page.inputValue('[data-parameter="h"] .field'), text);
  }
  await page.keyboard.press("Escape");
  assert.equal(await page.inputValue('[data-parameter="h"] .field'), "700 ps");
});

test("the keyboard moves a slider, and the lock holds h/γ", async ({ open }) => {
  const page = await open();
  await page.getByLabel("Hold h/γ").check();
  await page.focus("#h");
  for (let press = 0; press < 3; press++) await page.keyboard.press("ArrowRight");
  await addressHas(page, { h: "1.19e-9", gamma: "5.95e-10", lock: "1" });
});

test("the plain method blows up on the tank, and the structured one does not", async ({ open }) => {
  const page = await open();
  await page.click("text=Probes and stop time");
  await enter(page, "Stop time", "300n");
  assert.equal(await page.getAttribute(".verdict", "data-tone"), "stable");
  await page.getByRole("radio", { name: "Plain" }).check();
  assert.equal(await settled(page), "ready");
  assert.equal(await page.getAttribute(".verdict", "data-tone"), "unstable");
});

test("the form, pruning, comparison and tolerance reach the solver", async ({ open }) => {
  const page = await open("#v=1&circuit=grid");
  const errors = () => settled(page).then(() => exported(page, "Error against m", "CSV"));
  const first = await errors();
  await page.getByRole("radio", { name: "φ₂" }).check();
  assert.notEqual(await errors(), first);
  await page.getByRole("checkbox", { name: "Prune" }).check();
  await page.getByRole("checkbox", { name: "Compare" }).check();
  assert.match(await errors(), /regularized/i);

  await page.getByRole("checkbox", { name: "Adaptive" }).check();
  await enter(page, "Tolerance", "1e-2");
  const coarse = await page.textContent(".verdict");
  await enter(page, "Tolerance", "1e-10");
  assert.notEqual(await page.textContent(".verdict"), coarse);
  await addressHas(page, { phi: "2", prune: "1", compare: "1", adaptive: "1", tol: "1e-10" });
  await page.press("#m", "ArrowRight");
  await addressHas(page, { adaptive: undefined });
});

test("probes are chosen by button or typed", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder");
  await page.click("text=Probes and stop time");
  await page.locator(".chips").getByRole("button", { name: "v(a)" }).click();
  await settled(page);
  await enter(page, "Add a probe", "V(a, b)");
  await addressHas(page, { probes: "v(e),v(a,b)" });
  assert((await waveforms(page)).column("v(a,b)").some((value) => value > 1e-3));
  await enter(page, "Add a probe", "nowhere");
  assert.match(await page.textContent("#probes .problem"), /“nowhere” is skipped/);
  await addressHas(page, { probes: "v(e),v(a,b)" });
});

test("each tab shows its plots, and the arrow keys go through them", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder");
  await page.focus("#tab-overview");
  for (const plots of [["stability", "disk"], ["frequency"], ["waveforms", "energy", "residuals"], ["mu-plane", "disk"], ["spectrum", "errors"], ["error-maps"]]) {
    await page.keyboard.press("ArrowRight");
    assert.equal(await settled(page), "ready");
    assert.deepEqual(Object.keys(await pictures(page)), plots);
    assert.equal(await page.locator(".figure:visible .plot[data-empty]").count(), 0);
  }
});

test("the error maps are the same from one worker as from several", async ({ blankPage, site }) => {
  const mapsWith = async (/** @type {number} */ cores) => {
    const page = await blankPage();
    await page.addInitScript((value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }), cores);
    await page.goto(`${site.url}#v=1&circuit=grid&tab=error-maps`);
    await settled(page);
    assert.equal(page.workers().length, cores);
    return exported(page, "Error maps", "CSV");
  };
  assert.equal(await mapsWith(3), await mapsWith(1));
});

test("a click on an error map sets the sliders and keeps h/γ", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder&tab=error-maps");
  const box = await page.locator('[data-plot="error-maps"] .plot-surface').boundingBox();
  await page.mouse.click(box.x + 0.42 * box.width, box.y + 0.2 * box.height);
  await addressHas(page, { method: "regularized", phi: "1" });
  const keys = await keysOf(page);
  assert(Math.abs(keys.h / keys.gamma - 2) < 1e-9);
});

test("long work can be cancelled, resumed, or left for another circuit", async ({ open }) => {
  const page = await open();
  const cancelAtOnce = (fragment) =>
    page.evaluate(
      (fragment) =>
        new Promise((resolve) => {
          addEventListener("hashchange", () => resolve(document.querySelector(".work button").click()), { once: true });
          location.hash = fragment;
        }),
      fragment,
    );
  await cancelAtOnce("#v=1&circuit=grid&size=60");
  assert.match(await page.textContent(".verdict"), /Cancelled/);
  assert.equal(await page.locator('.plot[aria-busy="true"]').count(), 3);
  await page.getByRole("button", { name: "Resume" }).click();
  assert.equal(await settled(page), "ready");
  assert.equal(await page.getAttribute(".verdict", "data-tone"), "stable");

  await page.evaluate(() => (location.hash = "#v=1&circuit=mesh507&tab=error-maps"));
  await page.waitForSelector('[data-tab="error-maps"]');
  assert.equal(await follow(page, "#v=1&circuit=tank"), "ready");
  assert.match((await waveforms(page)).headings.join(), /v\(3\)/);
});

test("a worker that hangs or crashes is replaced", async ({ open, faults }) => {
  const page = await open();
  const hang = page.workers()[0].evaluate(() => setTimeout(() => { for (;;); }));
  await hang.catch(() => {});
  await page.selectOption("#circuit", "ladder");
  assert.equal(await settled(page), "ready");

  await page.workers().at(-1).evaluate(() => setTimeout(() => { throw new Error("meant"); }));
  await page.waitForSelector('body[data-state="error"]');
  assert.match(await page.textContent(".verdict"), /stopped unexpectedly/);
  await page.press("#m", "ArrowRight");
  assert.equal(await settled(page), "ready");
  faults.splice(0, faults.length, ...faults.filter((fault) => !fault.includes("meant")));
});

test("a phone's first screen holds the waveforms above the sliders", async ({ open }) => {
  const page = await open("", PHONE);
  const [plot, sliders] = [await page.locator('[data-plot="waveforms"]').boundingBox(), await page.locator("#sliders").boundingBox()];
  assert(plot.y + plot.height / 2 <= sliders.y, "the upper panel is in sight");
});

test("on a phone a slider answers a tap while the disk is in sight", async ({ open }) => {
  const page = await open("", PHONE);
  await page.locator('[data-plot="disk"]').scrollIntoViewIfNeeded();
  const [before, box] = [await pictures(page), await page.locator("#gamma").boundingBox()];
  assert(box.y + box.height <= PHONE.viewport.height);
  await page.touchscreen.tap(box.x + 0.2 * box.width, box.y + box.height / 2);
  await page.waitForFunction(() => location.hash.includes("gamma="));
  await settled(page);
  assert(repainted(before, await pictures(page)).includes("disk"));
});
