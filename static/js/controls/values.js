// The sliders for the parameters and the end time, and the fields for the initial state.

import { say } from "../core/boot.js";
import { button, byId, element, fill } from "../core/dom.js";
import { announce, on, state, untie } from "../core/store.js";
import { riders } from "../views/plot.js";
import { classEditor } from "./classes.js";
import { gridEditor } from "./grids.js";
import { numberField } from "./number-field.js";
import { slider } from "./slider.js";

/**
 * Binds a control to `state.values[section][name]`.
 * @param {"params" | "initial"} section
 * @param {import("../core/types.js").Quantity} quantity
 */
function bound(section, quantity) {
  return {
    ...quantity,
    field: `${section}.${quantity.name}`,
    value: state.values[section][quantity.name],
    /** @param {number} value */
    onChange(value) {
      state.values[section][quantity.name] = value;
      announce("run");
    },
  };
}

function endTime() {
  const { time, discrete } = state.model;
  return slider({
    ...time,
    slider: { ...time.slider, low: discrete ? 1 : time.slider.low, whole: discrete },
    range: discrete ? { low: 1, high: 100_000, open_low: false } : time.range,
    field: discrete ? "steps" : "t_end",
    label: say(discrete ? "generations" : "end_time"),
    value: state.values.t_end,
    onChange(value) {
      state.values.t_end = value;
      announce("run");
    },
  });
}

/** @type {Map<string, ReturnType<typeof numberField>>} */
const starts = new Map();

/** A state with a formula follows it until it is given a value. @param {import("../core/types.js").Quantity} item */
function startField(item) {
  const { name, formula } = item;
  const options = bound("initial", item);
  const note = element("div", { class: "hint formula-note" });
  function tie() {
    state.values.tied = state.model.states.map((one) => one.name).filter((one) => one === name || state.values.tied.includes(one));
    announce("values", "run");
  }
  const explain = () => fill(note, state.values.tied.includes(name) ? element("code", {}, `= ${formula}`) : button(say("follow_formula", { formula: formula ?? "" }), tie, { class: "btn btn-sm btn-link p-0" }));
  /** @param {number} value */
  function onChange(value) {
    untie([name]);
    explain();
    options.onChange(value);
  }
  const field = numberField({ ...options, onChange });
  starts.set(name, field);
  explain();
  if (formula) field.row.append(note);
  return field.row;
}

function draw() {
  const { kind, chain, states, grids } = state.model;
  const inGrids = new Set(grids.flatMap(({ cells }) => cells.flat()));
  const params = state.model.params.filter(({ name }) => !inGrids.has(name));
  starts.clear();
  // jQuery keeps a slider's listeners on the document until the slider is removed through it.
  $("#params, #end-time, #classes").empty();
  const byClass = kind === "matrix";
  fill(byId("params"), ...(byClass && !chain ? [] : params.map((item) => slider({ ...bound("params", item), slider: { ...item.slider, whole: chain } }))));
  fill(byId("classes"), ...(byClass ? classEditor() : grids.map(gridEditor)));
  fill(byId("end-time"), endTime());
  fill(byId("initial"), ...(byClass ? [] : states.map(startField)));
  byId("initial-section").hidden = byClass;
}

export function setUpValues() {
  on("values", draw);
  riders.push({
    wants: () => ({}),
    take({ tied = {} }) {
      for (const name of state.values.tied.filter((one) => one in tied && tied[one] !== state.values.initial[one])) {
        state.values.initial[name] = tied[name];
        starts.get(name)?.show(tied[name]);
      }
    },
  });
}
