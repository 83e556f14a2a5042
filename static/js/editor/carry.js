// What survives a change to a model's text.

import { fits } from "../core/scenario.js";
import { startingState } from "../core/store.js";

/** @import { State } from "../core/store.js" */

/** Interventions on names that the text lacks for now. @type {import("../core/types.js").Intervention[]} */
export const setAside = [];

/**
 * The state for `model`, keeping each slider's place unless the text has changed that very value.
 * @param {State} before
 * @param {import("../core/types.js").Model} model
 * @returns {State}
 */
export function carriedOver(before, model) {
  const next = startingState(model);
  const written = startingState(before.model).values;
  for (const section of /** @type {const} */ (["params", "initial"])) {
    for (const [name, value] of Object.entries(next.values[section])) {
      if (written[section][name] === value) next.values[section][name] = before.values[section][name];
    }
  }
  next.values.tied = next.values.tied.filter((name) => before.values.tied.includes(name) || !written.tied.includes(name));
  const every = [...before.values.interventions, ...setAside.splice(0)];
  next.values.interventions = every.filter((one) => fits(model, one));
  setAside.push(...every.filter((one) => !fits(model, one)));
  if (written.t_end === next.values.t_end && model.discrete === before.model.discrete) next.values.t_end = before.values.t_end;
  const sameKind = model.coordinates === before.model.coordinates;
  const plot = model.plots.find(({ id }) => id === before.view.plot);
  if (plot && sameKind && (plot.has_shares || before.view.coordinates === "counts")) next.view = before.view;
  const sameText = model.source === before.model.source;
  const view = { ...next.view, tab: before.view.tab, beside: before.view.beside };
  return { ...next, view, solver: before.solver, tabs: { ...before.tabs, lesson: undefined, phase: sameText ? before.tabs.phase : undefined }, pins: before.pins };
}
