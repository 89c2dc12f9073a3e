// What a reader types, pastes, drops or clicks is taken as it was meant, or refused with the reason.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { addressHas, assertCharges, drop, keysOf, longDeck, RC_STEP, write } from "./explorer.js";
import { browserTests, downloaded, enter, exported, settled } from "./harness.js";

const test = browserTests();
const netlist = (page) => exported(page, "The circuit", "Netlist");
const clickPart = (page, name) => page.locator(".circuit-drawing").getByRole("button", { name }).press("Enter");

async function openDeck(open, deck) {
  const page = await open();
  await write(page, deck);
  await page.click("#edit");
  return page;
}

async function saved(page, name) {
  await page.click("#export");
  const file = await downloaded(page, () => page.locator("#export-dialog").getByRole("button", { name, exact: true }).click());
  await page.keyboard.press("Escape");
  return file;
}

test("a part's box gives the notices of a netlist", async ({ open }) => {
  const page = await openDeck(open, RC_STEP);
  for (const [part, label, text, value, notice] of [
    ["R1", "R1 (Ω)", "2 MΩ", "2m", /M is milli/],
    ["C1", "C1 (F)", "1F", "1f", /F is femto/],
  ]) {
    await clickPart(page, part);
    await enter(page, `Value of ${label}, typed`, text);
    assert.equal(await page.inputValue(".element .field"), value);
    assert.match(await page.textContent(".element .problem"), notice);
    assert.match(await page.textContent("#diagnostics"), notice);
  }
});

test("a frequency axis says that M is milli", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder&tab=frequency");
  const plot = page.locator('[data-plot="frequency"]');
  await plot.locator(".plot-axes summary").click();
  await plot.locator('[data-row="0"][data-end="from"]').fill("1 MHz");
  await page.keyboard.press("Enter");
  assert.match(await plot.locator(".plot-complaint").textContent(), /M is milli/);
});

test("a refused value leaves its box with the circuit or the part", async ({ open }) => {
  const page = await openDeck(open, RC_STEP.replace(".tran", "R2 out 0 1k\n.tran"));
  await clickPart(page, "R1");
  await enter(page, "Value of R1 (Ω), typed", "4,7k");
  await clickPart(page, "R2");
  assert.equal(await page.inputValue(".element .field"), "1k");

  await page.selectOption("#circuit", "ladder");
  const m = await page.inputValue('[data-parameter="m"] .field');
  await page.selectOption("#circuit", "tank");
  await enter(page, "Krylov dimension m, typed", m);
  await enter(page, "Krylov dimension m, typed", "0");
  await page.selectOption("#circuit", "ladder");
  assert.equal(await page.inputValue('[data-parameter="m"] .field'), m);
  assert.equal(await page.textContent('[data-parameter="m"] .problem'), "");
});

test("a click on the drawing opens the value that is drawn, or says why there is none", async ({ open }) => {
  const cards = "V1 a 0 PULSE(-1 1 1m)\nL1 a b 1m Rser=2\nR1 b 0 9\nI1 0 b AC 1\nB1 0 b I=time\n";
  const page = await openDeck(open, `Parts\n${cards}.tran 5m\n`);
  for (const [part, label, text] of [["Rser", "L1 rser (Ω)", "3"], ["V1 −1 V to 1 V", "V1 (V)", "0.5"], ["I1", "I1 ac (A)", "4"]]) {
    await clickPart(page, part);
    await enter(page, `Value of ${label}, typed`, text);
  }
  assert.match(await netlist(page), /PULSE\(-1 0.5 1m\)\nL1 a b 1m Rser=3\n.*\nI1 0 b AC 4\n/);
  await clickPart(page, "B1");
  assert.match(await page.innerText("#elements"), /B1 has no single number/);
});

test("a faulty sweep gets a message when it is the only analysis", async ({ open }) => {
  const page = await openDeck(open, "RC\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1u\n.ac dec 10 0 1k\n");
  assert.match(await page.textContent("#diagnostics"), /line 5.*start above 0/);
});

test("in a deck of several pages, all means the whole deck", async ({ open }) => {
  const [page, deck] = [await open(), longDeck(1700).replace("\n", "\n.error\n")];
  await drop(page, { "long.cir": deck });
  await page.click("#page-on");
  await page.press("#netlist", "ControlOrMeta+a");
  await page.keyboard.press("ControlOrMeta+c");
  assert((await page.evaluate(() => navigator.clipboard.readText())) === deck);
  await page.evaluate((text) => navigator.clipboard.writeText(text), RC_STEP);
  await page.keyboard.press("ControlOrMeta+v");
  await page.keyboard.press("ControlOrMeta+z");
  assert.equal(await settled(page), "ready");
  assert.equal(await netlist(page), RC_STEP);
  await page.selectOption("#circuit", { label: "Long ladder" });
  assert((await netlist(page)) === deck);
});

