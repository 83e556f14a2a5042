// Pinned runs, which stay as faint curves while the sliders move; and the lock on the axes.

import { say } from "../core/boot.js";
import { button, byId, element, fill, inputById } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { announce, areOneModel, currentPlot, on, runRequest, state } from "../core/store.js";
import { plain } from "../views/figures.js";
import { askFrame, overlays } from "../views/plot.js";

/** @import { Snapshot } from "../core/store.js" */

const DASHES = ["dash", "dot", "dashdot", "longdash", "longdashdot", "solid"];

/** @type {Map<string, any>} */
let figures = new Map();

/**
 * Every single value of a run, by name.
 * @param {Snapshot} snapshot
 */
function flattened({ model, values: { params, initial, t_end, interventions }, solver }) {
  /** @type {(name: string, value: any) => [string, any][]} */
  const leaves = (name, value) => (Array.isArray(value) ? value.flatMap((item, at) => leaves(`${name}[${at + 1}]`, item)) : [[name, value]]);
  const starts = Object.entries(initial).map(([name, value], at) => [`${Array.isArray(initial) ? model.states[0].name + (at + 1) : name}(0)`, value]);
  const acts = interventions.flatMap((one, at) => Object.entries(one).map(([key, value]) => [`${say(`act_${key}`)} (${at + 1})`, value]));
  const named = [...Object.entries(params), ...acts, ...starts, ["t", t_end], ...Object.entries(solver).map(([key, value]) => [say(key), value])];
  return new Map(named.flatMap(([name, value]) => leaves(name, value)));
}

/** What a pin has that the run on show has not. @param {Snapshot} pin */
function differences(pin) {
  const alike = pin.model.id === state.model.id; // a typed model is still itself after an edit
  if (!alike) return pin.model.title;
  const now = flattened(state);
  const changed = [...flattened(pin)].filter(([name, value]) => now.get(name) !== value);
  const sameShape = now.size === flattened(pin).size;
  return changed.map(([name, value]) => `${shortName(name, pin.model)} = ${typeof value === "number" ? shown(value, 4) : shortName(String(value), pin.model)}`).concat(areOneModel(pin.model, state.model) ? [] : [say("other_equations")]).join("; ") || say(sameShape ? "same_as_now" : state.model.kind === "matrix" ? "other_shape" : "fewer_interventions");
}

/** A lesson names its own pins. @param {number} index */
function pinName(index) {
  const role = state.tabs.lesson?.pins?.[index];
  return ["before", "yours", "reference"].includes(role) ? say(`pin_${role}`) : say("pin_n", { n: index + 1 });
}

/**
 * What to ask of a pin. Another model gives its plot of the same name and kind, or else, against
 * time, its first.
 * @param {Snapshot} pin
 * @param {Record<string, any>} asked
 */
function viewOf({ model }, asked) {
  if (areOneModel(model, state.model)) return asked;
  const { id, kind, x } = currentPlot();
  const alike = model.plots.filter((plot) => plot.kind === kind && plot.x === x);
  const plot = alike.find((one) => one.id === id) ?? (x === "t" ? alike[0] : undefined);
  return plot && (plot.has_shares || asked.coordinates === "counts") && { ...asked, plot: plot.id, extra: [] };
}

/** @type {import("../views/plot.js").Overlay} */
const pinOverlay = {
  async draw({ data, layout }, asked) {
    const [earlier, pins] = [figures, currentPlot().kind === "pyramid" ? [] : state.pins];
    figures = new Map();
    for (const [index, pin] of pins.entries()) {
      const view = viewOf(pin, asked);
      if (!view) continue;
      const body = { ...runRequest(pin), ...view };
      const key = JSON.stringify(body);
      // A pin that has no such plot, such as a Lyapunov function below the threshold, is left out.
      figures.set(key, earlier.get(key) ?? (await askFrame(body).catch(() => null)));
      const curves = /** @type {any[]} */ (figures.get(key)?.figure.data ?? []).filter(({ line, legendgroup }) => line && legendgroup !== "without");
      const name = plain(pinName(index));
      const shared = { meta: undefined, legendgroup: name, opacity: 0.5, hoverinfo: "skip" };
      // A curve that the plot has no counterpart of, in name and colour, needs its own entry.
      const isForeign = (/** @type {any} */ curve) => curves.length < 7 && !data.some(({ meta, line }) => meta === curve.meta && line?.color === curve.line.color);
      const names = curves.map((curve) => (curve.meta && isForeign(curve) ? `${name}: ${plain(shortName(curve.meta, pin.model))}` : name));
      data.push(...curves.map((curve, at) => ({ ...curve, ...shared, name: names[at], uid: `pin${index}-${at}`, showlegend: names.indexOf(names[at]) === at, line: { ...curve.line, width: 2, dash: DASHES[index] } })));
      layout.showlegend ||= curves.length < 17;
    }
  },
};

/** @type {import("../views/plot.js").Overlay} */
const lockOverlay = {
  draw({ layout }) {
    const { lock } = state.view;
    if (!lock) return;
    Object.assign(layout.xaxis, { range: [...lock.x], autorange: false });
    Object.assign(layout.yaxis, { range: [...lock.y], autorange: false });
  },
};

function listPins() {
  inputById("lock").checked = state.view.lock !== null;
  inputById("pin").disabled = state.pins.length >= DASHES.length;
  const items = state.pins.map((pin, index) => {
    const name = pinName(index);
    const unpin = () => {
      state.pins.splice(index, 1);
      state.tabs.lesson?.pins?.splice(index, 1);
      announce("view");
    };
    return element("li", {}, element("strong", {}, `${name}: `), element("span", {}, differences(pin)), button("×", unpin, { class: "btn btn-sm", "aria-label": `${say("remove")}: ${name}` }));
  });
  if (items.length + byId("pins").childElementCount > 0) fill(byId("pins"), ...items);
}

export function setUpComparing() {
  overlays.push(pinOverlay, lockOverlay);
  on("run", listPins);
  on("view", listPins);
  byId("pin").addEventListener("click", () => {
    const { model, preset, values, solver } = state;
    state.pins.push({ model, ...structuredClone({ preset, values, solver }) });
    announce("view");
  });
  byId("lock").addEventListener("change", () => {
    const { xaxis, yaxis } = /** @type {any} */ (byId("plot"))._fullLayout;
    state.view.lock = inputById("lock").checked ? { x: [...xaxis.range], y: [...yaxis.range] } : null;
    announce("view");
  });
}
