// Step control, as in solvers/stepping/control.py. There is no LSODA to hand over to, so RK4 goes on
// for longer, and says so.

import { live, notice, refusal } from "./contents.js";
import { systemOf } from "./systems.js";

/** @import { Warning } from "../core/types.js" */
/** @import { Setting } from "./setting.js" */
/** @import { Layout, March, System } from "./systems.js" */

/** @typedef {March & {layout: Layout, times: number[], method: string, substeps: number, error: number | null, sound: boolean, warnings: Warning[]}} Solution */

const PATIENCE = 1.5e9; // operations: about a second on a laptop
const TINY = 1e-300;
const MOMENT = 1e-30; // of the end time: a step that no stiffness can spoil

/** @param {ArrayLike<number>} values */
function peakOf(values) {
  let peak = 0;
  for (let at = 0; at < values.length; at++) if (Math.abs(values[at]) > peak && Number.isFinite(values[at])) peak = Math.abs(values[at]);
  return peak;
}

/** Whether all is finite and well over zero, but for an empty start. @param {ArrayLike<number>} values */
function isOrdinary(values) {
  for (let at = Number(values[0] === 0); at < values.length; at++) if (!(values[at] >= live.SUNK && values[at] < Infinity)) return false;
  return true;
}

/** Each compared row's scale. @type {(layout: Layout, record: March["record"]) => number[]} */
function scalesOf({ columns, groups, gauged }, record) {
  const peaks = record.map(peakOf);
  const scales = peaks.slice(0, columns.length + groups.length);
  for (const [k, row] of gauged.entries()) scales[row] = Math.max(scales[row], live.CANCELLATION * peaks[scales.length + k]);
  return scales;
}

/** @type {(layout: Layout, fine: March, coarse: March, stride?: number) => number} */
function gapOf(layout, { record }, { record: other }, stride = 1) {
  if (record[0].length !== stride * (other[0].length - 1) + 1) return Infinity;
  let worst = 0;
  for (const [row, scale] of scalesOf(layout, other).entries()) {
    for (let at = 0; at < other[row].length; at++) {
      const [a, b] = [record[row][stride * at], other[row][at]];
      if (Number.isFinite(a) !== Number.isFinite(b)) return Infinity;
      if (Number.isFinite(a)) worst = Math.max(worst, Math.abs(a - b) / (scale + TINY));
    }
  }
  return worst;
}

/** @type {(steps: number, nested: boolean) => Generator<number>} */
function* ladder(steps, nested) {
  for (let substeps = nested ? 1 : 3; ; substeps = 2 * substeps + Number(!nested)) if (2 * steps * substeps >= live.FEWEST_STEPS) yield substeps;
}

/** @type {(system: System, times: number[]) => (substeps: number) => March} */
function throughStops(system, times) {
  if (system.stops.length === 0) return (substeps) => system.march(times, substeps);
  const stops = [...new Set([...times, ...system.stops])].sort((a, b) => a - b);
  const wanted = new Set(times);
  return (substeps) => {
    const found = system.march(stops, substeps);
    return { ...found, record: found.record.map((row) => Array.from(row).filter((_, at) => wanted.has(stops[at]))) };
  };
}

/** @type {(system: System, method: string, ratio?: number) => number} */
const perGap = ({ smooth }, method, ratio = 2) => (smooth ? 1 / (ratio ** live.tableaux[method].order - 1) : 1);

/** @type {(system: System, method: string, times: number[]) => [March, number, number, boolean]} */
function refine(system, method, times) {
  const [steps, march, knots] = [times.length - 1, throughStops(system, times), times.length + system.stops.length];
  const halved = system.nested && steps % 2 === 0 && steps >= live.FEWEST_STEPS && system.stops.length === 0;
  let [coarse, stride, spent, rung, handed] = [halved ? system.march(times.filter((_, at) => at % 2 === 0), 1) : null, halved ? 2 : 1, 0, 0, false];
  for (const substeps of ladder(steps, system.nested)) {
    const fine = march(substeps);
    const error = coarse && (fine.record[0].length === times.length || fine.halted) ? perGap(system, method) * gapOf(system.layout, fine, coarse, stride) : Infinity;
    if (error <= live.ACCEPTED) return [fine, substeps, error, handed];
    const next = ((spent += substeps) + 2 * substeps) * knots;
    handed ||= rung > 0 && next * system.cost > system.budget;
    if (rung++ > 0 && ((handed && method !== "rk4") || next * system.work > PATIENCE)) return [fine, substeps, error, true];
    [coarse, stride] = [fine, 1];
  }
  throw new Error("the ladder has no end");
}

