// The editor: as its text changes, the model on show follows.

import { Refusal, asRefusal, download, post, saveFile, upload } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, chooser, element, fill, selectById } from "../core/dom.js";
import { chooseFile, readText, recall, remember } from "../core/files.js";
import { latest } from "../core/latest.js";
import { aligned } from "../core/maths.js";
import { announce, on, runRequest, show, startingState, state, turnTo } from "../core/store.js";
import { markStale, tell } from "../views/messages.js";
import { carriedOver, setAside } from "./carry.js";
import { earlierTexts, glimpseOf, keepText } from "./drafts.js";

const PAUSE = 250; // milliseconds without a key, after which the text is read
const MODEL_FILE = /\.(ode|xml|sbml)$/i;
const MARK = "# Dinapob\n"; // keeps a saved file from being read as XPPAUT's
const EXAMPLE = `par beta=0.5, gamma=0.1
init S=990, I=10, R=0

N = S + I + R
S -> I : beta*S*I/N
I -> R : gamma*I

infected I
@ total=100
`;

const box = /** @type {HTMLTextAreaElement} */ (byId("source"));
let typingTimer = 0;
/** @type {{source: string, notes: import("../core/dom.js").Child[]} | null} */
let imported = null; // what was said of the file that was opened last
let related = true; // whether the text grew out of the model on show, whose sliders it then keeps

/** @param {number} [atFault] */
function numberLines(atFault) {
  const lines = box.value.split("\n").slice(0, 5000);
  fill(byId("line-numbers"), ...lines.map((_, at) => element("div", { class: at + 1 === atFault && "at-fault" }, String(at + 1))));
  byId("line-numbers").scrollTop = box.scrollTop;
}

/** @param {import("../core/dom.js").Child[]} notes */
function annotate(...notes) {
  const [newest, ...older] = earlierTexts().filter((text) => text !== box.value);
  const choices = [{ id: "", title: "…" }, ...older.map((text, at) => ({ id: String(at), title: glimpseOf(text) }))];
  const more = older.length > 0 && chooser(say("older_texts"), choices, "", (at) => replaceText(older[Number(at)]));
  const back = newest && element("div", { class: "toolbar" }, button(say("undo_replace"), () => replaceText(newest), { class: "btn btn-sm btn-link p-0", title: glimpseOf(newest) }), more);
  fill(byId("editor-notes"), ...(imported?.source === box.value ? imported.notes : []), ...notes, back);
}

/** @param {import("../core/api.js").Refusal} refusal */
function showFault(refusal) {
  const names = /** @type {string[] | undefined} */ (refusal.details.undeclared);
  const declare = () => setText(`par ${names?.map((name) => `${name}=1`).join(", ")}\n${box.value}`);
  // A text that has never been a model is not shown under the last one's title and curves.
  const isEmpty = box.value.trim() === "";
  numberLines(isEmpty ? undefined : refusal.details.line);
  markStale(byId("plot-frame"), isEmpty ? new Refusal({ code: "empty", message: say("editor_empty") }) : refusal, !related);
  document.body.classList.toggle("drafting", !related);
  if (!related) for (const [id, text] of Object.entries({ title: say("own_title"), summary: say("own_summary"), provenance: "" })) byId(id).textContent = text;
  if (isEmpty) return annotate(button(say("example"), () => setText(EXAMPLE)));
  annotate(element("p", { class: "fault" }, refusal.message), names && button(say("declare", { names: names.join(", ") }), declare));
}

/** @param {string[]} names */
function offerInfected(names) {
  const line = `infected ${names.join(", ")}`;
  // Nothing after `done` is read.
  const add = () => setText(box.value.replace(/\s*$(?=\s*^\s*d(one)?\s*$|(?![^]))/im, `\n${line}`));
  return names.length > 0 && element("p", {}, button(say("offer_infected", { line }), add));
}

const readModel = latest(async () => {
  const source = box.value;
  try {
    const model = await post("modelos", { source });
    if (source !== box.value || byId("editor").hidden) return;
    if (!related) setAside.length = 0;
    if (related) show(carriedOver(state, model));
    else turnTo(startingState(model));
    related = true;
    const waiting = setAside.length > 0 && element("p", { class: "question" }, say("set_aside", { names: setAside.map(({ name, move, into }) => name ?? `${move} → ${into ?? "∅"}`).join(", ") }));
    annotate(waiting, offerInfected(model.likely_infected), aligned(model.equations));
  } catch (error) {
    if (source === box.value) showFault(asRefusal(error));
  }
});

