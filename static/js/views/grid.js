// A DataTables table over rows that are replaced many times a second.

import { boot, say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { exportButtons } from "./grid-exports.js";

/** @import { Table } from "../core/types.js" */

/**
 * @typedef {object} Exportable A table with what its exports need.
 * @property {Table} table
 * @property {(column: string) => string} [heading]
 * @property {string} title
 * @property {string} fileName
 * @property {string} caption how the numbers were made, and any warning
 * @property {(format: string) => Promise<unknown>} save asks the server for the file
 */

const LANGUAGE = {
  info: say("rows_shown"),
  infoEmpty: say("no_rows"),
  emptyTable: say("no_rows"),
  zeroRecords: say("no_rows"),
  lengthMenu: say("rows_a_page"),
  thousands: boot.lang === "es" ? "\u202f" : ",",
  aria: {
    orderable: say("sort"),
    orderableReverse: say("sort"),
    orderableRemove: say("sort"),
    paginate: Object.fromEntries(["first", "previous", "next", "last"].map((key) => [key, say(`page_${key}`)])),
  },
  buttons: {
    copy: say("copy"),
    copyTitle: say("copy"),
    copySuccess: { _: say("copied"), 1: say("copied") },
    copyKeys: say("copy_keys"),
    print: say("print"),
    printErrorTitle: say("print"),
    printErrorMsg: say("allow_popups"),
  },
};

/** @param {Table["rows"][0][0]} value */
const shown = (value) => (typeof value === "number" ? written(value, boot.lang, 7) : DataTable.util.escapeHtml(value ?? ""));

/**
 * @param {Table["rows"]} rows
 * @param {{column: number, dir: string}} [order]
 */
function sorted(rows, order) {
  if (!order) return rows;
  const { column } = order;
  const sign = order.dir === "desc" ? -1 : 1;
  return [...rows].sort(({ [column]: a }, { [column]: b }) => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return sign * (Number(a > b) - Number(a < b));
  });
}

/** @typedef {{start: number, count: number, by?: number, descending?: boolean}} Page */

/**
 * @typedef {object} Grid
 * @property {(content: Exportable) => void} show
 * @property {() => Page | null} page the rows in view
 * @property {(page: Page, found: Table & {total: number}) => void} glimpse shows those rows of a newer table
 */

/**
 * DataTables is handed one page at a time, as if by a server, so a redraw costs the same for any
 * number of rows. The page and the order survive a change of the numbers.
 * @param {HTMLElement} place
 * @param {() => Promise<unknown>} [catchUp] shows the newest table, before any is exported
 * @returns {Grid}
 */
export function makeGrid(place, catchUp) {
  /** @type {Exportable} */
  let content;
  /** @type {any} */
  let grid = null;
  /** @type {Page | null} */
  let inView = null;
  /** @type {{rows: Table["rows"], total: number} | null} */
  let glimpsed = null;

  function build() {
    grid?.destroy(true);
    const headings = content.table.columns.map((name) => element("th", { scope: "col", title: name }, content.heading?.(name) ?? name));
    const head = element("thead", {}, element("tr", {}, ...headings));
    const table = element("table", { class: "table table-sm table-striped w-100" }, head);
    place.append(table);
    grid = new DataTable(table, {
      serverSide: true,
      /** @type {(asked: any, reply: (page: object) => void) => void} */
      ajax({ draw, start, length, order }, reply) {
        const [sorting] = order ?? [];
        inView = { start, count: length, ...(sorting && { by: sorting.column, descending: sorting.dir === "desc" }) };
        const { rows, total } = glimpsed ?? { rows: sorted(content.table.rows, sorting).slice(start, start + length), total: content.table.rows.length };
        glimpsed = null;
        reply({ draw, data: rows, recordsTotal: total, recordsFiltered: total });
      },
      columnDefs: [{ targets: "_all", type: "num", className: "dt-right", render: shown }],
      order: [],
      orderMulti: false,
      searching: false,
      autoWidth: false,
      language: LANGUAGE,
      layout: { topStart: { buttons: exportButtons(async () => (await catchUp?.(), content)) }, topEnd: "pageLength" },
    });
    place.querySelector(".dt-paging nav")?.setAttribute("aria-label", say("pages"));
  }

  /** @param {Table} table */
  const fits = ({ columns }) => grid && String(columns) === String(content.table.columns);

  return {
    show(next) {
      const sameColumns = fits(next.table);
      content = next;
      if (!sameColumns) return build();
      grid.draw(grid.page.info().start >= next.table.rows.length);
    },
    page: () => inView,
    glimpse(page, found) {
      if (!fits(found) || JSON.stringify(page) !== JSON.stringify(inView)) return;
      glimpsed = found;
      grid.draw(false);
    },
  };
}
