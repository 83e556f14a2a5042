// The values that can be varied, under the names that requests use, and the outcomes to measure.

import { setEntry } from "../controls/matrix.js";
import { say } from "../core/boot.js";
import { shortName } from "../core/names.js";
import { announce, isInterrupted, state, untie } from "../core/store.js";

/**
 * @typedef {object} Knob
 * @property {string} name
 * @property {string} label
 * @property {boolean} initial
 * @property {{low: number, high: number, log: boolean}} slider
 * @property {any} holder the object or list in `state.values` that has it
 * @property {string | number} key
 */

/** @returns {Knob[]} */
export function knobs() {
  const { model, values } = state;
  const params = model.params.flatMap(({ name, label, slider }) => {
    const value = values.params[name];
    if (!Array.isArray(value)) return value === undefined ? [] : [{ name, label, slider, holder: values.params, key: name }];
    return value.map((_, key) => /** @type {any} */ ({ name: `${name}[${key + 1}]`, label, slider, holder: value, key }));
  });
  const entries = /** @type {number[][]} */ (values.params.matrix ?? []).flatMap((holder, row) =>
    holder.map((value, key) => ({ name: `matrix[${row + 1}][${key + 1}]`, label: "", slider: { low: 0, high: Math.max(1, 2 * value), log: false }, holder, key })),
  );
  const starts = Object.entries(values.initial).map(([key, value], index) => {
    const { name, range } = model.states[model.kind === "matrix" ? 0 : index];
    const high = Math.min(range.high ?? Infinity, 2 * Math.abs(value) || 1);
    const slider = { low: range.low ?? -high, high, log: false };
    return { name: `${model.kind === "matrix" ? name + (index + 1) : name}(0)`, label: say("initial"), slider, holder: values.initial, key, initial: true };
  });
  const acts = values.interventions.flatMap((holder, index) =>
    Object.entries({ from: values.t_end, to: values.t_end, at: values.t_end, factor: 2, share: 1 })
      .filter(([key]) => key in holder)
      .map(([key, high]) => ({ name: `interventions[${index + 1}].${key}`, label: `${say("intervention_n", { n: index + 1 })}: ${say(`act_${key}`)}`, slider: { low: 0, high, log: false }, holder, key })),
  );
  return [...[...params, ...entries, ...acts].map((knob) => ({ ...knob, initial: false })), ...starts];
}

/** @param {string} name */
export const knobNamed = (name) => knobs().find((knob) => knob.name === name);

/** @param {string} name */
export function valueOf(name) {
  const knob = knobNamed(name);
  return knob?.holder[knob.key];
}

/** @param {Record<string, number>} changes */
export function moveTo(changes) {
  for (const [name, value] of Object.entries(changes)) {
    const knob = knobNamed(name);
    const row = state.values.params.matrix?.indexOf(knob?.holder) ?? -1;
    if (knob && row >= 0) setEntry(row, Number(knob.key), value);
    else if (knob) knob.holder[knob.key] = value;
    if (knob?.initial) untie([String(knob.key)]);
  }
  announce("values", "run");
}

/** The columns of the model on show. */
export function columns() {
  const { kind, states, derived } = state.model;
  if (kind === "equations") return [...states, ...derived];
  return [...derived, ...Array.from(state.values.initial, (_, index) => ({ name: states[0].name + (index + 1), label: "" }))];
}

export const OF_A_COLUMN = ["final", "max", "min", "time_of_max", "equilibrium"];

/** @param {boolean} categories whether outcomes that are not numbers will do */
export function measures(categories) {
  const { kind, infected, autonomous, delays } = state.model;
  const ofRun = OF_A_COLUMN.slice(0, -1);
  if (kind === "matrix") return ["growth_rate", ...ofRun];
  const r0 = infected.length > 0 && !delays ? ["r0"] : [];
  if (!autonomous || delays || isInterrupted()) return [...ofRun, ...r0];
  return [...OF_A_COLUMN, ...r0, ...(categories ? ["reached", "kind"] : [])];
}

/** @param {{measure: string, output: string | null, coordinates: string}} answer */
export function outcomeTitle({ measure, output, coordinates }) {
  if (!output) return say(`measure_${measure}`);
  const title = say("measure_of", { measure: say(`measure_${measure}`), column: shortName(output) });
  return coordinates === "shares" ? say("in_shares", { title }) : title;
}

/** Whether a value follows from others, so that it cannot make a result differ. @param {Knob} knob */
export const isDerived = ({ initial, key }) => initial && state.values.tied.includes(String(key));