test("a saved archive opens again, and the matrices have another name", async ({ open }) => {
  const page = await open();
  await drop(page, { "rc.cir": RC_STEP.replace("R1 in out 1k", ".include models/r.lib"), "r.lib": "R1 in out 2k\n" });
  await settled(page);
  const [own, matrices] = [await saved(page, "Netlist"), await saved(page, "Matrices")];
  assert.deepEqual([own.name, matrices.name], ["circuit.zip", "circuit-matrices.zip"]);

  const deflate = `import io, sys, zipfile
old, packed = zipfile.ZipFile(io.BytesIO(sys.stdin.buffer.read())), io.BytesIO()
with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
    for name in old.namelist(): new.writestr("week 1/" + name, old.read(name))
sys.stdout.buffer.write(packed.getvalue())`;
  for (const bytes of [own.bytes, execFileSync("python3", ["-c", deflate], { input: own.bytes })]) {
    const fresh = await open();
    await drop(fresh, { [own.name]: bytes });
    await settled(fresh);
    await assertCharges(fresh, 2e-3);
  }
});

test("a file dropped on a lesson or a slide opens, and Back returns", async ({ open }) => {
  for (const [key, value] of [["lesson", "index"], ["title", "Talk"]]) {
    const page = await open(`#v=1&${key}=${value}`);
    for (const file of [{ "a.arnoldi": "Arnoldi Explorer scenario\n#v=1&circuit=ladder&m=3\n" }, { "rc.cir": RC_STEP }]) {
      assert(await drop(page, file), "the browser would leave the page");
      await addressHas(page, { [key]: undefined });
      await settled(page);
      assert.match(await netlist(page), "rc.cir" in file ? /^RC step/ : /Iin 0 a/);
      await page.goBack();
      await addressHas(page, { [key]: value });
    }
  }
});

test("a new circuit drops the last one's tab, hidden curves, messages, stop time and probes", async ({ open }) => {
  const page = await open();
  await drop(page, { "rc.cir": RC_STEP, "notes.txt": "Notes" });
  await settled(page);
  await page.click("text=Probes and stop time");
  await enter(page, "Stop time", "1m");
  await enter(page, "Add a probe", "i(c1)");
  await page.locator('[data-plot="waveforms"] .plot-legend button').first().click();
  await page.click("#tab-spectrum");
  assert(await page.isVisible("#message"));
  await write(page, RC_STEP.replace("RC", "RL").replace("C1 out 0 1u", "L1 out 0 1"));
  await addressHas(page, { tab: undefined });
  const { hide, stop, probes } = await keysOf(page);
  assert.deepEqual([hide, stop, probes], [undefined, undefined, undefined]);
  assert(await page.isHidden("#message"));
});

test("while a netlist has an error, a plot is saved as the last one's, and the drawing says why it is missing", async ({ open }) => {
  const page = await openDeck(open, RC_STEP);
  await write(page, "Broken\nQ1 a b c npn\n");
  await page.click("#export");
  await page.locator("#export-dialog").getByRole("checkbox").check();
  await page.keyboard.press("Escape");
  const svg = await exported(page, "Waveforms", "SVG");
  assert.match(svg, /RC step/);
  const linked = await open(/#v=1[\w&;=.-]+/.exec(svg)[0].replaceAll("&amp;", "&"));
  assert.equal(await netlist(linked), RC_STEP);

  await page.reload();
  assert.equal(await settled(page), "error");
  assert.match(await page.textContent(".circuit-words"), /once its netlist is corrected/);
  await page.click("#export");
  assert(await page.locator("#export-dialog").getByRole("button", { name: "SVG" }).first().isDisabled());
});

test("a schematic is saved in an encoding that LTspice reads", async ({ open }) => {
  const page = await open();
  for (const [value, encoding] of [["1µ", "latin1"], ["1µΩ", "utf16le"]]) {
    const text = `Version 4\nSHEET 1 880 680\nFLAG 16 16 a\nFLAG 16 96 0\nSYMBOL res 0 0 R0\nSYMATTR InstName R1\nSYMATTR Value ${value}\n`;
    await drop(page, { "r.asc": text });
    await settled(page);
    assert.deepEqual((await saved(page, "LTspice schematic")).bytes, Buffer.from(text, encoding));
  }
});
