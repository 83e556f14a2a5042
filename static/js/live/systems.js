// What step control needs of a run: for equations, the translated kernel with its workspace; and for
// a matrix, its steps.

import { live, notice, refusal } from "./contents.js";
import { applied, sum } from "./maths.js";
import { stopsOf } from "./stops.js";

/** @import { Warning } from "../core/types.js" */
/** @import { Setting } from "./setting.js" */

/** @typedef {{columns: string[], groups: string[], gauged: number[]}} Layout as in solvers/layout.py */

/**
 * `record` has a row for each of the layout's, cut short where the run stopped. Each of `happened`
 * is an instant at which something acted, with the record just before and after.
 * @typedef {{record: ArrayLike<number>[], halted?: Warning, happened: {time: number, sides: ArrayLike<number>[]}[]}} March
 */

/**
 * @typedef {object} System
 * @property {Layout} layout
 * @property {boolean} nested whether a run can be checked on a grid that shares its points
 * @property {boolean} smooth
 * @property {number[]} stops
 * @property {number} cost of a step, as the server counts it
 * @property {number} work of a step here
 * @property {number} budget
 * @property {(times: number[], substeps: number, nudged?: boolean) => March} march
 */

const AHEAD = 1e-11; // of the end time: an event that is due so soon after a row counts as at it
const MOST_LOGGED = 500;
const MOST_PAST_CELLS = 3e7;
const MOST_PIECES = 2e5; // that a short delay may cut a run into
const ROWS_FOR_A_STOP = 10;
const ROUNDING = 1e-14; // 0.4·1 + 0.6·6 is a little under 4

/** Refuses delays and periods that cannot be, and counts the stops that they force. @param {Setting} setting */
function forcedStops({ held, params, start, end }) {
  const values = /** @type {number[]} */ (held.timing(params)(0, start));
  const counts = /** @type {string[]} */ (held.lagged).map((name, k) => {
    const value = values[k];
    if (!(value >= 0 && value < Infinity)) throw refusal("negative_delay", { name, value }, "params");
    if (held.model.discrete && !Number.isInteger(value)) throw refusal("delay_not_whole", { name, value }, "params");
    if (value > 0 && end / value > MOST_PIECES) throw refusal("delay_too_short", { value, limit: end / MOST_PIECES }, "params");
    return value > 0 ? end / value : 0;
  });
  const periods = values.slice(counts.length).filter((_, k) => held.repeats[k]);
  for (const value of periods) if (!(value > 0 && value < Infinity)) throw refusal("bad_period", { value }, "params");
  return Math.max(0, ...counts) + Math.min(live.MAX_FIRINGS, sum(periods.map((value) => end / value)));
}

/** @param {Setting} setting */
function workspace({ held, params, start, end, interventions }) {
  const [{ cells }, { rows, model }] = [live, held];
  /** @type {(list: {name: string}[], name: string) => number} */
  const place = (list, name) => list.findIndex((one) => one.name === name);
  const acts = interventions.flatMap((one) =>
    one.move
      ? [0, place(model.states, one.move), place(model.states, one.into), one.at, one.at, one.share, cells.WAITING]
      : [1, place(model.params, one.name), 0, one.from, one.to ?? cells.NEVER, one.factor, cells.WAITING],
  );
  const w = new Float64Array(rows.ACTS + acts.length);
  const room = held.lines.length > 0 ? MOST_LOGGED : 2 * interventions.length;
  w.set([end, model.discrete ? 0 : AHEAD * end, interventions.length, live.MAX_FIRINGS, room]);
  w.set(acts, rows.ACTS);
  w.set(params, rows.BASE);
  w.set(start, rows.START);
  return w;
}

/**
 * @param {any} held
 * @param {Float64Array} w
 */
function haltOf(held, w) {
  const [{ cells }, time] = [live, w[live.cells.NOW]];
  if (w[cells.HALTED] === cells.NO_TIME) throw refusal("event_has_no_time", {}, "params");
  if (w[cells.HALTED] === cells.CHATTERS) return notice("chattering", { time, line: held.lines[held.owners[w[cells.CULPRIT]]] });
  return w[cells.HALTED] ? notice("endless_events", { time, limit: live.MAX_FIRINGS }) : undefined;
}

