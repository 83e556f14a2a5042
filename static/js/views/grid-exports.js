// A table's buttons. Every export holds all the rows, whatever page is in view: at full precision, or
// on paper to the digits that the solver vouches for.

import { asRefusal } from "../core/api.js";
import { boot, say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { tell } from "./messages.js";

/** @import { Exportable } from "./grid.js" */

const MOST_PRINTED_CELLS = 100_000; // beyond this a browser takes minutes to lay the pages out
const PAPER_DIGITS = 6;
const PDF = { fontSize: 8, letter: 4.8, padding: 8, gap: 16, a4: [595, 842], margin: 30, rows: 48 };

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
 * @param {number} [digits]
 */
function everyRow({ table }, safe = (text) => text, digits) {
  /** @param {string | number | null} value */
  const cell = (value) => (typeof value === "number" ? (digits ? written(value, boot.lang, digits) : String(value).replace(".", DECIMAL_MARK)) : safe(value ?? ""));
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
  const { columns: names, rows: every } = content.table;
  const inside = PDF.a4[0] - 2 * PDF.margin;
  const widths = names.map((name, k) => {
    const heading = Math.max(...(content.heading?.(name) ?? name).split(" ").map((word) => word.length + 1));
    return PDF.letter * every.reduce((most, { [k]: cell }) => Math.max(most, (typeof cell === "number" ? written(cell, boot.lang, PAPER_DIGITS) : (cell ?? "")).length), heading);
  });
  const block = widths.reduce((total, own) => total + own + PDF.padding, 0);
  const width = Math.max(inside, block) + 2 * PDF.margin;
  const abreast = Math.max(1, Math.floor((inside + PDF.gap) / (block + PDF.gap)));
  return {
    title: content.title,
    filename: content.fileName,
    messageTop: content.caption,
    exportOptions: everyRow(content, undefined, PAPER_DIGITS),
    pageSize: { width, height: PDF.a4[1] },
    orientation: width > PDF.a4[1] ? "landscape" : "portrait", // or the library swaps the two
    /** A narrow table goes down a page in several blocks, side by side. @param {any} document */
    customize(document) {
      const [head, ...rows] = document.content.pop().table.body;
      const blocks = Array.from({ length: Math.ceil(rows.length / PDF.rows) }, (_, at) => ({
        table: { headerRows: 1, widths: [...widths], body: [structuredClone(head), ...rows.slice(at * PDF.rows, (at + 1) * PDF.rows)] },
        layout: "noBorders",
        alignment: "right",
      }));
      for (let at = 0; at < blocks.length; at += abreast) {
        document.content.push({ columns: Array.from({ length: abreast }, (_, k) => blocks[at + k] ?? ""), columnGap: PDF.gap, ...(at > 0 && { pageBreak: "before" }) });
      }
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
    exportOptions: everyRow(content, escapeHtml, PAPER_DIGITS),
    /** @param {Window} view */
    customize(view) {
      // Paper is about 115 small characters wide when upright, and a number takes 13.
      view.document.body.style.setProperty("zoom", String(Math.min(1, 8.5 / content.table.columns.length)));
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
