// What the explorer is asked for, and the controls that change it.

import { numberField } from "../controls/number-field.js";
import { say } from "../core/boot.js";
import { chooser, element, toggle } from "../core/dom.js";
import { choicesOf } from "../core/names.js";
import { state } from "../core/store.js";
import { OF_A_COLUMN, columns, knobNamed, knobs, measures } from "./knobs.js";

/** @typedef {{name: string, from: number, to: number, log?: boolean}} Range */

/**
 * @typedef {object} Settings
 * @property {string} mode
 * @property {Range[]} vary
 * @property {string} measure
 * @property {string} output
 * @property {number} resolution
 * @property {boolean} unfeasible
 * @property {number} order
 * @property {number | "auto"} scale
 * @property {number | null} equilibrium
 */

const OF_EQUILIBRIA = ["bifurcation", "regions"]; // the modes that vary only parameters, and evenly

/** @param {import("./knobs.js").Knob} knob */
const rangeOf = ({ name, slider }) => ({ name, from: slider.low, to: slider.high, log: slider.log });

/**
 * A catalogue model opens on its first view. A typed one opens on an epidemic's peak, or else on
 * its equilibria, or else on a maximum: a final value may be no more than the phase of a cycle.
 */
function opening() {
  const { views, infected, likely_infected } = state.model;
  const { mode, measure, output, vary } = views[0] ?? {};
  const ill = [...infected, ...likely_infected].at(-1);
  return mode ? { mode, measure, output, vary } : { mode: ill ? "sweep" : "bifurcation", measure: "max", output: ill };
}

/**
 * The settings in force, with whatever the model on show cannot do replaced by what it can.
 * @param {string[]} modes
 * @returns {Settings}
 */
export function settings(modes) {
  const base = { resolution: 100, unfeasible: false, order: 20, scale: "auto", equilibrium: null };
  // Each point of such a map can cost a thousand times more, so it starts with fewer.
  const costly = state.model.delays || state.model.events > 0 || !state.model.autonomous;
  const chosen = /** @type {Settings} */ ({ ...base, ...structuredClone(state.tabs.explore ?? { ...(costly && { resolution: 30 }), ...opening() }) });
  if (!modes.includes(chosen.mode)) chosen.mode = modes[0];
  const parametersOnly = OF_EQUILIBRIA.includes(chosen.mode);
  const usable = knobs().filter(({ initial }) => !(initial && parametersOnly));
  const kept = (chosen.vary ?? []).filter(({ name }) => usable.some((knob) => knob.name === name));
  const spare = usable.filter(({ name }) => !kept.some((range) => range.name === name));
  chosen.vary = [...kept, ...spare.slice(0, 2).map(rangeOf)].slice(0, 2);
  const possible = measures(chosen.mode === "map");
  if (!possible.includes(chosen.measure)) chosen.measure = possible[0];
  const outputs = parametersOnly ? state.model.states : columns();
  if (!outputs.some(({ name }) => name === chosen.output)) chosen.output = state.model.infected.at(-1) ?? outputs[0].name;
  return chosen;
}

/** @typedef {(changes: Partial<Settings>) => void} Change */

/**
 * @param {Settings} chosen
 * @param {number} axis
 * @param {string} label
 * @param {Change} change
 */
export function rangeControls({ vary, mode }, axis, label, change) {
  const range = vary[axis];
  /** @param {Range} next */
  const replace = (next) => change({ vary: vary.map((old, at) => (at === axis ? next : old.name === next.name ? range : old)) });
  const usable = knobs().filter(({ initial }) => !(initial && OF_EQUILIBRIA.includes(mode)));
  /** @param {"from" | "to"} end */
  const box = (end) => numberField({ field: `vary.${axis}.${end}`, label: say(end), value: range[end], onChange: (value) => replace({ ...range, [end]: value }) }).row;
  return element(
    "div",
    { class: "toolbar" },
    chooser(label, choicesOf(usable), range.name, (name) => replace(rangeOf(knobNamed(name) ?? usable[0]))),
    box("from"),
    box("to"),
    !OF_EQUILIBRIA.includes(mode) && toggle(say("log_scale"), Boolean(range.log), (log) => replace({ ...range, log })),
  );
}

/**
 * @param {Settings} chosen
 * @param {Change} change
 */
export function outcomeControls({ measure, output, mode }, change) {
  const choices = measures(mode === "map").map((id) => ({ id, title: say(`measure_${id}`) }));
  return element(
    "div",
    { class: "toolbar" },
    chooser(say("outcome"), choices, measure, (id) => change({ measure: id })),
    OF_A_COLUMN.includes(measure) && chooser(say("of_column"), choicesOf(columns()), output, (id) => change({ output: id })),
  );
}

/**
 * What a mode is given for each calculation.
 * @typedef {object} Stage
 * @property {Settings} chosen
 * @property {object} run
 * @property {import("../views/job.js").Work} work
 * @property {(draw: () => Promise<unknown>) => Promise<unknown>} paint draws now, and again when only the marker moves
 * @property {(warnings: {code: string, message: string}[], ...children: import("../core/dom.js").Child[]) => void} report
 */

/**
 * @typedef {object} Mode
 * @property {HTMLElement} place
 * @property {number} axes how many values it varies
 * @property {(chosen: Settings, change: Change) => import("../core/dom.js").Child[]} controls
 * @property {(stage: Stage) => Promise<unknown>} calculate
 */
