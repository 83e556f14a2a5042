// A step that the page checks: its sliders, and how far the student is from its goal.

import { slider } from "../controls/slider.js";
import { asRefusal, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { shown } from "../core/maths.js";
import { longName, shortName } from "../core/names.js";
import { announce, on, runRequest, state, untie } from "../core/store.js";
import { knobNamed } from "../explore/knobs.js";

let check = () => {};
on("drawn", () => check());

/** @param {any} task */
function goalOf({ measure, output, below = null, above = null }) {
  const what = output && !["r0", "growth_rate", "misfit"].includes(measure) ? say("measure_of", { measure: say(`measure_${measure}`), column: shortName(output) }) : say(`measure_${measure}`);
  const goal = say(above === null ? "goal_below" : below === null ? "goal_above" : "goal_between", { below: shown(below), above: shown(above) });
  return { what, goal, meets: (/** @type {number | null} */ value) => value !== null && value < (below ?? Infinity) && value > (above ?? -Infinity) };
}

/** Why a step's own solution does not meet its goal, if it does not. @param {any} step */
export async function shortfall({ task, after, points }) {
  const { what, goal, meets } = goalOf(task);
  const { value } = await post("medida", { ...after, measure: task.measure, output: task.output, points });
  return meets(value) ? "" : `${what}: ${shown(value)}. ${goal}`;
}

/**
 * @param {any} step
 * @param {(given: object | null) => void} commit
 * @param {() => void} giveUp
 */
export function taskControls({ task, points }, commit, giveUp) {
  const [status, { what, goal, meets }] = [element("strong", { id: "task-status", role: "status" }), goalOf(task)];
  const sliders = /** @type {string[]} */ (task.free).map((name) => {
    const knob = knobNamed(name);
    if (!knob) return null;
    const range = state.model.params.find((one) => one.name === name)?.range ?? { low: 0, high: name.endsWith(".share") ? 1 : null, open_low: false };
    /** @param {number} value */
    function onChange(value) {
      knob && (knob.holder[knob.key] = value);
      if (knob?.initial) untie([String(knob.key)]);
      commit(null);
      announce("run");
    }
    return slider({ field: `task.${name}`, label: task.label || longName(name), value: knob.holder[knob.key], slider: knob.slider, range, onChange });
  });
  check = latest(async () => {
    if (!status.isConnected) return;
    const run = runRequest();
    const { value, refusal } = await post("medida", { ...run, measure: task.measure, output: task.output, points }).catch((error) => ({ value: null, refusal: asRefusal(error) }));
    if (!status.isConnected || JSON.stringify(run) !== JSON.stringify(runRequest())) return;
    // With enough digits not to seem to meet a goal that it misses, or the other way round.
    const digits = [3, 4, 6, 9].find((count) => value === null || meets(Number(value.toPrecision(count))) === meets(value));
    status.textContent = refusal?.message ?? `${what}: ${shown(value, digits)}. ${meets(value) ? say("task_met") : goal}`;
    status.className = meets(value) ? "met" : "";
    commit(meets(value) ? { run, met: true } : null);
  });
  return element("div", { class: "task" }, ...sliders, element("div", { class: "toolbar" }, status, button(say("give_up"), giveUp, { class: "btn btn-sm btn-link" })));
}
