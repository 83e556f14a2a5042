// The data as they are drawn and fitted: in order, with totals turned into increases, and without the
// counts that cannot be what they seem.

import { say } from "../core/boot.js";
import { shown } from "../core/maths.js";
import { isDated, unitOf } from "./clock.js";
import { isIncrease, NEW } from "./held.js";

/** @import { Held } from "./held.js" */

/**
 * @typedef {object} Prepared
 * @property {string[]} columns the time, and those that are matched or in doubt
 * @property {(number | null)[][]} rows within the range
 * @property {(number | null)[][]} outside
 * @property {string[]} remarks what was left out, and why
 */

/** @type {WeakMap<object, {key: string, made: Prepared}>} */
const known = new WeakMap();

const GAP = 1.5; // times the usual step
const WEEK = 7;

/** @typedef {(number | null)[][]} Rows */

/**
 * The first total has no increase, nor has one after a gap. A fall is a correction and no count,
 * and nor is the rise that makes up for it.
 * @param {Rows} rows
 * @param {number} place
 */
function difference(rows, place) {
  let [last, fellFrom] = /** @type {(number | null)[]} */ ([null, null]);
  for (const row of rows) {
    const total = row[place];
    row[place] = total === null || last === null ? null : total - last;
    if (Number(row[place]) < 0) fellFrom = Math.max(fellFrom ?? -Infinity, Number(last));
    else if (fellFrom !== null && total !== null && total >= fellFrom) [row[place], fellFrom] = [null, null];
    last = total;
  }
}

/**
 * @param {Rows} rows
 * @param {number} place
 * @param {string} name
 */
function dropCorrections(rows, place, name) {
  const falls = rows.filter((row) => Number(row[place]) < 0);
  const total = shown(-falls.reduce((sum, row) => sum + Number(row[place]), 0));
  for (const row of falls) row[place] = null;
  return falls.length > 0 ? [say("corrections", { name, count: falls.length, total })] : [];
}

/**
 * A count after missing rows may be for all of them, or for its own alone.
 * @param {Rows} rows
 * @param {number} place
 * @param {string} name
 */
function dropAfterGaps(rows, place, name) {
  const steps = rows.slice(1).map(([at], index) => Number(at) - Number(rows[index][0]));
  const usual = [...steps].sort((a, b) => a - b)[steps.length >> 1];
  const after = rows.filter((_, index) => steps[index - 1] > GAP * usual);
  if (!(usual > 0) || after.length === 0 || after.length > rows.length / 4) return [];
  for (const row of after) row[place] = null;
  return [say("after_gaps", { name, count: after.length })];
}

/**
 * Of daily rows that have a count on one weekday only, those of that day.
 * @param {Rows} rows
 */
function weeklyRows(rows) {
  const counted = rows.filter(([, count]) => count);
  /** @param {(number | null)[]} row */
  const isOnTheDay = ([at]) => (Number(at) - Number(counted[0][0])) % WEEK === 0;
  return counted.length > 3 && counted.every(isOnTheDay) ? rows.filter(isOnTheDay) : rows;
}

/**
 * @param {Held} data
 * @returns {Prepared}
 */
export function prepared(data) {
  const { time, differenced = [], range: [low, high] = [null, null] } = data;
  const columns = [...new Set([time, ...Object.values(data.match), data.unsure ?? time])];
  const [key, earlier] = [JSON.stringify([columns, data.match, differenced, low, high]), known.get(data.rows)];
  if (earlier?.key === key) return earlier.made;
  const places = columns.map((name) => data.columns.indexOf(name));
  let every = data.rows.map((row) => places.map((place) => row[place] ?? null)).filter(([at]) => at !== null);
  every.sort((a, b) => Number(a[0]) - Number(b[0]));
  const remarks = [];
  for (const [place, name] of columns.entries()) {
    const isTotal = place > 0 && differenced.includes(name);
    if (isTotal) difference(every, place);
    if (!isTotal && data.match[NEW] !== name) continue;
    const [daily, weekly] = [every, columns.length === 2 ? weeklyRows(every) : every];
    if ((every = weekly).length < daily.length) remarks.push(say("weekly_rows", { name }));
    remarks.push(...dropCorrections(every, place, name), ...(isTotal ? [] : dropAfterGaps(every, place, name)));
  }
  /** @param {(number | null)[]} row */
  const inside = ([at]) => Number(at) >= (low ?? -Infinity) && Number(at) <= (high ?? Infinity);
  const made = { columns, rows: every.filter(inside), outside: every.filter((row) => !inside(row)), remarks };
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
  const opensATotal = data.differenced?.length && !(Number(prepared(data).outside[0]?.[0]) < times[0]); // and so has no increase
  const step = Object.keys(data.match).some(isIncrease) && !opensATotal && times.length > 1 ? times[1] - times[0] : 0;
  const first = (times[0] ?? 0) - step;
  return isDated(data) || typeof data.range?.[0] === "number" || first < 0 || first > (times.at(-1) ?? 0) - first ? first : 0;
}
