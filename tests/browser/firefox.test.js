// The main flows in Firefox. Playwright drives only a build of its own, so Puppeteer speaks WebDriver BiDi to the system's.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import path from "node:path";
import { after, before, test as nodeTest } from "node:test";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { RC_STEP } from "./explorer.js";
import { DIST, documentedPolicy, findProgram, LAPTOP, PATIENCE_MS, ROOT, serveSite } from "./harness.js";

/** Ubuntu's Firefox is a snap, which has a temporary folder of its own and so cannot see a profile in ours. */
function newProfile() {
  const folder = existsSync("/snap/bin/firefox") ? path.join(homedir(), "snap/firefox/common") : tmpdir();
  mkdirSync(folder, { recursive: true });
  return mkdtempSync(path.join(folder, "arnoldi-profile-"));
}

let site, browser, userDataDir;
before(async () => {
  site = await serveSite();
  const executablePath = process.env.FIREFOX || findProgram("firefox-esr") || findProgram("firefox");
  assert(executablePath, "Firefox is missing: run scripts/test, or set FIREFOX");
  userDataDir = newProfile();
  browser = await puppeteer.launch({ browser: "firefox", executablePath, userDataDir, defaultViewport: LAPTOP.viewport, timeout: PATIENCE_MS });
});
after(async () => {
  site?.close();
  await browser?.close();
  if (userDataDir) rmSync(userDataDir, { recursive: true, force: true, maxRetries: 5 });
});

/** Its body gets a function that opens an address in a fresh context. An error fails it, unless `expected` matches. */
function test(name, body, expected = /^$/) {
  nodeTest(`Firefox: ${name}`, async () => {
    const [contexts, faults] = [[], []];
    const open = async (address) => {
      contexts.push(await browser.createBrowserContext());
      const page = await contexts.at(-1).newPage();
      page.setDefaultTimeout(PATIENCE_MS);
      page.on("pageerror", (error) => faults.push(String(error)));
      await page.goto(new URL(address, site.url).href);
      return page;
    };
    try {
      await body(open);
    } finally {
      for (const name in site.headers) delete site.headers[name];
      for (const context of contexts) await context.close();
    }
    assert.deepEqual(faults.filter((fault) => !expected.test(fault)), []);
  });
}

const until = (page, test, ...values) => page.waitForFunction(test, { polling: 50 }, ...values);
const read = (page, selector, property = "textContent") => page.$eval(selector, (it, property) => it[property], property);
const picture = (page) => page.$eval("main:not([hidden]) canvas.plot-picture", (canvas) => canvas.toDataURL());
const click = async (page, text) => (await page.waitForSelector(`::-p-xpath(//button[normalize-space()="${text}"])`)).click();
const addressHas = (page, text) => until(page, (text) => location.hash.includes(text), text);

async function ready(page) {
  await until(page, () => document.body.dataset.state !== "busy");
  assert.equal(await page.evaluate(() => document.body.dataset.state), "ready");
  return page;
}

async function press(page, selector, key) {
  await page.focus(selector);
  await page.keyboard.press(key);
  await ready(page);
}

async function outcome(page) {
  return (await until(page, () => document.body.dataset.solved)).jsonValue();
}

test("a slider moves the plots and the address, and Back undoes it", async (open) => {
  const page = await ready(await open("#v=1&circuit=ladder"));
  const [before, verdict] = [await picture(page), await read(page, ".verdict")];
  await press(page, "#m", "Home");
  await addressHas(page, "&m=1");
  assert.notEqual(await picture(page), before);
  assert.notEqual(await read(page, ".verdict"), verdict);
  await page.evaluate(() => history.back());
  await until(page, () => document.querySelector("#m").value === "5");
  assert.equal(await read(await ready(page), ".verdict"), verdict);
  for (const tab of await page.$$("[role=tab]")) {
    await tab.click();
    await ready(page);
  }
});

test("a pasted netlist runs, and its link opens elsewhere", async (open) => {
  const page = await ready(await open(""));
  await page.click("#edit");
  await page.$eval("#netlist", (box, text) => ((box.value = text), box.dispatchEvent(new InputEvent("input", { bubbles: true }))), RC_STEP);
  await addressHas(page, "netlist=");
  await ready(page);
  await page.click("#share");
  const fresh = await ready(await open(await read(page, "#share-link", "value")));
  // 1 − e⁻⁵.
  assert.match(await read(fresh, '[data-plot="waveforms"] .plot-summary'), /v\(out\) lies between 0 V and 993 mV/);
});

