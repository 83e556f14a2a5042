// Draws the server's figures with Plotly.

import { boot, say } from "../core/boot.js";

/** @import { Figure } from "../core/types.js" */

const NARROW = 520; // pixels under which a figure takes smaller type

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
    const drawn = /** @type {any} */ (target)._fullLayout;
    const differs = Math.abs(drawn?.width - contentRect.width) + Math.abs(drawn?.height - contentRect.height) > 2;
    if (differs && contentRect.width > 0) Plotly.Plots.resize(target);
  }
});

/** @type {WeakMap<Element, number>} */
const widths = new WeakMap();

/**
 * Zoom and hidden series survive for as long as `revision` stays the same.
 * @param {HTMLElement} chart
 * @param {Figure} figure
 * @param {string} revision
 * @returns {Promise<unknown>}
 */
export function drawChart(chart, { data, layout }, revision) {
  if (!widths.get(chart)) {
    widths.set(chart, chart.clientWidth);
    resizer.observe(chart);
  }
  if ((widths.get(chart) || NARROW) < NARROW) {
    layout.font.size = 11;
    for (const trace of data) trace.name = trace.meta ?? trace.name; // the column's short name
    layout.modebar = { orientation: "v" };
    layout.margin = { ...layout.margin, l: 45, r: 26, b: 40 };
  }
  return Plotly.react(chart, data, { ...layout, uirevision: revision }, CONFIG);
}

/**
 * @param {HTMLElement} chart
 * @param {"png" | "svg"} format
 * @param {string} filename
 */
export function saveChart(chart, format, filename) {
  return Plotly.downloadImage(chart, { format, filename, width: 1100, height: 620, scale: format === "png" ? 2 : 1 });
}
