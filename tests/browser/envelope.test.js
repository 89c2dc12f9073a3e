// What is drawn is the waveform: the canvas, the readout and the exports against closed forms.

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { waveforms } from "./explorer.js";
import { browserTests, exported, follow } from "./harness.js";

const test = browserTests();
const TAU = 2 * Math.PI;
const PLOT = '.figure[data-plot="waveforms"]';
/** The structured method's colour, alone in the picture once the rest is hidden. */
const ALONE = "hide=waveforms:reference,waveforms:trapezoidal,waveforms:steps";

/** A step into R, L and C in series. */
function ringing(stop, period, decay) {
  const omega = TAU / period;
  const cards = `V1 in 0 PWL(0 0 1e-16 1)\nR1 in a ${2e-3 * decay}\nL1 a out 1m\nC1 out 0 ${1e3 / (omega ** 2 + decay ** 2)}`;
  const exact = (t) => 1 - Math.exp(-decay * t) * (Math.cos(omega * t) + (decay / omega) * Math.sin(omega * t));
  return { cards, stop, period, exact };
}

/** A sine into R and C, where `lag` is ωRC. */
function sine(stop, period, lag) {
  const omega = TAU / period;
  const cards = `V1 in 0 SIN(0 1 ${1 / period})\nR1 in out 1k\nC1 out 0 ${lag / omega / 1e3}`;
  const exact = (t) => (Math.sin(omega * t) - lag * Math.cos(omega * t) + lag * Math.exp((-omega * t) / lag)) / (1 + lag ** 2);
  return { cards, stop, period, exact };
}

function pulses(stop, period, duty) {
  const [edge, width] = [1e-3 * period, duty * period];
  const cards = `V1 out 0 PULSE(0 5 0 ${edge} ${edge} ${width} ${period})\nR1 out a 1k\nC1 a 0 1n`;
  const exact = (t) => 5 * Math.max(0, Math.min(1, (t % period) / edge, (2 * edge + width - (t % period)) / edge));
  return { cards, stop, period, exact };
}

/** A case whose period divides the spacing of the 1,000 rows, or nearly does. */
function seeded(seed) {
  let state = 1 + 7919 * seed;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const choose = (choices) => choices[Math.floor(random() * choices.length)];
  const stop = choose([1e-3, 0.02, 0.5]);
  const period = (stop / 1000 / choose([1, 2, 3, 8])) * (1 + choose([0, 1e-3, 0.02]) * (2 * random() - 1));
  return [ringing(stop, period, (1 + 30 * random()) / stop), sine(stop, period, 0.1 + 2 * random()), pulses(stop, period, 0.05 + 0.7 * random())][seed % 3];
}

function linkTo({ cards, stop }, keys = "") {
  const deck = `case\n${cards}\n.tran ${stop}\n.print tran v(out)\n`;
  return `#v=1&netlist=${deflateSync(deck).toString("base64url")}&${keys}`;
}

const rangeOf = (values) => [Math.min(...values), Math.max(...values)];

/** These waveforms have their extremes within two periods of the ends of any time. */
function exactRange({ stop, period, exact }, start, end) {
  const [from, to] = [Math.max(start, 0), Math.min(end, stop)];
  const offsets = Array.from({ length: 201 }, (_, k) => (Math.min(to - from, 2 * period) * k) / 200);
  return rangeOf(offsets.flatMap((offset) => [exact(from + offset), exact(to - offset)]));
}

/** For each column of the top panel in a picture, the first and last row that is blue, as fractions of the panel's height. */
function blueColumns(page, address) {
  return page.evaluate(async (address) => {
    const image = new Image();
    image.src = address;
    await image.decode();
    // An SVG's thin lines are placed for two device pixels to a pixel.
    const [width, height] = [image.width, image.height].map((side) => (address.includes("svg+xml") ? 2 * side : side));
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(image, 0, 0, width, height);
    const { data } = context.getImageData(0, 0, width, height);
    const pixel = (x, y) => data.subarray(4 * (y * width + x), 4 * (y * width + x) + 4);
    const isBlue = ([red, , blue, alpha]) => alpha > 50 && blue - red > 60;
    const count = (length, holds) => Array.from({ length }, (_, k) => k).filter(holds);
    // The panel's lower axis is the first long row of grey, and its left axis rises from that row's start.
    const isAxis = ([red, , blue, alpha]) => alpha > 200 && red < 190 && Math.abs(blue - red) < 30;
    const bottom = count(height, (y) => count(width, (x) => isAxis(pixel(x, y))).length > 0.6 * width)[0];
    const left = count(width, (x) => count(20, (up) => pixel(x, bottom - up)[3] > 200).length === 20)[0];
    const right = count(width, (x) => isAxis(pixel(x, bottom)) && isAxis(pixel(x - 20, bottom)) && pixel(x, bottom)[0] === pixel(left + 3, bottom)[0]).at(-1);
    let top = bottom;
    while (pixel(left, top - 1)[3] > 200) top--;
    return count(right - left, () => true).map((k) => {
      const rows = count(bottom, (y) => y >= top && isBlue(pixel(left + k, y)));
      return [rows.at(-1), rows[0]].map((y) => (bottom - y) / (bottom - top));
    });
  }, address);
}

