// A report to hand in: what is on show, as a few pages to print or save as PDF.

import { asRefusal } from "../core/api.js";
import { boot, say } from "../core/boot.js";
import { byId, element, fill, hint, section } from "../core/dom.js";
import { shown, typeset } from "../core/maths.js";
import { interventionWords, shortName } from "../core/names.js";
import { isChanged, state } from "../core/store.js";
import { pictureOf } from "../views/chart.js";
import { formulas } from "../views/equations.js";
import { tell } from "../views/messages.js";
import { answersPart } from "./answers.js";

/** @import { Child } from "../core/dom.js" */

/**
 * What only the server can add.
 * @typedef {{sentence: string, parts: Child[], warnings: string[], link: string}} Findings
 */

const MOST_VALUES = 60;
const LONGEST_LINK = 700; // characters that are printed; the whole of it can still be clicked
const [LOOK, PATIENCE] = [50, 120]; // milliseconds, and looks, while the figures under the plot come

/** @param {string} selector */
export const textsOf = (selector) => [...document.querySelectorAll(selector)].map((part) => [...part.childNodes].filter((child) => !(child instanceof HTMLButtonElement)).map((child) => child.textContent).join(""));

function values() {
  const { model, values: own, solver } = state;
  /** @type {(name: string, value: any) => [string, number][]} */
  const leaves = (name, value) => (Array.isArray(value) ? value.flatMap((item, at) => leaves(`${name}[${at + 1}]`, item)) : typeof value === "number" ? [[name, value]] : []);
  const starts = Object.entries(own.initial).map(([name, value], at) => /** @type {[string, any]} */ ([`${model.kind === "matrix" ? model.states[0].name + (at + 1) : name}(0)`, value]));
  const every = [...Object.entries(own.params), ...starts].flatMap(([name, value]) => leaves(name, value)).filter(([name]) => !/^(matrix|fertility)\[/.test(name));
  const items = every.slice(0, MOST_VALUES).map(([name, value]) => {
    const quantity = [...model.params, ...model.states].find((one) => one.name === name.replace(/\(0\)$/, ""));
    const symbol = quantity ? typeset(quantity.latex + (name.endsWith("(0)") ? "(0)" : "")) : shortName(name);
    return element("li", {}, symbol, ` = ${shown(value, 6)} `, quantity && element("span", { class: "hint" }, quantity.label + (quantity.unit && ` (${quantity.unit})`)));
  });
  const method = !model.discrete && `${byId("solved").textContent} ${say("steps")}: ${solver.steps}.`;
  return [
    element("ul", { class: "report-values" }, ...items),
    every.length > MOST_VALUES && hint(say("report_more", { count: every.length - MOST_VALUES })),
    ...own.interventions.map((one) => element("p", {}, interventionWords(one))),
    hint([`${say(model.discrete ? "generations" : "end_time")}: ${shown(own.t_end, 6)}.`, own.params.floor === true && `${say("floor")}.`, method].filter(Boolean).join(" ")),
  ];
}

/** @param {HTMLElement} chart */
export const picture = async (chart) => element("img", { src: await pictureOf(chart), alt: say("plot") });

/** @param {(() => Promise<Findings>) | undefined} find */
async function pages(find) {
  const found = await find?.();
  for (let looks = 0; looks < PATIENCE && "stale" in byId("highlights").dataset && state.model.kind === "equations"; looks++) await new Promise((resolve) => setTimeout(resolve, LOOK));
  const { model } = state;
  const preset = model.presets.find(({ id }) => id === state.preset)?.title ?? "";
  const figures = "stale" in byId("highlights").dataset ? [] : textsOf("#highlights > div");
  const [sentence, lines] = [found?.sentence ?? byId("verdict").textContent, [...figures, ...textsOf("#effect > span"), ...textsOf("#pins > li")]];
  const warnings = [...new Set([...textsOf("#warnings p, #doubts p"), ...(found?.warnings ?? [])])];
  const link = found?.link ?? "";
  return [
    element("h1", {}, byId("title").textContent),
    element("p", { class: "byline" }, element("label", {}, `${say("your_name")}: `, element("input", { autocomplete: "name" })), new Date().toLocaleDateString(boot.lang, { dateStyle: "long" })),
    model.summary && element("p", {}, model.summary),
    element("div", { class: "report-model" }, section(say("tab_equations"), ...formulas()), section(`${say("report_values")}: ${isChanged() ? say("changed", { title: preset }) : preset}`, ...values())),
    section(say("report_result"), await picture(byId("plot")), sentence && element("p", { class: "report-verdict" }, sentence), lines.length > 0 && element("ul", {}, ...lines.map((line) => element("li", {}, line)))),
    warnings.length > 0 && section(say("report_warnings"), element("ul", {}, ...warnings.map((line) => element("li", {}, line)))),
    ...(found?.parts ?? []),
    await answersPart(),
    section(say("tab_about"), hint([model.credit, model.values && say(`values_${model.values}`), say("made_with")].filter(Boolean).join(" ")), link && element("p", { class: "report-link" }, element("a", { href: link }, link.length > LONGEST_LINK ? `${link.slice(0, 80)}…` : link))),
  ];
}

/** Paper cannot scroll, so a wide formula is made smaller. */
function fitFormulas() {
  for (const formula of /** @type {NodeListOf<HTMLElement>} */ (byId("report").querySelectorAll(".formula"))) {
    formula.style.fontSize = `${Math.min(100, (97 * formula.clientWidth) / formula.scrollWidth)}%`;
  }
}

/** @param {() => Promise<Findings>} [find] */
export function setUpReport(find) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("report-dialog"));
  byId("print-report").addEventListener("click", () => print());
  dialog.addEventListener("close", () => document.body.classList.remove("reporting"));
  byId("make-report").addEventListener("click", async () => {
    // A refused run has only an earlier plot, and no report must pair that with these values.
    if (byId("plot-frame").classList.contains("stale")) return tell(say("report_needs_run"));
    fill(byId("report"), hint(`${say("working")}…`));
    dialog.ariaBusy = "true";
    byId("print-report").toggleAttribute("disabled", true);
    dialog.showModal();
    document.body.classList.add("reporting");
    try {
      fill(byId("report"), ...(await pages(find)));
      await document.fonts.ready;
      fitFormulas();
      byId("print-report").toggleAttribute("disabled", false);
    } catch (error) {
      dialog.close();
      tell(asRefusal(error).message);
    } finally {
      dialog.ariaBusy = null;
    }
  });
}
