// Takes a file, by choice, drop or paste, and shows how it was read.

import { asRefusal, upload } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, chooser, element, fill, hint } from "../core/dom.js";
import { chooseFile } from "../core/files.js";
import { showWarnings } from "../views/warnings.js";

const LARGEST = 5 * 2 ** 20;
const CHOICES = {
  encoding: ["utf-8", "utf-16", "windows-1252", "mac-roman", "cp850"],
  delimiter: ["comma", "semicolon", "tab", "bar", "space"],
  decimal: ["point", "comma"],
  date_order: ["dmy", "mdy", "ymd"],
  header: ["yes", "no"],
};

/**
 * @param {string} option
 * @param {string} value
 */
const worded = (option, value) => (["encoding", "sheet"].includes(option) ? value : say(`choice_${value}`));

/**
 * @param {HTMLElement} pane takes drops and pastes anywhere
 * @param {(name: string, table: any) => void} onRead
 */
export function makeIntake(pane, onRead) {
  /** @type {{file: Blob, name: string, options: Record<string, string>}} */
  let source;
  const [outcome, warnings] = [element("div"), element("div", { class: "warnings" })];
  const target = element("textarea", { class: "form-control form-control-sm", placeholder: say("paste_here"), "aria-label": say("paste_here") });
  const choose = button(say("choose_file"), () => chooseFile(".csv,.tsv,.txt,.dat,.xlsx", (file) => take(file, file.name)), { id: "choose-data" });
  const zone = element("div", { class: "drop toolbar" }, element("span", {}, say("drop")), choose, target);

  /**
   * @param {Blob} file
   * @param {string} name
   * @param {Record<string, string>} [options]
   */
  async function take(file, name, options = {}) {
    const mine = (source = { file, name, options });
    showWarnings(warnings, []);
    if (file.size > LARGEST) return fill(outcome, element("p", { class: "fault", role: "alert" }, say("file_too_large", { name, limit: "5 MB" })));
    try {
      const table = await upload("datos", file, options);
      if (mine !== source) return;
      showReading(table);
      onRead(name, table);
    } catch (error) {
      if (mine === source) showRefusal(asRefusal(error));
    }
  }

  /** @param {Record<string, string>} options */
  const reread = (options) => take(source.file, source.name, { ...source.options, ...options });

  /** @param {Record<string, any>} read */
  function optionChoosers(read) {
    const offered = read.format === "xlsx" ? { sheet: read.sheets, header: CHOICES.header } : CHOICES;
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
      read.first_date && hint(say("dates_as_days", { date: read.first_date })),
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

  return { zone, notes: element("div", {}, outcome, warnings), take };
}
