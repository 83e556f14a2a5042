// The handles that drag an intervention along the plot, and the difference that interventions make.

import { roundTime, setTimes } from "../controls/interventions.js";
import { say } from "../core/boot.js";
import { byId, element, fill } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { currentPlot, on, state } from "../core/store.js";
import { riders } from "./plot.js";

/** @type {Record<string, number>} */
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

/** @type {{index: number, keys: string[], grip: HTMLElement}[]} */
let handles = [];

const axes = () => /** @type {any} */ (byId("plot"))._fullLayout ?? {};

/**
 * Moves some of an intervention's times together, so that the first is `wanted` if it may be.
 * @param {number} index
 * @param {string[]} keys
 * @param {number} wanted
 */
function shift(index, keys, wanted) {
  const one = state.values.interventions[index];
  const [low, high] = keys[0] === "to" ? [one.from, Infinity] : [0, keys.length === 1 ? (one.to ?? Infinity) : Infinity];
  const by = Math.max(low, Math.min(high, state.values.t_end, roundTime(wanted).time)) - one[keys[0]];
  if (by !== 0) setTimes(index, Object.fromEntries(keys.map((key) => [key, Number((one[key] + by).toPrecision(12))])));
  place();
}

/**
 * @param {number} index
 * @param {string[]} keys one time, or both ends of a band
 */
function handle(index, keys) {
  const name = `${say("intervention_n", { n: index + 1 })}: ${say(keys.length > 1 ? "act_whole" : `act_${keys[0]}`)}`;
  const grip = element("div", { class: keys.length > 1 ? "grip band" : "grip", role: "slider", tabindex: 0, title: name, "aria-label": name, "aria-valuemin": 0 });
  const now = () => state.values.interventions[index][keys[0]];
  grip.addEventListener("keydown", (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    shift(index, keys, now() + KEYS[event.key] * roundTime(0).step);
  });
  grip.addEventListener("pointerdown", (down) => {
    const [began, { xaxis }] = [now(), axes()];
    const perPixel = xaxis.p2d(1) - xaxis.p2d(0);
    grip.setPointerCapture(down.pointerId);
    grip.onpointermove = ({ clientX }) => shift(index, keys, began + (clientX - down.clientX) * perPixel);
  });
  grip.addEventListener("lostpointercapture", () => (grip.onpointermove = null));
  return { index, keys, grip };
}

function place() {
  const { xaxis, yaxis } = axes();
  for (const { index, keys, grip } of xaxis ? handles : []) {
    const times = keys.map((key) => state.values.interventions[index]?.[key]);
    const [first, last = first] = times.map((time) => xaxis.d2p(time));
    const [left, right] = [Math.max(first, 0), Math.min(last, xaxis._length)];
    grip.hidden = currentPlot().x !== "t" || !(left <= right + 1);
    grip.ariaValueNow = String(times[0]);
    grip.ariaValueMax = String(Math.max(times[0], state.values.t_end));
    Object.assign(grip.style, { left: `${xaxis._offset + left}px`, top: `${yaxis._offset + yaxis._length}px`, width: keys.length > 1 ? `${right - left}px` : "" });
  }
}

/** @param {{column: string, with: any, without: any} | null} [effect] */
function tellEffect(effect) {
  /** @type {(key: string, label: string) => HTMLElement | false} */
  const figure = (key, label) => {
    const [after, before] = [effect?.with[key], effect?.without[key]];
    if (typeof after !== "number") return false;
    const percent = before > 0 ? Math.round(1000 * (after / before - 1)) / 10 : null;
    const change = percent === null ? "" : ` (${percent > 0 ? "+" : ""}${shown(percent, 4)}\u00a0%)`;
    return element("span", {}, `${label}: ${shown(before, 4)} → `, element("strong", {}, shown(after, 4)), change);
  };
  const column = shortName(effect?.column ?? "");
  const second = figure("cases", say("effect_cases", { time: shown(state.values.t_end, 6) })) || figure("final", say("effect_final", { column }));
  const rising = [effect?.with, effect?.without].some((side) => side && side.peak <= side.final); // its peak may be yet to come
  fill(byId("effect"), figure("peak", say(rising ? "effect_highest" : "effect_peak", { column, time: shown(state.values.t_end, 6) })), second);
}

export function setUpHandles() {
  let [shape, listening] = ["", false];
  riders.push({
    wants: () => ({}),
    take({ effect }) {
      tellEffect(effect);
      const keys = state.values.interventions.map((one) => (one.move ? [["at"]] : one.to === undefined ? [["from"]] : [["from", "to"], ["from"], ["to"]]));
      if (JSON.stringify(keys) !== shape) {
        shape = JSON.stringify(keys);
        handles = keys.flatMap((own, index) => own.map((some) => handle(index, some)));
        fill(byId("handles"), ...handles.map(({ grip }) => grip));
      }
      if (!listening) /** @type {any} */ (byId("plot")).on("plotly_afterplot", place);
      listening = true;
      place();
    },
  });
  on("model", () => tellEffect());
}
