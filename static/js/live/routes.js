// Answers, within the page, the requests that would go to the server.

import { heldFor, live, refusal } from "./contents.js";
import { columnOf, solve } from "./control.js";
import { addBaseline, addMarks, figureOf } from "./figures.js";
import { measured, summaryOf } from "./measures.js";
import { settingOf } from "./setting.js";

/** @param {import("./control.js").Solution} run */
const how = ({ method, substeps, error, warnings }) => ({ method, substeps, error_estimate: error, warnings });

/** @param {any} asked */
function plot(asked) {
  const setting = settingOf(asked);
  const [{ held, tied, interventions }, run] = [setting, solve(setting)];
  const figure = figureOf(setting, run, asked);
  let effect = null;
  if (interventions.length > 0) {
    const bare = { ...setting, interventions: [] };
    const [other, column] = [solve(bare), held.watched ?? figure.data[0].meta];
    addBaseline(figure, figureOf(bare, other, asked));
    const [after, before] = [summaryOf(setting, run, column), summaryOf(bare, other, column)];
    effect = after && before && { column, with: after, without: before };
  }
  if (held.model.plots.some((/** @type {any} */ { id, x }) => id === asked.plot && x === "t")) addMarks(figure, setting, run);
  return { figure, tied, effect, ...how(run) };
}

/** @param {any} asked */
function table(asked) {
  const setting = settingOf(asked);
  const run = solve(setting);
  const columns = ["t", ...run.layout.columns.filter((name) => name !== setting.held.cases)];
  const lists = columns.map((name) => columnOf(run, name, asked.coordinates));
  return { columns, rows: run.times.map((_, at) => lists.map((list) => (Number.isFinite(list[at]) ? list[at] : null))), ...how(run) };
}

/**
 * @param {string} route
 * @param {any} [asked]
 */
export async function answer(route, asked) {
  const [name, id] = route.split("/");
  if (name === "grafica") return plot(asked);
  if (name === "metodos") return table(asked);
  if (name === "medida") return { value: measured(settingOf(asked), asked) ?? null };
  if (name === "modelos") return heldFor(asked ?? { model: id }).model;
  if (name === "lecciones") return live.lesson;
  throw refusal("live_other_model");
}