/** @param {string} text */
function setText(text) {
  box.value = text;
  remember("draft", text);
  numberLines();
  readModel();
}

/** A catalogue's text, as it was opened, is no work of the user's. */
let untouched = "";

/** @param {string} text is about to take the draft's place */
function displace(text) {
  const draft = recall("draft") ?? "";
  if (draft !== text && draft !== untouched) keepText(draft);
}

/** Back, a link or the list has shown a typed model other than the editor's. */
function followModel() {
  const { id, source, equations } = state.model;
  document.body.classList.remove("drafting");
  setOpen(!byId("editor").hidden && id === null);
  if (byId("editor").hidden || source === null || source === box.value) return;
  displace(source);
  remember("draft", (box.value = source));
  related = true;
  numberLines();
  annotate(aligned(equations));
}

/** Puts another text in the editor. The draft that it displaces can be brought back. @param {string} text */
function replaceText(text) {
  displace(text);
  related = text === state.model.source;
  setText(text);
}

/** @param {boolean} open */
function setOpen(open) {
  byId("editor").hidden = !open;
  byId("edit").setAttribute("aria-expanded", String(open));
  byId("edit").hidden = open || state.model.source === null;
}

/** @param {File} file */
async function openModelFile(file) {
  const text = /\.txt$/i.test(file.name) ? await readText(file) : null;
  try {
    const { source, warnings } = text === null ? await upload("importar", file, {}) : { source: text, warnings: [] };
    const own = /** @type {import("../core/types.js").Warning[]} */ (warnings).filter(({ code }) => /^(ode|sbml)_/.test(code));
    const asWritten = own.some(({ code }) => code === "ode_reread") && button(say("read_as_written"), async () => replaceText(await readText(file)));
    const notes = [element("div", { class: "warnings" }, ...own.map(({ message }) => element("p", { class: "mx-0" }, message))), asWritten];
    openText(source, notes);
  } catch (error) {
    const { message, details } = asRefusal(error);
    if (typeof details.source === "string" && details.line) openText(details.source, []); // the editor shows the line
    else tell(`${file.name}: ${message}`);
  }
}

/**
 * @param {string} text
 * @param {import("../core/dom.js").Child[]} notes
 */
function openText(text, notes) {
  untouched = "";
  imported = { source: text.startsWith(MARK) ? text.slice(MARK.length) : text, notes };
  setOpen(true);
  replaceText(imported.source);
}

/** A model's file may be dropped anywhere on the page. @param {DragEvent} event */
function dropped(event) {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault(); // or the browser would leave the page for the file
  if (!MODEL_FILE.test(file.name)) return;
  event.stopPropagation();
  void openModelFile(file);
}

function close() {
  setOpen(false);
  show(state); // the last good model, no longer out of date
}

export function setUpEditor() {
  box.addEventListener("input", () => {
    remember("draft", box.value);
    numberLines();
    clearTimeout(typingTimer);
    typingTimer = setTimeout(readModel, PAUSE);
  });
  box.addEventListener("scroll", () => (byId("line-numbers").scrollTop = box.scrollTop));
  on("model", followModel);
  on("own", () => {
    setOpen(true);
    announce("kept");
    related = false;
    setText(recall("draft")?.trim() ? (recall("draft") ?? "") : (untouched = EXAMPLE));
    box.focus();
  });
  byId("edit").addEventListener("click", () => {
    setAside.length = 0;
    setOpen(true);
    selectById("model").value = "";
    replaceText(state.model.source ?? "");
    if (state.model.id) untouched = box.value;
    box.focus();
  });
  byId("editor-close").addEventListener("click", close);
  byId("editor-new").addEventListener("click", () => replaceText(""));
  byId("editor-open").addEventListener("click", () => chooseFile(".ode,.xml,.sbml,.txt,text/plain", openModelFile));
  byId("editor-save").addEventListener("click", () => saveFile(new Blob([MARK, box.value], { type: "text/plain" }), "model.ode"));
  for (const format of ["python", "sbml"]) {
    byId(`editor-${format}`).addEventListener("click", () => {
      const run = state.model.source === box.value ? runRequest() : { source: box.value };
      download("exportar", { ...run, format }).catch((error) => tell(asRefusal(error).message));
    });
  }
  addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
  addEventListener("drop", dropped, true);
}

/** Whether the editor is open, for a reload to restore. */
export const isEditing = () => !byId("editor").hidden;

export function resumeEditing() {
  setOpen(true);
  related = state.model.id === null;
  setText(recall("draft") ?? state.model.source ?? "");
}
