// Draws the server's figures with Plotly.

import { boot, say } from "../core/boot.js";
import { element } from "../core/dom.js";

/** @import { Figure } from "../core/types.js" */

const [NARROW, MEDIUM] = [400, 620]; // pixels under which a figure takes smaller type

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
  const width = widths.get(chart) || MEDIUM;
  if (width < MEDIUM) layout.font.size = 13;
  if (width < NARROW) {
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
