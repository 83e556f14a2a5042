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
 * @param {object} run
 * @param {() => NamedTable} table
 */
export function saveButtons(run, table) {
  const formats = [["csv", say("csv_point"), say("csv_point_hint")], ["csv_es", say("csv_comma"), say("csv_comma_hint")], ["xlsx", "Excel"]];
  const buttons = formats.map(([format, label, title]) =>
    button(label, () => saveTable(run, table(), format).catch((error) => tell(asRefusal(error).message)), {
      class: `btn btn-sm btn-plain export-${format}`,
      title,
    }),
  );
  return element("div", { class: "btn-group" }, ...buttons);
}
