// What a class reads off the run. It is asked for after the sentence, which so never waits for it.

import { asRefusal, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { byId, element, fill } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { shown, shownOutcome } from "../core/maths.js";
import { shortName, timeUnit } from "../core/names.js";
import { isMoving } from "../core/pace.js";
import { isInterrupted, on, runRequest, state } from "../core/store.js";
import { exponent } from "./attractor.js";

const [MOST_TRIES, PATIENCE] = [10, 3000]; // for a server too busy to give them, and milliseconds between

/** @param {any} found */
function highlight(found) {
  const { column, peak, peak_time, cases, final, herd_immunity, period, lyapunov } = found ?? {};
  const unit = timeUnit();
  const entries = [
    peak && [say("peak_of", { name: shortName(column) }), say("peak_value", { value: shownOutcome(Number(peak.toPrecision(3))), time: `${shown(peak_time, 3)}${unit}` })],
    cases && [say(final ? "final_size" : "cases_so_far"), shownOutcome(Number(cases.toPrecision(3)))],
    herd_immunity && [isInterrupted() ? say("at_the_start", { name: say("herd_immunity") }) : say("herd_immunity"), `${shown(100 * herd_immunity, herd_immunity > 0.999 ? 6 : 3)}\u00a0%`],
    period && [say("cycle_period"), `${shown(period, 4)}${unit}`],
    lyapunov && [say("lyapunov"), exponent(found)],
  ];
  showFigures(entries);
}

/** @param {any[]} entries each a label and its value, or nothing */
export function showFigures(entries) {
  fill(byId("highlights"), ...entries.filter(Boolean).map(([label, value]) => element("div", {}, element("dt", {}, `${label}: `), element("dd", {}, value))));
  delete byId("highlights").dataset.stale;
}

/** @type {{asked: string, found: any, tries: number} | null} */
let known = null;

const present = () => JSON.stringify(runRequest());

const refresh = latest(async () => {
  const asked = present();
  if (isMoving() || state.model.kind !== "equations") return;
  if (known?.asked !== asked) known = { asked, found: null, tries: 0 };
  const own = known;
  if (own.found === null && own.tries++ < MOST_TRIES) {
    own.found = await post("destacados", runRequest()).catch((error) => void asRefusal(error));
    if (own.found === null) setTimeout(refresh, PATIENCE);
  }
  if (asked === present()) highlight(own.found);
});

export function setUpHighlights() {
  on("model", () => highlight(null));
  on("run", () => (byId("highlights").dataset.stale = ""));
  on("told", refresh);
}
