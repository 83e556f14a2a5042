// Interventions, with no typing: a parameter scaled for a time, or a share of a state moved.

import { say } from "../core/boot.js";
import { button, byId, chooser, element, fill } from "../core/dom.js";
import { choicesOf } from "../core/names.js";
import { announce, on, state } from "../core/store.js";
import { numberField } from "./number-field.js";
import { slider } from "./slider.js";

/** @import { Intervention } from "../core/types.js" */

const MOST = 20;

/** @type {Map<string, (value: number) => void>} */
const boxes = new Map();

/** A time rounded to what a plot of this length can tell. @param {number} time */
export function roundTime(time) {
  const { t_end } = state.values;
  const step = Math.max(10 ** Math.floor(Math.log10(t_end / 50)), state.model.discrete ? 1 : 0);
  return { step, time: Number((Math.round(time / step) * step).toPrecision(12)) };
}

/**
 * Changes an intervention from elsewhere in the page.
 * @param {number} index
 * @param {Record<string, number>} times
 */
export function setTimes(index, times) {
  Object.assign(state.values.interventions[index], times);
  for (const [key, time] of Object.entries(times)) boxes.get(`${index}.${key}`)?.(time);
  announce("run");
}

const scalable = () => state.model.params.filter(({ name }) => !state.model.held_constant.includes(name));

/** @returns {Intervention} */
function newScaling() {
  const [from, to] = [0.125, 0.375].map((part) => roundTime(part * state.values.t_end).time);
  const { name } = scalable().find((one) => /^(beta|β)/.test(one.name)) ?? scalable()[0];
  return { from, to, name, factor: 0.4 };
}

/** @returns {Intervention} */
function newMove() {
  const names = state.model.states.map(({ name }) => name);
  const move = names.includes("S") ? "S" : names[0];
  const into = ["V", "R"].find((name) => names.includes(name) && name !== move);
  return { at: roundTime(0.0625 * state.values.t_end).time, move, ...(into && { into }), share: 0.5 };
}

/**
 * @param {Intervention} one
 * @param {number} index
 */
function card(one, index) {
  /** @param {string} key */
  const setter = (key) => (/** @type {string | number} */ value) => {
    if (value === "") delete one[key];
    else one[key] = value;
    announce("run");
  };
  /** @param {string} key */
  const words = (key) => ({ field: `interventions.${index}.${key}`, label: say(`act_${key}`), value: one[key], onChange: setter(key) });
  /** @param {string} key */
  function time(key) {
    const field = numberField({ ...words(key), value: one[key] ?? 0, unit: state.model.time.unit });
    if (one[key] === undefined) field.box.value = "";
    if (key === "to") {
      field.box.placeholder = "∞";
      field.row.addEventListener("change", (event) => {
        if (field.box.value.trim() !== "") return;
        event.stopPropagation(); // an empty end is no mistake: it means for good
        setter(key)("");
      }, true);
    }
    boxes.set(`${index}.${key}`, field.show);
    return field.row;
  }
  /** @type {(key: string, choices: {id: string, title: string}[]) => HTMLElement} */
  const choice = (key, choices) => element("div", { "data-field": words(key).field }, chooser(words(key).label, choices, one[key] ?? "", setter(key)));
  /** @type {(high: number, most: number | null) => any} */
  const upTo = (high, most) => ({ slider: { low: 0, high, log: false }, range: { low: 0, high: most, open_low: false } });
  const states = choicesOf(state.model.states);
  const percent = () => ({ ...words("share"), ...upTo(100, 100), unit: "%", value: 100 * one.share, onChange: (/** @type {number} */ value) => setter("share")(Number((value / 100).toPrecision(12))) });
  const parts = one.move
    ? [choice("move", states), choice("into", [...states, { id: "", title: say("act_outside") }]), slider(percent()), time("at")]
    : [choice("name", choicesOf(scalable())), slider({ ...words("factor"), ...upTo(2, null) }), time("from"), time("to")];
  const title = say("intervention_n", { n: index + 1 });
  function remove() {
    state.values.interventions.splice(index, 1);
    announce("values", "run");
    byId("add-scaling").focus();
  }
  const head = element("div", { class: "class-head" }, title, button(say("remove"), remove, { class: "btn btn-sm btn-link", "aria-label": `${say("remove")}: ${title}` }));
  return element("div", { class: "age-class intervention", role: "group", "aria-label": title }, head, ...parts);
}

function draw() {
  const [{ interventions }, section] = [state.values, /** @type {HTMLDetailsElement} */ (byId("interventions-section"))];
  $("#interventions").empty(); // through jQuery, which keeps a slider's listeners until then
  boxes.clear();
  fill(byId("interventions"), ...interventions.map(card));
  section.hidden = state.model.kind !== "equations";
  section.open ||= interventions.length > 0;
  byId("add-scaling").toggleAttribute("disabled", interventions.length >= MOST || scalable().length === 0);
  byId("add-move").toggleAttribute("disabled", interventions.length >= MOST);
}

export function setUpInterventions() {
  on("values", draw);
  for (const [id, make] of Object.entries({ "add-scaling": newScaling, "add-move": newMove })) {
    byId(id).addEventListener("click", () => {
      state.values.interventions.push(make());
      announce("values", "run");
      byId("interventions").lastElementChild?.querySelector("select")?.focus();
      byId(id).scrollIntoView({ block: "nearest" });
    });
  }
}
