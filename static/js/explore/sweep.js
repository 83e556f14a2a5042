// One value varied: a fan of curves, and an outcome against the value.

import { say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { longName, shortName } from "../core/names.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart, onPlaneClick } from "../views/chart.js";
import { INK, column, figure, line, palette, plain, points, ramp, timeTitle, upright } from "../views/figures.js";
import { saveMenu } from "../views/saving.js";
import { askSweep, bestLine, clicked, gather, statusWarnings, sweepTable } from "./gather.js";
import { moveTo, outcomeTitle, valueOf } from "./knobs.js";
import { outcomeControls, rangeControls } from "./settings.js";

/** @import { Mode, Range } from "./settings.js" */

const [CURVES, COARSE, FINE] = [7, 13, 201];

/** @param {any} fan */
function fanFigure({ names, axes, values, t, output }) {
  const traces = /** @type {number[]} */ (axes[0]).map((value, at) => line(shown(value, 3), t, values[at], ramp(at / (CURVES - 1)), { width: 2.5 }));
  const made = figure(traces, timeTitle(state.model), column(state.model, output).title);
  made.layout.legend.title = { text: `${plain(shortName(names[0]))} =`, side: shortName(names[0]).length > 3 ? "top" : "left" };
  return made;
}

/**
 * @param {any} sweep
 * @param {Range} range
 */
function outcomeFigure(sweep, { name, from, to, log }) {
  const { axes: [x], values, status, best } = sweep;
  const traces = /** @type {any[]} */ ([{ ...line("", x, values, column(state.model, sweep.output ?? "").colour), showlegend: false }]);
  for (const code of [1, 2]) {
    const at = [...x.keys()].filter((index) => status[index] === code);
    if (at.length > 0) traces.push(points(say(`status_${code}`), at.map((i) => x[i]), at.map((i) => values[i]), { color: INK, symbol: code === 1 ? "circle" : "x", size: 6 }));
  }
  if (best) traces.push(points(say("optimum"), [best.at[name]], [best.value], { color: palette.wine, symbol: "star", size: 16 }));
  const now = valueOf(name);
  const xaxis = { title: longName(name), type: log ? "log" : "linear" };
  return figure(traces, xaxis, outcomeTitle(sweep), { showlegend: true, shapes: now >= from && now <= to ? [upright(now)] : [] });
}

/** @returns {Mode} */
export function sweepMode() {
  const [fanChart, chart] = [chartPlace("fan", "medium"), chartPlace("sweep", "medium")];
  /** @type {Range} */
  let range;
  onPlaneClick(chart, (x) => moveTo(clicked(range, x)));
  return {
    place: element("div", { class: "tiles" }, fanChart, chart),
    axes: 1,
    controls: (chosen, change) => [rangeControls(chosen, 0, say("vary"), change), outcomeControls(chosen, change)],
    async calculate(stage) {
      const { measure, output } = stage.chosen;
      [range] = stage.chosen.vary;
      const revision = JSON.stringify([state.model.id, range, measure, output]);
      /** @param {any} sweep */
      const paint = (sweep) => stage.paint(() => drawChart(chart, outcomeFigure(sweep, range), revision));
      const fan = await askSweep(stage, [{ ...range, count: CURVES }], { measure: "curve" });
      await drawChart(fanChart, fanFigure(fan), revision);
      await paint({ ...(await askSweep(stage, [{ ...range, count: COARSE }])), best: null });
      const sweep = await gather(stage, [{ ...range, count: FINE }]);
      await paint(sweep);
      const curves = () => ({
        name: `${range.name}-${output}`,
        columns: ["t", ...fan.axes[0].map((/** @type {number} */ value) => `${output}, ${range.name} = ${value}`)],
        rows: /** @type {number[]} */ (fan.t).map((t, at) => [t, ...fan.values.map((/** @type {number[]} */ curve) => curve[at])]),
      });
      stage.report(statusWarnings(sweep), saveMenu(stage.run, { curves, outcome: () => sweepTable(sweep) }), bestLine(sweep));
    },
  };
}
