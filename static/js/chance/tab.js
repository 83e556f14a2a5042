// Chance runs of the scenario on show, gathered in pieces.

import { numberField } from "../controls/number-field.js";
import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, chooser, element, figureList, fill, hint, keepingFocus } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { choicesOf, shortName } from "../core/names.js";
import { announce, on, runRequest, state } from "../core/store.js";
import { columns } from "../explore/knobs.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { inPieces, makeJob } from "../views/job.js";
import { showWarnings } from "../views/warnings.js";
import { saveMenu } from "../views/saving.js";
import { liveTab, offerTab } from "../views/tabs.js";
import { gapsFigure, runsFigure, sizesFigure, summarised } from "./figures.js";

const STEPS = 200;
const RUN_COUNTS = ["20", "100", "300", "1000"].map((id) => ({ id, title: id }));

/** @returns {{runs: number, seed: number, output: string}} */
function settings() {
  const chosen = { runs: 100, seed: 1, ...state.tabs.chance };
  const known = columns().some(({ name }) => name === chosen.output);
  return { ...chosen, output: known ? chosen.output : (state.model.infected.at(-1) ?? columns()[0].name) };
}

/**
 * @param {any} all
 * @param {string} name the column on show
 */
function facts({ method, died_early: died, samples, branching, gaps }, name) {
  const entries = /** @type {[string, string][]} */ ([[say("method"), say(`method_${method}`)]]);
  /** @param {boolean[]} runs */
  const some = (runs) => say("some_of", { count: runs.filter(Boolean).length, runs: runs.length });
  if (died && state.model.infected.length > 0) entries.push([say("died_early"), some(died)]);
  else if (died && state.model.states.some((own) => own.name === name)) {
    entries.push([say("died_out", { name: shortName(name) }), some(samples[name].map((/** @type {number[]} */ run) => run.at(-1) === 0))]);
  }
  if (typeof branching === "number") entries.push([say("branching"), `${shown(100 * branching, 3)} %`]);
  if (gaps) entries.push([say("measured_slope"), shown(gaps.slope, 3)]);
  return figureList(entries);
}

/** What was counted, and what counts as early. @param {any} all */
function rule({ counted, minor_under: cases }) {
  if (!counted?.length) return null;
  const early = cases === null ? say("always_minor") : say("minor_under", { cases: shown(Math.max(1, Math.ceil(cases))) });
  return hint(`${say("counted_in", { names: counted.join(", ") })} ${early}`);
}

/**
 * @param {any} all
 * @param {string} name
 */
function tables({ t, samples, deterministic, final_size: sizes, gaps }, name) {
  const band = () => {
    const { mean, sd, low, high } = summarised(samples[name]);
    const rows = /** @type {number[]} */ (t).map((time, at) => [time, deterministic[name][at], mean[at], sd[at], low[at], high[at]]);
    return { name: `chance-${name}`, columns: ["t", say("deterministic"), say("mean"), say("sd"), "5 %", "95 %"], rows };
  };
  const second = () =>
    sizes
      ? { name: "final-sizes", columns: [say("run"), say("final_size")], rows: /** @type {number[]} */ (sizes).map((size, at) => [at + 1, size]) }
      : { name: "gaps", columns: ["N", say("largest_gap"), say("article_bound")], rows: /** @type {number[]} */ (gaps.N).map((size, at) => [size, gaps.gap[at], gaps.bound[at]]) };
  return [band, second];
}

export function setUpChance() {
  const [controls, summary, warnings] = [element("div", { class: "toolbar compact" }), element("div"), element("div", { class: "warnings" })];
  const charts = [chartPlace("runs", "medium"), chartPlace("sizes", "medium")];
  const saver = element("div");
  const tiles = element("div", { class: "tiles" }, ...charts);
  const results = element("div", { class: "outcomes stack tight" }, summary, warnings, tiles);
  const job = makeJob(results, controls);
  fill(byId("pane-chance"), element("div", { class: "stack tight" }, element("div", { class: "toolbar" }, controls, saver, job.bar), results));
  let [calculated, drawn] = ["", ""];
  /** @type {any} */
  let all = null;

  /** @param {object} changes */
  function change(changes) {
    state.tabs.chance = { ...settings(), ...changes };
    announce("kept");
    refresh();
  }

  function drawControls() {
    const { runs, seed, output } = settings();
    if (drawn === (drawn = JSON.stringify([runs, seed, output, columns()]))) return;
    keepingFocus(controls, () =>
      fill(
        controls,
        chooser(say("column"), choicesOf(columns()), output, (id) => change({ output: id })),
        chooser(say("runs"), RUN_COUNTS, String(runs), (id) => change({ runs: Number(id) })),
        numberField({ field: "seed", label: say("seed"), value: seed, onChange: (value) => change({ seed: value }) }).row,
        button(say("another_seed"), () => change({ seed: seed + 1 })),
      ),
    );
  }

  async function paint() {
    const [found, { output }, { id, infected }] = [all, settings(), state.model];
    fill(summary, facts(found, output), rule(found));
    showWarnings(warnings, found.warnings);
    const [inTime, byRun] = tables(found, output);
    fill(saver, saveMenu(found.run, { table_in_time: inTime, table_by_run: byRun }));
    await drawChart(charts[0], runsFigure(found, output), `${id}/${output}`);
    const title = say(infected.length > 0 ? "ever_infected" : "final_population");
    await drawChart(charts[1], found.gaps ? gapsFigure(found.gaps) : sizesFigure(found.final_size, title), `${id}`);
  }

  const refresh = liveTab("chance", async () => {
    drawControls();
    const { runs, seed } = settings();
    const run = { ...runRequest(), ...(state.model.discrete ? {} : { steps: STEPS }) };
    if (calculated === (calculated = JSON.stringify([run, runs, seed]))) return all && paint();
    all = null;
    void job.start(({ signal, progress }) =>
      inPieces(runs, 20, async (first_run, count) => {
        const piece = await post("azar", { ...run, seed, first_run, runs: count, samples: count, gaps: first_run === 0 }, signal);
        if (all) {
          for (const [name, paths] of Object.entries(piece.samples)) all.samples[name].push(...paths);
          for (const key of ["final_size", "died_early"]) all[key]?.push(...piece[key]);
          if (piece.method === "tau_leaping") Object.assign(all, { method: piece.method, warnings: piece.warnings });
        }
        all ??= { ...piece, run };
        progress((first_run + count) / runs);
        await paint();
      }),
      `${state.model.id}`,
    );
  });

  function abandon() {
    job.stop();
    calculated = "";
  }
  on("model", abandon);
  on("back", abandon);
  byId("tab-chance").addEventListener("hidden.bs.tab", () => results.ariaBusy && abandon());
  offerTab("chance", ({ kind, chain, delays }) => (kind === "equations" && !delays) || chain);
}
