// The rows that run in Chromium. They read the page's entries in the performance timeline.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import {
  DIST,
  LAPTOP,
  columnsOf,
  exported,
  follow,
  launchBrowser,
  serveSite,
  settled,
} from "../tests/browser/harness.js";
import { MESH, MESH_ERROR, ibmGrid, meshReference } from "./decks.js";
import { medianRun, quantile, settings, waveformError } from "./measure.js";
import { nativeMesh, solverAlone } from "./native.js";
import { eecircuit } from "./peers.js";
import { atMost, duration, faster, ratio, size } from "./report.js";

/** @typedef {import("playwright-core").Page} Page */

const FRAME_MS = 1000 / 60;
/** A drag swings this share of the slider's length to either side of the default. */
const DRAG_REACH = 0.12;
/** The browser reports a task only if it is longer than this. */
const LONG_TASK_SECONDS = 0.05;
const PATIENCE_MS = 300_000;

/**
 * Opens a link in a new browser with an empty cache, and hands over the page once it has settled.
 * @template T
 * @param {string} fragment
 * @param {(page: Page, requested: string[]) => Promise<T>} use
 */
async function visit(fragment, use) {
  const site = await serveSite();
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage(LAPTOP);
    page.setDefaultTimeout(PATIENCE_MS);
    /** @type {string[]} */
    const requested = [];
    page.on("request", (request) => requested.push(request.url()));
    await page.addInitScript(() => {
      new PerformanceObserver((list) => {
        for (const { startTime: start, duration } of list.getEntries()) {
          performance.measure("long-task", { start, duration });
        }
      }).observe({ type: "longtask" });
    });
    await page.goto(site.url + fragment);
    await expectReady(page);
    return await use(page, requested);
  } finally {
    await browser.close();
    site.close();
  }
}

/** @param {Page} page */
async function expectReady(page) {
  if ((await settled(page)) !== "ready") throw new Error(`the page reports an error: ${page.url()}`);
}

/**
 * Empties the timeline, and returns the page's time in seconds.
 * @param {Page} page
 */
function restartTimeline(page) {
  return page.evaluate(() => {
    performance.clearMarks();
    performance.clearMeasures();
    return performance.now() / 1000;
  });
}

/**
 * The timeline's entries of one name, in seconds.
 * @param {Page} page
 * @param {string} name
 */
