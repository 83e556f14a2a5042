// The unstable manifold: its path, how its coefficients fall, where the series holds, and its table.

import { numberField } from "../controls/number-field.js";
import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { chooser, element, fill, section, toggle } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { INK, column, figure, line, palette, points, upright } from "../views/figures.js";
import { makeGrid } from "../views/grid.js";
import { fileName } from "../views/plot.js";
import { saveMenu, saveTable } from "../views/saving.js";

/** @import { Change, Mode } from "./settings.js" */

/** @param {any} found */
function pathFigure({ variables, curve, orbit, equilibria }) {
  const { model } = state;
  const moving = /** @type {string[]} */ (variables).filter((name) => curve[name][0] !== curve[name].at(-1));
  const [x, ...others] = moving.length > 0 ? moving : variables;
  const y = [...model.infected].reverse().find((name) => others.includes(name)) ?? others[0];
  if (!y) return figure([line(say("continued"), orbit.t, orbit.states[x], palette.blue)], model.time.label, column(model, x).title);
  const [across, up] = [x, y].map((name) => equilibria.map((/** @type {any} */ point) => point.state[name]));
  const traces = [
    line(say("continued"), orbit.states[x], orbit.states[y], palette.blue, { width: 2 }),
    line(say("series"), curve[x], curve[y], palette.red, { width: 5 }),
    points(say("equilibria"), across, up, { color: INK, size: 11 }),
  ];
  return figure(traces, column(model, x).title, column(model, y).title);
}

/** @param {any} found */
function decayFigure({ variables, coefficients }) {
  const orders = [...coefficients.keys()].slice(1);
  const traces = /** @type {string[]} */ (variables).map((name, at) =>
    points(shortName(name), orders, orders.map((n) => Math.abs(coefficients[n][at]) || null), { color: column(state.model, name).colour, size: 7 }),
  );
  return figure(traces, say("order"), { type: "log", minexponent: 3 });
}

/** @param {any} found */
const residualFigure = ({ residual, radius }) =>
  figure([line("", residual.theta, residual.value, palette.indigo)], "θ", { type: "log", minexponent: 3 }, { shapes: [upright(radius)] });

/** @returns {Mode} */
export function manifoldMode() {
  const charts = ["manifold", "decay", "residual"].map((id) => chartPlace(id));
  const [gridPlace, which] = [element("div"), element("div")];
  const showRows = makeGrid(gridPlace).show;
  const tiles = ["mode_manifold", "decay", "residual"].map((key, at) => section(say(key), charts[at]));
  /** @type {Change} */
  let change = () => {};
  let lastScale = 1;
  return {
    place: element("div", { class: "stack" }, element("div", { class: "tiles" }, ...tiles), section(say("coefficients"), gridPlace)),
    axes: 0,
    controls({ order, scale }, onChange) {
      change = onChange;
      return [
        which,
        numberField({ field: "order", label: say("order"), value: order, onChange: (value) => change({ order: value }) }).row,
        toggle(say("automatic_scale"), scale === "auto", (automatic) => change({ scale: automatic ? "auto" : lastScale })),
        scale !== "auto" && numberField({ field: "scale", label: say("scale"), value: scale, onChange: (value) => change({ scale: value }) }).row,
      ];
    },
    async calculate({ run, chosen: { order, scale, equilibrium }, work, report }) {
      /** @param {number | null} index */
      const ask = (index) => post("variedad", { ...run, order, scale, equilibrium: index }, work.signal);
      // The chosen equilibrium may be gone at the new values, while another will do.
      const found = await ask(equilibrium).catch((error) => (error.field === "equilibrium" ? ask(null) : Promise.reject(error)));
      lastScale = found.scale;
      const choices = /** @type {any[]} */ (found.equilibria).flatMap((point, at) => (point.unstable_directions === 1 ? [{ id: String(at), title: String(at + 1) }] : []));
      fill(which, chooser(say("equilibrium"), choices, String(found.equilibrium), (id) => change({ equilibrium: Number(id) })));
      for (const [at, made] of [pathFigure, decayFigure, residualFigure].entries()) await drawChart(charts[at], made(found), `${state.model.id}`);
      const numbers = { eigenvalue: shown(found.eigenvalue, 7), scale: shown(found.scale), radius: shown(found.radius, 3) };
      const caption = `${say("manifold_summary", numbers)} ${found.joins === null ? say("manifold_free") : say("manifold_joins", { n: found.joins + 1 })}`;
      const rows = /** @type {number[][]} */ (found.coefficients).map((row, n) => [n, ...row]);
      const table = { name: "manifold", columns: ["n", ...found.variables], rows, notes: [caption] };
      showRows({ table, title: state.model.title, fileName: `${fileName()}-manifold`, caption, save: (format) => saveTable(run, table, format) });
      const { t, states } = found.orbit;
      const orbit = () => ({ name: "orbit", columns: ["t", ...Object.keys(states)], rows: /** @type {number[]} */ (t).map((time, at) => [time, ...Object.values(states).map((values) => values[at])]) });
      report([], element("strong", { class: "found" }, caption), saveMenu(run, { continued: orbit }));
    },
  };
}
