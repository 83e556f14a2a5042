// The sliders for the parameters and the end time, and the fields for the initial state.

import { say } from "../core/boot.js";
import { byId, fill } from "../core/dom.js";
import { announce, on, state } from "../core/store.js";
import { classEditor } from "./classes.js";
import { numberField } from "./number-field.js";
import { slider } from "./slider.js";

/**
 * Ties a control to `state.values[section][name]`.
 * @param {"params" | "initial"} section
 * @param {import("../core/types.js").Quantity} quantity
 */
function tied(section, quantity) {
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

function draw() {
  const { kind, chain, params, states } = state.model;
  // jQuery keeps a slider's listeners on the document until the slider is removed through it.
  $("#params, #end-time, #classes").empty();
  const byClass = kind === "matrix";
  fill(byId("params"), ...(byClass && !chain ? [] : params.map((item) => slider({ ...tied("params", item), slider: { ...item.slider, whole: chain } }))));
  fill(byId("classes"), ...(byClass ? classEditor() : []));
  fill(byId("end-time"), endTime());
  fill(byId("initial"), ...(byClass ? [] : states.map((item) => numberField(tied("initial", item)).row)));
  byId("initial-section").hidden = byClass;
}

export function setUpValues() {
  on("values", draw);
}
