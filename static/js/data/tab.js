// The tab for the user's data: taking them in, tying them to the model, and fitting.

import { numberField } from "../controls/number-field.js";
import { asRefusal, get } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, choicesOf, element, fill, keepingFocus, offer, section, smallTable } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { announce, on, show, startingState, state } from "../core/store.js";
import { columns } from "../explore/knobs.js";
import { tell } from "../views/messages.js";
import { overlays } from "../views/plot.js";
import { makeFit } from "./fit.js";
import { dataOverlay, guessed, held, keepAcrossReloads, matched, timeSpan } from "./held.js";
import { makeIntake } from "./intake.js";
import { useAsMatrix } from "./matrix.js";

/** @import { Held } from "./held.js" */

const PREVIEW_ROWS = 4;
const TIME = "t"; // no column of a model has this name
const SAMPLE = "simulated_outbreak.csv";

/** Makes the plot show the data: in counts, and up to their last time. @param {Held} data */
function frame(data) {
  const end = timeSpan(data)[1] - data.t0;
  if (end > 0 && Object.keys(matched()).length > 0) state.values.t_end = state.model.discrete ? Math.ceil(end) : end;
  state.view.coordinates = "counts";
  announce("values", "run", "view");
}

/**
 * A select under a column's name, for what it stands for.
 * @param {Held} data
 * @param {string} name
 */
function role(data, name) {
  const select = element("select", { class: "form-select form-select-sm", "aria-label": name });
  const now = name === data.time ? TIME : (Object.keys(matched()).find((own) => data.match[own] === name) ?? "");
  offer(select, [{ id: "", title: say("unused") }, { id: TIME, title: say("time_column") }, ...choicesOf(columns())], now);
  select.addEventListener("change", () => {
    data.match = Object.fromEntries(Object.entries(data.match).filter(([, theirs]) => theirs !== name));
    if (select.value === TIME) data.time = name;
    else if (select.value) data.match[select.value] = name;
    frame(data);
  });
  return select;
}

/** @param {Held} data */
function matching(data) {
  const first = data.rows.slice(0, PREVIEW_ROWS).map((row) => row.map((value) => shown(value, 10)));
  const t0 = numberField({
    field: "t0",
    label: say("t0"),
    value: data.t0,
    onChange(value) {
      data.t0 = value;
      frame(data);
    },
  });
  const remove = button(say("remove_data"), () => {
    held.data = null;
    announce("values", "view");
  });
  const asMatrix = button(say("use_as_matrix"), () => {
    if (!useAsMatrix(data)) return tell(say("not_a_matrix", { rows: data.rows.length, columns: data.columns.length }));
    remove.click();
  });
  return [
    smallTable(data.columns, [data.columns.map((name) => role(data, name)), ...first]),
    element("div", { class: "toolbar compact mt-2" }, t0.row, state.model.kind === "matrix" && asMatrix, remove),
  ];
}

export function setUpData() {
  const pane = byId("pane-data");
  const [fit, tied] = [makeFit(), element("div")];
  const intake = makeIntake(pane, (name, table) => {
    held.data = guessed(name, table);
    fit.forget();
    const square = state.model.kind === "matrix" && table.rows.length <= table.columns.length;
    if (square) held.data.match = {};
    frame(held.data);
  });

  async function trySample() {
    try {
      const outbreak = startingState(await get("modelos/sir"), "closed");
      outbreak.view.tab = "data";
      show(outbreak);
      await intake.take(await (await fetch(new URL(`../../samples/${SAMPLE}`, import.meta.url))).blob(), SAMPLE);
      if (held.data) held.data.free = ["beta", "delta"];
      announce("values");
    } catch (error) {
      tell(asRefusal(error).message);
    }
  }

  const parts = [section(say("matching"), tied), fit.place];
  intake.zone.append(button(say("sample"), trySample, { class: "btn btn-sm btn-link" }));
  fill(pane, element("div", { class: "stack" }, element("div", {}, intake.zone, intake.notes), ...parts));
  overlays.push(dataOverlay);
  keepAcrossReloads();
  on("values", () => {
    const { data } = held;
    for (const part of parts) part.hidden = !data;
    if (!data) return;
    fit.place.hidden = state.model.chain;
    keepingFocus(pane, () => {
      fill(tied, ...matching(data));
      fit.draw(data);
    });
  });
}
