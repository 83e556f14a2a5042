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
      byId("verdict").textContent = analysis.sentence;
      if (seen === changes && model.kind === "equations") markEquilibria(analysis);
      markStale(pane, null);
      if (!open) return;
      for (const [kind, place] of Object.entries(places)) place.hidden = kind !== model.kind;
      showWarnings(warnings, analysis.warnings);
      await views[model.kind](analysis);
    } catch (error) {
      markStale(pane, asRefusal(error));
      byId("verdict").textContent = "";
    } finally {
      markBusy(pane, false);
    }
  });

  on("model", () => {
    byId("verdict").textContent = "";
    for (const place of Object.values(places)) place.hidden = true;
  });
  on("run", () => {
    changes++;
    markEquilibria(null);
  });
  on("drawn", refresh);
  byId("tab-analysis").addEventListener("shown.bs.tab", refresh);
}
