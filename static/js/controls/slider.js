// A jQuery UI slider with its label and its box.

import { boot } from "../core/boot.js";
import { element } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { numberField } from "./number-field.js";
import { makeScale, widened } from "./scale.js";
import { bridgePointers } from "./touch.js";

/** @import { FieldOptions } from "./number-field.js" */
/** @import { Span } from "./scale.js" */
/** @import { Quantity } from "../core/types.js" */

/** @param {FieldOptions & {slider: Span, range: Quantity["range"]}} options */
export function slider(options) {
  let span = options.slider;
  let scale = makeScale(span);
  const field = numberField({
    ...options,
    onChange(value) {
      place(value);
      options.onChange(value);
    },
  });
  const handle = element("span", { class: "ui-slider-handle", role: "slider", "aria-labelledby": field.label.id });
  const track = element("div", {}, handle);
  field.row.append(track);
  $(track).slider({
    range: "min",
    slide(_, { value: position = 0 }) {
      const value = scale.value(position);
      options.onChange(value);
      field.show(value);
      describe(value);
    },
  });
  bridgePointers(track);

  /** @param {number} value */
  function describe(value) {
    handle.setAttribute("aria-valuenow", String(value));
    handle.setAttribute("aria-valuetext", `${written(value, boot.lang)} ${options.unit ?? ""}`.trim());
  }

  /** @param {number} value */
  function place(value) {
    span = widened(span, value, options.range);
    scale = makeScale(span);
    $(track).slider("option", { max: scale.last, value: scale.position(value) });
    handle.setAttribute("aria-valuemin", String(span.low));
    handle.setAttribute("aria-valuemax", String(span.high));
    describe(value);
  }

  place(options.value);
  return field.row;
}
