// Formulas, typeset by KaTeX from the server's LaTeX.

import { boot } from "./boot.js";
import { element } from "./dom.js";
import { written } from "./numbers.js";

/**
 * @param {string} latex
 * @param {boolean} [display] as a block of its own, which scrolls when it is too wide
 */
export function typeset(latex, display = false) {
  const made = display ? element("div", { class: "formula", tabindex: 0 }) : element("span", { class: "symbol" });
  const local = boot.lang === "es" ? latex.replace(/(\d)\.(\d)/g, "$1{,}$2") : latex;
  katex.render(local, made, { displayMode: display, throwOnError: false, strict: false, maxExpand: 1e5 });
  return made;
}

/** @param {string[]} lines each `left &= right` */
export const aligned = (lines) => typeset(String.raw`\begin{aligned} ${lines.join(String.raw` \\[6pt] `)} \end{aligned}`, true);

/**
 * A number for reading, in the page's language; a dash where there is none.
 * @param {number | null | undefined} value
 * @param {number} [digits]
 */
export const shown = (value, digits = 5) => (typeof value === "number" ? written(value, boot.lang, digits).replace(/^-/, "−") : "—");

/**
 * A run's outcome, to the six digits that the solver vouches for. `shown` alone would print all of
 * a large number's whole digits.
 * @param {number} value
 */
export const shownOutcome = (value) => shown(Number(value.toPrecision(6)), 6).replace(/^−?\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, "\u202f"));

/** @param {number} value */
export const numberLatex = (value) => written(value, "en", 6).replace(/e(.*)/, String.raw`\cdot 10^{$1}`);
