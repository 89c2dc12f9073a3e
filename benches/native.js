// The rows that run the command line.
//
// A time covers the whole process, up to its last row of output. CPU time counts every thread, and
// memory is the peak resident size.
import { join } from "node:path";
import { MESH, MESH_ERROR, ibmGrid, meshReference, squareMesh } from "./decks.js";
import { line, netlist, plane, reference } from "./low-loss.js";
import {
  largestDifference,
  medianRun,
  once,
  parseCsv,
  run,
  runWithUsage,
  waveformError,
} from "./measure.js";
import * as peers from "./peers.js";
import { atMost, duration, faster, ratio, size } from "./report.js";

const RELEASE = join(process.env.CARGO_TARGET_DIR ?? "target", "release");
const PROGRAM = join(RELEASE, "arnoldi-explorer");

/**
 * @param {number} count
 * @param {string[]} flags
 */
async function runMesh(count, flags) {
  const { seconds, stdout } = await medianRun(count, () => run(PROGRAM, ["run", MESH, ...flags]));
  return { seconds, error: waveformError(parseCsv(stdout), meshReference()) };
}

export const nativeMesh = once(() => runMesh(31, ["--tol", String(MESH_ERROR)]));

/**
 * What benches/solver.rs reports for a deck.
 * @param {string} deck
 * @returns {{ seconds: number, factorEntries: number }}
 */
export function solverAlone(deck) {
  return JSON.parse(run(join(RELEASE, "examples/solver-bench"), [deck]).stdout.toString());
}

export async function ngspice() {
  const ours = await nativeMesh();
  const peer = `ngspice ${peers.ngspiceVersion()}`;
  const target = { speedup: 200, error: MESH_ERROR };
  const accurate = await peers.ngspice(peers.ACCURATE_CARD);
  const { measured } = faster("", ours, await peers.ngspice(peers.DEFAULT_CARD), target);
  return [
    faster(`\`mesh507\` against ${peer} at equal error`, ours, accurate, target),
    { work: `\`mesh507\` against ${peer} at its defaults`, measured },
  ];
}

export async function trapezoidal() {
  // Steps that divide the deck's grid need no interpolation, and only one factorization.
  const grid = meshReference().times[1];
  /** @param {number} parts */
  const flags = (parts) => ["--method", "trapezoidal", "--h", String(grid / parts)];
  /** @param {number} parts */
  const error = async (parts) => (await runMesh(1, flags(parts))).error;
  // The error falls with the square of the step, which gives the search its start.
  let parts = Math.ceil(8 * Math.sqrt((await error(8)) / MESH_ERROR));
  while (parts > 1 && (await error(parts - 1)) <= MESH_ERROR) parts -= 1;
  while ((await error(parts)) > MESH_ERROR) parts += 1;

  const work = `\`mesh507\` against our trapezoidal rule, h = ${((grid / parts) * 1e12).toFixed(2)} ps`;
  const peer = await runMesh(11, flags(parts));
  return [faster(work, await nativeMesh(), peer, { speedup: 10, error: MESH_ERROR })];
}

/** @param {string[]} flags */
async function runIbm(flags) {
  const { path, published } = ibmGrid();
  const result = await medianRun(7, () => runWithUsage(PROGRAM, ["run", path, ...flags]));
  return { ...result, error: largestDifference(parseCsv(result.stdout), published) };
}

const nativeIbm = once(() => runIbm(["--tol", "1e-4"]));

/**
 * @param {string} work
 * @param {{ cpuSeconds: number }} ours
 * @param {{ cpuSeconds: number }} peer
 */
const cpuLine = (work, ours, peer) => ({
  work: `${work}, the same in CPU time`,
  measured: `${ratio(peer.cpuSeconds / ours.cpuSeconds)}: ${duration(ours.cpuSeconds)} against ${duration(peer.cpuSeconds)}`,
});

export async function ibm() {
  const ours = await nativeIbm();
  const stepped = await runIbm(["--method", "trapezoidal", "--h", "10p"]);
  const work = "`ibmpg1t` against our trapezoidal rule, h = 10 ps (errors in volts)";
  return [
    faster(work, ours, stepped, { speedup: 1.5, error: 1e-4 }),
    cpuLine("`ibmpg1t`", ours, stepped),
    atMost("`ibmpg1t`, peak memory", ours.bytes, 300e6, size),
  ];
}