/** @type {(setting: Setting, method: string) => System} */
function ofEquations(setting, method) {
  const [{ held, steps, interventions }, { cells }] = [setting, live];
  const [{ rows }, fresh, forced] = [held, workspace(setting), forcedStops(setting)];
  const kernel = ((held.made ??= {})[method] ??= held.machine(method));
  const [entry, breaks] = [1 + rows.P + 2 * rows.HEIGHT, held.lines.length + interventions.length];
  const work = (held.operations * (1 + forced / steps) * live.tableaux[method].b.length) / 4;
  return {
    layout: held.layout,
    nested: held.nested && ROWS_FOR_A_STOP * breaks <= steps,
    smooth: held.smooth,
    stops: stopsOf(setting),
    cost: breaks + rows.LAGS > 0 ? work : held.plain_operations,
    work,
    budget: held.budget,
    march(times, substeps, nudged) {
      const [count, log] = [times.length, new Float64Array((fresh[cells.LOG_ROOM] + 1) * entry)];
      const out = new Float64Array(rows.HEIGHT * count);
      for (let room = 2 * substeps * Math.ceil(count + forced); ; room *= 4) {
        const [w, size] = [fresh.slice(), rows.LAGS && room * (2 + 4 * rows.LAGS)];
        if (size > MOST_PAST_CELLS) throw refusal("live_too_much");
        w[cells.PAST_ROOM] = room;
        for (let i = 0; nudged && i < rows.N; i++) w[rows.START + i] *= held.nudge;
        const reached = kernel(cells.MARCH, w, new Float64Array(times), count, substeps, out, new Float64Array(size || 1), log);
        if (w[cells.HALTED] === cells.NO_ROOM) continue;
        const happened = Array.from({ length: Math.min(w[cells.LOGGED], w[cells.LOG_ROOM]) }, (_, k) => {
          const first = k * entry + 1 + rows.P;
          return { time: log[k * entry], sides: [0, 1].map((side) => log.subarray(first + side * rows.HEIGHT, first + (side + 1) * rows.HEIGHT)) };
        });
        return { record: Array.from({ length: rows.HEIGHT }, (_, row) => out.subarray(row * count, row * count + reached)), halted: haltOf(held, w), happened };
      }
    },
  };
}

/** @type {(setting: Setting, method: string) => System} */
function ofMatrix({ held, matrix: given, start, floor }, method) {
  const [{ chain, discrete, states, derived }, matrix, { a, b }] = [held.model, given ?? [], live.tableaux[method]];
  const classes = start.map((_, k) => states[0].name + (k + 1));
  /** @type {(y: number[], h: number, weights: number[], slopes: number[][]) => number[]} */
  const moved = (y, h, weights, slopes) => y.map((value, i) => value + h * weights.reduce((total, weight, k) => total + weight * slopes[k][i], 0));
  /** @type {(y: number[], h: number) => number[]} */
  function step(y, h) {
    if (discrete) return applied(matrix, y).map((value) => (floor ? Math.floor(value * (1 + ROUNDING)) : value));
    const slopes = /** @type {number[][]} */ ([]);
    for (const row of a) slopes.push(applied(matrix, moved(y, h, row, slopes)));
    return moved(y, h, b, slopes);
  }
  const work = 20 * b.length * (start.length + 3) ** 2;
  return {
    layout: { columns: [...classes, ...derived.map((/** @type {any} */ { name }) => name)], groups: chain ? [] : classes, gauged: [] },
    nested: true,
    smooth: true,
    stops: [],
    cost: 0,
    work,
    budget: Infinity,
    march(times, substeps) {
      const rows = /** @type {number[][]} */ ([]);
      for (let [at, y, before] = [0, start, NaN]; at < times.length && Number.isFinite(sum(y)); before = rows[at++][start.length]) {
        const total = sum(y);
        rows.push(chain ? y : [...y, total, ...(discrete ? [total / before] : []), ...y.map((value) => value / total)]);
        for (let k = 0; k < substeps && at + 1 < times.length; k++) y = step(y, (times[at + 1] - times[at]) / substeps);
      }
      return { record: rows[0].map((_, row) => rows.map((own) => own[row])), happened: [] };
    },
  };
}

/** @type {(setting: Setting, method: string) => System} */
export const systemOf = (setting, method) => (setting.matrix ? ofMatrix : ofEquations)(setting, method);
