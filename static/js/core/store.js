// The scenario on show, and who hears when it changes.

import { boot } from "./boot.js";

/** @import { Coordinates, Model, Values } from "./types.js" */

/**
 * @typedef {object} State
 * @property {Model} model
 * @property {string} preset
 * @property {Values} values
 * @property {{method: string, steps: number, substeps: number | "auto"}} solver
 * @property {{plot: string, coordinates: Coordinates, log: boolean, tab: string, lock: {x: number[], y: number[]} | null, beside?: boolean}} view
 * @property {Snapshot[]} pins
 * @property {Record<string, any>} tabs what each tab has been asked for, by its name
 */

/** @typedef {Pick<State, "model" | "preset" | "values" | "solver">} Snapshot */

/**
 * `model`: another model is on show. `values`: the values were replaced, so the controls must be
 * drawn again. `run`: the numbers will differ. `view`: the same numbers are wanted in another way.
 * `drawn`: the main plot has answered, so slower views may start. `rested`: a slider has stopped.
 * `own`: the user wants to type a model. `kept`: something else has changed that the address keeps.
 * `back`: the server is back. `told`: the sentence has come.
 * @typedef {"model" | "values" | "run" | "view" | "drawn" | "rested" | "own" | "kept" | "back" | "told"} Topic
 */

const topics = new EventTarget();

/** @type {State} */
export const state = startingState(boot.model);

/**
 * @param {Model} model
 * @param {string} [presetId]
 * @returns {State}
 */
export function startingState(model, presetId) {
  const { id, params, initial, t_end, tied } = model.presets.find(({ id }) => id === presetId) ?? model.presets[0];
  return {
    model,
    preset: id,
    values: structuredClone({ params, initial, t_end, tied, interventions: [] }),
    solver: { method: "rk4", steps: 500, substeps: "auto" },
    view: { plot: model.plots[0].id, coordinates: model.plots[0].coordinates, log: false, tab: "table", lock: null },
    pins: [],
    tabs: {},
  };
}

/**
 * @param {Topic} topic
 * @param {() => void} listener
 */
export const on = (topic, listener) => topics.addEventListener(topic, listener);

/** @param {Topic[]} news */
export function announce(...news) {
  for (const topic of news) topics.dispatchEvent(new Event(topic));
}

/** @param {State} next */
export function show(next) {
  Object.assign(state, next);
  announce("model", "values", "run");
}

/**
 * Shows another model, with what outlives a model: the pins, and the tab and its place.
 * @param {State} next
 */
export function turnTo(next) {
  const { tab, beside } = state.view;
  show({ ...next, view: { ...next.view, tab, beside }, pins: state.pins });
}

/** @type {(one: Model, other: Model) => boolean} */
export const areOneModel = (one, other) => one.id === other.id && (one.id !== null || one.source === other.source);

/** Whether the values differ from those of the chosen preset. */
export function isChanged() {
  /** @param {Snapshot} snapshot */
  const own = (snapshot) => JSON.stringify({ ...runRequest({ ...snapshot, solver: state.solver }), interventions: undefined });
  return own(state) !== own(startingState(state.model, state.preset));
}

/**
 * The model and its values, as every route takes them. A copy: it outlives the next drag.
 * @param {Snapshot} [snapshot]
 */
export function runRequest({ model, preset, values, solver } = state) {
  const { params, initial, t_end, tied, interventions } = structuredClone(values);
  for (const name of tied) delete initial[name];
  const which = model.id ? { model: model.id } : { source: model.source };
  return { ...which, preset, params, initial, ...(model.discrete ? { steps: t_end } : { t_end, ...solver }), ...(interventions.length > 0 && { interventions }) };
}

/** The named plot on show. */
export const currentPlot = () => state.model.plots.find(({ id }) => id === state.view.plot) ?? state.model.plots[0];

/**
 * Moves the sliders, and the initial state, from elsewhere in the page.
 * @param {{params?: Record<string, any>, initial?: Record<string, number>}} changes
 */
export function setValues({ params, initial }) {
  Object.assign(state.values.params, params);
  Object.assign(state.values.initial, initial);
  untie(Object.keys(initial ?? {}));
  announce("values", "run");
}

/** These states have been given values, and no longer follow their formulas. @param {string[]} names */
export function untie(names) {
  state.values.tied = state.values.tied.filter((name) => !names.includes(name));
}

/** Whether events or interventions break into the run. */
export const isInterrupted = () => state.model.events + state.values.interventions.length > 0;
