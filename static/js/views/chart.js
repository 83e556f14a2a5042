// Draws the server's figures with Plotly.

import { appearance } from "../core/appearance.js";
import { boot, say } from "../core/boot.js";
import { element } from "../core/dom.js";

/** @import { Figure } from "../core/types.js" */

const [NARROW, MEDIUM] = [400, 620]; // pixels under which a figure takes smaller type

const LONG_TITLE = 30; // characters, beyond which a low chart would cut its upright title

/** @param {string} text */
function inTwoLines(text) {
  const at = text.lastIndexOf(" ", 0.6 * text.length);
  return at > 0 ? `${text.slice(0, at)}<br>${text.slice(at + 1)}` : text;
}

const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d"]],
  locale: boot.lang === "es" ? "es" : "en-US",
  locales: {
    [boot.lang === "es" ? "es" : "en-US"]: {
      dictionary: {
        Zoom: say("plotly_zoom"),
        Pan: say("plotly_pan"),
        Autoscale: say("plotly_autoscale"),
        "Double-click to zoom back out": say("plotly_zoom_back"),
        "Double-click on legend to isolate one trace": say("plotly_isolate"),
      },
    },
  },
  doubleClick: "autosize",
};

const resizer = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    widths.set(target, contentRect.width);
    const drawn = /** @type {any} */ (target)._fullLayout;
    const differs = Math.abs(drawn?.width - contentRect.width) + Math.abs(drawn?.height - contentRect.height) > 2;
    if (differs && contentRect.width > 0) Plotly.Plots.resize(target);
  }
});

/** @type {WeakMap<Element, number>} */
const widths = new WeakMap();
/** @type {WeakMap<Element, () => unknown>} */
const redraws = new WeakMap();

/** As they were given, before any theme. @type {WeakMap<Element, Figure>} */
const figures = new WeakMap();

const IN_THE_DARK = new Map(
  Object.entries({ "#fff": "#1a232e", "#1f2937": "#e5eaf0", "#111": "#fff", "#0072b2": "#3d9be0", "#332288": "#9d8df1", "#882255": "#d4588f", "#6b7280": "#a9b4c2" }),
);

/**
 * Zoom and hidden series survive for as long as `revision` stays the same.
 * @param {HTMLElement} chart
 * @param {Figure} figure
 * @param {string} revision
 * @returns {Promise<unknown>}
 */
export function drawChart(chart, figure, revision) {
  if (!widths.get(chart)) {
    widths.set(chart, chart.clientWidth);
    resizer.observe(chart);
  }
  figures.set(chart, figure);
  redraws.set(chart, () => drawChart(chart, figure, revision));
  const width = widths.get(chart) || MEDIUM;
  const size = (width < NARROW ? 11 : width < MEDIUM ? 13 : figure.layout.font.size) * (appearance.projector ? 1.3 : 1);
  /** @type {any} */
  const layout = { ...figure.layout, font: { ...figure.layout.font, size }, uirevision: revision };
  const title = layout.yaxis?.title;
  if (title?.text?.length > LONG_TITLE) layout.yaxis = { ...layout.yaxis, title: { ...title, text: inTwoLines(title.text) } };
  if (appearance.projector && layout.yaxis?.type === "log") layout.yaxis = { nticks: 5, ...layout.yaxis }; // or 9 runs into 10
  if (width < NARROW) Object.assign(layout, { modebar: { orientation: "v" }, margin: { ...figure.layout.margin, l: 45, r: 26, b: 40 } });
  const data = figure.data.map((trace) => ({
    ...trace,
    ...(width < MEDIUM * (appearance.projector ? 1.3 : 1) && /^\p{L}(\d*|_[\p{L}\d]{1,2})$/u.test(trace.meta ?? "") && { name: trace.meta.replace(/_(.*)/, "<sub>$1</sub>") }), // its symbol alone
    ...(appearance.projector && trace.line && { line: { ...trace.line, width: 1.7 * trace.line.width } }),
  }));
  return Plotly.react(chart, darkened(data), darkened(layout), CONFIG);
}

/**
 * In the dark theme, a copy with the colours that would vanish exchanged for lighter ones.
 * @param {any} part
 * @returns {any}
 */
function darkened(part) {
  if (!appearance.dark || part === null) return part;
  if (typeof part === "string") return IN_THE_DARK.get(part) ?? part;
  if (Array.isArray(part)) return typeof part[0] === "number" ? part : part.map(darkened);
  return typeof part === "object" ? Object.fromEntries(Object.entries(part).map(([key, value]) => [key, darkened(value)])) : part;
}

addEventListener("appearance", () => {
  for (const chart of document.querySelectorAll(".js-plotly-plot")) redraws.get(chart)?.();
});

/**
 * @param {HTMLElement} chart
 * @param {"png" | "svg"} format
 * @param {string} filename
 */
export function saveChart(chart, format, filename) {
  return Plotly.downloadImage(chart, { format, filename, width: 1100, height: 620, scale: format === "png" ? 2 : 1 });
}

/**
 * A chart for paper, as the address of an image: in the light theme, with its zoom and without the
 * curves that were hidden.
 * @param {any} chart
 * @returns {Promise<string>}
 */
export function pictureOf(chart) {
  const { data, layout } = figures.get(chart) ?? chart;
  const axes = ["xaxis", "yaxis"].filter((key) => chart.layout[key]?.autorange === false).map((key) => [key, { ...layout[key], range: chart.layout[key].range, autorange: false }]);
  const shown = data.filter((/** @type {any} */ _, /** @type {number} */ at) => chart.data[at]?.visible !== "legendonly");
  return Plotly.toImage({ data: shown, layout: { ...layout, ...Object.fromEntries(axes), font: { ...layout.font, size: 13 } }, config: CONFIG }, { format: "svg", width: 860, height: 380 });
}

/**
 * A place for a figure within a tab.
 * @param {string} id
 * @param {string} [size] `tall` for a figure that stands alone
 */
export const chartPlace = (id, size = "") => element("div", { id, class: `chart-place ${size}` });

/**
 * Calls back with the data's coordinates of a click that was no drag.
 * @param {HTMLElement} chart
 * @param {(x: number, y: number) => void} listener
 */
export function onPlaneClick(chart, listener) {
  // Plotly covers the page while a button is down, so the release never reaches the chart.
  chart.addEventListener("pointerdown", (down) => {
    const area = chart.querySelector(".nsewdrag");
    if (down.target !== area || down.button !== 0 || !area) return;
    const { left, top } = area.getBoundingClientRect();
    const { xaxis, yaxis } = /** @type {any} */ (chart)._fullLayout;
    /** @param {PointerEvent} up */
    const released = (up) => {
      if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 5) return;
      listener(xaxis.p2d(down.clientX - left), yaxis.p2d(down.clientY - top));
    };
    document.addEventListener("pointerup", released, { once: true });
  });
}

/**
 * Where a point of the data lies within a chart, in pixels; null when it is out of view.
 * @param {HTMLElement} chart
 * @param {number | null} x null for the right-hand edge
 * @param {number} y
 */
export function pixelsOf(chart, x, y) {
  const { xaxis, yaxis } = /** @type {any} */ (chart)._fullLayout;
  const [across, down] = [x === null ? xaxis._length : xaxis.d2p(x), yaxis.d2p(y)];
  const inView = across >= -2 && across <= xaxis._length + 2 && down >= -2 && down <= yaxis._length + 2;
  return inView ? { left: xaxis._offset + across, top: yaxis._offset + down } : null;
}
