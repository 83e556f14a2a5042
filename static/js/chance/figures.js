// Summaries and figures of chance runs that arrive in pieces.

import { say } from "../core/boot.js";
import { state } from "../core/store.js";
import { INK, column, figure, line, palette, timeTitle } from "../views/figures.js";

const RUNS_DRAWN = 20;
const DWARFS = 100; // runs that explode would flatten all else on a linear axis

/**
 * The mean, the standard deviation and the 5 % and 95 % points at each time.
 * @param {number[][]} runs
 */
export function summarised(runs) {
  const rows = runs[0].map((_, at) => {
    const values = Float64Array.from(runs, (run) => run[at] ?? NaN).sort();
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    const sd = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1 || 1));
    const [low, high] = [0.05, 0.95].map((part) => {
      const place = part * (values.length - 1);
      return values[Math.floor(place)] + (place % 1) * (values[Math.ceil(place)] - values[Math.floor(place)]);
    });
    return Number.isNaN(mean) ? [null, null, null, null] : [mean, sd, low, high];
  });
  const [mean, sd, low, high] = [0, 1, 2, 3].map((which) => rows.map((row) => row[which]));
  return { mean, sd, low, high };
}

/**
 * @param {any} all
 * @param {string} name
 */
export function runsFigure({ t, samples, deterministic }, name) {
  const { title, colour } = column(state.model, name);
  const { mean, low, high } = summarised(samples[name]);
  const some = /** @type {number[][]} */ (samples[name]).slice(0, RUNS_DRAWN);
  const traces = [
    { ...line("", t, low, colour, { width: 0 }), showlegend: false, hoverinfo: "skip" },
    { ...line(say("band"), t, high, colour, { width: 0 }), fill: "tonexty", fillcolor: `${colour}30`, hoverinfo: "skip" },
    { ...line(say("some_runs"), some.flatMap(() => [...t, null]), some.flatMap((run) => [...run, null]), colour, { width: 1 }), opacity: 0.55, hoverinfo: "skip" },
    line(say("mean"), t, mean, colour, { width: 3.5 }),
    line(say("deterministic"), t, deterministic[name], INK, { dash: "dash", width: 2.5 }),
  ];
  const dwarfed = Math.max(...mean.map(Number)) > DWARFS * Math.max(1, ...deterministic[name]);
  const made = figure(traces, timeTitle(state.model), { title, rangemode: "tozero", type: dwarfed ? "log" : "linear" });
  made.layout.legend.traceorder = "normal";
  return made;
}

/**
 * @param {number[]} sizes
 * @param {string} title
 */
export const sizesFigure = (sizes, title) =>
  figure([{ type: "histogram", x: [...sizes], nbinsx: 40, marker: { color: palette.indigo } }], title, say("runs"), { bargap: 0.05 });

/** @param {any} study */
export function gapsFigure({ N, gap, bound }) {
  const ideal = /** @type {number[]} */ (N).map((size) => gap[4] * Math.sqrt(N[4] / size));
  const traces = [
    line(say("slope_half"), N, ideal, palette.grey, { dash: "dot", width: 2 }),
    { ...line(say("largest_gap"), N, gap, palette.indigo), mode: "lines+markers" },
    { ...line(say("article_bound"), N, bound, palette.red, { dash: "dash" }), visible: "legendonly" },
  ];
  return figure(traces, { title: "N", type: "log", minexponent: 1 }, { title: say("largest_gap"), type: "log", minexponent: 1 });
}
