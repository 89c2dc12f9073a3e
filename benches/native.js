// The rows that run the command line.
import { join } from "node:path";
import { MESH, MESH_ERROR, ibmGrid, meshReference, squareMesh } from "./decks.js";
import {
  largestDifference,
  medianRun,
  once,
  parseCsv,
  run,
  runWithMemory,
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
  const target = { speedup: 100, error: MESH_ERROR };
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

export async function ibm() {
  const { path, published } = ibmGrid();
  /** @param {string[]} flags */
  const measure = async (flags) => {
    const result = await medianRun(3, () => runWithMemory(PROGRAM, ["run", path, ...flags]));
    return { ...result, error: largestDifference(parseCsv(result.stdout), published) };
  };
  const ours = await measure(["--tol", "1e-4"]);
  const stepped = await measure(["--method", "trapezoidal", "--h", "10p"]);
  const target = { speedup: 4, error: 1e-4 };
  return [
    faster("`ibmpg1t` against SciPy's SuperLU (errors in volts)", ours, await peers.superLu(), target),
    {
      work: "`ibmpg1t` against our trapezoidal rule, h = 10 ps",
      measured: faster("", ours, stepped, target).measured,
    },
    atMost("`ibmpg1t`, peak memory", ours.bytes, 300e6, size),
  ];
}

export async function scaling() {
  /** @param {number} side */
  const measure = async (side) => {
    const deck = squareMesh(side);
    const result = await medianRun(3, () => runWithMemory(PROGRAM, ["run", deck]));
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
