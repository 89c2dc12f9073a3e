// The steps that the tests of exercises and chains share.

/** @typedef {import("playwright-core").Page} Page */

export const button = (/** @type {Page} */ page, /** @type {string} */ name) => page.getByRole("button", { name, exact: true });

/** The fragment of the link in a box. */
export const hashIn = async (/** @type {Page} */ page, /** @type {string} */ box) => new URL(await page.inputValue(box)).hash;

/** Waits for the mark: "true" or "false". */
export async function outcome(/** @type {Page} */ page) {
  return (await page.waitForSelector("body[data-solved]")).getAttribute("data-solved");
}

export async function check(/** @type {Page} */ page) {
  await button(page, "Check").click();
  return outcome(page);
}

export async function openForm(/** @type {Page} */ page, action = "Make an exercise or a talk…") {
  await page.click("#share");
  await button(page, action).click();
}

export async function addGoal(/** @type {Page} */ page, /** @type {string} */ quantity, /** @type {string} */ relation, /** @type {string} */ limit) {
  await button(page, "Add a goal").click();
  const row = page.getByRole("group", { name: "Goal", exact: true }).last();
  await row.getByLabel("Quantity").selectOption({ label: quantity });
  await row.getByLabel("Relation").selectOption({ label: relation });
  await row.getByLabel("Limit").fill(limit);
}
