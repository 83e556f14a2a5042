// What a lesson adds to the plot: a curve that the student sketches, data, and a task's limit.

import { say } from "../core/boot.js";
import { byId } from "../core/dom.js";
import { announce, currentPlot, state } from "../core/store.js";
import { INK, line, palette, points } from "../views/figures.js";

const STATIONS = 48; // across the plot, at which a sketch has its heights
const KEY_STRIDE = 6; // stations
const KEY_RISE = 0.05; // of the plot's height
const ENOUGH = 0.5; // of the stations, for a sketch to count as a prediction

/** The sketch being drawn, in shares of the plot's height. @type {(number | null)[] | null} */
let drawing = null;

/** @param {{given: any, commit: (given: object | null) => void} | null} asked null puts it away */
export function sketchPad(asked) {
  const pad = byId("sketch");
  pad.hidden = !asked;
  const heights = asked?.given?.heights ?? Array(STATIONS + 1).fill(null);
  drawing = asked && heights;
  /** @type {number[] | null} */
  let last = null;

  /**
   * @param {number} station
   * @param {number} height
   */
  function drawTo(station, height) {
    const [from, was] = last ?? [station, height];
    for (let at = Math.min(from, station); at <= Math.max(from, station); at++) heights[at] = from === station ? height : was + ((height - was) * (at - from)) / (station - from);
    last = [station, height];
    asked?.commit(heights.filter((/** @type {unknown} */ one) => one !== null).length > ENOUGH * STATIONS ? { heights } : null);
    announce("view");
  }

  /** @param {number} part */
  const within = (part) => Math.min(1, Math.max(0, part));
  /** @param {PointerEvent} event */
  function follow({ clientX, clientY, buttons }) {
    const area = byId("plot").querySelector(".nsewdrag")?.getBoundingClientRect();
    if (area && buttons) drawTo(Math.round(STATIONS * within((clientX - area.left) / area.width)), within((area.bottom - clientY) / area.height));
  }
  pad.onpointermove = follow;
  pad.onpointerdown = (event) => {
    last = null;
    pad.setPointerCapture(event.pointerId);
    follow(event);
  };
  pad.onkeydown = (event) => {
    const move = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (!move) return;
    event.preventDefault();
    const [station, height] = last ?? [0, 0];
    if (move[1] && station > 0) last = [Math.max(0, station - KEY_STRIDE), heights[Math.max(0, station - KEY_STRIDE)] ?? height];
    else last ??= [0, 0];
    drawTo(Math.round(STATIONS * within((station + move[0] * KEY_STRIDE) / STATIONS)), within(height + move[1] * KEY_RISE));
  };
}

/**
 * @param {() => {step: any, given: any} | null} onShow
 * @returns {import("../views/plot.js").Overlay}
 */
export const lessonOverlay = (onShow) => ({
  columns: () => [onShow()?.step.predict?.column].filter(Boolean),
  draw({ data, layout }) {
    const { step, given } = onShow() ?? {};
    if (!step || currentPlot().x !== "t" || currentPlot().kind === "pyramid") return;
    const [heights, { lock }] = [drawing ?? given?.heights, state.view];
    if (heights && lock) {
      const [x, y] = [[...heights.keys()].map((at) => (lock.x[1] * at) / STATIONS), heights.map((/** @type {number | null} */ one) => (one === null ? null : one * step.predict.top))];
      data.push({ ...line(say("your_sketch"), x, y, palette.indigo, { dash: "dot", width: 4 }), uid: "sketch", hoverinfo: "skip" });
    }
    if (step.points) data.push({ ...points(say("observed"), step.points.t, step.points.y, { color: INK, size: 9 }), uid: "lesson-points" });
    const limit = step.task?.measure === "max" && data.some(({ meta }) => meta === step.task.output) && state.view.coordinates === currentPlot().coordinates && (step.task.below ?? step.task.above);
    if (typeof limit === "number") data.push({ ...line(say("task_limit"), [0, state.values.t_end], [limit, limit], INK, { dash: "longdash", width: 1.5 }), uid: "goal", hoverinfo: "skip" });
    layout.showlegend ||= data.length > 1 && data.length < 17;
  },
});
