// The live sentence under the plot. It is marked for as long as it is of earlier values.

import { asRefusal, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { byId, element, fill } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { shown, shownOutcome } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { isMoving } from "../core/pace.js";
import { announce, isInterrupted, on, runRequest, state } from "../core/store.js";
import { markEquilibria } from "./marks.js";
import { markBusy } from "./messages.js";
import { showWarnings } from "./warnings.js";

// The warnings without which the sentence would mislead. The rest wait in the tab.
const OF_THE_SENTENCE = ["r0_at_start", "r0_undecided", "also_infected", "r0_with_delays"];
const MOST_RETRIES = 2;
const [WHEN_IDLE, WHEN_BUSY] = [250, 2000]; // milliseconds between sentences in mid-drag

/** @type {{asked: string, analysis: any, passing: boolean} | null} */
let told = null;
let [notBefore, tries] = [0, 0];

/** @param {{sentence: string, warnings: import("../core/types.js").Warning[]}} [analysis] */
function tell({ sentence, warnings } = { sentence: "", warnings: [] }) {
  byId("verdict").textContent = sentence;
  showWarnings(byId("doubts"), warnings.filter(({ code }) => OF_THE_SENTENCE.includes(code)));
}

/** @type {() => {equilibria?: {continuum: boolean, unstable_directions: number}[]} | undefined} */
export const lastAnalysis = () => told?.analysis;

/** @param {any} found */
function highlight(found) {
  const { column, peak, peak_time, cases, final, herd_immunity, period } = found ?? {};
  const unit = state.model.time.unit ? ` ${state.model.time.unit}` : "";
  const entries = [
    peak && [say("peak_of", { name: shortName(column) }), say("peak_value", { value: shownOutcome(Number(peak.toPrecision(3))), time: `${shown(peak_time, 3)}${unit}` })],
    cases && [say(final ? "final_size" : "cases_so_far"), shownOutcome(Number(cases.toPrecision(3)))],
    herd_immunity && [isInterrupted() ? say("at_the_start", { name: say("herd_immunity") }) : say("herd_immunity"), `${shown(100 * herd_immunity, herd_immunity > 0.999 ? 6 : 3)}\u00a0%`],
    period && [say("cycle_period"), `${shown(period, 4)}${unit}`],
  ];
  fill(byId("highlights"), ...entries.filter(Boolean).map(([label, value]) => element("div", {}, element("dt", {}, `${label}: `), element("dd", {}, value))));
  delete byId("highlights").dataset.stale;
}

const present = () => JSON.stringify(runRequest());

const refresh = latest(async () => {
  const [{ model }, asked, passing] = [state, present(), isMoving()];
  if (told?.asked !== asked || (told.passing && !passing)) {
    if (passing && performance.now() < notBefore) return;
    try {
      const analysis = await post("analisis", { ...runRequest(), detail: "brief", ...(passing ? { if_idle: true } : { highlights: true }) });
      notBefore = performance.now() + (analysis ? WHEN_IDLE : WHEN_BUSY);
      if (!analysis || model !== state.model) return;
      tries = told?.asked === asked ? tries + 1 : 0;
      const isOwed = analysis.highlights === null && tries < MOST_RETRIES; // the server ran out of time for them
      if (isOwed) setTimeout(refresh, WHEN_BUSY);
      told = { asked, analysis, passing: passing || isOwed };
    } catch (error) {
      asRefusal(error); // the plot says why
      told = null;
    }
    tell(told?.analysis);
  }
  if (asked !== present()) return;
  markBusy(byId("verdict"), false);
  if (!told?.passing) highlight(told?.analysis.highlights);
  announce("told");
  if (told && model.kind === "equations") markEquilibria(told.analysis);
});

export function setUpSentence() {
  on("model", () => {
    told = null;
    tell();
    highlight(null);
  });
  on("run", () => {
    markBusy(byId("verdict"), true);
    byId("highlights").dataset.stale = "";
    markEquilibria(null);
  });
  on("drawn", refresh);
  on("rested", refresh);
}
