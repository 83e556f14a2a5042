// Fits the free values, one start at a time, and shows the best.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, chooser, element, fill, freshId, hint, section, smallTable } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { on, runRequest, state } from "../core/store.js";
import { isDerived, knobs, moveTo } from "../explore/knobs.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { column, figure, points, timeTitle } from "../views/figures.js";
import { makeJob } from "../views/job.js";
import { showWarnings } from "../views/warnings.js";
import { saveButtons } from "../views/saving.js";
import { held, matched } from "./held.js";

/** @import { Held } from "./held.js" */

const STARTS = 6;
const LOSSES = ["squares", "log", "poisson"];

/** @param {Held} data */
function request({ columns, rows, time, t0, free, loss }) {
  const usable = free.filter((name) => knobs().some((knob) => knob.name === name));
  return { data: { columns, rows }, time, t0, loss, match: matched(), free: usable };
}

/** All that a fit depends on, but for the values that it finds. @param {Held} data */
function signature(data) {
  const fixed = knobs().map((knob) => (data.free.includes(knob.name) || isDerived(knob) ? null : knob.holder[knob.key]));
  return JSON.stringify([state.model.id ?? state.model.source, fixed, { ...request(data), data: data.name }]);
}

/** @param {Held} data */
function freeBoxes(data) {
  const boxes = knobs().map(({ name, label }) => {
    const input = element("input", { id: freshId(), type: "checkbox", class: "form-check-input", checked: data.free.includes(name) });
    input.addEventListener("change", () => (data.free = [...data.free.filter((other) => other !== name), ...(input.checked ? [name] : [])]));
    return element("div", { class: "form-check" }, input, element("label", { for: input.id, class: "form-check-label", title: label }, name));
  });
  return element("fieldset", { class: "free" }, element("legend", {}, say("free_values")), ...boxes);
}

export function makeFit() {
  const [controls, summary, warnings] = [element("div", { class: "stack tight" }), element("div"), element("div", { class: "warnings" })];
  const [chart, saving, changed] = [chartPlace("residuals"), element("div"), hint("")];
  const found = element("div", { class: "tiles", hidden: true }, summary, section(say("residuals"), chart, saving));
  const results = element("div", { class: "outcomes" }, warnings, changed, found);
  const job = makeJob(results, controls);
  let fitted = "";

  /**
   * @param {any} best
   * @param {object} run
   */
  async function present({ estimates, sse, residuals, warnings: doubts }, run) {
    const entries = /** @type {[string, any][]} */ (Object.entries(estimates));
    const columns = [say("parameter"), say("estimate"), say("interval_low"), say("interval_high")];
    const rows = entries.map(([name, { value, low, high }]) => [name, value, low, high]);
    const total = say("sum_of_squares", { value: shown(sse, 6) });
    const notes = [total, ...doubts.map((/** @type {any} */ { message }) => message)];
    const apply = button(say("apply_fit"), () => moveTo(Object.fromEntries(entries.map(([name, { value }]) => [name, value]))), { class: "btn btn-sm btn-plain active" });
    const table = smallTable(columns, rows.map(([name, ...numbers]) => [name, ...numbers.map((value) => shown(value, 6))]));
    fill(summary, table, hint(total), element("div", { class: "toolbar mt-2" }, apply, saveButtons(run, () => ({ name: "fit", columns, rows, notes }))));
    showWarnings(warnings, doubts);
    found.hidden = false;
    const series = /** @type {[string, any][]} */ (Object.entries(residuals));
    const long = series.flatMap(([name, s]) => /** @type {number[]} */ (s.t).map((t, at) => [name, t, s.observed[at], s.fitted[at], s.residual[at]]));
    fill(saving, saveButtons(run, () => ({ name: "residuals", columns: [say("column"), "t", say("observed"), say("fitted"), say("residuals")], rows: long })));
    const traces = series.map(([name, { t, residual }]) => points(name, t, residual, { color: column(state.model, name).colour, size: 8 }));
    await drawChart(chart, figure(traces, timeTitle(state.model), ""), "residuals");
  }

  /** @param {Held} data */
  function fit(data) {
    const [run, asked] = [runRequest(), request(data)];
    if (asked.free.length === 0 || Object.keys(asked.match).length === 0) return showWarnings(warnings, [{ code: "needs", message: say("fit_needs") }]);
    [fitted, changed.textContent, found.hidden] = [signature(data), "", true];
    showWarnings(warnings, []);
    void job.start(async ({ signal, progress }) => {
      let [best, failure] = [/** @type {any} */ (null), /** @type {unknown} */ (null)];
      for (let start = 0; start < STARTS; start++) {
        try {
          const answer = await post("ajuste", { ...run, ...asked, starts: STARTS, start }, signal);
          if (!best || answer.objective < best.objective * (1 - 1e-7)) await present((best = answer), run);
        } catch (error) {
          if (!["nothing_to_fit", "out_of_time"].includes(/** @type {any} */ (error).code)) throw error;
          failure = error; // another start may still succeed
        }
        progress((start + 1) / STARTS);
      }
      if (!best) throw failure;
    });
  }

  on("drawn", () => (changed.textContent = held.data && !found.hidden && signature(held.data) !== fitted ? say("fit_changed") : ""));
  function forget() {
    job.stop();
    found.hidden = true;
    showWarnings(warnings, []);
  }
  on("model", forget);

  return {
    place: section(say("fit_title"), controls, results),
    forget,
    /** @param {Held} data */
    draw(data) {
      const losses = LOSSES.map((id) => ({ id, title: say(`loss_${id}`) }));
      const start = button(say("fit"), () => fit(data), { id: "fit", class: "btn btn-sm btn-plain active" });
      fill(controls, freeBoxes(data), element("div", { class: "toolbar" }, chooser(say("loss"), losses, data.loss, (id) => (data.loss = id)), start, job.bar));
    },
  };
}
