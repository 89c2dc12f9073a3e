// The scripts that install tools, against a mirror in a temporary folder.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

function shell(command, env = {}) {
  const script = `set -euo pipefail; . scripts/lib/setup.sh; . scripts/lib/tools.sh; ${command}`;
  return spawnSync("bash", ["-c", script, "scripts/test"], { cwd: ROOT, env: { ...process.env, ...env }, encoding: "utf8" });
}

/** Downloads a tool that leaves a mark when it is run. `publish` makes the text of the sum's file. */
function download(context, publish) {
  const folder = mkdtempSync(path.join(tmpdir(), "arnoldi-mirror-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const at = (name) => path.join(folder, name);
  writeFileSync(at("tool"), `#!/bin/sh\ntouch '${at("ran")}'\necho tool 1.0\n`, { mode: 0o755 });
  execFileSync("tar", ["-czf", "tool.tar.gz", "tool"], { cwd: folder });
  const text = publish(createHash("sha256").update(readFileSync(at("tool.tar.gz"))).digest("hex"));
  if (text) writeFileSync(at("tool.tar.gz.sha256"), text);
  const env = { XDG_CACHE_HOME: at("cache"), ARNOLDI_RELEASES: pathToFileURL(folder).href };
  const { status, stderr } = shell("download_tool tool 1.0 tool.tar.gz .sha256", env);
  return { stderr, outcome: [status === 0, existsSync(at("ran")), existsSync(at("cache/arnoldi-explorer/bin/tool"))] };
}

test("a download that matches its published sum is installed", (context) => {
  for (const publish of [(sum) => `${sum}\n`, (sum) => `${sum}  release/tool.tar.gz\n`]) {
    assert.deepEqual(download(context, publish).outcome, [true, true, true]);
  }
});

test("a download with a wrong sum, or none, is never run", (context) => {
  for (const publish of [() => "0".repeat(64), () => undefined]) {
    const { outcome, stderr } = download(context, publish);
    assert.deepEqual(outcome, [false, false, false]);
    assert.match(stderr, /SHA-256/);
  }
});

test("Node.js must be recent enough for the test runner's flags", () => {
  const isAccepted = (version) => shell(`is_at_least ${version} $NODE_LEAST`).status === 0;
  assert.deepEqual(["18.20.4", "20.9.0", "20.10.0", "22.2.0"].map(isAccepted), [false, false, true, true]);
});

test("only one package has a program, as `cargo install --git` demands", () => {
  const hasProgram = (manifest) => {
    const flags = ["metadata", "--no-deps", "--format-version=1", "--offline", `--manifest-path=${manifest}`];
    const [{ targets }] = JSON.parse(execFileSync("cargo", flags, { cwd: ROOT, encoding: "utf8" })).packages;
    return targets.some((target) => target.kind.includes("bin"));
  };
  assert.deepEqual(["Cargo.toml", "scripts/bindgen/Cargo.toml"].filter(hasProgram), ["Cargo.toml"]);
});
