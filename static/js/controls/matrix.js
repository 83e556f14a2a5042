// The editor of a whole matrix, with the initial value of each class.

import { say } from "../core/boot.js";
import { button, element, hint } from "../core/dom.js";
import { announce, state } from "../core/store.js";
import { numberField } from "./number-field.js";

const MOST_EDITED = 25;

/**
 * A box tied to `list[index]`.
 * @param {number[]} list
 * @param {number} index
 * @param {{field: string, label: string, name?: string}} words
 */
export function entryBox(list, index, words) {
  /** @param {number} value */
  function onChange(value) {
    list[index] = value;
    announce("run");
  }
  return numberField({ ...words, value: list[index], onChange }).row;
}

/** @param {number} size */
function resize(size) {
  const { params, initial } = state.values;
  const rows = /** @type {number[][]} */ (params.matrix);
  params.matrix = Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => rows[i]?.[j] ?? Number(state.model.chain && i === j)));
  state.values.initial = Array.from({ length: size }, (_, i) => initial[i] ?? 0);
  announce("values", "run");
}

export function matrixEditor() {
  const { params, initial } = state.values;
  const rows = /** @type {number[][]} */ (params.matrix);
  const size = rows.length;
  /** @type {(row: number[], i: number) => HTMLElement} */
  const boxes = (row, i) => element("div", { "data-field": `params.matrix.${i}` }, ...row.map((_, j) => entryBox(row, j, { field: `params.matrix.${i}.${j}`, label: "", name: say("matrix_entry", { row: i + 1, column: j + 1 }) })));
  const grid = size > MOST_EDITED ? hint(say("matrix_too_large", { n: size })) : element("div", { class: "matrix-grid" }, ...rows.map(boxes));
  const starts = rows.map((_, i) => entryBox(initial, i, { field: `initial.${i}`, label: say("class_n", { n: i + 1 }) }));
  const sizing = [
    button(`+ ${say("add_class")}`, () => resize(size + 1), { id: "add-class" }),
    button(say("remove_class", { n: size }), () => resize(size - 1), { disabled: size === 1 }),
  ];
  return [
    element("div", { "data-field": "params.matrix" }, element("strong", {}, say("matrix")), grid),
    element("div", { class: "toolbar" }, ...sizing),
    element("div", { class: "mt-2", "data-field": "initial" }, element("strong", {}, say("initial_count")), ...starts),
  ];
}
