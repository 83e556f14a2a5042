// The editor of a whole matrix, with the initial value of each class.

import { say } from "../core/boot.js";
import { button, element, fill, hint, toggle } from "../core/dom.js";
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
  /** @type {(rows: number[][], diagonal: number) => number[][]} */
  const resized = (rows, diagonal) => Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => rows[i]?.[j] ?? (i === j ? diagonal : 0)));
  params.matrix = resized(params.matrix, Number(state.model.chain));
  if (params.fertility) params.fertility = resized(params.fertility, 0);
  state.values.initial = Array.from({ length: size }, (_, i) => initial[i] ?? 0);
  announce("values", "run");
}

/**
 * Changes an entry of the matrix. One that was all births stays so, and none has more births than itself.
 * @param {number} i
 * @param {number} j
 * @param {number} value
 */
export function setEntry(i, j, value) {
  const { matrix, fertility } = state.values.params;
  if (fertility?.[i][j] > 0 && (fertility[i][j] === matrix[i][j] || fertility[i][j] > value)) fertility[i][j] = Math.max(value, 0);
  matrix[i][j] = value;
}

/**
 * @param {"matrix" | "fertility"} key
 * @param {(i: number, j: number, value: number) => void} change
 */
function grid(key, change) {
  const rows = /** @type {number[][]} */ (state.values.params[key]);
  /** @type {(i: number, j: number) => HTMLElement} */
  const box = (i, j) => {
    const words = { field: `params.${key}.${i}.${j}`, label: "", name: say(`${key}_entry`, { row: i + 1, column: j + 1 }) };
    return numberField({ ...words, value: rows[i][j], onChange: (value) => change(i, j, value) }).row;
  };
  if (rows.length > MOST_EDITED) return hint(say("matrix_too_large", { n: rows.length }));
  return element("div", { class: "matrix-grid" }, ...rows.map((row, i) => element("div", { "data-field": `params.${key}.${i}` }, ...row.map((_, j) => box(i, j)))));
}

/** Which part of the matrix is births. It starts as the first row, which is what is otherwise assumed. */
function birthsEditor() {
  const { params } = state.values;
  const place = element("div", { "data-field": "params.fertility" });
  /** @type {(i: number, j: number, value: number) => void} */
  const change = (i, j, value) => {
    params.fertility[i][j] = value;
    announce("run");
  };
  const draw = () => fill(place, ...(params.fertility ? [hint(say("births_hint")), grid("fertility", change)] : []));
  const marking = toggle(say("mark_births"), Boolean(params.fertility), (checked) => {
    if (checked) params.fertility = /** @type {number[][]} */ (params.matrix).map((row, i) => row.map((value) => (i === 0 ? value : 0)));
    else delete params.fertility;
    draw();
    announce("run");
  });
  draw();
  return { parts: [marking, place], draw };
}

export function matrixEditor() {
  const { params, initial } = state.values;
  const size = params.matrix.length;
  const births = state.model.discrete && !state.model.chain ? birthsEditor() : null;
  const entries = grid("matrix", (i, j, value) => {
    setEntry(i, j, value);
    births?.draw();
    announce("run");
  });
  const starts = Array.from({ length: size }, (_, i) => entryBox(initial, i, { field: `initial.${i}`, label: say("class_n", { n: i + 1 }) }));
  const sizing = [
    button(`+ ${say("add_class")}`, () => resize(size + 1), { id: "add-class" }),
    button(say("remove_class", { n: size }), () => resize(size - 1), { disabled: size === 1 }),
  ];
  return [
    element("div", { "data-field": "params.matrix" }, element("strong", {}, say("matrix")), entries),
    element("div", { class: "toolbar mb-2" }, ...sizing),
    ...(births?.parts ?? []),
    element("div", { class: "mt-2", "data-field": "initial" }, element("strong", {}, say("initial_count")), ...starts),
  ];
}
