// Takes a file, by choice, drop or paste, and shows how it was read.

import { asRefusal, upload } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, chooser, element, fill, hint } from "../core/dom.js";
import { chooseFile } from "../core/files.js";
import { showWarnings } from "../views/warnings.js";
import { dateText } from "./clock.js";
import { makeSeriesPicker } from "./series.js";

const LARGEST = 50; // MB
const CHOICES = {
  encoding: ["utf-8", "utf-16", "windows-1252", "mac-roman", "cp850"],
  delimiter: ["comma", "semicolon", "tab", "bar", "space"],
  decimal: ["point", "comma"],
  date_order: ["dmy", "mdy", "ymd", "week", "epiweek", "month", "serial", "number"],
  header: ["yes", "no"],
};

/**
 * @param {string} option
 * @param {string} value
 */
const worded = (option, value) => (["encoding", "sheet"].includes(option) ? value : say(`choice_${value}`));

/** @param {Record<string, any>} read */
function datesRead({ first_date, has_year, date_order }) {
  const counted = say("dates_as_days", { date: dateText(/** @type {any} */ ({ dates: { first: first_date, has_year } }), 0) });
  return date_order ? `${say("dates_read", { order: worded("date_order", date_order) })} ${counted}` : counted;
}

/**
 * @param {HTMLElement} pane takes drops and pastes anywhere
 * @param {(name: string, table: any, anotherSeries: boolean) => void} onRead
 */
export function makeIntake(pane, onRead) {
  /** @type {{file: Blob, name: string, options: Record<string, string>}} */
  let source;
  const [outcome, warnings] = [element("div"), element("div", { class: "warnings" })];
  const target = element("textarea", { class: "form-control form-control-sm", placeholder: say("paste_here"), "aria-label": say("paste_here") });
  const choose = button(say("choose_file"), () => chooseFile(".csv,.tsv,.txt,.dat,.xlsx,.xls,.ods", (file) => take(file, file.name)), { id: "choose-data" });
  const zone = element("div", { class: "drop toolbar" }, element("span", {}, say("drop")), choose, target);
  const picker = makeSeriesPicker((series) => take(source.file, source.name, source.options, series));
  const busy = element("p", { class: "toolbar hint", hidden: true });

  function clear() {
    fill(outcome);
    showWarnings(warnings, []);
    picker.show({ series: [], chosen: [] });
  }

  /**
   * @param {Blob} file
   * @param {string} name
   * @param {Record<string, string>} [options]
   * @param {string[]} [series]
   */
  async function take(file, name, options = {}, series) {
    const mine = (source = { file, name, options });
    if (!series) picker.show({ series: [], chosen: [] });
    showWarnings(warnings, []);
    busy.hidden = file.size > LARGEST * 2 ** 20;
    if (busy.hidden) return fill(outcome, element("p", { class: "fault", role: "alert" }, say("file_too_large", { name, limit: `${LARGEST} MB` })));
    fill(busy, element("progress", { "aria-label": say("working") }), say("reading_file", { name, size: Math.ceil(file.size / 2 ** 20) }));
    try {
      const table = await upload("datos", file, options, series);
      if (mine !== source) return;
      showReading(table);
      picker.show(table);
      onRead(name, table, series !== undefined);
    } catch (error) {
      if (mine === source) showRefusal(asRefusal(error));
    } finally {
      busy.hidden ||= mine === source;
    }
  }

  /** @param {Record<string, string>} options */
  const reread = (options) => take(source.file, source.name, { ...source.options, ...options });

  /** @param {Record<string, any>} read */
  function optionChoosers(read) {
    const offered = read.sheets?.length > 0 ? { sheet: read.sheets, date_order: CHOICES.date_order, header: CHOICES.header } : CHOICES;
    const found = /** @type {Record<string, any>} */ ({ ...read, header: read.format && (read.header_row ? "yes" : "no") });
    const choosers = Object.entries(offered).map(([option, values]) => {
      const automatic = found[option] && !source.options[option] ? say("detected", { value: worded(option, found[option]) }) : say("detect");
      const choices = [{ id: "", title: automatic }, .../** @type {string[]} */ (values).map((id) => ({ id, title: worded(option, id) }))];
      return chooser(say(`option_${option}`), choices, source.options[option] ?? "", (value) => reread({ [option]: value }));
    });
    return element("div", { class: "toolbar mt-1" }, ...choosers);
  }

  /** @param {any} table */
  function showReading({ read, rows, warnings: found }) {
    const open = outcome.querySelector("details")?.open;
    const summary = element("summary", {}, say("read_as", { name: source.name, rows: rows.length }));
    fill(
      outcome,
      element("details", { open }, summary, optionChoosers(read)),
      read.skipped_rows.length > 0 && hint(say("skipped_rows", { rows: read.skipped_rows.join(", ") })),
      read.first_date && hint(datesRead(read)),
    );
    showWarnings(warnings, found);
  }

  /** @param {import("../core/api.js").Refusal} refusal */
  function showRefusal({ message, code, field, details }) {
    if (!details.options || !field) return fill(outcome, element("p", { class: "fault", role: "alert" }, message), optionChoosers({}));
    const answers = /** @type {string[]} */ (details.options).map((value) => button(worded(field, value), () => reread({ [field]: value })));
    fill(outcome, element("p", { class: "question", role: "alert" }, say(`ask_${code}`, details), ...answers));
  }

  pane.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  pane.addEventListener("dragleave", () => zone.classList.remove("over"));
  pane.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const file = event.dataTransfer?.files[0];
    if (file) void take(file, file.name);
  });
  document.addEventListener("paste", (event) => {
    const typing = event.target !== target && /** @type {Element} */ (event.target).matches("input, textarea");
    if (typing || !pane.classList.contains("active")) return;
    event.preventDefault();
    const [text, file] = [event.clipboardData?.getData("text/plain"), event.clipboardData?.files[0]];
    if (text) void take(new Blob([text]), say("pasted"));
    else if (file) void take(file, file.name);
  });

  return { zone, notes: element("div", {}, busy, outcome, warnings, picker.place), take, clear };
}