test("an exercise is written, solved and judged afresh", async (open) => {
  const author = await ready(await open("#v=1&circuit=tank&m=1"));
  await author.click("#share");
  await click(author, "Make an exercise or a talk…");
  await author.keyboard.type("<b>Exact</b>");
  await click(author, "Add a goal");
  await until(author, () => document.querySelector("#author-outcome").textContent.includes("miss a goal"));

  const student = await ready(await open(await read(author, "#exercise-link", "value")));
  assert.equal(await read(student, ".slide-title"), "<b>Exact</b>");
  await click(student, "Check");
  assert.equal(await outcome(student), "false");
  await press(student, "#m", "ArrowRight");
  await click(student, "Hand in");
  assert.equal(await outcome(await open(await read(student, "#answer-link", "value"))), "true");
});

test("the single file steps through a talk from disk", async (open) => {
  const page = await ready(await open(pathToFileURL(path.join(DIST, "arnoldi-explorer.html")).href));
  await (await page.$("#picker")).uploadFile(path.join(ROOT, "examples/talk.arnoldi"));
  await page.waitForSelector(".slide-steps");
  for (const [key, place] of [["PageDown", 2], ["ArrowRight", 3], ["PageUp", 2]]) {
    await press(page, ".slide-quote", key);
    assert.equal(await read(page, ".slide-steps span"), `${place} of 4`);
  }
  assert.equal(await page.$eval("main.board .verdict", (it) => it.dataset.tone), "unstable");
});

test("pinned curves stay in a plot that fills the window", async (open) => {
  const page = await ready(await open("#v=1&circuit=ladder"));
  // With no screen, Firefox reports no pointer, which puts these tools in the menu.
  const hasPointer = await page.evaluate(() => matchMedia("(hover: hover)").matches);
  for (const act of ["pin", "fill"]) {
    if (!hasPointer) await press(page, '[data-plot="waveforms"] .plot-axes summary', "Enter");
    await press(page, `[data-plot="waveforms"] ${hasPointer ? ".plot-tools" : ".plot-actions"} > [data-act=${act}]`, "Enter");
  }
  await press(page, "dialog[open] [data-parameter=m] [type=range]", "Home");
  await page.waitForSelector('dialog[open] [aria-label="pinned: m = 5 (now 1)"]');
  assert((await read(page, "dialog[open] .plot-surface", "clientWidth")) > 1300);
  await page.keyboard.press("Escape");
  await until(page, () => location.hash.endsWith("&m=1&pin=m=5"));
});

test("a lesson's figure runs", async (open) => {
  const page = await open("#v=1&lesson=energy");
  await (await page.waitForSelector("[data-figure]")).scrollIntoView();
  await page.waitForSelector('[data-figure][data-state="ready"]');
});

test("an embed runs in a sandboxed frame under the documented policy", async (open) => {
  site.headers["content-security-policy"] = await documentedPolicy();
  const source = `${site.url}#v=1&circuit=ladder&embed=waveforms,m,verdict`;
  site.pages["course.html"] = `<!doctype html><iframe sandbox="allow-scripts" src="${source}" width="720" height="500"></iframe>`;
  const host = await open("course.html");
  // The frame goes on to the single file, which ends any wait that began before.
  const verdict = () => host.frames()[1]?.evaluate(() => document.querySelector(".verdict")?.textContent).catch(() => "");
  for (const deadline = Date.now() + PATIENCE_MS; !/after 30 steps/.test(await verdict()); ) {
    assert(Date.now() < deadline, "the frame never ran");
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}, /Cross-Origin Request Blocked/);

test("with workers blocked the page computes for itself", async (open) => {
  const expected = await read(await ready(await open("#v=1&circuit=ladder")), ".verdict");
  site.headers["content-security-policy"] = "worker-src 'none'";
  const page = await ready(await open("#v=1&circuit=ladder"));
  assert.equal(await page.evaluate(() => document.body.dataset.workers), "blocked");
  assert.equal(await read(page, ".verdict"), expected);
}, /worker-src/);