export async function superLu() {
  const work = "`ibmpg1t` against SciPy's SuperLU (errors in volts)";
  return [faster(work, await nativeIbm(), await peers.superLu(), { speedup: 4, error: 1e-4 })];
}

const LOW_LOSS_ERROR = 1e-4;

/**
 * Our run of a network beside the trapezoidal rule's, on a step that divides the rows.
 * @param {import("./low-loss.js").Network} network
 * @param {number} speedup
 * @param {number} mostParts of a row. If the rule needs more, its time at this many is a lower bound.
 */
async function againstRule(network, speedup, mostParts = Infinity) {
  const [deck, exact] = [netlist(network), reference(network)];
  /**
   * @param {number} count
   * @param {string[]} flags
   */
  const measure = async (count, flags) => {
    const result = await medianRun(count, () => runWithUsage(PROGRAM, ["run", deck, ...flags]));
    return { ...result, error: waveformError(parseCsv(result.stdout), exact) };
  };
  /** @param {number} parts */
  const flags = (parts) => ["--method", "trapezoidal", "--h", String(network.spacing / parts)];
  // The error falls no faster than the square of the step, so the search closes in from long
  // steps. It stops a tenth short, in the rule's favour.
  let parts = 8;
  let peer = await measure(1, flags(parts));
  while (peer.error > 1.1 * LOW_LOSS_ERROR && parts < mostParts) {
    parts = Math.min(Math.ceil(parts * Math.sqrt(peer.error / LOW_LOSS_ERROR)), mostParts);
    peer = await measure(1, flags(parts));
  }
  if (peer.seconds < 1) peer = await measure(11, flags(parts));
  const ours = await measure(peer.seconds < 1 ? 11 : 3, ["--tol", String(LOW_LOSS_ERROR)]);
  const step = `h = ${((network.spacing / parts) * 1e12).toFixed(2)} ps`;
  const work = `${network.name} against our trapezoidal rule, ${step}`;
  const bound = parts === mostParts ? ", too long for equal error" : "";
  const main = faster(work + bound, ours, peer, { speedup, error: LOW_LOSS_ERROR });
  return speedup > 1 ? [main, cpuLine(network.name, ours, peer)] : [main];
}

const LINE_OHMS = 5;
export const lcLine = () => againstRule(line(1000, 0), 5);
export const rlcLine = () => againstRule(line(1000, LINE_OHMS), 5);
export const lcMesh = () => againstRule(plane(30), 5);

export async function lineSizes() {
  const lines = [];
  for (const ohms of [0, LINE_OHMS]) {
    lines.push(...(await againstRule(line(100, ohms), 1)));
    lines.push(...(await againstRule(line(300, ohms), 1)));
    // Equal error would take the rule minutes.
    lines.push(...(await againstRule(line(3000, ohms), 1, 32)));
  }
  return lines;
}

export async function lineScaling() {
  /** @param {number} sections */
  const measure = async (sections) => {
    const flags = ["run", netlist(line(sections, 0)), "--tol", String(LOW_LOSS_ERROR)];
    return (await medianRun(5, () => run(PROGRAM, flags))).seconds;
  };
  const [small, large] = [await measure(300), await measure(3000)];
  return [
    {
      work: "An LC line from 300 to 3,000 sections, time",
      measured: `${ratio(large / small)}: ${duration(small)} to ${duration(large)}`,
      target: "≤ 100×, as the sections times the span",
      met: large / small <= 100,
    },
  ];
}

export async function meshScaling() {
  /** @param {number} side */
  const measure = async (side) => {
    const deck = squareMesh(side);
    const result = await medianRun(3, () => runWithUsage(PROGRAM, ["run", deck]));
    return { ...result, factorEntries: solverAlone(deck).factorEntries };
  };
  const [small, large] = [await measure(100), await measure(316)];
  const allowed = large.factorEntries / small.factorEntries;
  /**
   * @param {string} name
   * @param {"seconds" | "bytes"} key
   * @param {(value: number) => string} format
   */
  const growth = (name, key, format) => ({
    work: `A mesh from 10,000 to 99,856 nodes, ${name}`,
    measured: `${ratio(large[key] / small[key])}: ${format(small[key])} to ${format(large[key])}`,
    target: `≤ ${ratio(allowed)}, as the factors`,
    met: large[key] / small[key] <= allowed,
  });
  return [growth("time", "seconds", duration), growth("memory", "bytes", size)];
}
