// Fits the free values, one start at a time, and then shows the best with its intervals.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element, fill, hint, section, smallTable } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { listed } from "../core/names.js";
import { on, runRequest, state } from "../core/store.js";
import { isDerived, knobNamed, knobs, moveTo } from "../explore/knobs.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { makeJob } from "../views/job.js";
import { saveMenu } from "../views/saving.js";
import { showWarnings } from "../views/warnings.js";
import { exportedDates } from "./clock.js";
import { dataFigure, observed } from "./drawing.js";
import { fitRequest, freeTitle, makeFitOptions } from "./fit-options.js";
import { held, matched } from "./held.js";

/** @import { Held } from "./held.js" */

const STARTS = 6;
const POISSON_LIKE = 1e5; // a dispersion beyond which counts are no more spread than Poisson's

/** All that a fit depends on, but for the values that it finds. @param {Held} data */
function signature(data) {
  const isFound = (/** @type {import("../explore/knobs.js").Knob} */ knob) => data.free.includes(knob.name) || isDerived(knob);
  const starts = knobs().filter(({ initial }) => initial);
  // Freeing a start keeps the total, so that is what the fit depends on.
  const total = starts.some(isFound) && starts.reduce((sum, { holder, key }) => sum + holder[key], 0).toPrecision(9);
  const keepsTotal = total && state.model.counts_cases && state.values.tied.length === 0;
  const fixed = knobs().map((knob) => (isFound(knob) || (keepsTotal && knob.initial) ? null : knob.holder[knob.key]));
  return JSON.stringify([state.model.id ?? state.model.source, fixed, keepsTotal && total, { ...fitRequest(data), data: [data.name, data.series, data.range, data.differenced] }]);
}

/** @param {any} answer */
const valuesIn = ({ estimates }) => Object.fromEntries(Object.entries(estimates).map(([name, { value }]) => [name, value]));

/**
 * @param {any} estimate
 * @param {"low" | "high"} side
 */
function endText(estimate, side) {
  if (!estimate[`open_${side}`]) return shown(estimate[side], 4);
  return estimate[side] === null ? say("no_limit") : say("at_its_bound", { value: shown(estimate[side], 4) });
}

/**
 * @param {any} answer
 * @param {any} asked
 */
function summaryOf(answer, asked) {
  const { estimates, r0, sse, dispersion, initial, residuals, curves, warnings } = answer;
  const run = { ...Object.fromEntries(Object.keys(runRequest()).map((key) => [key, asked[key]])), ...exportedDates() };
  const entries = /** @type {[string, any][]} */ ([...Object.entries(estimates), ...(r0 ? [["R0", r0]] : [])]);
  const columns = [say("parameter"), say("estimate"), say("interval_low"), say("interval_high")];
  const fixed = { ...asked.params, ...Object.fromEntries(Object.entries(asked.initial).map(([name, value]) => [`${name}(0)`, initial[name] ?? value])) };
  const taken = Object.entries(fixed).filter(([name, value]) => typeof value === "number" && !(name in estimates) && value !== 0);
  const notes = [
    `${say(`interval_${answer.interval}`)}. ${say("sum_of_squares", { value: shown(sse, 6) })}`,
    ...(dispersion ? [dispersion > POISSON_LIKE ? say("like_poisson") : say("dispersion", { value: shown(dispersion, 3) })] : []),
    ...(taken.length > 0 && taken.length < 20 ? [say("taken_as_known", { values: listed(Object.fromEntries(taken)) })] : []),
  ];
  const moved = Object.entries(initial).filter(([name, value]) => asked.initial[name] !== value && knobNamed(`${name}(0)`) && !state.values.tied.includes(name));
  const apply = () => moveTo({ ...Object.fromEntries(moved.map(([name, value]) => [`${name}(0)`, value])), ...valuesIn(answer) });
  /** @type {(parts: Record<string, Record<string, number[]>>, keys: string[]) => any[][]} */
  const long = (parts, keys) => Object.entries(parts).flatMap(([own, one]) => one.t.map((t, at) => [observed(own).title, t, ...keys.map((key) => one[key][at])]));
  const tables = {
    fit: { columns, rows: entries.map(([name, { value, low, high }]) => [name, value, low, high]), notes: [...notes, ...warnings.map((/** @type {any} */ { message }) => message)] },
    residuals: { columns: [say("column"), "t", say("observed"), say("fitted"), say("residuals")], rows: long(residuals, ["observed", "fitted", "residual"]) },
    curve: { columns: [say("column"), "t", say("fitted"), ...columns.slice(2)], rows: long(curves, ["fitted", "low", "high"]) },
  };
  return [
    smallTable(columns, entries.map(([name, one]) => [freeTitle(name), shown(one.value, 5), endText(one, "low"), endText(one, "high")])),
    ...notes.map(hint),
    element("div", { class: "toolbar my-2" }, button(say("apply_fit"), apply, { class: "btn btn-sm btn-plain active" }), saveMenu(run, Object.fromEntries(Object.entries(tables).map(([name, table]) => [`table_${name}`, () => ({ name, ...table })])))),
  ];
}

