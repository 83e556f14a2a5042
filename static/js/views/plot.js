// The main plot, which follows every change, and its toolbar.

import { reportSolver } from "../controls/solver.js";
import { asRefusal, post } from "../core/api.js";
import { byId, inputById, offer, selectById } from "../core/dom.js";
import { figureOf } from "../core/frame.js";
import { latest } from "../core/latest.js";
import { announce, currentPlot, on, runRequest, state } from "../core/store.js";
import { drawChart, saveChart } from "./chart.js";
import { markField, markStale } from "./messages.js";
import { showWarnings } from "./warnings.js";

/** @param {import("../core/api.js").Refusal | null} refusal */
function markAll(refusal) {
  markStale(byId("plot-frame"), refusal);
  markField(byId("params").parentElement ?? document, refusal);
}

/**
 * @typedef {object} Overlay Something else that is drawn on the main plot.
 * @property {() => string[]} [columns] columns that the plot must show for it
 * @property {(figure: import("../core/types.js").Figure, asked: Record<string, any>) => unknown} draw
 */

/** @type {Overlay[]} */
export const overlays = [];

/**
 * @typedef {object} Rider Another view that a frame can serve too, which saves it a request.
 * @property {() => object} wants further keys for the request
 * @property {(answer: any, asked: any) => void} take
 */

/** @type {Rider[]} */
export const riders = [];

/** The answer of `/grafica`, with its figure unpacked. @param {object} asked */
export async function askFrame(asked) {
  const answer = await post("grafica", { ...asked, output: "frame" });
  return answer.curves ? { ...answer, figure: figureOf(answer) } : answer;
}

const refresh = latest(async () => {
  const { model } = state;
  const { plot, coordinates, log } = state.view;
  try {
    const asked = { plot, coordinates, log, extra: overlays.flatMap(({ columns }) => columns?.() ?? []) };
    const whole = Object.assign(runRequest(), asked, ...riders.map(({ wants }) => wants()));
    const answer = await askFrame(whole);
    if (model !== state.model) return;
    for (const overlay of overlays) await overlay.draw(answer.figure, asked);
    if (model !== state.model) return;
    // A series stays hidden across counts, shares and log, but a zoom would then make no sense.
    const series = `${model.id}/${plot}`;
    answer.figure.layout.legend.uirevision = series;
    await drawChart(byId("plot"), answer.figure, `${series}/${coordinates}/${log}/${state.view.lock !== null}`);
    markAll(null);
    showWarnings(byId("warnings"), answer.warnings);
    reportSolver(answer);
    for (const { take } of riders) take(answer, whole);
  } catch (error) {
    if (model === state.model) markAll(asRefusal(error));
  }
  announce("drawn");
});

function drawToolbar() {
  const { coordinates, log, plot } = state.view;
  offer(selectById("plot-choice"), state.model.plots, plot);
  byId("coordinates").hidden = !currentPlot().has_shares;
  inputById(coordinates).checked = true;
  inputById("log").checked = log;
  inputById("log").disabled = currentPlot().kind === "pyramid";
}

/** @param {Partial<typeof state.view>} changes */
function changeView(changes) {
  Object.assign(state.view, changes, { lock: null }); // the locked ranges would mean nothing now
  announce("view");
}

/** Shows a named plot, from elsewhere in the page. @param {string} plot */
export function showPlot(plot) {
  changeView({ plot, coordinates: "counts" });
  byId("plot-frame").scrollIntoView({ block: "center" });
}

export function setUpPlot() {
  on("model", drawToolbar);
  on("view", drawToolbar);
  on("run", refresh);
  on("view", refresh);
  byId("plot-choice").addEventListener("change", () => {
    const { id, coordinates } = state.model.plots[selectById("plot-choice").selectedIndex];
    changeView({ plot: id, coordinates });
  });
  for (const coordinates of /** @type {const} */ (["counts", "shares"])) {
    byId(coordinates).addEventListener("change", () => changeView({ coordinates }));
  }
  byId("log").addEventListener("change", () => changeView({ log: inputById("log").checked }));
  for (const format of /** @type {const} */ (["png", "svg"])) {
    byId(`save-${format}`).addEventListener("click", () => saveChart(byId("plot"), format, fileName()));
  }
}

export const fileName = () => `dinapob-${state.model.id ?? "model"}`;
