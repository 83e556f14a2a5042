// Some rows of the table, and all of them as CSV.

import { asRefusal, post, saveFile } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element, fill, hint, smallTable } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { runRequest, state } from "../core/store.js";
import { tell } from "../views/messages.js";
import { fileName } from "../views/plot.js";
import { liveTab } from "../views/tabs.js";

const ROWS_SHOWN = 10;

/** @returns {Promise<import("../core/types.js").Table>} */
const table = () => post("metodos", { ...runRequest(), coordinates: state.view.coordinates });

/** A model's names are words, so no spreadsheet takes one for a formula. @param {boolean} commas */
async function save(commas) {
  const { columns, rows } = await table();
  const lines = [columns, ...rows].map((row) => row.map((cell) => String(cell ?? "").replace(".", commas && typeof cell === "number" ? "," : ".")).join(commas ? ";" : ","));
  saveFile(new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" }), `${fileName()}.csv`);
}

export function setUpTable() {
  const saving = [["csv", "point"], ["csv_es", "comma"]].map(([format, mark]) =>
    button(say(`csv_${mark}`), () => save(mark === "comma").catch((error) => tell(asRefusal(error).message)), { class: `btn btn-sm btn-plain export-${format}`, title: say(`csv_${mark}_hint`) }),
  );
  const preview = element("div");
  liveTab("table", async (pane) => {
    const { columns, rows } = await table();
    const some = rows.filter((_, at) => at % Math.ceil((rows.length - 1) / ROWS_SHOWN) === 0 || at === rows.length - 1);
    fill(preview, smallTable(columns.map((name) => shortName(name)), some.map((row) => row.map((cell) => shown(/** @type {number | null} */ (cell), 7)))), hint(say("live_rows", { count: rows.length })));
    if (!preview.isConnected) fill(pane, element("div", { class: "toolbar mb-2" }, ...saving), preview);
  }, () => true);
}