export function makeFit() {
  const [controls, summary, warnings] = [element("div", { class: "stack tight" }), element("div", { id: "estimates", hidden: true }), element("div", { class: "warnings" })];
  const [chart, changed, options] = [chartPlace("fit-chart", "medium"), element("p", { class: "question", hidden: true }, say("fit_changed")), makeFitOptions()];
  const results = element("div", { class: "outcomes" }, warnings, changed, element("div", { class: "tiles fitted" }, chart, summary));
  const job = makeJob(results, controls);
  /** What is drawn: a fit stays for as long as its rows and their match do. */
  let [drawn, isNewPage] = ["", true];

  /**
   * @param {Held} data
   * @param {NonNullable<typeof held.fit>} best
   * @param {AbortSignal} signal
   */
  async function conclude(data, best, signal) {
    const answer = await post("ajuste", best.asked, signal);
    held.fit = best;
    fill(summary, ...summaryOf(answer, best.asked));
    summary.hidden = false;
    showWarnings(warnings, answer.warnings);
    markChange();
    await drawChart(chart, dataFigure({ ...data, match: best.asked.match }, answer), best.signature);
  }

  /** @param {Held} data */
  function fit(data) {
    const [asked, about] = [structuredClone({ ...runRequest(), ...fitRequest(data) }), signature(data)];
    if (asked.free.length === 0 || Object.keys(asked.match).length === 0) return showWarnings(warnings, [{ code: "needs", message: say("fit_needs") }]);
    forget();
    drawData(data);
    void job.start(async ({ signal, progress }) => {
      let [best, failure] = [/** @type {any} */ (null), /** @type {unknown} */ (null)];
      for (let start = 0; start < STARTS; start++) {
        try {
          const answer = await post("ajuste", { ...asked, interval: "wald", until: null, starts: STARTS, start }, signal);
          if (!best || answer.objective < best.objective * (1 - 1e-7)) best = answer;
        } catch (error) {
          if (!["nothing_to_fit", "out_of_time"].includes(/** @type {any} */ (error).code)) throw error;
          failure = error; // another start may still succeed
        }
        progress((start + 1) / (STARTS + 2));
      }
      if (!best) throw failure;
      await conclude(data, { asked: { ...asked, guess: valuesIn(best), starts: 1 }, signature: about }, signal);
    });
  }

  function forget() {
    job.stop();
    [held.fit, summary.hidden, changed.hidden, drawn] = [null, true, true, ""];
    showWarnings(warnings, []);
  }

  /** @param {Held} data */
  function drawData(data) {
    const { time, t0, time_unit } = fitRequest(data);
    const now = JSON.stringify([data.name, data.series, data.range, data.differenced, matched(), time, t0, time_unit, state.model.id ?? state.model.source]);
    if (now === drawn) return;
    const kept = isNewPage && held.fit;
    forget();
    [drawn, isNewPage] = [now, false];
    void drawChart(chart, dataFigure(data), now);
    // After a change of language the fit is asked for again, from its optimum, to have its words.
    if (kept && JSON.parse(kept.signature)[0] === (state.model.id ?? state.model.source)) void job.start(({ signal }) => conclude(data, (held.fit = kept), signal));
  }

  const markChange = () => (changed.hidden = !held.data || !held.fit || summary.hidden || signature(held.data) === held.fit.signature);
  on("drawn", markChange);
  controls.addEventListener("change", markChange);

  return {
    place: section(say("fit_title"), controls, results),
    forget,
    /** @param {Held} data */
    draw(data) {
      fill(controls, ...options(data, button(say("fit"), () => fit(data), { id: "fit", class: "btn btn-sm btn-plain active" }), job.bar));
      drawData(data);
    },
  };
}