function entries(page, name) {
  return page.evaluate(
    (name) =>
      performance.getEntriesByName(name).map((entry) => ({
        seconds: entry.duration / 1000,
        end: (entry.startTime + entry.duration) / 1000,
      })),
    name,
  );
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function firstEntry(page, name) {
  await page.waitForFunction((name) => performance.getEntriesByName(name).length > 0, name);
  return (await entries(page, name))[0];
}

/** @param {Page} page */
async function longestTask(page) {
  return Math.max(0, ...(await entries(page, "long-task")).map((task) => task.seconds));
}

/** @param {number} seconds */
const taskLength = (seconds) => (seconds > 0 ? duration(seconds) : "none over 50 ms");

export async function wasm() {
  const ours = await visit("#v=1&circuit=tank", async (page) => {
    const { seconds } = await medianRun(11, async () => {
      // Another circuit in between leaves the worker nothing to reuse.
      await follow(page, "#v=1&circuit=tank");
      await restartTimeline(page);
      await follow(page, `#v=1&circuit=mesh507&adaptive=1&tol=${MESH_ERROR}&probes=deck&stop=deck`);
      return firstEntry(page, "solve");
    });
    const [[, times], ...curves] = columnsOf(await exported(page, "Waveforms", "CSV"));
    const probes = [...meshReference().columns.keys()];
    const columns = new Map(
      probes.map((probe) => [probe, curves.find(([name]) => name.startsWith(`${probe} structured`))?.[1] ?? []]),
    );
    return { seconds, error: waveformError({ times, columns }, meshReference()) };
  });
  const native = await nativeMesh();
  const slowdown = ours.seconds / native.seconds;
  return [
    faster("`mesh507` in Chromium against `eecircuit-engine`", ours, await eecircuit(), {
      speedup: 50,
      error: MESH_ERROR,
    }),
    {
      ...atMost("`mesh507` in Chromium, over our native time", slowdown, 2, ratio),
      measured:
        `${ratio(slowdown)}: ${duration(ours.seconds)} against ${duration(native.seconds)}, ` +
        `of which the solver takes ${duration(solverAlone(MESH).seconds)}`,
    },
  ];
}

/**
 * Swings a slider's thumb to and fro around where it is, with one move of the mouse a frame.
 * @param {Page} page
 * @param {string} id
 */
async function swing(page, id) {
  const slider = page.locator(`#${id}`);
  const box = await slider.boundingBox();
  if (!box) throw new Error(`the slider ${id} is hidden`);
  const [home, notch] = await slider.evaluate((/** @type {HTMLInputElement} */ { value, step, min, max }) =>
    [+value - +min, step === "any" ? 0 : +step || 1].map((length) => length / (+max - +min)),
  );
  // A slider with few notches has to swing further to change at all.
  const reach = Math.max(DRAG_REACH, 1.5 * notch);
  /** @param {number} share */
  const moveTo = (share) =>
    page.mouse.move(box.x + Math.min(Math.max(share, 0.01), 0.99) * box.width, box.y + box.height / 2);

  await moveTo(home);
  await restartTimeline(page);
  await page.mouse.down();
  for (let frame = 1; frame <= (settings.quick ? 60 : 240); frame += 1) {
    await Promise.all([moveTo(home + reach * Math.sin(frame / 9)), sleep(FRAME_MS)]);
  }
  await page.mouse.up();
  await expectReady(page);
  const ready = await page.evaluate(() => performance.now() / 1000);
  const updates = await entries(page, "update");
  if (updates.length === 0) throw new Error(`dragging ${id} changed nothing: ${page.url()}`);
  return {
    id,
    seconds: quantile(updates.map((update) => update.seconds), 0.95),
    sharpening: ready - Math.max(...updates.map((update) => update.end)),
    task: await longestTask(page),
  };
}

export async function sliders() {
  const lines = [];
  /** @type {number[]} */
  const tasks = [];
  for (const [circuit, limit] of Object.entries({ tank: 0.025, mesh507: 0.1 })) {
    const drags = [];
    for (const id of ["gamma", "h", "m"]) {
      const drag = async () => {
        const result = await visit(`#v=1&circuit=${circuit}`, (page) => swing(page, id));
        tasks.push(result.task);
        return result;
      };
      drags.push(await medianRun(5, drag));
    }
    const worst = Math.max(...drags.map((drag) => drag.seconds));
    lines.push({
      ...atMost(`\`${circuit}\`, slider to repaint, 95th percentile`, worst, limit, duration),
      measured: drags.map((drag) => `${drag.id} ${duration(drag.seconds)}`).join(", "),
    });
    if (circuit === "mesh507") {
      const sharpening = Math.max(...drags.map((drag) => drag.sharpening));
      lines.push(atMost("`mesh507`, sharpening after the last repaint", sharpening, 0.5, duration));
    }
  }
  const longest = Math.max(...tasks);
  return [...lines, atMost("The longest task while dragging", longest, LONG_TASK_SECONDS, taskLength)];
}

export async function maps() {
  const { first, seconds } = await medianRun(3, () =>
    visit("#v=1&circuit=mesh507", async (page) => {
      const start = await restartTimeline(page);
      await follow(page, "#v=1&circuit=mesh507&tab=error-maps");
      return {
        first: (await firstEntry(page, "maps-first")).end - start,
        seconds: (await firstEntry(page, "maps-complete")).end - start,
      };
    }),
  );
  return [
    atMost("Nine error maps of `mesh507`, first picture", first, 1, duration),
    atMost("Nine error maps of `mesh507`, complete", seconds, 5, duration),
  ];
}

export async function load() {
  const { seconds, bytes } = await medianRun(5, () =>
    visit("", async (page, requested) => {
      const fetched = requested.filter((url) => url.startsWith("http"));
      const files = new Set(fetched.map((url) => (url.endsWith("/") ? "index.html" : basename(url))));
      const sizes = [...files].map((file) => gzipSync(readFileSync(join(DIST, file))).length);
      return {
        seconds: (await firstEntry(page, "first-plots")).end,
        bytes: sizes.reduce((sum, size) => sum + size),
      };
    }),
  );
  return [
    atMost("First load, gzipped", bytes, 700e3, size),
    atMost("First plots on loopback", seconds, 1, duration),
  ];
}

export async function ibm() {
  const { path } = ibmGrid();
  const { seconds, task } = await medianRun(3, () =>
    visit("", async (page) => {
      const start = await restartTimeline(page);
      await page.setInputFiles("#picker", path);
      const { end } = await firstEntry(page, "solve");
      await expectReady(page);
      return { seconds: end - start, task: await longestTask(page) };
    }),
  );
  return [
    atMost("`ibmpg1t` opened on the page, to waveforms", seconds, 10, duration),
    { work: "`ibmpg1t` opened on the page, longest task", measured: taskLength(task) },
  ];
}
