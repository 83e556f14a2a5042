// What is read off a run: its peak, its last values, R0 and a task's measure.

import { columnOf, rowOf, solve } from "./control.js";
import { refusal } from "./contents.js";
import { shifted, spectralRadius, sum } from "./maths.js";
import { reproductionOf } from "./reproduction.js";

/** @import { Solution } from "./control.js" */
/** @import { Setting } from "./setting.js" */

const DENSE = 4000; // rows, among which a cubic finds the peak to the solver's own error
const MOST_CELLS = 3e6; // of a run that is only read for its peak
const MOST_STEPS_IN_A_ROW = 8; // beyond which a cubic may miss a sharp one
const EQUAL = 1e-6; // of a peak: of those so alike, as a cycle's are, the first is taken

/**
 * The same run with a row for each of its steps, since an outbreak may come and go between two rows.
 * `blurred` if they are too many.
 * @type {(setting: Setting, run: Solution) => Solution & {blurred?: boolean}}
 */
function stepByStep(setting, run) {
  if (run.substeps === 1 || !run.sound) return run;
  const every = (run.times.length - 1) * run.substeps;
  const steps = Math.min(every, Math.floor(MOST_CELLS / run.record.length));
  const finer = solve({ ...setting, steps, method: run.method, substeps: setting.substeps === "auto" ? "auto" : Math.ceil(every / steps) });
  return { ...finer, blurred: every > MOST_STEPS_IN_A_ROW * steps };
}

/** With enough rows for a peak. @param {Setting} setting */
export const denseRun = (setting) => stepByStep(setting, solve(setting.held.model.discrete || setting.substeps !== "auto" ? setting : { ...setting, steps: Math.max(DENSE, setting.steps) }));

/**
 * A column's highest point, between the rows and on both sides of each event too. NaN if the rows
 * cannot tell.
 * @param {Setting} setting
 * @param {ReturnType<typeof stepByStep>} run
 * @param {string} name
 * @param {{sign?: number, coordinates?: string}} [how] a sign of -1 gives the lowest
 */
export function peakOf({ held }, run, name, { sign = 1, coordinates } = {}) {
  if (run.blurred) return { value: NaN, time: NaN };
  const [{ times, happened }, y, row] = [run, columnOf(run, name, coordinates).map((value) => sign * value), rowOf(run, name, coordinates)];
  const tops = happened.flatMap(({ time, sides }) => sides.map((side) => ({ time, value: sign * side[row] })));
  for (const [at, value] of y.entries()) {
    if (value < y[at - 1] || value <= y[at + 1] || Number.isNaN(value)) continue;
    const [bend, slope] = [2 * value - y[at - 1] - y[at + 1], (y[at + 1] - y[at - 1]) / 2];
    const smooth = !held.model.discrete && bend > 0 && !happened.some(({ time }) => time >= times[at - 1] && time <= times[at + 1]);
    const part = slope / bend;
    const calm = !happened.some(({ time }) => time >= times[at - 2] && time <= times[at + 2]);
    const skew = (calm && (y[at + 2] - y[at - 2]) / 2 - 2 * slope) || 0; // the third difference
    tops.push(smooth ? { time: times[at] + part * (times[1] - times[0]), value: value + (slope * part) / 2 + (skew * part * (part ** 2 - 1)) / 6 } : { time: times[at], value });
  }
  const best = tops.reduce((most, { value }) => Math.max(most, value), -Infinity);
  const first = tops.filter(({ value }) => value >= best - EQUAL * Math.abs(best)).sort((a, b) => a.time - b.time)[0];
  return { value: sign * best, time: first?.time };
}

/**
 * As `analysis/effects.py` gives it; null unless the run can be trusted.
 * @param {Setting} setting
 * @param {Solution} run
 * @param {string} column
 */
export function summaryOf(setting, run, column) {
  const { held, interventions } = setting;
  const seeds = held.seeded || interventions.some(({ move, into }) => held.model.infected.includes(into) && !held.model.infected.includes(move));
  const peak = run.sound ? peakOf(setting, stepByStep(setting, run), column).value : NaN;
  return Number.isFinite(peak) ? { peak, final: columnOf(run, column).at(-1), cases: held.cases && !seeds ? columnOf(run, held.cases).at(-1) : null } : null;
}

/** A matrix's dominant eigenvalue. @param {Setting} setting */
export const growthRate = ({ matrix }) => (matrix ? spectralRadius(shifted(matrix, 1)) - 1 : null);

/**
 * @param {Setting} setting
 * @param {{column: string, t: number[], y: number[]}} points
 */
function misfit(setting, { column, t, y }) {
  const end = Math.max(...t);
  const grid = setting.held.model.discrete ? Array.from({ length: end + 1 }, (_, at) => at) : Array.from({ length: 202 }, (_, at) => (end * at) / 202);
  const run = solve({ ...setting, end, method: "rk4", substeps: "auto" }, [...new Set([...grid, ...t])].sort((a, b) => a - b));
  const fitted = columnOf(run, column);
  return run.sound ? Math.sqrt(sum(t.map((time, k) => (fitted[run.times.indexOf(time)] - y[k]) ** 2)) / t.length) : null;
}

/**
 * @param {Setting} setting
 * @param {any} asked
 * @returns {number | null | undefined}
 */
export function measured(setting, { measure, output, points }) {
  if (measure === "equilibrium") throw refusal("live_no_equilibrium");
  if (measure === "r0") return reproductionOf(setting)?.value;
  if (measure === "growth_rate") return growthRate(setting);
  if (measure === "misfit") return misfit(setting, points);
  const run = denseRun(setting);
  const name = output ?? setting.held.model.infected.at(-1) ?? run.layout.columns[0];
  if (!run.sound) return null;
  if (measure === "final") return columnOf(run, name).at(-1);
  return run.blurred ? null : peakOf(setting, run, name, { sign: measure === "min" ? -1 : 1 })[measure === "time_of_max" ? "time" : "value"];
}
