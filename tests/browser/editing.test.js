// The netlist editor, element values, and files.

import assert from "node:assert/strict";
import { addressHas, assertCharges, drop, keysOf, longDeck, pictures, RC_STEP, repainted, waveforms, write } from "./explorer.js";
import { browserTests, drag, enter, exported, follow, settled } from "./harness.js";

const test = browserTests();

test("an edit changes the waveforms, and its link opens elsewhere", async ({ open }) => {
  const page = await open();
  await page.click("#edit");
  const before = await pictures(page);
  assert.equal(await write(page, (await page.inputValue("#netlist")).replace("100u", "0.5")), "ready");
  assert(repainted(before, await pictures(page)).includes("waveforms"));
  const got = await waveforms(page);
  assert(Math.abs(got.column("v(3)").at(-1) - (1 - 0.5e-3)) < 1e-6, "the ringing has died, leaving the drop across R1");

  const fresh = await open(new URL(page.url()).hash);
  assert.match(await exported(fresh, "The circuit", "Netlist"), /R1 1 2 0.5\n/);
  assert.deepEqual((await waveforms(fresh)).column("v(3)"), got.column("v(3)"));
});

test("an error is shown at its line, and the last good plots stay", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  const good = await pictures(page);
  assert.equal(await write(page, RC_STEP.replace("1k", "4,7k")), "error");
  assert.match(await page.textContent("#diagnostics .error"), /line 3.*4,7k/);
  assert.equal(await page.getAttribute("#line-marks .error", "data-line"), "3");
  assert.deepEqual(repainted(good, await pictures(page)), []);
  assert.equal(await page.locator('.plot[aria-busy="true"]').count(), 3);

  await page.click("#edit");
  await page.click("#diagnostics .place");
  assert.equal(await page.$eval("#netlist", (box) => box.selectionStart), RC_STEP.indexOf("R1"));
  assert.equal(await write(page, RC_STEP), "ready");
  assert(await page.isHidden("#diagnostics"));
});

test("a notice is shown at its line, and the deck runs", async ({ open }) => {
  const page = await open();
  assert.equal(await write(page, RC_STEP.replace(".tran", ".options reltol=1e-6\n.tran")), "ready");
  assert.equal(await page.getAttribute("#line-marks .notice", "data-line"), "5");
});

test("a pasted circuit gets sliders of its own time scale", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  await assertCharges(page, 1e-3);
  await page.press("#m", "ArrowRight");
  await addressHas(page, { adaptive: "0" });
  await settled(page);
  await assertCharges(page, 1e-3);
  const { h } = await keysOf(page);
  assert(h > 1e-5 && h < 5e-3, `h = ${h}`);
});

test("the text survives a reload, errors and last keystroke included", async ({ open, site }) => {
  const page = await open();
  await write(page, "");
  const text = `${RC_STEP.replace(".end\n", "")}Q1 unfinished`;
  // A slow host lets the page write its address after the reload has taken the old one.
  const slowly = (route) => setTimeout(() => route.continue(), 1000);
  await page.route(site.url, slowly, { times: 1 });
  await page.locator("#netlist").pressSequentially(text);
  await page.reload();
  assert.equal(await settled(page), "error");
  await page.click("#edit");
  assert.equal(await page.inputValue("#netlist"), text);

  await page.goto(site.url);
  await settled(page);
  await page.selectOption("#circuit", { label: "RC step" });
  await page.click("#edit");
  assert.equal(await page.inputValue("#netlist"), text);
});

test("an element's value is typed or dragged, and the netlist and the link follow", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  await page.click("text=Element values");
  await page.getByRole("combobox", { name: "Element" }).selectOption("r1");
  await enter(page, "Value of R1 (Ω), typed", "2.2k");
  assert.equal(await page.inputValue("#netlist"), RC_STEP.replace("1k", "2.2k"));
  await assertCharges(page, 2.2e-3);

  await page.getByRole("combobox", { name: "Element" }).selectOption("c1");
  await drag(page.locator('.element [type="range"]'), [0.5, 0.4]);
  const nanofarads = /^C1 out 0 ([\d.]+)n$/m.exec(await page.inputValue("#netlist"))[1];
  const fresh = await open(new URL(page.url()).hash);
  await assertCharges(fresh, 2.2e3 * nanofarads * 1e-9);
  assert.equal(await fresh.inputValue(".element .field"), `${nanofarads}n`);
});

test("the mesh takes another size", async ({ open }) => {
  const page = await open("#v=1&circuit=grid");
  assert.equal(await enter(page, "Nodes along one side of the mesh, typed", "5"), "ready");
  assert.deepEqual(await keysOf(page), { v: "1", circuit: "grid", size: "5" });
  assert.match(await exported(page, "The circuit", "Netlist"), /5 by 5 nodes/);
});

test("the picker opens a file as Windows saves it", async ({ open }) => {
  const page = await open();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), page.click("#open")]);
  const buffer = Buffer.from(`\ufeff${RC_STEP.replace("1u", "1µF").replaceAll("\n", "\r\n")}`, "utf16le");
  await chooser.setFiles({ name: "rc.net", mimeType: "text/plain", buffer });
  await page.waitForSelector("#netlist:visible");
  assert.equal(await settled(page), "ready");
  await assertCharges(page, 1e-3);
});

