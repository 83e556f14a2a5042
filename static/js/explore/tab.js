// The explorer's tab: its modes, and when each must calculate again.

import { say } from "../core/boot.js";
import { button, byId, element, fill, hint, keepingFocus } from "../core/dom.js";
import { isMoving } from "../core/pace.js";
import { announce, isInterrupted, on, runRequest, setValues, state } from "../core/store.js";
import { makeJob } from "../views/job.js";
import { lastAnalysis } from "../views/sentence.js";
import { showWarnings } from "../views/warnings.js";
import { liveTab, offerTab } from "../views/tabs.js";
import { bifurcationMode } from "./bifurcation.js";
import { isDerived, knobs } from "./knobs.js";
import { manifoldMode } from "./manifold.js";
import { mapMode } from "./map.js";
import { regionsMode } from "./regions.js";
import { sensitivityMode } from "./sensitivity.js";
import { settings } from "./settings.js";
import { sweepMode } from "./sweep.js";

/** @import { Mode, Settings } from "./settings.js" */

function offeredModes() {
  const every = knobs();
  const hasParameter = every.some(({ initial }) => !initial);
  const hasEquilibria = state.model.kind === "equations" && state.model.autonomous && !isInterrupted();
  const offered = { sweep: true, map: every.length > 1, sensitivity: hasParameter, bifurcation: hasParameter && hasEquilibria, regions: every.filter(({ initial }) => !initial).length > 1 && hasEquilibria && !state.model.delays, manifold: hasEquilibria && !state.model.delays };
  // What the user has chosen stays, and says why it has no answer at these values.
  const [points, wanted] = [lastAnalysis()?.equilibria ?? [], state.tabs.explore?.mode];
  offered.bifurcation &&= wanted === "bifurcation" || points.length === 0 || points.some(({ continuum }) => !continuum);
  offered.regions &&= wanted === "regions" || offered.bifurcation;
  offered.manifold &&= wanted === "manifold" || points.some(({ unstable_directions, continuum }) => unstable_directions === 1 && !continuum);
  return Object.entries(offered).flatMap(([mode, yes]) => (yes ? [mode] : []));
}

/**
 * All that a result depends on. The varied values themselves only move its marker.
 * @param {Settings} chosen
 * @param {number} axes
 */
function signature(chosen, axes) {
  const varied = chosen.vary.slice(0, axes).map(({ name }) => name);
  const fixed = knobs().map((knob) => (varied.includes(knob.name) || isDerived(knob) ? null : knob.holder[knob.key]));
  return JSON.stringify([chosen, { ...runRequest(), params: state.values.params.floor, initial: null, preset: null, interventions: state.values.interventions.map(({ name, move, into }) => [name, move, into]) }, fixed]);
}

export function setUpExplore() {
  /** @type {Record<string, Mode>} */
  const modes = { sweep: sweepMode(), map: mapMode(), sensitivity: sensitivityMode(), bifurcation: bifurcationMode(), regions: regionsMode(), manifold: manifoldMode() };
  const [choices, controls, footer] = ["", "compact", "footer"].map((kind) => element("div", { class: `toolbar ${kind}` }));
  const [about, warnings] = [hint(""), element("div", { class: "warnings" })];
  const results = element("div", { class: "outcomes" }, footer, warnings, ...Object.values(modes).map(({ place }) => place));
  const job = makeJob(results, controls);
  fill(byId("pane-explore"), element("div", { class: "stack tight" }, choices, controls, element("div", { class: "stage-of-job" }, job.bar, results), about));
  let [calculated, drawnControls] = ["", ""];
  let repaint = async () => {};

  /** @param {Partial<Settings>} changes */
  function change(changes) {
    state.tabs.explore = { ...settings(offeredModes()), ...changes };
    announce("kept");
    refresh();
  }

  /** @param {Settings} chosen */
  function drawControls(chosen) {
    const key = JSON.stringify([chosen, offeredModes(), state.model.id, knobs().map(({ name }) => name)]);
    if (key === drawnControls) return;
    drawnControls = key;
    const pills = offeredModes().map((mode) =>
      button(say(`mode_${mode}`), () => change({ mode }), { class: `btn btn-sm btn-plain ${mode === chosen.mode ? "active" : ""}`, "aria-pressed": String(mode === chosen.mode) }),
    );
    const questions = state.model.views.map(({ title, params, ...view }) =>
      button(title, () => {
        change(view);
        if (params) setValues({ params });
      }, { class: "btn btn-sm btn-link" }),
    );
    keepingFocus(byId("pane-explore"), () => {
      fill(choices, element("div", { class: "btn-group flex-wrap" }, ...pills), ...questions);
      fill(controls, ...modes[chosen.mode].controls(chosen, change));
    });
    about.textContent = say(`about_${chosen.mode}`);
    for (const [name, { place }] of Object.entries(modes)) place.hidden = name !== chosen.mode;
  }

  const refresh = liveTab("explore", async () => {
    const chosen = settings(offeredModes());
    const mode = modes[chosen.mode];
    drawControls(chosen);
    if (signature(chosen, mode.axes) === calculated) return repaint();
    [calculated, repaint] = [signature(chosen, mode.axes), async () => {}];
    const run = runRequest();
    fill(footer);
    showWarnings(warnings, []);
    void job.start((work) =>
      mode.calculate({
        chosen,
        run,
        work,
        async paint(draw) {
          work.signal.throwIfAborted();
          repaint = async () => void (await draw());
          await draw();
        },
        report(found, ...children) {
          work.signal.throwIfAborted();
          showWarnings(warnings, found);
          fill(footer, ...children);
        },
      }),
      `${state.model.id}/${chosen.mode}`,
    );
  });

  function abandon() {
    job.stop();
    calculated = "";
  }
  on("model", abandon);
  on("back", abandon);
  on("told", () => isMoving() || refresh());
  offerTab("explore", ({ chain }) => !chain);
  byId("tab-explore").addEventListener("hidden.bs.tab", () => results.ariaBusy && abandon());
}
