// A model's names as a reader should see them. The server words each; this finds it, or its parts.

import { say } from "./boot.js";
import { shown } from "./maths.js";
import { state } from "./store.js";

/** @import { Model } from "./types.js" */

/**
 * @param {string} name a column, or a value as requests name it
 * @param {"short" | "long"} form
 * @param {Model} model
 * @returns {string}
 */
function worded(name, form, model) {
  const own = [...model.params, ...model.states, ...model.derived].find((one) => one.name === name);
  if (own) return own[form];
  const [start, act, entry, item] = [/^(.+)\(0\)$/, /^interventions\[(\d+)\]\.(\w+)$/, /^(?:matrix|fertility)\[(\d+)\]\[(\d+)\]$/, /^(\w+)\[(\d+)\]$/].map((pattern) => pattern.exec(name));
  if (start) return worded(start[1], "short", model).length <= 3 && form === "short" ? `${worded(start[1], form, model)}(0)` : say("at_the_start", { name: worded(start[1], form, model) });
  if (act) return `${say("intervention_n", { n: act[1] })}: ${say(`act_${act[2]}`)}`;
  if (entry) return say("matrix_entry", { row: entry[1], column: entry[2] });
  if (item) return say("of_class", { name: worded(item[1], form, model), n: item[2] });
  return model.kind === "matrix" && form === "long" && /^\w\d+$/.test(name) ? `${model.states[0].label} ${name.slice(1)}` : name;
}

/** Its symbol, such as β, or else its label. @param {string} name */
export const shortName = (name, model = state.model) => worded(name, "short", model);

/** Its label, with its symbol if it has one. @param {string} name */
export const longName = (name, model = state.model) => worded(name, "long", model);

/** @param {{name: string}[]} quantities */
export const choicesOf = (quantities) => quantities.map(({ name }) => ({ id: name, title: longName(name) }));

/** @param {Record<string, number | null>} values a counter has none, and is left out */
export const listed = (values) => Object.entries(values).filter(([, value]) => value !== null).map(([name, value]) => `${shortName(name)} = ${shown(value)}`).join("; ");

/** The unit of time, to follow a number. “Time” itself is none. */
export function timeUnit() {
  const { unit, label } = state.model.time;
  return unit && unit.toLowerCase() !== label.toLowerCase() ? ` ${unit}` : "";
}

/** @param {import("./types.js").Intervention} one */
export const interventionWords = (one) =>
  one.move
    ? say("report_move", { share: shown(100 * one.share, 4), move: shortName(one.move), into: one.into ? shortName(one.into) : say("act_outside"), at: shown(one.at) })
    : say("report_scaling", { name: shortName(one.name), factor: shown(one.factor), from: shown(one.from), to: one.to === undefined ? "∞" : shown(one.to) });
