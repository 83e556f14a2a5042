// The user's data, how they are tied to the model, and their points on the main plot.

import { say } from "../core/boot.js";
import { currentPlot, state } from "../core/store.js";
import { columns } from "../explore/knobs.js";
import { points } from "../views/figures.js";

/**
 * @typedef {object} Held
 * @property {string} name
 * @property {string[]} columns
 * @property {(number | null)[][]} rows
 * @property {string} time
 * @property {number} t0
 * @property {Record<string, string>} match the data's column for some of the model's
 * @property {string[]} free
 * @property {string} loss
 */

/** The data outlive a change of model. @type {{data: Held | null}} */
export const held = { data: null };

/** The part of the match that the model on show can use. */
export function matched() {
  const own = new Set(columns().map(({ name }) => name));
  return Object.fromEntries(Object.entries(held.data?.match ?? {}).filter(([name]) => own.has(name)));
}

/**
 * @param {Held} data
 * @param {string} name
 */
export const valuesOf = ({ columns: names, rows }, name) => rows.map((row) => row[names.indexOf(name)]);

const SYNONYMS = /^(t|time|tiempo|days?|d[ií]as?|dates?|fechas?|years?|años?|weeks?|semanas?)$/i;

/**
 * A first guess: columns go with the states of the same name or label, and a lone one with the
 * infected. Times that start far from zero, such as years, start the model.
 * @param {string} name
 * @param {{columns: string[], rows: (number | null)[][]}} table
 * @returns {Held}
 */
export function guessed(name, { columns: names, rows }) {
  const time = names.find((column) => SYNONYMS.test(column)) ?? names[0];
  const data = { name, columns: names, rows, time, t0: 0, match: {}, free: [], loss: "squares" };
  const others = names.filter((column) => column !== time);
  const pairs = columns().flatMap(({ name: own, label }) => {
    const alike = others.find((column) => column === own) ?? others.find((column) => column.toLowerCase() === label.toLowerCase());
    return alike ? [[own, alike]] : [];
  });
  if (pairs.length === 0 && others.length > 0) pairs.push([state.model.infected.at(-1) ?? columns()[0].name, others[0]]);
  const [first, last] = timeSpan(data);
  return { ...data, match: Object.fromEntries(pairs), t0: first < 0 || first > last - first ? first : 0 };
}

/** @param {Held} data */
export function timeSpan(data) {
  const times = valuesOf(data, data.time).filter((time) => time !== null);
  return [times.reduce((a, b) => Math.min(a, b), Infinity), times.reduce((a, b) => Math.max(a, b), -Infinity)];
}

const comparable = () => currentPlot().kind === "lines" && state.view.coordinates === "counts";

/** @type {import("../views/plot.js").Overlay} */
export const dataOverlay = {
  columns: () => (comparable() && currentPlot().x === "t" ? Object.keys(matched()) : []),
  draw({ data: traces, layout }) {
    const { data } = held;
    const [match, { x }] = [matched(), currentPlot()];
    if (!data || !comparable() || (x !== "t" && !match[x])) return;
    const across = x === "t" ? valuesOf(data, data.time).map((time) => (time === null ? null : time - data.t0)) : valuesOf(data, match[x]);
    for (const { meta, uid, line } of traces.filter((trace) => match[trace.meta])) {
      const marker = { color: line.color, size: data.rows.length > 200 ? 4 : 9, line: { color: "#111", width: 1 } };
      traces.push({ ...points(say("data_points", { name: match[meta] }), across, valuesOf(data, match[meta]), marker), uid: `data-${uid}` });
      layout.showlegend = true;
    }
  },
};

/** Whether data from a scenario file have the shape of `Held`. @param {any} data */
export function isSound({ name, columns: names, rows, time, t0, match, free, loss }) {
  /** @type {(list: unknown, test: (item: any) => boolean) => boolean} */
  const all = (list, test) => Array.isArray(list) && list.every(test);
  const texts = [names, free, [name, loss]].every((list) => all(list, (item) => typeof item === "string"));
  const table = texts && all(rows, (row) => all(row, (cell) => cell === null || Number.isFinite(cell)) && row.length === names.length);
  return table && rows.length > 0 && Number.isFinite(t0) && Boolean(match) && [time, ...Object.values(match)].every((column) => names.includes(column));
}

/** Data are too large for the address, so the browser's tab keeps them. */
export function keepAcrossReloads() {
  try {
    const kept = JSON.parse(sessionStorage.getItem("dinapob.data") ?? "null");
    if (kept && isSound(kept)) held.data = kept;
    addEventListener("pagehide", () => {
      sessionStorage.removeItem("dinapob.data");
      if ((held.data?.rows.length ?? 0) * (held.data?.columns.length ?? 0) < 1e5) sessionStorage.setItem("dinapob.data", JSON.stringify(held.data));
    });
  } catch {
    // a browser may forbid storage
  }
}