test("included files are dropped with the deck or after it, and travel in the link", async ({ open }) => {
  const deck = RC_STEP.replace("R1 in out 1k", ".include models/parts.lib");
  const page = await open();
  await drop(page, { "parts.lib": "R1 in out 500\n", "rc.cir": deck });
  assert.equal(await settled(page), "ready");
  await assertCharges(await open(new URL(page.url()).hash), 0.5e-3);

  await drop(page, { "rc.cir": deck });
  assert.equal(await settled(page), "error");
  assert.match(await page.textContent("#diagnostics"), /line 3.*parts\.lib/);
  await drop(page, { "parts.lib": "* Parts\nR1 in out\n" });
  assert.equal(await settled(page), "error");
  await page.getByRole("button", { name: "parts.lib, line 2" }).click();
  assert.equal(await write(page, "R1 in out 2k\n"), "ready");
  await assertCharges(page, 2e-3);
});

test("a file that is no text gets a message, and the page keeps its circuit", async ({ open }) => {
  const page = await open();
  await drop(page, { "photo.png": await page.screenshot() });
  assert.equal(await settled(page), "ready");
  assert.match(await page.textContent("#message"), /photo\.png: .*not a text file/);
  assert.equal(await page.inputValue("#circuit"), "tank");
});

test("a deck too long for an address is edited by the page, and survives a reload", async ({ open }) => {
  const [page, deck] = [await open(), longDeck(20_000)];
  await drop(page, { "long.cir": deck });
  assert.equal(await settled(page), "ready");
  assert.equal((await page.inputValue("#netlist")).split("\n").length, 2000);
  await page.click("#page-on");
  assert.match(await page.textContent("#page-lines"), /2001–4000 of 60005/);
  await page.focus("#netlist");
  await page.$eval("#netlist", (box) => box.setSelectionRange(0, 0));
  await page.keyboard.type("* note\n");
  await page.locator("#netlist").blur();

  await page.reload();
  assert.equal(await settled(page), "ready");
  const lines = deck.split("\n").toSpliced(2000, 0, "* note");
  assert((await exported(page, "The circuit", "Netlist")) === lines.join("\n"));

  const elsewhere = await open(new URL(page.url()).hash);
  assert.match(await elsewhere.textContent("#message"), /not stored in this browser/);
});

test("a long paste goes into the deck whole", async ({ open }) => {
  const [page, deck] = [await open(), longDeck(3000)];
  await page.click("#edit");
  await page.evaluate((text) => navigator.clipboard.writeText(text), deck);
  await page.focus("#netlist");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.press("ControlOrMeta+v");
  await page.waitForSelector("#pager:visible");
  assert.equal(await settled(page), "ready");
  assert((await exported(page, "The circuit", "Netlist")) === deck);
});

test("markup in a deck stays text, in the page and in every export", async ({ open }) => {
  const page = await open();
  const title = '<img src=x onerror="window.hacked=1"><script>window.hacked=1</script>';
  const deck = RC_STEP.replace("RC step", title).replaceAll("out", "<b>&lt</b>").replace("R1", "R<i>");
  assert.equal(await write(page, deck), "ready");
  await page.click("#edit");
  await page.click("text=Probes and stop time");
  await page.click("text=Element values");
  assert((await page.textContent("#look-for")).includes(title));
  assert.match(await page.textContent(".chips"), /v\(<b>&lt<\/b>\)/);

  const svg = await exported(page, "Waveforms", "SVG");
  const parsed = await page.evaluate((svg) => {
    const { documentElement: root } = new DOMParser().parseFromString(svg, "image/svg+xml");
    return { strays: root.querySelectorAll("b, img, script, parsererror").length, text: root.textContent };
  }, svg);
  assert.equal(parsed.strays, 0);
  assert(parsed.text.includes("<b>&lt</b>"));

  assert.equal(await write(page, deck.replace("1k", "<u>1k</u>")), "error");
  assert.match(await page.textContent(".verdict"), /<u>1k<\/u>/);
  await follow(page, `#v=1&circuit=${encodeURIComponent("<img src=x>")}`);
  assert.match(await page.textContent("#message"), /<img src=x>/);
  assert.equal(await page.locator("body :is(img, u), :is(.sidebar, .plot-legend) b").count(), 0);
  assert.equal(await page.evaluate(() => window.hacked), undefined);
});

test("the pin shows its state on plots that are kept from the last netlist that ran", async ({ open }) => {
  const page = await open();
  await write(page, RC_STEP);
  assert.equal(await write(page, RC_STEP.replace("1u", "")), "error");
  const pin = page.locator("[data-plot=waveforms] .plot-tools > [data-act=pin]");
  await page.hover("[data-plot=waveforms]");
  await pin.click();
  assert.equal(await pin.getAttribute("aria-pressed"), "true");
});
