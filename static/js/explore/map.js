// Two values varied: a heat map of an outcome, drawn coarse and then fine.

import { boot, say } from "../core/boot.js";
import { chooser, element } from "../core/dom.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart, onPlaneClick } from "../views/chart.js";
import { INK, palette, plain, points } from "../views/figures.js";
import { saveMenu } from "../views/saving.js";
import { askSweep, bestLine, clicked, gather, statusWarnings, sweepTable } from "./gather.js";
import { moveTo, outcomeTitle } from "./knobs.js";
import { OUTLINE, REGION_COLOURS, layer, planeFigure, region } from "./plane.js";
import { outcomeControls, rangeControls } from "./settings.js";

/** @import { Mode, Range } from "./settings.js" */

const COARSE = 14;
const STATUS_COLOURS = { 2: palette.red, 3: "#4b5563", 4: "#b6bdc8", 5: "#e2e5ea" };

/** @param {any} sweep */
function layers(sweep) {
  const kinds = new Map(/** @type {{value: number, label: string}[]} */ (sweep.categories ?? []).map(({ value, label }) => [value, label]));
  const regions = [...kinds].sort(([a], [b]) => a - b).flatMap(([code, label], at) =>
    region(sweep, label, REGION_COLOURS[(sweep.measure === "kind" ? code : at) % REGION_COLOURS.length], (value) => value === code),
  );
  const colorbar = { ...boot.look.colour_bar, title: { text: plain(outcomeTitle(sweep)), side: "right" } };
  const heat = { ...layer(sweep, (value) => value), colorscale: "Viridis", colorbar, hovertemplate: "%{x:.4~g}; %{y:.4~g}: %{z:.6~g}<extra></extra>" };
  const found = new Set(sweep.status.flat());
  const faults = Object.entries(STATUS_COLOURS)
    .filter(([code]) => found.has(Number(code)))
    .flatMap(([code, colour]) => region(sweep, say(`status_${code}`), colour, (_, status) => status === Number(code)));
  const cells = found.has(1) ? sweep.status.flatMap((/** @type {number[]} */ row, /** @type {number} */ i) => row.flatMap((code, j) => (code === 1 ? [[i, j]] : []))) : [];
  const [x, y] = [0, 1].map((axis) => cells.map((/** @type {number[]} */ cell) => sweep.axes[axis][cell[axis]]));
  const stiff = cells.length > 0 ? [{ ...points(say("status_1"), x, y, { color: "#fff", size: 3, line: { color: INK, width: 0.5 } }), hoverinfo: "skip" }] : [];
  return [...(sweep.categories ? regions : [heat]), ...faults, ...stiff];
}

/**
 * @param {any} sweep
 * @param {Range[]} vary
 * @param {boolean} finished
 */
function mapFigure(sweep, vary, finished) {
  const [x, y] = vary.map(({ name }) => name);
  const best = finished && sweep.best && points(say("optimum"), [sweep.best.at[x]], [sweep.best.at[y]], { color: palette.red, symbol: "star", size: 18, ...OUTLINE });
  const made = planeFigure(layers(sweep), vary, best ? [best] : []);
  if (sweep.measure === "reached") made.layout.legend.title = { text: `${say("present")}:` };
  return made;
}

/**
 * The fine rows that have come, and the coarse map for the rest.
 * @param {any} fine
 * @param {any} coarse
 */
function blended(fine, coarse) {
  const later = [...coarse.axes[0].keys()].filter((i) => coarse.axes[0][i] > fine.axes[0].at(-1));
  const last = fine.axes[1].length - 1;
  /** @param {"values" | "status"} key */
  const rows = (key) => [...fine[key], ...later.map((i) => Array.from(fine.axes[1], (_, j) => coarse[key][i][Math.round((j * (COARSE - 1)) / last)]))];
  const axes = [[...fine.axes[0], ...later.map((i) => coarse.axes[0][i])], fine.axes[1]];
  return { ...fine, axes, values: rows("values"), status: rows("status"), categories: fine.categories?.concat(coarse.categories) };
}

/** @returns {Mode} */
export function mapMode() {
  const chart = chartPlace("map", "medium");
  /** @type {Range[]} */
  let vary = [];
  onPlaneClick(chart, (x, y) => moveTo({ ...clicked(vary[0], x), ...clicked(vary[1], y) }));
  const sizes = ["30", "60", "100", "200"].map((id) => ({ id, title: id }));
  return {
    place: element("div", {}, chart),
    axes: 2,
    controls: (chosen, change) => [
      rangeControls(chosen, 0, say("axis_x"), change),
      rangeControls(chosen, 1, say("axis_y"), change),
      outcomeControls(chosen, change),
      chooser(say("resolution"), sizes, String(chosen.resolution), (id) => change({ resolution: Number(id) })),
    ],
    async calculate(stage) {
      ({ vary } = stage.chosen);
      const revision = JSON.stringify([state.model.id, vary]);
      /** @type {(sweep: any, finished?: boolean) => Promise<unknown>} */
      const paint = (sweep, finished = false) => stage.paint(() => drawChart(chart, mapFigure(sweep, vary, finished), revision));
      /** @param {number} count */
      const grid = (count) => vary.map((range) => ({ ...range, count }));
      const coarse = await askSweep(stage, grid(COARSE));
      await paint(coarse);
      const sweep = await gather(stage, grid(stage.chosen.resolution), (sofar) => paint(blended(sofar, coarse)));
      await paint(sweep, true);
      stage.report(statusWarnings(sweep), saveMenu(stage.run, { mode_map: () => sweepTable(sweep) }), bestLine(sweep));
    },
  };
}
