// The programs that we measure ourselves against. scripts/bench installs them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MESH, ibmGrid, meshReference } from "./decks.js";
import {
  largestDifference,
  medianRun,
  parseCsv,
  run,
  scratchFile,
  waveformError,
} from "./measure.js";

/** The largest round step limit with which ngspice reaches an error of 1e-6 on the mesh. */
export const ACCURATE_CARD = ".tran 10p 10n 0 0.4p";
export const DEFAULT_CARD = ".tran 10p 10n";

const peers = () => process.env.ARNOLDI_PEERS ?? "";

/**
 * The mesh for SPICE, which is told to store only the probes, as we do.
 * @param {string} card
 */
function spiceDeck(card) {
  return readFileSync(MESH, "utf8").replace(/^\.tran .*/m, card).replace(".print tran", ".save");
}

/**
 * @param {{ name: string, values: number[] }[]} vectors time first
 */
function meshError([time, ...probes]) {
  const columns = new Map(probes.map(({ name, values }) => [name, values]));
  return waveformError({ times: time.values, columns }, meshReference());
}

/**
 * Reads SPICE's binary raw format.
 * @param {Buffer} raw
 */
function parseRaw(raw) {
  const start = raw.indexOf("Binary:\n") + "Binary:\n".length;
  const names = [...raw.toString("latin1", 0, start).matchAll(/^\t\d+\t(\S+)/gm)];
  const length = (raw.length - start) / 8 / names.length;
  return names.map(([, name], k) => ({
    name,
    values: Array.from({ length }, (_, row) => raw.readDoubleLE(start + 8 * (row * names.length + k))),
  }));
}

export function ngspiceVersion() {
  return /ngspice-(\S+)/.exec(run("ngspice", ["--version"]).stdout.toString())?.[1];
}

/** @param {string} card */
export async function ngspice(card) {
  const deck = scratchFile("spice.cir", spiceDeck(card));
  const raw = scratchFile("spice.raw", "");
  const { seconds } = await medianRun(5, () => run("ngspice", ["-n", "-b", "-r", raw, deck]));
  return { seconds, error: meshError(parseRaw(readFileSync(raw))) };
}

/** ngspice as WebAssembly. Loading and starting it are not counted. */
export async function eecircuit() {
  const module = join(peers(), "node_modules/eecircuit-engine/dist/eecircuit-engine.mjs");
  const { Simulation } = await import(pathToFileURL(module).href);
  const simulation = new Simulation();
  await simulation.start();
  return medianRun(3, async () => {
    simulation.setNetList(spiceDeck(ACCURATE_CARD));
    const start = performance.now();
    const { data } = await simulation.runSim();
    return { seconds: (performance.now() - start) / 1000, error: meshError(data) };
  });
}

/** The trapezoidal rule on SciPy's SuperLU. Its error is in volts. */
export async function superLu() {
  const { path, published } = ibmGrid();
  const python = process.env.ARNOLDI_PYTHON ?? "python3";
  const { seconds, stdout } = await medianRun(3, () => run(python, ["benches/superlu.py", path]));
  return { seconds, error: largestDifference(parseCsv(stdout), published) };
}
