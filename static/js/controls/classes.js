// The editor of a Leslie model's age classes.

import { say } from "../core/boot.js";
import { button, element, toggle } from "../core/dom.js";
import { announce, state } from "../core/store.js";
import { entryBox, matrixEditor } from "./matrix.js";
import { slider } from "./slider.js";

const MOST_CLASSES = 200;
const NEW_SURVIVAL = 0.5;

/** @param {string} selector what should have the focus once the editor is drawn again */
function redraw(selector) {
  announce("values", "run");
  /** @type {HTMLElement | null} */ (document.querySelector(selector))?.focus();
}

function addClass() {
  const { params, initial } = state.values;
  params.fecundity.push(0);
  params.survival.push(NEW_SURVIVAL);
  initial.push(0);
  redraw("#add-class");
}

/** @param {number} index */
function removeClass(index) {
  const { params, initial } = state.values;
  params.fecundity.splice(index, 1);
  params.survival.splice(Math.min(index, params.survival.length - 1), 1);
  initial.splice(index, 1);
  redraw("#add-class");
}

/**
 * @param {"fecundity" | "survival" | "stay"} name
 * @param {number} index
 */
function rateSlider(name, index) {
  const { params } = state.values;
  const quantity = state.model.params[state.model.params.findIndex((param) => param.name === name)];
  const [holder, key] = name === "stay" ? [params, name] : [params[name], index];
  return slider({
    ...quantity,
    latex: undefined,
    field: name === "stay" ? "params.stay" : `params.${name}.${index}`,
    value: holder[key],
    onChange(value) {
      holder[key] = value;
      announce("run");
    },
  });
}

/** @param {number} index */
function ageClass(index) {
  const { initial } = state.values;
  const title = say("class_n", { n: index + 1 });
  const remove = button(say("remove"), () => removeClass(index), {
    class: "btn btn-sm btn-link",
    "aria-label": say("remove_class", { n: index + 1 }),
    disabled: initial.length === 1,
  });
  return element(
    "div",
    { class: "age-class", role: "group", "aria-label": title },
    element("div", { class: "class-head" }, title, remove),
    rateSlider("fecundity", index),
    rateSlider(index === initial.length - 1 ? "stay" : "survival", index),
    entryBox(initial, index, { field: `initial.${index}`, label: say("initial_count") }),
  );
}

export function classEditor() {
  const { params, initial } = state.values;
  const floor = toggle(say("floor"), Boolean(params.floor), (checked) => {
    if (checked) params.floor = true;
    else delete params.floor;
    announce("run");
  });
  if (params.matrix) return [...matrixEditor(), state.model.discrete && !state.model.chain && floor];
  return [
    element("div", { "data-field": "initial" }, ...Array.from(initial, (_, index) => ageClass(index))),
    button(`+ ${say("add_class")}`, addClass, { id: "add-class", disabled: initial.length >= MOST_CLASSES }),
    state.model.discrete && floor,
  ];
}
