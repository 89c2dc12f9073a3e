// The lines of the table of results.

/**
 * @typedef {object} Line
 * @property {string} work
 * @property {string} measured ours, beside the peer
 * @property {string} [target] absent for a line that only informs
 * @property {boolean} [met]
 */

/** @param {number} value */
const digits = (value) => String(Number(value.toPrecision(3)));

/** @param {number} seconds */
export const duration = (seconds) =>
  seconds < 1 ? `${digits(seconds * 1000)} ms` : `${digits(seconds)} s`;

/** @param {number} bytes */
export const size = (bytes) =>
  bytes < 1e6 ? `${digits(bytes / 1e3)} kB` : `${digits(bytes / 1e6)} MB`;

/** @param {number} value */
export const ratio = (value) => `${digits(value)}×`;

/** @param {{ seconds: number, error: number }} run */
export const timeAndError = (run) => `${duration(run.seconds)}, error ${run.error.toExponential(1)}`;

/**
 * @param {string} work
 * @param {number} value
 * @param {number} limit
 * @param {(value: number) => string} format
 * @returns {Line}
 */
export function atMost(work, value, limit, format) {
  return { work, measured: format(value), target: `≤ ${format(limit)}`, met: value <= limit };
}

/**
 * A speed-up. It counts only if our run was as accurate as asked.
 * @param {string} work
 * @param {{ seconds: number, error: number }} ours
 * @param {{ seconds: number, error: number }} peer
 * @param {{ speedup: number, error: number }} target
 * @returns {Line}
 */
export function faster(work, ours, peer, target) {
  const speedup = peer.seconds / ours.seconds;
  return {
    work,
    measured: `**${ratio(speedup)}**: ${timeAndError(ours)}, against ${timeAndError(peer)}`,
    target: `≥ ${ratio(target.speedup)}`,
    met: speedup >= target.speedup && ours.error <= target.error,
  };
}

export const HEADER = "| work | measured | target | result |\n|---|---|---|---|";

/** @param {Line} line */
export function markdown({ work, measured, target = "", met }) {
  const result = met === undefined ? "" : met ? "met" : "**missed**";
  return `| ${work} | ${measured} | ${target} | ${result} |`;
}
