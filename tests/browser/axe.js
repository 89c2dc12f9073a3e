// WCAG 2.1 AA, as far as axe-core can tell.

import assert from "node:assert/strict";
import axe from "axe-core";

export async function assertAccessible(/** @type {import("playwright-core").Page} */ page, /** @type {string} */ view) {
  await page.evaluate(axe.source);
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
  const { violations, passes } = await page.evaluate((runOnly) => window.axe.run({ runOnly }), runOnly);
  const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${view}: ${id} at ${node.target}`));
  assert.deepEqual(found, []);
  assert(passes.length > 10);
}
