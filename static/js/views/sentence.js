// The live sentence under the plot. It is marked for as long as it is of earlier values.

import { asRefusal, post } from "../core/api.js";
import { byId } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { isMoving } from "../core/pace.js";
import { announce, on, runRequest, state } from "../core/store.js";
import { markEquilibria } from "./marks.js";
import { markBusy } from "./messages.js";
import { showWarnings } from "./warnings.js";

// The warnings without which the sentence would mislead. The rest wait in the tab.
const OF_THE_SENTENCE = ["r0_at_start", "r0_undecided", "also_infected", "r0_with_delays"];
const [WHEN_IDLE, WHEN_BUSY] = [250, 2000]; // milliseconds between sentences in mid-drag

/** @type {{asked: string, analysis: any} | null} */
let told = null;
let notBefore = 0;

/** @param {{sentence: string, warnings: import("../core/types.js").Warning[]}} [analysis] */
function tell({ sentence, warnings } = { sentence: "", warnings: [] }) {
  byId("verdict").textContent = sentence;
  showWarnings(byId("doubts"), warnings.filter(({ code }) => OF_THE_SENTENCE.includes(code)));
}

/** @type {() => {equilibria?: {continuum: boolean, unstable_directions: number}[]} | undefined} */
export const lastAnalysis = () => told?.analysis;

const present = () => JSON.stringify(runRequest());

const refresh = latest(async () => {
  const [{ model }, asked, passing] = [state, present(), isMoving()];
  if (told?.asked !== asked) {
    if (passing && performance.now() < notBefore) return;
    try {
      const analysis = await post("analisis", { ...runRequest(), detail: "brief", ...(passing && { if_idle: true }) });
      notBefore = performance.now() + (analysis ? WHEN_IDLE : WHEN_BUSY);
      if (!analysis || model !== state.model) return;
      told = { asked, analysis };
    } catch (error) {
      asRefusal(error); // the plot says why
      told = null;
    }
    tell(told?.analysis);
  }
  if (asked !== present()) return;
  markBusy(byId("verdict"), false);
  announce("told");
  if (told && model.kind === "equations") markEquilibria(told.analysis);
});

export function setUpSentence() {
  on("model", () => {
    told = null;
    tell();
  });
  on("run", () => {
    markBusy(byId("verdict"), true);
    markEquilibria(null);
  });
  on("drawn", refresh);
  on("rested", refresh);
}
