// A table's buttons. Every export holds all the rows at full precision, whatever page is in view.

import { asRefusal } from "../core/api.js";
import { say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { tell } from "./messages.js";

/** @import { Exportable } from "./grid.js" */

const MOST_PRINTED_CELLS = 100_000; // beyond this a browser takes minutes to lay the pages out
const PDF = { fontSize: 7, columnWidth: 98, a4: [842, 595], margin: 30 };

// A spreadsheet reads pasted numbers by the computer's region: 0,5 in Spain and 0.5 in Mexico.
const DECIMAL_MARK = new Intl.NumberFormat(navigator.language).format(0.5).includes(",") ? "," : ".";

/** @type {Promise<void> | null} */
let pdfMaker = null;

/** @param {string} name */
function loadScript(name) {
  return new Promise((resolve, reject) => {
    const script = element("script", { src: new URL(`../../vendor/pdfmake/${name}`, import.meta.url).href });
    script.addEventListener("load", resolve);
    script.addEventListener("error", reject);
    document.head.append(script);
  });
}

async function loadPdfMaker() {
  await loadScript("pdfmake.min.js");
  await loadScript("vfs_fonts.js");
}

/**
 * @param {Exportable} content
 * @param {(text: string) => string} [safe] makes text harmless where it is going
 */
function everyRow({ table }, safe = (text) => text) {
  /** @param {string | number | null} value */
  const cell = (value) => (typeof value === "number" ? String(value).replace(".", DECIMAL_MARK) : safe(value ?? ""));
  return {
    rows: [],
    /** @param {{body: string[][]}} data */
    customizeData(data) {
      data.body = table.rows.map((row) => row.map(cell));
    },
  };
}

/**
 * A button that runs one of DataTables' own, with options made at the moment of the click.
 * @param {string} builtIn
 * @param {string} text
 * @param {() => Promise<object | null>} options null calls it off
 */
function borrowed(builtIn, text, options) {
  const original = DataTable.ext.buttons[builtIn];
  return {
    text,
    className: `export-${builtIn}`,
    /** @type {(event: Event, grid: object, node: object) => Promise<void>} */
    async action(event, grid, node) {
      const chosen = await options();
      if (chosen) original.action.call(this, event, grid, node, { ...original, footer: false, ...chosen }, () => {});
    },
  };
}

/** @param {Exportable} content */
function fitsOnPaper({ table }) {
  const cells = table.rows.length * table.columns.length;
  if (cells > MOST_PRINTED_CELLS) tell(say("too_long_to_print", { cells, limit: MOST_PRINTED_CELLS }));
  return cells <= MOST_PRINTED_CELLS;
}

/** @param {Exportable} content */
async function pdfOptions(content) {
  if (!fitsOnPaper(content)) return null;
  try {
    await (pdfMaker ??= loadPdfMaker());
  } catch {
    pdfMaker = null;
    tell(say("no_server"));
    return null;
  }
  const width = Math.max(PDF.a4[0], content.table.columns.length * PDF.columnWidth + 2 * PDF.margin);
  return {
    title: content.title,
    filename: content.fileName,
    messageTop: content.caption,
    exportOptions: everyRow(content),
    orientation: "landscape",
    pageSize: { width, height: PDF.a4[1] },
    /** @param {any} document */
    customize(document) {
      document.pageMargins = PDF.margin;
      document.defaultStyle.fontSize = PDF.fontSize;
      document.styles.tableHeader = { bold: true, fontSize: PDF.fontSize + 1 };
    },
  };
}

/** @param {Exportable} content */
function printOptions(content) {
  const { escapeHtml } = DataTable.util;
  if (!fitsOnPaper(content)) return null;
  return {
    title: escapeHtml(content.title),
    messageTop: escapeHtml(content.caption),
    exportOptions: everyRow(content, escapeHtml),
    /** @param {Window} view */
    customize(view) {
      // Paper is about 115 small characters wide when upright, and a full number takes 20.
      view.document.body.style.setProperty("zoom", String(Math.min(1, 5.5 / content.table.columns.length)));
    },
  };
}

/** @param {() => Promise<Exportable>} current */
export function exportButtons(current) {
  /**
   * @param {string} format
   * @param {string} text
   * @param {string} [titleAttr]
   */
  const fromServer = (format, text, titleAttr) => ({
    text,
    titleAttr,
    className: `export-${format}`,
    action: () => current().then(({ save }) => save(format)).catch((error) => tell(asRefusal(error).message)),
  });
  /** @param {string} text */
  const notAFormula = (text) => text.replace(/^\s*[=+\-@]/, "'$&").replace(/[\t\r\n]/g, " ");
  return [
    borrowed("copyHtml5", say("copy"), async () => ({ title: null, exportOptions: everyRow(await current(), notAFormula) })),
    fromServer("csv", say("csv_point"), say("csv_point_hint")),
    fromServer("csv_es", say("csv_comma"), say("csv_comma_hint")),
    fromServer("xlsx", "Excel"),
    borrowed("pdfHtml5", "PDF", () => current().then(pdfOptions)),
    borrowed("print", say("print"), () => current().then(printOptions)),
  ];
}
