// The rows that run in Chromium. They read the page's entries in the performance timeline.
//
// A slider's first paint runs from an input event until every plot in sight shows that input or a
// later one, perhaps coarsely. Its complete picture runs from a click until those plots are final.
// A slider reports the median of three drags, each in a new browser.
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
/** A slider is also set to this many places along its length, one at a time. */
const STOPS = 16;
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
 * Drags a slider's thumb over its whole length and back, with one move of the mouse a frame; then
 * clicks along it, waiting each time until every plot in sight is final.
 * @param {Page} page
 * @param {string} id
 */
async function sweep(page, id) {
  const box = await page.locator(`#${id}`).boundingBox();
  if (!box) throw new Error(`the slider ${id} is hidden`);
  /** @param {number} fraction @returns {[number, number]} */
  const along = (fraction) => [box.x + (0.01 + 0.98 * fraction) * box.width, box.y + box.height / 2];
  const frames = settings.quick ? 60 : 240;
  await page.mouse.move(...along(0.5));
  await restartTimeline(page);
  await page.mouse.down();
  for (let frame = 1; frame <= frames; frame += 1) {
    const fraction = 0.5 + Math.asin(Math.sin((2 * Math.PI * frame) / frames)) / Math.PI;
    await Promise.all([page.mouse.move(...along(fraction)), sleep(FRAME_MS)]);
  }
  await page.mouse.up();
  await expectReady(page);
  const [updates, task] = [await entries(page, "update"), await longestTask(page)];
  if (updates.length === 0) throw new Error(`dragging ${id} changed nothing: ${page.url()}`);

  await restartTimeline(page);
  for (let stop = 0; stop < STOPS; stop += 1) {
    await page.mouse.click(...along((stop + 0.5) / STOPS));
    await expectReady(page);
  }
  const completions = (await entries(page, "complete")).map((entry) => entry.seconds);
  const times = updates.map((update) => update.seconds);
  return {
    id,
    seconds: quantile(times, 0.95),
    median: quantile(times, 0.5),
    complete: [0.5, 1].map((fraction) => quantile(completions, fraction)),
    task,
  };
}

/** What is dragged: a name, the link's keys, the sliders and the target in seconds. */
const DRAGS = /** @type {const} */ ([
  ["`tank`", "circuit=tank", ["gamma", "h", "m"], 0.025],
  ["`supply`", "circuit=supply", ["gamma", "h", "m"], 0.025],
  ["`mesh507`", "circuit=mesh507", ["gamma", "h", "m", "step"], 0.04],
  ["`mesh507` with the errors of modes", "circuit=mesh507&background=error", ["step"], 0.04],
  ["`mesh507` with the ranges", "circuit=mesh507&background=ranges", ["step"], 0.04],
]);

export async function sliders() {
  const lines = [];
  /** @type {number[]} */
  const tasks = [];
  for (const [name, keys, ids, limit] of DRAGS) {
    /** @type {Awaited<ReturnType<typeof sweep>>[]} */
    const drags = [];
    for (const id of ids) {
      const drag = async () => {
        const result = await visit(`#v=1&${keys}`, (page) => sweep(page, id));
        tasks.push(result.task);
        return result;
      };
      drags.push(await medianRun(3, drag));
    }
    /** @param {(drag: (typeof drags)[number]) => number[]} times */
    const listed = (times) => drags.map((drag) => `${drag.id} ${times(drag).map(duration).join(" / ")}`).join(", ");
    const worst = Math.max(...drags.map((drag) => drag.seconds));
    lines.push(
      {
        ...atMost(`${name}, slider to first paint, median / 95th percentile`, worst, limit, duration),
        measured: listed((drag) => [drag.median, drag.seconds]),
      },
      { work: `${name}, slider to complete picture, median / worst`, measured: listed((drag) => drag.complete) },
    );
  }
  const longest = Math.max(...tasks);
  return [...lines, atMost("The longest task while dragging", longest, LONG_TASK_SECONDS, taskLength)];
}

/**
 * The times to a tab's first map and to its last.
 * @param {string} keys
 * @param {string} tab
 */
function mapTimes(keys, tab) {
  return medianRun(3, () =>
    visit(`#v=1&${keys}`, async (page) => {
      const start = await restartTimeline(page);
      await follow(page, `#v=1&${keys}&tab=${tab}`);
      return {
        first: (await firstEntry(page, "maps-first")).end - start,
        seconds: (await firstEntry(page, "maps-complete")).end - start,
      };
    }),
  );
}

export async function maps() {
  const errors = await mapTimes("circuit=mesh507", "error-maps");
  const tank = await mapTimes("method=plain", "stability");
  const mesh = await mapTimes("circuit=mesh507&method=regularized", "stability");
  const response = await mapTimes("circuit=mesh507", "frequency");
  return [
    atMost("Nine error maps of `mesh507`, first picture", errors.first, 1, duration),
    atMost("Nine error maps of `mesh507`, complete", errors.seconds, 5, duration),
    atMost("Stability map of `tank`, plain, complete", tank.seconds, 1, duration),
    atMost("Stability map of `mesh507`, regularized, first picture", mesh.first, 1, duration),
    { work: "Stability map of `mesh507`, regularized, complete", measured: duration(mesh.seconds) },
    atMost("200 frequencies of `mesh507`, drawn", response.seconds, 0.3, duration),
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
    atMost("First load, gzipped", bytes, 800e3, size),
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
