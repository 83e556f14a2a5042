// The user's data, and how they are tied to the model.

import { state } from "../core/store.js";
import { columns } from "../explore/knobs.js";

/**
 * @typedef {object} Held docs/scenarios.md describes each key.
 * @property {string} name
 * @property {string[]} columns
 * @property {(number | null)[][]} rows
 * @property {string} time
 * @property {number} t0
 * @property {Record<string, string>} match the data's column for some of what the model offers
 * @property {string[]} free
 * @property {string} loss
 * @property {string[]} [series]
 * @property {{column: string, first: string, has_year: boolean}} [dates]
 * @property {number} [days] in one unit of the data's time
 * @property {number} [model_days] in one unit of t, for a model that does not say
 * @property {(number | null)[]} [range]
 * @property {string[]} [differenced]
 * @property {string} [unsure] a column to ask about
 * @property {Record<string, (number | null)[]>} [bounds]
 * @property {number} [reported]
 * @property {number} [until]
 * @property {string} [interval]
 * @property {any} [life_table] false for one that cannot be used
 */

/**
 * The data outlive a change of model. `fit` is the request that gives the fit on show.
 * @type {{data: Held | null, fit: {asked: any, signature: string} | null}}
 */
export const held = { data: null, fit: null };

export const [NEW, CUMULATIVE, REPORTED] = ["new_infections", "cumulative_infections", "reported_fraction"];

/** @param {string} own */
export const increased = (own) => /^increase\((.+)\)$/.exec(own)?.[1];

/** @param {string} own */
export const isIncrease = (own) => own === NEW || increased(own) !== undefined;

/** The part of the match that the model on show can use. */
export function matched() {
  const own = new Set([...columns().map(({ name }) => name), ...(state.model.counts_cases ? [NEW, CUMULATIVE] : [])]);
  return Object.fromEntries(Object.entries(held.data?.match ?? {}).filter(([name]) => own.has(increased(name) ?? name)));
}

/**
 * @param {{columns: string[], rows: (number | null)[][]}} table
 * @param {string} name
 */
export function valuesOf({ columns: names, rows }, name) {
  const place = names.indexOf(name);
  return rows.map((row) => row[place]);
}

/** @type {(list: unknown, test: (item: any) => boolean) => boolean} */
const all = (list, test) => Array.isArray(list) && list.every(test);
/** @param {unknown} item */
const isText = (item) => typeof item === "string";
/** @param {unknown} cell */
const isCell = (cell) => cell === null || Number.isFinite(cell);
/** @param {any} pair */
const isPair = (pair) => all(pair, isCell) && pair.length === 2;

/** @param {any} data */
function hasSoundOptions({ series = [], differenced = [], range = [null, null], bounds = {}, dates, life_table, ...rest }) {
  const positive = [rest.days, rest.model_days, rest.reported, rest.until].every((value) => value === undefined || (Number.isFinite(value) && value > 0));
  const dated = dates === undefined || (isText(dates?.first) && Number.isFinite(Date.parse(dates.first)));
  const vital = !life_table || [life_table.params?.fecundity, life_table.params?.survival, life_table.initial ?? []].every((list) => all(list, Number.isFinite));
  return positive && dated && vital && all(series, isText) && all(differenced, isText) && bounds !== null && [range, ...Object.values(bounds)].every(isPair);
}

/** Whether data from a scenario file have the shape of `Held`. @param {any} data */
export function isSound(data) {
  const { name, columns: names, rows, time, t0, match, free, loss } = data;
  const table = [names, free, [name, loss]].every((list) => all(list, isText)) && all(rows, (row) => all(row, isCell) && row.length === names.length);
  return table && rows.length > 0 && Number.isFinite(t0) && Boolean(match) && [time, ...Object.values(match)].every((column) => names.includes(column)) && hasSoundOptions(data);
}

/** Data are too large for the address, so the browser's tab keeps them, if they fit there. */
export function keepAcrossReloads() {
  try {
    const kept = JSON.parse(sessionStorage.getItem("dinapob.data") ?? "null");
    if (kept && isSound(kept)) Object.assign(held, { data: kept, fit: JSON.parse(sessionStorage.getItem("dinapob.fit") ?? "null") });
  } catch {
    // a browser may forbid storage
  }
  addEventListener("pagehide", () => {
    try {
      for (const key of Object.keys(held)) sessionStorage.removeItem(`dinapob.${key}`);
      for (const [key, value] of Object.entries(held)) sessionStorage.setItem(`dinapob.${key}`, JSON.stringify(value));
    } catch {
      // or have no room for them
    }
  });
}
