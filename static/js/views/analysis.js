// Asks for the analysis after each plot: in brief for the live sentence, in full for the open tab.

import { asRefusal, post } from "../core/api.js";
import { byId, element, fill } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { on, runRequest, state } from "../core/store.js";
import { demographyView } from "./demography.js";
import { equilibriaView } from "./equilibria.js";
import { markEquilibria } from "./marks.js";
import { markBusy, markStale } from "./messages.js";
import { showWarnings } from "./warnings.js";
import { isOpen } from "./tabs.js";

// The warnings without which the sentence would mislead. The rest wait in the tab.
const OF_THE_SENTENCE = ["r0_at_start", "r0_undecided", "also_infected"];

/** @param {{sentence: string, warnings: import("../core/types.js").Warning[]}} [analysis] */
function tellVerdict({ sentence, warnings } = { sentence: "", warnings: [] }) {
  byId("verdict").textContent = sentence;
  showWarnings(byId("doubts"), warnings.filter(({ code }) => OF_THE_SENTENCE.includes(code)));
}

export function setUpAnalysis() {
  const pane = byId("pane-analysis");
  const warnings = element("div", { class: "warnings" });
  const places = { equations: element("div", { class: "stack" }), matrix: element("div", { class: "stack" }) };
  const views = { equations: equilibriaView(places.equations), matrix: demographyView(places.matrix) };
  fill(pane, warnings, places.equations, places.matrix);
  let changes = 0;

  const refresh = latest(async () => {
    const [{ model }, seen, open] = [state, changes, isOpen("analysis")];
    markBusy(pane, open);
    try {
      const analysis = await post("analisis", { ...runRequest(), detail: open ? "figures" : "brief" });
      if (model !== state.model) return;
      tellVerdict(analysis);
      if (seen === changes && model.kind === "equations") markEquilibria(analysis);
      markStale(pane, null);
      if (!open) return;
      for (const [kind, place] of Object.entries(places)) place.hidden = kind !== model.kind;
      showWarnings(warnings, analysis.warnings);
      await views[model.kind](analysis);
    } catch (error) {
      markStale(pane, asRefusal(error));
      tellVerdict();
    } finally {
      markBusy(pane, false);
    }
  });

  on("model", () => {
    tellVerdict();
    for (const place of Object.values(places)) place.hidden = true;
  });
  on("run", () => {
    changes++;
    markEquilibria(null);
  });
  on("drawn", refresh);
  byId("tab-analysis").addEventListener("shown.bs.tab", refresh);
}
