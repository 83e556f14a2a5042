// The parameters that one name has for each group, as a grid of boxes: a contact matrix, say.

import { boot, say } from "../core/boot.js";
import { element, hint } from "../core/dom.js";
import { typeset } from "../core/maths.js";
import { readings } from "../core/numbers.js";
import { announce, state } from "../core/store.js";
import { tell } from "../views/messages.js";
import { numberField } from "./number-field.js";

const OPEN_UP_TO = 16; // boxes: a larger grid starts folded

/** @type {Map<string, boolean>} */
const opened = new Map();

/**
 * Fills the grid from cells copied in a spreadsheet, starting at a box.
 * @param {ClipboardEvent} event
 * @param {string[][]} cells the names from that box on
 */
function paste(event, cells) {
  const text = event.clipboardData?.getData("text/plain").trim() ?? "";
  if (!/[\t\n]/.test(text)) return;
  event.preventDefault();
  const rows = text.split(/\r?\n/).map((row) => row.split("\t"));
  const entries = rows.flatMap((row, i) => row.map((cell, j) => ({ name: cells[i]?.[j], cell, values: readings(cell.trim(), boot.lang) })));
  const bad = entries.find(({ name, values }) => !name || values.length !== 1);
  if (bad) return tell(bad.name ? say(bad.values.length ? "ambiguous" : "not_a_number", { text: bad.cell }) : say("paste_too_large"));
  for (const { name, values } of entries) state.values.params[name] = values[0];
  announce("values", "run");
}

/** @param {import("../core/types.js").Grid} grid */
export function gridEditor({ name, latex, label, rows, columns, cells: given }) {
  const isList = rows.length === 1 && rows[0] === "";
  const [sides, heads, cells] = isList ? [columns, [], given[0].map((cell) => [cell])] : [rows, columns, given];
  /** @type {(cell: string, i: number, j: number) => HTMLElement} */
  const box = (cell, i, j) => {
    /** @param {number} value */
    function onChange(value) {
      state.values.params[cell] = value;
      announce("run");
    }
    const field = numberField({ field: `params.${cell}`, label: "", name: cell, value: state.values.params[cell], onChange });
    field.box.addEventListener("paste", (event) => paste(event, cells.slice(i).map((row) => row.slice(j))));
    return element("td", {}, field.row);
  };
  const head = !isList && element("tr", {}, element("td"), ...heads.map((text) => element("th", { scope: "col" }, text)));
  const body = cells.map((row, i) => element("tr", {}, element("th", { scope: "row" }, sides[i]), ...row.map((cell, j) => box(cell, i, j))));
  const table = element("div", { class: "group-grid" }, element("table", {}, head, ...body));
  const open = opened.get(name) ?? (!isList && cells.flat().length <= OPEN_UP_TO);
  const whole = element("details", { open }, element("summary", {}, typeset(latex), ` ${label}`), table, hint(say("paste_hint")));
  whole.addEventListener("toggle", () => opened.set(name, whole.open));
  return whole;
}
