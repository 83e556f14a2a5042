// Saves a result that the page holds, as a file made by the server.

import { asRefusal, download } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element } from "../core/dom.js";
import { tell } from "./messages.js";

/** @typedef {import("../core/types.js").Table & {name: string, notes?: string[]}} NamedTable */

/**
 * @param {object} run the request that the result came from
 * @param {NamedTable} table
 * @param {string} format
 */
export const saveTable = (run, table, format) => download("exportar", { ...run, table, format });

/**
 * A view's one menu for saving.
 * @param {object} run
 * @param {Record<string, () => NamedTable>} tables by the key of their title
 */
export function saveMenu(run, tables) {
  const formats = [["xlsx", "Excel"], ["csv", say("csv_point"), say("csv_point_hint")], ["csv_es", say("csv_comma"), say("csv_comma_hint")]];
  const groups = Object.entries(tables).map(([key, table]) => {
    const items = formats.map(([format, label, title]) =>
      button(label, () => saveTable(run, table(), format).catch((error) => tell(asRefusal(error).message)), { class: `dropdown-item export-${format}`, title }),
    );
    return element("div", { role: "group", "aria-label": say(key), "data-table": key }, element("div", { class: "dropdown-header" }, say(key)), ...items);
  });
  const opener = element("button", { type: "button", class: "btn btn-sm btn-plain dropdown-toggle", "data-bs-toggle": "dropdown", "aria-expanded": "false" }, say("export"));
  return element("div", { class: "dropdown" }, opener, element("div", { class: "dropdown-menu" }, ...groups));
}
