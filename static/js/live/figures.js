// Puts a run's numbers into the figures that the server drew for the file.

import { say } from "../core/boot.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { column, line, palette, plain, upright } from "../views/figures.js";
import { columnOf } from "./control.js";

/** @import { Figure } from "../core/types.js" */
/** @import { Solution } from "./control.js" */
/** @import { Setting } from "./setting.js" */

const [DECADES, HEADROOM, LEAST_DRAWN] = [12, 3, 1e-300]; // of a log axis
const [MOST_MARKERS, MOST_IN_LEGEND, MOST_MARKED] = [120, 16, 24];

/** @type {(figure: Figure) => void} */
function logarithmic({ data, layout }) {
  let [top, least] = [0, Infinity];
  for (const trace of data) {
    trace.y = trace.y.map((/** @type {number} */ y) => (y > LEAST_DRAWN && y < Infinity ? y : null));
    for (const y of trace.y) [top, least] = y ? [Math.max(top, y), Math.min(least, y)] : [top, least];
  }
  const lowest = Math.max(Math.min(top / 10 ** DECADES, ...data.map(({ y }) => (y[0] ?? top) / 10)), LEAST_DRAWN);
  Object.assign(layout.yaxis, { type: "log", minexponent: 3, rangemode: "normal" }, top > 0 && { autorangeoptions: { clipmin: lowest, ...(least < lowest && { clipmax: top * HEADROOM }) } });
}

/** @type {(setting: Setting, run: Solution, figure: Figure, coordinates: string) => void} */
function pyramid({ held }, run, { data }, coordinates) {
  const { groups } = run.layout;
  for (const [bars, at, word] of /** @type {[any, number, string][]} */ ([[data[0], -1, "end"], [data[1], 0, "start"]])) {
    const x = groups.map((name) => columnOf(run, name, coordinates).at(at) ?? 0);
    Object.assign(bars, { x, customdata: x, base: x.map((value) => -value / 2), y: groups.map((name) => column(held.model, name).title), name: `${say(`labels.${word}`)} (t = ${shown(run.times.at(at))})` });
  }
  data[0].marker.color = groups.map((name) => held.traces[name]?.line.color ?? column(held.model, name).colour);
}

/**
 * @param {Setting} setting
 * @param {Solution} run
 * @param {any} asked
 * @returns {Figure}
 */
export function figureOf(setting, run, { plot, coordinates, log, extra = [] }) {
  const { held } = setting;
  const { kind, x: across } = held.model.plots.find((/** @type {any} */ { id }) => id === plot);
  const { every, ...figure } = structuredClone(held.figures[`${plot}/${coordinates}`] ?? held.figures[`${plot}/counts`]);
  if (kind === "pyramid") return pyramid(setting, run, figure, coordinates), figure;
  const [own, ends] = [true, false].map((named) => /** @type {any[]} */ (figure.data).filter(({ meta }) => Boolean(meta) === named));
  const names = setting.matrix && every ? run.layout.columns.slice(0, setting.start.length) : own.map(({ meta }) => meta);
  const [x, dotted] = [columnOf(run, across, coordinates), held.model.discrete && run.times.length <= MOST_MARKERS];
  figure.data = [...new Set([...names, ...(across === "t" ? extra : [])])].map((name) => {
    const { title, colour } = column(held.model, name);
    const look = structuredClone(held.traces[name]) ?? { ...line(title, [], [], colour), meta: name, uid: `class${name}` };
    return { ...look, mode: dotted ? "lines+markers" : "lines", x, y: columnOf(run, name, coordinates) };
  });
  if (log) logarithmic(figure);
  figure.data.push(...ends.map((trace, k) => ({ ...trace, x: [x.at(-k)], y: [figure.data[0].y.at(-k)] })));
  figure.layout.showlegend = figure.data.length > 1 && figure.data.length <= MOST_IN_LEGEND;
  if (held.model.discrete && across === "t" && x.length < 10) figure.layout.xaxis.dtick = 1;
  return figure;
}

/** Adds, faintly, the same plot without the interventions. @type {(figure: Figure, bare: Figure) => void} */
export function addBaseline({ data, layout }, bare) {
  const curves = bare.data.filter(({ meta }) => meta);
  const look = { meta: undefined, name: say(`labels.${"without_interventions"}`), legendgroup: "without", mode: "lines", opacity: 0.35, hoverinfo: "skip" };
  data.push(...curves.map((curve, k) => ({ ...curve, ...look, uid: `without${k}`, showlegend: k === 0, line: { ...curve.line, width: 2 } })));
  layout.showlegend ||= curves.length === 1;
}

/** A band for each scaling, and a line for each move and each event. @type {(figure: Figure, setting: Setting, run: Solution) => void} */
export function addMarks({ layout }, { held, interventions, end }, { happened }) {
  const acts = interventions.map((one) => ({ one, from: one.from ?? one.at, to: one.at ?? one.to ?? Infinity })).filter(({ from }) => from <= end);
  const events = held.lines?.length > 0 && happened.length <= MOST_MARKED ? happened.filter(({ time }) => !acts.some(({ from, to }) => time === from || time === to)) : [];
  const band = { type: "rect", fillcolor: `${palette.orange}29`, line: { width: 0 }, layer: "below" };
  layout.shapes = [...acts.map(({ from, to }) => (from === to ? upright(from) : { ...upright(from), ...band, x1: Math.min(to, end) })), ...events.map(({ time }) => upright(time))];
  layout.annotations = acts.map(({ one, from }, k) => ({
    text: plain(one.move ? `${shown(100 * one.share, 4)}\u00a0% ${one.move} → ${one.into ?? "∅"}` : `${shortName(one.name, held.model)} × ${shown(one.factor, 4)}`),
    ...{ showarrow: false, x: from, y: 0.96 - 0.07 * (k % 4), yref: "paper", xanchor: from < 0.8 * end ? "left" : "right", yanchor: "top" },
  }));
}
