// Two parameters: regions named by what the model ends up doing, and the curves that part them.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart, onPlaneClick } from "../views/chart.js";
import { INK, line, palette, plain, points } from "../views/figures.js";
import { saveMenu } from "../views/saving.js";
import { clicked } from "./gather.js";
import { moveTo } from "./knobs.js";
import { REGION_COLOURS, planeFigure, region } from "./plane.js";
import { rangeControls } from "./settings.js";

/** @import { Mode, Range } from "./settings.js" */

const CELLS = 140; // along each axis
const WASH = 0.45; // the regions' opacity, under which the curves stand out
const DASHES = /** @type {Record<string, string>} */ ({ fold: "solid", hopf: "dash", neimark_sacker: "dash", flip: "dashdot" });

/**
 * A trace for each kind, and one for the stretches that change no stable equilibrium.
 * @param {{kind: string, at: number[][], border: boolean[]}[]} curves
 */
function curveTraces(curves) {
  /** @type {Map<string, (number | null)[][]>} */
  const paths = new Map();
  for (const { kind, at, border } of curves) {
    let before = "";
    for (let i = 1; i < at.length; i++) {
      const key = border[i] || border[i - 1] ? kind : "unseen";
      paths.set(key, paths.get(key) ?? []).get(key)?.push(...(key === before ? [] : [[null, null], at[i - 1]]), at[i]);
      before = key;
    }
  }
  return [...paths].map(([kind, path]) => {
    const [x, y] = [0, 1].map((axis) => path.map((point) => point[axis]));
    const colour = kind === "unseen" ? palette.grey : kind in DASHES ? INK : palette.wine;
    return line(say(`point_${kind}`), x, y, colour, kind === "unseen" ? { dash: "dot", width: 1.5 } : { dash: DASHES[kind] ?? "solid" });
  });
}

/**
 * @param {any} found
 * @param {Range[]} vary
 */
function regionsFigure({ regions, curves, points: corners }, vary) {
  const sweep = { ...regions, status: regions.values };
  const washes = /** @type {any[]} */ (regions.categories).flatMap(({ value, label, destinies }) => {
    const colour = destinies.length > 0 ? REGION_COLOURS[value % REGION_COLOURS.length] : palette.grey;
    const [cells, key] = region(sweep, label, colour, (own) => own === value);
    return [{ ...cells, opacity: WASH, hovertemplate: `${plain(label)}<extra></extra>` }, { ...key, opacity: WASH }];
  });
  const [x, y] = [0, 1].map((axis) => /** @type {any[]} */ (corners).map(({ at }) => at[axis]));
  const text = /** @type {any[]} */ (corners).map(({ kind }) => say(`point_${kind}`));
  const textposition = x.map((at) => (at > (vary[0].from + vary[0].to) / 2 ? "top left" : "top right"));
  const marks = { ...points("", x, y, { color: INK, size: 11 }), mode: "markers+text", text, textposition, showlegend: false };
  return planeFigure([...washes, ...curveTraces(curves), marks], vary);
}

/**
 * @param {any} found
 * @param {string} what `curves` or `regions`
 */
function table({ names, curves, points: corners, regions }, what) {
  const rows =
    what === "curves"
      ? [
          .../** @type {any[]} */ (corners).map(({ kind, at }) => [...at, say(`point_${kind}`)]),
          .../** @type {any[]} */ (curves).flatMap(({ kind, at }, index) => at.map((/** @type {number[]} */ pair) => [...pair, `${say(`point_${kind}`)} ${index + 1}`])),
        ]
      : /** @type {number[][]} */ (regions.values).flatMap((row, i) => row.map((code, j) => [regions.axes[0][i], regions.axes[1][j], regions.categories[code].label]));
  return { name: `${what}-${names.join("-")}`, columns: [...names, say(`table_${what}`)], rows };
}

/** @returns {Mode} */
export function regionsMode() {
  const chart = chartPlace("regions", "medium");
  /** @type {Range[]} */
  let vary = [];
  onPlaneClick(chart, (x, y) => moveTo({ ...clicked(vary[0], x), ...clicked(vary[1], y) }));
  return {
    place: element("div", {}, chart),
    axes: 2,
    controls: (chosen, change) => [rangeControls(chosen, 0, say("axis_x"), change), rangeControls(chosen, 1, say("axis_y"), change)],
    async calculate({ run, chosen, work, paint, report }) {
      vary = chosen.vary.map((range) => ({ ...range, log: false }));
      const revision = JSON.stringify([state.model.id, vary]);
      /** @param {object} part */
      const ask = (part) => post("bifurcacion", { ...run, vary: vary.map((range) => ({ ...range, count: CELLS })), ...part }, work.signal);
      const first = await ask({ curves: false });
      await paint(() => drawChart(chart, regionsFigure(first, vary), revision));
      work.progress(0.5);
      const found = { ...(await ask({ regions: false })), regions: first.regions };
      await paint(() => drawChart(chart, regionsFigure(found, vary), revision));
      const corners = /** @type {any[]} */ (found.points).map(({ kind, at }) => `${say(`point_${kind}`)}: ${vary.map(({ name }, axis) => `${shortName(name)} = ${shown(at[axis], 6)}`).join("; ")}`);
      const warnings = new Map([...first.warnings, ...found.warnings].map((warning) => [warning.code, warning]));
      const tables = { table_curves: () => table(found, "curves"), table_regions: () => table(found, "regions") };
      report([...warnings.values()], saveMenu(run, tables), element("strong", { class: "found" }, corners.join(" · ")));
    },
  };
}
