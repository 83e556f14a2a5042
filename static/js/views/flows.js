// The flow diagram: a box for each state and an arrow for each flow, laid out by dagre.

import { element } from "../core/dom.js";
import { typeset } from "../core/maths.js";

/** @import { Model } from "../core/types.js" */
/** @typedef {{x: number, y: number}} Point */

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {Element[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * Straight stretches through `points`, with the corners rounded.
 * @param {Point[]} points
 */
function arrow(points) {
  /** @type {(from: Point, to: Point) => string} */
  const near = (from, to) => {
    const part = Math.min(0.5, 14 / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
    return `${from.x + part * (to.x - from.x)},${from.y + part * (to.y - from.y)}`;
  };
  const steps = points.map((point, at) => {
    const here = `${point.x},${point.y}`;
    if (at === 0 || at === points.length - 1) return `${at ? "L" : "M"}${here}`;
    return `L${near(point, points[at - 1])} Q${here} ${near(point, points[at + 1])}`;
  });
  return shape("path", { d: steps.join(" "), fill: "none", stroke: "currentColor", "stroke-width": 1.8, "marker-end": "url(#flow-head)" });
}

/**
 * Flows between the same two states share an arrow. The outside is a point of its own for each.
 * @param {Model["flows"]} flows
 */
function merged(flows) {
  /** @type {Map<string, {from: string, to: string, rates: string[]}>} */
  const arrows = new Map();
  for (const { source, target, latex } of flows) {
    const [from, to] = [source ? `state ${source}` : `into ${target}`, target ? `state ${target}` : `out of ${source}`];
    const rates = [...(arrows.get(`${from} ${to}`)?.rates ?? []), latex];
    arrows.set(`${from} ${to}`, { from, to, rates });
  }
  return [...arrows.values()];
}

/**
 * @param {HTMLElement} frame
 * @param {Model} model
 */
export async function drawFlows(frame, { states, flows }) {
  const diagram = element("div", { class: "flow-diagram" });
  const arrows = merged(flows);
  const boxes = states.map(({ latex, label, colour }) => {
    const box = element("div", { class: "flow-state", title: label }, typeset(latex));
    box.style.setProperty("border-color", colour ?? "");
    return box;
  });
  const labels = arrows.map(({ rates }) => element("div", { class: "flow-rate" }, typeset(rates.join(" + ").replaceAll("\\frac", "\\dfrac"))));
  diagram.append(...boxes, ...labels);
  frame.append(diagram);
  diagram.getBoundingClientRect(); // starts the fonts loading, and the sizes depend on them
  await document.fonts.ready;

  /** @param {HTMLElement} box */
  const sized = (box) => ({ box, width: box.offsetWidth, height: box.offsetHeight });
  const graph = new dagre.graphlib.Graph().setGraph({ rankdir: "LR", nodesep: 28, edgesep: 14, ranksep: 46, marginx: 4, marginy: 4 });
  states.forEach(({ name }, index) => graph.setNode(`state ${name}`, sized(boxes[index])));
  arrows.forEach(({ from, to }, index) => {
    for (const end of [from, to]) if (!graph.hasNode(end)) graph.setNode(end, { width: 1, height: 1 });
    const inner = from.startsWith("state") && to.startsWith("state");
    graph.setEdge(from, to, { ...sized(labels[index]), labelpos: "c", weight: inner ? 3 : 1 });
  });
  dagre.layout(graph);

  const edges = graph.edges().map((/** @type {object} */ key) => graph.edge(key));
  for (const { box, x, y } of [...graph.nodes().map((/** @type {string} */ key) => graph.node(key)), ...edges]) {
    if (box) Object.assign(box.style, { left: `${x}px`, top: `${y}px` });
  }
  const { width, height } = graph.graph();
  const head = shape("marker", { id: "flow-head", viewBox: "0 0 8 8", refX: 8, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" }, shape("path", { d: "M0,0 8,4 0,8z", fill: "currentColor" }));
  diagram.prepend(shape("svg", { width, height }, head, ...edges.map((/** @type {{points: Point[]}} */ edge) => arrow(edge.points))));
  const zoom = Math.max(0.7, Math.min(1, frame.clientWidth / width));
  Object.assign(diagram.style, { width: `${width}px`, height: `${height}px`, zoom });
}