/** Each column reaches the extremes of its time, and none that are not near it, to a few pixels. */
async function assertDrawn(page, address, example, [from, to], [low, high]) {
  const columns = await blueColumns(page, address);
  assert(columns.length > 200, `only ${columns.length} columns`);
  const [time, slack] = [(k) => from + ((to - from) * k) / columns.length, 0.03 * (high - low)];
  for (let k = 3; k < columns.length - 3; k++) {
    const drawn = rangeOf(columns.slice(k - 2, k + 3).flat()).map((fraction) => low + fraction * (high - low));
    const [exact, near] = [exactRange(example, time(k), time(k + 1)), exactRange(example, time(k - 6), time(k + 7))];
    const covers = drawn[0] <= exact[0] + slack && drawn[1] >= exact[1] - slack;
    const isTight = drawn[0] >= near[0] - slack && drawn[1] <= near[1] + slack;
    assert(covers && isTight, `${drawn} is drawn for ${exact} at ${time(k)} s of\n${example.cards}`);
  }
}

const canvasOf = (page) => page.locator(`${PLOT} canvas.plot-picture`).evaluate((canvas) => canvas.toDataURL());

/** Opens a case on held axes, and returns them. */
async function show(page, example, times, keys = "") {
  const [low, high] = exactRange(example, 0, example.stop);
  const values = [low - 0.2 * (high - low), high + 0.2 * (high - low)];
  await follow(page, linkTo(example, `${ALONE}&zoom=waveforms:${times.join("_")}:${values.join("_")}&${keys}`));
  return [times, values];
}

test("seeded ringing, sines and pulses that keep step with the rows are drawn whole", async ({ open }) => {
  const page = await open();
  for (let seed = 0; seed < 9; seed++) {
    const example = seeded(seed);
    const axes = await show(page, example, [0, example.stop]);
    await assertDrawn(page, await canvasOf(page), example, ...axes);
  }
});

test("so are they under a zoom, and with fixed steps", async ({ open }) => {
  const page = await open();
  for (let seed = 9; seed < 15; seed++) {
    const example = seeded(seed);
    const width = example.stop * [0.5, 0.004][seed % 2];
    const fixed = seed % 3 === 2 ? "" : `adaptive=0&m=2&h=${example.stop / 50}&gamma=${example.stop / 50}`;
    const axes = await show(page, example, [0.1 * width, 1.1 * width], fixed);
    await assertDrawn(page, await canvasOf(page), example, ...axes);
  }
});

test("the readout, the CSV and the SVG have the band too", async ({ open }) => {
  // Its amplitude is 1/√(1 + 0.75²) = 0.8 V.
  const example = sine(1, 1e-3, 0.75);
  const page = await open();
  const axes = await show(page, example, [0, 1]);
  const box = await page.locator(`${PLOT} canvas.plot-picture`).boundingBox();
  await page.mouse.move(box.x + 0.6 * box.width, box.y + 0.3 * box.height);
  assert.match(await page.textContent(`${PLOT} .plot-readout`), /structured−800\smV to 800\smV/);

  const { times, column } = await waveforms(page);
  const [low, high] = rangeOf(column("v(out)").filter((_, row) => times[row] > 0.5 && times[row] < 0.502));
  assert(Math.abs(low + 0.8) < 1e-3 && Math.abs(high - 0.8) < 1e-3, `from ${low} to ${high}`);

  const svg = Buffer.from(await exported(page, "Waveforms", "SVG")).toString("base64");
  await assertDrawn(page, `data:image/svg+xml;base64,${svg}`, example, ...axes);
});

test("the error panel reads no error where the textbook method is still exact", async ({ open }) => {
  const page = await open("#v=1&circuit=supply&method=plain&m=9&zoom=waveforms:19u_21u:auto");
  const box = await page.locator(`${PLOT} canvas.plot-picture`).boundingBox();
  await page.mouse.move(box.x + 0.5 * box.width, box.y + 0.75 * box.height);
  assert.match(await page.textContent(`${PLOT} .plot-readout`), /peak error, plain[\d.]+×10[−⁻]/);
});

test("a CSV with γ in its heading begins with a byte-order mark", async ({ open }) => {
  const page = await open("#v=1&circuit=ladder&against=gamma");
  assert.match(await exported(page, "Error against γ", "CSV"), /^\uFEFF[^\n]*γ/);
  assert.match(await exported(page, "Waveforms", "CSV"), /^time/);
});
