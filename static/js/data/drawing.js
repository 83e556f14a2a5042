// The data as points: on the main plot, and with their fit in the Data tab.

import { say } from "../core/boot.js";
import { currentPlot, state } from "../core/store.js";
import { column, figure, line, palette, plain, points, timeTitle } from "../views/figures.js";
import { dateAt, dateText, isDated, unitOf } from "./clock.js";
import { CUMULATIVE, held, increased, matched, NEW, valuesOf } from "./held.js";
import { prepared } from "./prepared.js";

/** @import { Held } from "./held.js" */

const MOST_POINTS = 3000; // more would only slow each frame
const MOST_TICKS = 5;

/**
 * @template T
 * @param {T[]} rows
 */
function thinned(rows) {
  const stride = Math.ceil(rows.length / MOST_POINTS);
  return stride > 1 ? rows.filter((_, at) => at % stride === 0) : rows;
}

/** The name and the colour of something that data are matched to. @param {string} own */
export function observed(own) {
  if (own === NEW || own === CUMULATIVE) return { title: say(`match_${own}`), colour: own === NEW ? palette.blue : palette.grey };
  const { title, colour } = column(state.model, increased(own) ?? own);
  return { title: increased(own) ? say("increase_of", { name: title }) : title, colour };
}

/**
 * @param {string} color
 * @param {number} count
 */
const marker = (color, count) => ({ color, size: count > 200 ? 4 : 9, line: { color: "#111", width: count > 200 ? 0 : 1 } });

/**
 * Ticks that give the date under each t.
 * @param {Held} data
 */
function datedTicks(data) {
  const end = state.values.t_end;
  const power = 10 ** Math.floor(Math.log10(end / MOST_TICKS));
  const step = Number([1, 2, 5, 10].map((factor) => factor * power).find((size) => end / size < MOST_TICKS));
  const tickvals = Array.from({ length: Math.floor(end / step) + 1 }, (_, at) => Number((at * step).toPrecision(12)));
  return { tickvals, ticktext: tickvals.map((t) => `${t}<br>${dateText(data, data.t0 + t * unitOf(data))}`), automargin: true, tickangle: 0 };
}

const comparable = () => currentPlot().kind === "lines" && state.view.coordinates === "counts";

/** @type {import("../views/plot.js").Overlay} */
export const dataOverlay = {
  columns: () => (!state.tabs.lesson && comparable() && currentPlot().x === "t" ? Object.keys(matched()).filter((own) => own !== NEW && own !== CUMULATIVE && !increased(own)) : []),
  draw({ data: traces, layout }) {
    const data = state.tabs.lesson ? null : held.data;
    const [match, { x, kind }] = [matched(), currentPlot()];
    if (data && isDated(data) && kind === "lines" && x === "t") Object.assign(layout.xaxis, datedTicks(data));
    if (!data || !comparable() || (x !== "t" && !match[x])) return;
    const [table, unit] = [{ ...prepared(data), rows: thinned(prepared(data).rows) }, unitOf(data)];
    const across = x === "t" ? table.rows.map(([time]) => (Number(time) - data.t0) / unit) : valuesOf(table, match[x]);
    for (const { meta, uid, line: stroke } of traces.filter((trace) => match[trace.meta])) {
      traces.push({ ...points(say("data_points", { name: match[meta] }), across, valuesOf(table, match[meta]), marker(stroke.color, across.length)), uid: `data-${uid}` });
      layout.showlegend = true;
    }
  },
};

/**
 * The data; and with an `answer` of /ajuste its curves and bands, over its residuals.
 * @param {Held} data as they were fitted
 * @param {any} [answer]
 */
export function dataFigure(data, answer) {
  const [table, unit, dated] = [prepared(data), unitOf(data), isDated(data)];
  /** @type {(times: (number | null)[]) => any[]} */
  const placed = (times) => (dated ? times.map((time) => dateAt(data, Number(time)).toJSON()?.slice(0, 19)) : times);
  /** @param {number[]} t */
  const fromT = (t) => placed(t.map((one) => data.t0 + one * unit));
  const traces = [];
  for (const [index, name] of table.columns.slice(1).entries()) {
    const own = Object.keys(data.match).find((key) => data.match[key] === name) ?? "";
    const { title, colour } = own ? observed(own) : { title: name, colour: palette.blue };
    const [curve, residuals] = [answer?.curves?.[own], answer?.residuals[own]];
    if (curve?.low.some((/** @type {number | null} */ value) => value !== null)) {
      const band = line(say("fit_band"), [...fromT(curve.t), ...fromT(curve.t).reverse()], [...curve.high, ...[...curve.low].reverse()], colour, { width: 0 });
      traces.push({ ...band, fill: "toself", fillcolor: colour, opacity: 0.25, hoverinfo: "skip", legendgroup: "band", showlegend: index === 0 });
    }
    if (curve) traces.push(line(title, fromT(curve.t), curve.fitted, colour));
    for (const rows of answer ? [table.rows] : [table.rows, table.outside]) {
      const [some, kept] = [thinned(rows), rows === table.rows];
      const label = kept ? say("data_points", { name }) : say("outside_range");
      if (some.length > 0) traces.push({ ...points(label, placed(some.map(([time]) => time)), some.map((row) => row[index + 1]), marker(kept ? colour : palette.grey, data.rows.length)), opacity: kept ? 1 : 0.4 });
    }
    if (residuals) traces.push({ ...points(say("residuals"), fromT(thinned(residuals.t)), thinned(residuals.residual), marker(colour, data.rows.length)), yaxis: "y2", showlegend: false });
  }
  const series = data.series && (data.series.length > 3 ? say("sum_of_series", { count: data.series.length }) : data.series.join(" + "));
  const format = data.dates?.has_year ? "%Y-%m-%d" : "%d/%m";
  const across = dated ? { type: "date", tickformat: format, hoverformat: format, nticks: MOST_TICKS } : { title: data.time || timeTitle(state.model) };
  const made = figure(traces, across, series ?? "", { showlegend: true });
  if (answer) {
    const { xaxis, yaxis } = made.layout;
    made.layout.yaxis2 = { ...yaxis, domain: [0, 0.24], zeroline: true, title: { ...yaxis.title, text: plain(say("residuals_short")) } };
    [yaxis.domain, xaxis.anchor] = [[0.3, 1], "y2"];
  }
  return made;
}
