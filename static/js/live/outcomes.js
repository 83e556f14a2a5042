// Under the plot: R0, the peak and the final values; and the sentence, at the values that it is for.

import { asRefusal } from "../core/api.js";
import { say } from "../core/boot.js";
import { byId } from "../core/dom.js";
import { shown, shownOutcome } from "../core/maths.js";
import { shortName, timeUnit } from "../core/names.js";
import { isMoving } from "../core/pace.js";
import { stateOf } from "../core/scenario.js";
import { isInterrupted, on, runRequest, state } from "../core/store.js";
import { showFigures } from "../views/highlights.js";
import { showWarnings } from "../views/warnings.js";
import { heldFor, live } from "./contents.js";
import { columnOf } from "./control.js";
import { denseRun, growthRate, peakOf } from "./measures.js";
import { reproductionOf } from "./reproduction.js";
import { settingOf } from "./setting.js";

const AGREES = 1e-6; // with the server's R0
const MOST_FINAL = 8; // columns whose last values are listed
const LEAST_PEAK = 5e-4; // over the last value: under the digits that are shown

/** The server's analyses, by the values that they are of. @type {Map<string, any>} */
const told = new Map();

/** @param {any} run */
const keyOf = ({ model, source, params, initial, interventions }) => JSON.stringify([model, source, params, initial, interventions]);

/** A model whose R0 the file gets otherwise than the server did is given none. */
export async function checkAgainstTheServer() {
  for (const known of live.sentences) {
    const run = runRequest(await stateOf({ version: 2, run: known.run }));
    const [own, held] = [known.r0 === undefined ? null : reproductionOf(settingOf(run)), heldFor(run)];
    told.set(keyOf(run), known);
    if (own && !(Math.abs(own.value - known.r0) <= AGREES * known.r0 && known.r0 !== null)) held.r0 = null;
  }
}

/** With enough digits to tell it from 1. @param {number} value */
const besideOne = (value) => shown(value, [4, 6, 9].find((digits) => Number(value.toPrecision(digits)) !== 1) ?? 4);

function tell() {
  const asked = runRequest();
  const [setting, known] = [settingOf(asked), told.get(keyOf(asked))];
  const [run, r0, rate] = [denseRun(setting), reproductionOf(setting), !state.model.chain && growthRate(setting)];
  const plotted = /** @type {any[]} */ (/** @type {any} */ (byId("plot")).data ?? []).flatMap(({ meta }) => meta ?? []).filter((name) => run.layout.columns.includes(name));
  const column = setting.held.watched ?? plotted[0] ?? run.layout.columns[0];
  const { coordinates } = state.view;
  const [peak, last] = [peakOf(setting, run, column, { coordinates }), columnOf(run, column, coordinates).at(-1) ?? 0];
  const inside = run.sound && peak.time > 0 && peak.time < setting.end && peak.value - last > LEAST_PEAK * Math.abs(last);
  const finals = plotted.slice(0, MOST_FINAL).map((name) => `${shortName(name)} = ${shownOutcome(Number(columnOf(run, name, coordinates).at(-1)?.toPrecision(4)))}`);
  showFigures([
    state.model.infected.length > 0 && [isInterrupted() ? say("at_the_start", { name: "R0" }) : "R0", r0 ? besideOne(r0.value) : say("live_no_r0")],
    typeof rate === "number" && [say("measure_growth_rate"), besideOne(rate)],
    inside && [say("peak_of", { name: shortName(column) }), say("peak_value", { value: shownOutcome(Number(peak.value.toPrecision(4))), time: `${shown(peak.time, 3)}${timeUnit()}` })],
    run.sound && finals.length > 0 && [say("final_values"), finals.join("; ") + (plotted.length > MOST_FINAL ? "; …" : "")],
  ]);
  byId("verdict").textContent = known?.sentence ?? "";
  showWarnings(byId("doubts"), known?.warnings.length ? known.warnings : (r0?.warnings ?? []));
}

export function setUpOutcomes() {
  let timer = 0;
  function soon() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      try {
        if (!isMoving()) tell();
      } catch (error) {
        asRefusal(error); // the plot says why
      }
    });
  }
  on("run", () => {
    byId("highlights").dataset.stale = "";
    byId("verdict").textContent = "";
  });
  on("drawn", soon);
  on("rested", soon);
  on("model", () => {
    const parts = [...heldFor(runRequest()).left_out, say("live_left_out_always")];
    byId("left-out").textContent = say("live_left_out", { parts: parts.join("; ") });
  });
}
