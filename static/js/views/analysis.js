// The tab with the whole analysis.

import { post } from "../core/api.js";
import { byId, element, fill } from "../core/dom.js";
import { on, runRequest, state } from "../core/store.js";
import { demographyView } from "./demography.js";
import { equilibriaView } from "./equilibria.js";
import { liveTab } from "./tabs.js";
import { showWarnings } from "./warnings.js";

export function setUpAnalysis() {
  const warnings = element("div", { class: "warnings" });
  const places = { equations: element("div", { class: "stack" }), matrix: element("div", { class: "stack" }) };
  const views = { equations: equilibriaView(places.equations), matrix: demographyView(places.matrix) };
  fill(byId("pane-analysis"), warnings, places.equations, places.matrix);

  liveTab("analysis", async () => {
    const { model } = state;
    const analysis = await post("analisis", { ...runRequest(), detail: "figures" });
    if (model !== state.model) return;
    for (const [kind, place] of Object.entries(places)) place.hidden = kind !== model.kind;
    showWarnings(warnings, analysis.warnings);
    await views[model.kind](analysis);
  });
  on("model", () => {
    for (const place of Object.values(places)) place.hidden = true;
  });
}