/** @type {(system: System, method: string, times: number[], substeps: number) => [March, number, number, boolean]} */
function textbook(system, method, times, substeps) {
  let more = 0;
  for (more of ladder(times.length - 1, system.nested)) if (more >= 2 * substeps) break;
  const [found, finer] = [system.march(times, substeps), throughStops(system, times)(more)];
  return [found, substeps, (1 + perGap(system, method, more / substeps)) * gapOf(system.layout, found, finer), false];
}

/**
 * Counts that turn negative, cells with no value, and states that sink under what floats can hold.
 * @type {(setting: Setting, layout: Layout, times: number[], record: March["record"]) => Warning[]}
 */
function oddities({ held: { model }, matrix, start }, layout, times, record) {
  const named = [...model.states, ...model.derived];
  const found = /** @type {Warning[]} */ ([]);
  let scales = /** @type {number[] | null} */ (null);
  for (const [row, name] of layout.columns.entries()) {
    const [values, own] = [/** @type {number[]} */ (record[row]), named.find((one) => one.name === name)];
    if (!own && !matrix) continue;
    if (isOrdinary(values)) continue;
    const counted = matrix || (own.range.low ?? -1) >= 0;
    const least = -live.TOLERANCE * (scales ??= scalesOf(layout, record))[row];
    const firsts = {
      negative_value: counted ? values.findIndex((value) => value < least) : -1,
      undefined_column: values.findIndex((value, at) => !Number.isFinite(value) && !(matrix && at === 0)),
      live_underflow: row < start.length && !matrix ? values.findIndex((value, at) => Math.abs(value) < live.SUNK && (value !== 0 || (values[at - 1] !== 0 && Math.abs(values[at - 1]) < Math.sqrt(live.SUNK)))) : -1,
    };
    if (firsts.negative_value >= 0) found.push(notice("negative_value", { name, time: times[firsts.negative_value] }));
    if (firsts.undefined_column >= 0) found.push(notice("undefined_column", { name, time: times[firsts.undefined_column] }));
    if (firsts.live_underflow > 0 && !found.some(({ code }) => code === "live_underflow")) found.push(notice("live_underflow", { name, time: times[firsts.live_underflow] }));
  }
  return found;
}

/**
 * @param {Setting} setting
 * @param {number[]} [given] rising times from 0, in place of the table's
 * @returns {Solution}
 */
export function solve(setting, given) {
  const [{ steps, end }, discrete] = [setting, setting.held.model.discrete];
  const times = given ?? Array(steps + 1).fill(0).map((_, at) => (at === steps ? end : (at * end) / steps));
  const [method, automatic] = [setting.method === "lsoda" ? "rk4" : setting.method, setting.substeps === "auto" || setting.method === "lsoda"];
  const system = systemOf(setting, method);
  const once = discrete ? system.march(times, 1) : null;
  const [found, substeps, error, handed] = once ? [once, 1, gapOf(system.layout, once, system.march(times, 1, true)), false] : automatic ? refine(system, method, times) : textbook(system, method, times, Number(setting.substeps));
  const reached = found.record[0].length;
  if (reached < 2 && !found.halted && !setting.matrix && system.march([0, discrete ? 1 : MOMENT * end], 1).record[0].length < 2) throw refusal("live_no_value", {}, "initial");
  const sound = reached === times.length && error <= live.TOLERANCE / (discrete ? 1 : 2);
  const warnings = [...setting.warnings];
  if (found.halted) warnings.push(found.halted);
  else if (discrete && !sound) warnings.push(reached < times.length ? notice("map_overflow", { time: reached }) : notice("sensitive"));
  else if (method === "rk4" && automatic && (handed || setting.method === "lsoda")) warnings.push(sound ? notice("live_stiff", {}, true) : notice("live_needs_lsoda"));
  else if (reached < times.length) warnings.push(notice("overflow", { time: times[reached] }));
  else if (!sound) warnings.push(Number.isFinite(error) ? notice("inaccurate", { error }) : notice("error_unknown"));
  const odd = oddities(setting, system.layout, times, found.record);
  const trusted = sound && !odd.some(({ code }) => code === "live_underflow");
  return { ...found, layout: system.layout, times: times.slice(0, reached), method, substeps, error: Number.isFinite(error) ? error : null, sound: trusted, warnings: [...warnings, ...odd] };
}

/** In shares, only the groups differ from their counts. @type {(solution: Solution, name: string, coordinates?: string) => number} */
export const rowOf = ({ layout: { columns, groups } }, name, coordinates) => (coordinates === "shares" && groups.includes(name) ? columns.length + groups.indexOf(name) : columns.indexOf(name));

/** @type {(solution: Solution, name: string, coordinates?: string) => number[]} */
export function columnOf(solution, name, coordinates) {
  const row = solution.record[rowOf(solution, name, coordinates)];
  return name === "t" ? solution.times : solution.times.map((_, at) => row[at]);
}
