// Equilibria on the main plot. They are buttons laid over it, so they cost it no redraw.

import { say } from "../core/boot.js";
import { button, byId, fill } from "../core/dom.js";
import { listed } from "../core/names.js";
import { currentPlot, setValues, state } from "../core/store.js";
import { pixelsOf } from "./chart.js";

/** @import { Equilibrium } from "../core/types.js" */

/** @type {{equilibria: Equilibrium[], reached: number | null} | null} */
let analysis = null;
let listening = false;

/**
 * @param {Equilibrium} point
 * @param {number} index
 * @param {any} trace
 */
function mark(point, index, trace) {
  const { x } = currentPlot();
  const values = point[state.view.coordinates];
  const [across, up] = [x === "t" ? null : values?.[x], values?.[trace.meta]];
  if (across === undefined || typeof up !== "number" || trace.visible === "legendonly") return null;
  const place = pixelsOf(byId("plot"), across, up);
  if (!place) return null;
  const name = say("equilibrium_n", { n: index + 1 });
  const title = say("mark", { name, stability: say(point.stability), state: listed(point.state) });
  const made = button("", () => setValues({ initial: point.beside }), {
    class: `mark ${point.stability} ${x === "t" ? "edge" : ""}`,
    title,
    "aria-label": title,
    tabindex: -1, // the same buttons are in the analysis tab, without one for each curve
  });
  Object.assign(made.style, { left: `${place.left}px`, top: `${place.top}px`, color: x === "t" ? trace.line.color : "" });
  return made;
}

/** Against time, the right-hand edge shows the levels that the curves tend to. */
function draw() {
  const traces = /** @type {any[]} */ (/** @type {any} */ (byId("plot")).data ?? []).filter(({ meta }) => meta);
  const marks = (analysis?.equilibria ?? []).flatMap((point, index) =>
    currentPlot().x !== "t" || index === analysis?.reached ? traces.map((trace) => mark(point, index, trace)) : [],
  );
  fill(byId("marks"), ...marks);
}

/** @param {typeof analysis} latest null takes the marks away */
export function markEquilibria(latest) {
  const plot = /** @type {any} */ (byId("plot"));
  if (!listening && plot.on) plot.on("plotly_afterplot", draw);
  listening = Boolean(plot.on);
  analysis = latest;
  draw();
}
