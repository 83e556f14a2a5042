// What the figures over two values share: coloured cells, the axes and the sliders' cross.

import { say } from "../core/boot.js";
import { longName } from "../core/names.js";
import { figure, palette, plain, points } from "../views/figures.js";
import { valueOf } from "./knobs.js";

export const REGION_COLOURS = ["sky", "orange", "green", "pink", "blue", "red", "olive", "wine", "indigo"].map((name) => palette[name]);
export const OUTLINE = { line: { color: "#fff", width: 2 } };

/**
 * A layer of the map, from a export function of each point's value and status.
 * @param {any} sweep
 * @param {(value: number | null, status: number) => number | null} level
 */
export function layer({ axes: [x, y], values, status }, level) {
  const z = values.map((/** @type {any[]} */ row, /** @type {number} */ i) => row.map((value, j) => level(value, status[i][j])));
  return { type: "heatmap", x: [...x], y, z, transpose: true, hoverongaps: false };
}

/**
 * @param {any} sweep
 * @param {string} name
 * @param {string} colour
 * @param {(value: number | null, status: number) => boolean} holds
 */
export function region(sweep, name, colour, holds) {
  const painted = layer(sweep, (value, status) => (holds(value, status) ? 1 : null));
  return [
    { ...painted, name: plain(name), colorscale: [[0, colour], [1, colour]], showscale: false, hovertemplate: "%{x:.4~g}; %{y:.4~g}" },
    points(name, [null], [null], { color: colour, symbol: "square", size: 16 }),
  ];
}

/**
 * @param {any[]} traces
 * @param {import("./settings.js").Range[]} vary
 * @param {any[]} [above] what goes over the cross
 */
export function planeFigure(traces, vary, above = []) {
  const [x, y] = vary.map(({ name }) => [valueOf(name)]);
  const cross = points(say("current"), x, y, { color: "#111", symbol: "cross", size: 18, ...OUTLINE });
  const [xaxis, yaxis] = vary.map(({ name, from, to, log }) => ({
    title: longName(name),
    type: log ? "log" : "linear",
    range: log ? [Math.log10(from), Math.log10(to)] : [from, to],
    showgrid: false,
    zeroline: false,
  }));
  return figure([...traces, cross, ...above].map((trace) => ({ cliponaxis: false, ...trace })), xaxis, yaxis, { showlegend: true });
}
