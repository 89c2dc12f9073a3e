// The circuits that the benchmarks run, with their references.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { once, parseCsv, run, scratchFile } from "./measure.js";

export const MESH = "www/presets/mesh507.cir";
export const meshReference = once(() => parseCsv(readFileSync("tests/fixtures/mesh507.csv")));

/** The waveform error at which solvers are compared on the mesh. */
export const MESH_ERROR = 1e-6;

/** Thrown by a row whose input is absent. */
export class Skipped extends Error {}

/** IBM's power grid, with its published waveforms. Those are good to about 54 µV, so no smaller error can be shown. */
export const ibmGrid = once(() => {
  const shared = process.env.ARNOLDI_SHARED;
  if (!shared) throw new Skipped("ARNOLDI_SHARED is not set; see docs/performance.md");
  /** @param {string} name */
  const unpack = (name) => run("bzip2", ["-dc", join(shared, "public-decks", name)]).stdout;

  /** @type {import("./measure.js").Waveforms} */
  const published = { times: [], columns: new Map() };
  const blocks = unpack("ibmpg1t.output.bz2").toString().matchAll(/Node: (\S+)([^]*?)END/g);
  for (const [, node, table] of blocks) {
    const numbers = table.trim().split(/\s+/).map(Number);
    published.times = numbers.filter((_, k) => k % 2 === 0);
    published.columns.set(`v(${node.toLowerCase()})`, numbers.filter((_, k) => k % 2 === 1));
  }
  if (published.columns.size === 0) throw new Error("ibmpg1t.output holds no waveform");
  return { path: scratchFile("ibmpg1t.sp", unpack("ibmpg1t.spice.bz2")), published };
});

/**
 * Writes a square RC mesh. A supply pad and a load recur every ten nodes, so meshes of any size
 * behave alike.
 * @param {number} side
 */
export function squareMesh(side) {
  const cards = [`Mesh of ${side} by ${side} nodes`];
  for (let row = 0; row < side; row += 1) {
    for (let column = 0; column < side; column += 1) {
      const at = `${row}_${column}`;
      const uneven = 1 + ((3 * row + 5 * column + row * column) % 7);
      cards.push(`C${at} n${at} 0 ${3 * uneven}p`);
      if (column > 0) cards.push(`Rh${at} n${at} n${row}_${column - 1} ${30 * uneven}m`);
      if (row > 0) cards.push(`Rv${at} n${at} n${row - 1}_${column} ${240 - 30 * uneven}m`);
      if (row % 10 === 0 && column % 10 === 0) {
        cards.push(`Rp${at} 0 p${at} 120m`, `Lp${at} p${at} n${at} 200p`);
      }
      if (row % 10 === 5 && column % 10 === 5) {
        cards.push(`I${at} n${at} 0 PULSE(0 ${10 * uneven}m 0 100p 100p 400p 5n)`);
      }
    }
  }
  cards.push(".tran 10p 10n", ".print tran v(n5_5) v(n20_20)", ".end\n");
  return scratchFile(`mesh${side}.cir`, cards.join("\n"));
}
