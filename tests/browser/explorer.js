// What the explorer's tests read off the page.

import assert from "node:assert/strict";
import { columnsOf, exported, settled } from "./harness.js";

/** @typedef {import("playwright-core").Page} Page */

/** A deck whose answer is known: `v(out)` is 1 − exp(−t / 1 ms). */
export const RC_STEP = "RC step\nV1 in 0 1\nR1 in out 1k\nC1 out 0 1u\n.tran 50u 5m UIC\n.print tran v(out)\n.end\n";

/** The keys of the address. */
export function keysOf(/** @type {Page} */ page) {
  return page.evaluate(() => Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
}

/** Waits until the address has these values, where `undefined` means absent. */
export function addressHas(/** @type {Page} */ page, /** @type {Record<string, string | undefined>} */ keys) {
  return page.waitForFunction(
    (keys) => keys.every(([key, value]) => new URLSearchParams(location.hash.slice(1)).get(key) === (value ?? null)),
    Object.entries(keys),
  );
}

/** The pixels of each plot in sight, by its name. */
export function pictures(/** @type {Page} */ page) {
  return page.evaluate(() => {
    const figures = [...document.querySelectorAll(".figure:not([hidden])")];
    const pixels = (figure) => figure.querySelector("canvas.plot-picture").toDataURL();
    return Object.fromEntries(figures.map((figure) => [figure.dataset.plot, pixels(figure)]));
  });
}

/** The names of the plots that differ between two results of {@link pictures}. */
export function repainted(/** @type {Record<string, string>} */ before, /** @type {Record<string, string>} */ after) {
  return Object.keys(after).filter((name) => before[name] !== after[name]);
}

/** The method's waveforms, from the exported CSV: `at(probe, time)` for a time that has a row. */
export async function waveforms(/** @type {Page} */ page) {
  const columns = columnsOf(await exported(page, "Waveforms", "CSV"));
  const [times] = columns.values();
  const headings = [...columns.keys()];
  const method = (await page.inputValue(".methods :checked")).replace("-", " ");
  const column = (/** @type {string} */ probe) => {
    const heading = headings.find((it) => it.toLowerCase().startsWith(`${probe} ${method}`));
    assert(heading, `no column for ${probe} in ${headings}`);
    return columns.get(heading);
  };
  const at = (/** @type {string} */ probe, /** @type {number} */ time) => {
    const row = times.findIndex((it) => Math.abs(it - time) <= 1e-12 * times.at(-1));
    assert(row >= 0, `no row for t = ${time}`);
    return column(probe)[row];
  };
  return { times, headings, column, at };
}

/** Fails unless the page shows {@link RC_STEP} with this time constant. */
export async function assertCharges(/** @type {Page} */ page, /** @type {number} */ timeConstant) {
  const { times, column } = await waveforms(page);
  const errors = column("v(out)").map((value, row) => Math.abs(value - (1 - Math.exp(-times[row] / timeConstant))));
  assert(times.length > 50 && Math.max(...errors) < 1e-5, `off by ${Math.max(...errors)}`);
}

/** Replaces the editor's text, and waits for the outcome. */
export async function write(/** @type {Page} */ page, /** @type {string} */ text) {
  if (await page.isHidden("#netlist")) await page.click("#edit");
  await page.fill("#netlist", text);
  return settled(page);
}

/** Drops files on the page, given their contents by name. Tells whether the page kept the browser from opening them. */
export async function drop(/** @type {Page} */ page, /** @type {Record<string, string | Buffer>} */ files) {
  const encoded = Object.entries(files).map(([name, content]) => [name, Buffer.from(content).toString("base64")]);
  return page.evaluate((encoded) => {
    const dataTransfer = new DataTransfer();
    for (const [name, base64] of encoded) {
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name));
    }
    return !document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, encoded);
}

/** A resistive ladder of this many sections, with values that do not compress away. */
export function longDeck(/** @type {number} */ sections) {
  const cards = ["Long ladder", "I1 0 n0 PWL(0 0 1n 1m)"];
  for (let k = 0; k < sections; k++) {
    const spread = (1 + ((k * 7919) % 10007) / 10007).toFixed(6);
    cards.push(`R${k} n${k} n${k + 1} ${spread}`, `Rg${k} n${k} 0 ${spread}k`, `C${k} n${k} 0 ${spread}p`);
  }
  return [...cards, ".tran 0.1n 5n", ".print tran v(n0)", ""].join("\n");
}
