// A labelled box for one number.

import { boot, say } from "../core/boot.js";
import { button, element, freshId } from "../core/dom.js";
import { typeset } from "../core/maths.js";
import { readings, written } from "../core/numbers.js";

const BOX_WIDTH = 9; // characters

/**
 * @typedef {object} FieldOptions
 * @property {string} field its path in a request, where the server's refusals point
 * @property {string} label
 * @property {string} [latex]
 * @property {string} [name] the name in files and in the API, shown on hover
 * @property {string} [unit]
 * @property {string} [colour]
 * @property {number} value
 * @property {(value: number) => void} onChange
 */

/** @param {FieldOptions} options */
function makeLabel({ label, latex, name, unit, colour }) {
  const swatch = colour ? element("span", { class: "swatch" }) : null;
  swatch?.style.setProperty("background", colour ?? "");
  const symbol = latex ? typeset(latex) : null;
  if (label) symbol?.setAttribute("aria-hidden", "true");
  const units = unit && element("span", { class: "unit" }, ` ${unit}`);
  return element("label", { id: freshId(), for: freshId(), title: name }, swatch, symbol, label, units);
}

/** @param {FieldOptions} options */
export function numberField(options) {
  const label = makeLabel(options);
  const box = element("input", {
    id: label.htmlFor,
    class: "form-control form-control-sm number-box",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": options.label ? undefined : options.name,
  });
  const row = element("div", { class: "quantity", "data-field": options.field }, label, box);
  /** @type {HTMLElement | null} */
  let note = null;

  /** @param {HTMLElement | null} next */
  function remark(next) {
    note?.remove();
    note = next;
    if (next) row.append(next);
  }

  /**
   * @param {number} value
   * @param {number} [digits]
   */
  function show(value, digits) {
    const fitting = [6, 5, 4, 3].find((count) => written(value, boot.lang, count).length <= BOX_WIDTH);
    box.value = written(value, boot.lang, digits ?? fitting);
    remark(null);
  }

  /** @param {number} value */
  function accept(value) {
    const short = readings(written(value, boot.lang, 12), boot.lang).includes(value);
    show(value, short ? 12 : undefined); // every digit that was typed, but not all those of 1/14
    options.onChange(value);
  }

  box.addEventListener("change", () => {
    const text = box.value.trim();
    const values = readings(text, boot.lang);
    if (values.length === 1) return accept(values[0]);
    if (values.length === 0) {
      return remark(element("div", { class: "fault", role: "alert" }, say("not_a_number", { text })));
    }
    const choices = values.map((value) => button(written(value, boot.lang, 12), () => accept(value)));
    remark(element("div", { class: "question", role: "alert" }, say("ambiguous", { text }), ...choices));
  });
  show(options.value);
  return { row, label, box, show };
}
