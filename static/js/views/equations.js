// The model's equations, typeset by the server from the text that it simulates.

import { say } from "../core/boot.js";
import { aligned, typeset } from "../core/maths.js";
import { element, fill } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { state } from "../core/store.js";
import { drawFlows } from "./flows.js";
import { liveTab } from "./tabs.js";

const MOST_CLASSES_TYPESET = 20;

/**
 * @param {Record<string, any>} params a matrix model's
 * @returns {number[][]}
 */
export function projectionMatrix({ matrix, fecundity, survival, stay }) {
  if (matrix) return matrix;
  const last = fecundity.length - 1;
  return Array.from(fecundity, (_, row) =>
    Array.from(fecundity, (young, column) => {
      const moved = row === 0 ? young : column === row - 1 ? survival[column] : 0;
      return moved + (row === last && column === last ? stay : 0);
    }),
  );
}

function matrixFormula() {
  const rows = projectionMatrix(state.values.params);
  if (rows.length > MOST_CLASSES_TYPESET) return element("p", {}, say("matrix_too_large", { n: rows.length }));
  const body = rows.map((row) => row.map((entry) => written(entry, "en", 4)).join(" & ")).join(String.raw` \\ `);
  return aligned([String.raw`${state.model.chain ? "K" : "L"} &= \begin{pmatrix} ${body} \end{pmatrix}`]);
}

function glossary() {
  const { states, params, derived } = state.model;
  const rows = [...states, ...params, ...derived]
    .filter(({ label }) => label)
    .map(({ latex, name, label, unit }) => {
      const cells = [typeset(latex), element("code", {}, name), label, unit];
      return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    });
  const table = element("table", { class: "table table-sm glossary" }, element("tbody", {}, ...rows));
  return rows.length > 0 && element("div", { class: "table-responsive" }, element("h2", {}, say("symbols")), table);
}

/** The equations on show, with what their names stand for. */
export function formulas() {
  const { kind, equations, definitions } = state.model;
  const where = definitions.length > 0 ? [element("p", { class: "mb-0" }, say("where")), aligned(definitions)] : [];
  return [aligned(equations), ...(kind === "matrix" ? [matrixFormula()] : where)];
}

export function setUpEquations() {
  /** @type {import("../core/types.js").Model | null} */
  let drawn = null;
  liveTab("equations", async (pane) => {
    const { model } = state;
    if (model.kind === "matrix") fill(pane, ...formulas());
    else if (model !== drawn) {
      fill(pane, element("div", { class: "side-by-side" }, element("div", {}, ...formulas()), glossary()));
      if (model.flows.length > 0) {
        const diagram = element("div", { class: "flow-frame", tabindex: 0, role: "img", "aria-label": say("flows") });
        pane.append(element("h2", {}, say("flows")), diagram);
        await drawFlows(diagram, model);
      }
    }
    drawn = model;
  });
}
