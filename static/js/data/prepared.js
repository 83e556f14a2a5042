// The data as they are drawn and fitted: in order, with totals turned into increases.

import { isDated, unitOf } from "./clock.js";
import { isIncrease } from "./held.js";

/** @import { Held } from "./held.js" */

/**
 * @typedef {object} Prepared
 * @property {string[]} columns the time, and those that are matched or in doubt
 * @property {(number | null)[][]} rows within the range
 * @property {(number | null)[][]} outside
 * @property {{name: string, count: number, total: number}[]} corrections falls in a total
 */

/** @type {WeakMap<object, {key: string, made: Prepared}>} */
const known = new WeakMap();

/**
 * The first total has no increase, nor has one after a gap. A fall is a correction of earlier
 * days, not a count, so it becomes a gap.
 * @param {(number | null)[][]} rows
 * @param {number} place
 */
function difference(rows, place) {
  let [last, count, total] = [/** @type {number | null} */ (null), 0, 0];
  for (const row of rows) {
    const change = row[place] === null || last === null ? null : row[place] - last;
    last = row[place];
    if (change !== null && change < 0) [count, total] = [count + 1, total - change];
    row[place] = change !== null && change >= 0 ? change : null;
  }
  return { count, total };
}

/**
 * @param {Held} data
 * @returns {Prepared}
 */
export function prepared(data) {
  const { time, differenced = [], range: [low, high] = [null, null] } = data;
  const columns = [...new Set([time, ...Object.values(data.match), data.unsure ?? time])];
  const [key, earlier] = [JSON.stringify([columns, differenced, low, high]), known.get(data.rows)];
  if (earlier?.key === key) return earlier.made;
  const places = columns.map((name) => data.columns.indexOf(name));
  const every = data.rows.map((row) => places.map((place) => row[place] ?? null)).filter(([at]) => at !== null);
  every.sort((a, b) => Number(a[0]) - Number(b[0]));
  const corrections = columns.flatMap((name, place) => (place > 0 && differenced.includes(name) ? [{ name, ...difference(every, place) }] : []));
  /** @param {(number | null)[]} row */
  const inside = ([at]) => Number(at) >= (low ?? -Infinity) && Number(at) <= (high ?? Infinity);
  const made = { columns, rows: every.filter(inside), outside: every.filter((row) => !inside(row)), corrections: corrections.filter(({ count }) => count > 0) };
  known.set(data.rows, { key, made });
  return made;
}

/** The t of the last datum. @param {Held} data */
export const lastT = (data) => ((prepared(data).rows.at(-1)?.[0] ?? data.t0) - data.t0) / unitOf(data);

/**
 * The time at which the model should start. Dates, a range and times far from zero, such as years,
 * start it at the first datum; or one interval earlier, if that datum is an increase.
 * @param {Held} data
 */
export function startOf(data) {
  const times = [...new Set(prepared(data).rows.map(([at]) => Number(at)))];
  const step = Object.keys(data.match).some(isIncrease) && times.length > 1 ? times[1] - times[0] : 0;
  const first = (times[0] ?? 0) - step;
  return isDated(data) || typeof data.range?.[0] === "number" || first < 0 || first > (times.at(-1) ?? 0) - first ? first : 0;
}
