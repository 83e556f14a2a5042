// The phase portrait, with orbits launched by a click.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, chooser, element, fill, hint, keepingFocus, section } from "../core/dom.js";
import { choicesOf } from "../core/names.js";
import { announce, on, runRequest, setValues, state } from "../core/store.js";
import { chartPlace, drawChart, onPlaneClick, pixelsOf } from "./chart.js";
import { showWarnings } from "./warnings.js";
import { liveTab, offerTab } from "./tabs.js";

const MOST_ORBITS = 30;
const NEAR = 12; // pixels within which a click is on an equilibrium

export function setUpPhase() {
  /** @type {{x?: string, y?: string, orbits: number[][]}} */
  let asked = { orbits: [] };
  /** @type {any} */
  let last = null;
  const toolbar = element("div", { class: "toolbar" });
  const [chart, regions] = [chartPlace("portrait", "tall"), chartPlace("trace-determinant", "tall")];
  const regionTile = section(say("trace_determinant"), regions);
  const [advice, warnings] = [hint(""), element("div", { class: "warnings" })];
  const clear = button(say("clear_orbits"), () => ask({ orbits: [] }));
  fill(byId("pane-phase"), toolbar, advice, element("div", { class: "tiles" }, chart, regionTile), warnings);

  /** @param {Partial<typeof asked>} changes */
  function ask(changes) {
    state.tabs.phase = asked = { ...asked, ...changes };
    announce("kept");
    refresh();
  }

  /** @param {string[]} axes */
  function drawToolbar([x, y = x]) {
    const choices = choicesOf(state.model.states);
    const key = [x, y, ...choices.map(({ title }) => title)].join();
    if (toolbar.dataset.key === key) return;
    toolbar.dataset.key = key;
    const others = choices.map((choice) => (choice.id === x && x === y ? { id: x, title: say("its_rate") } : choice));
    const axes = [
      chooser(say("axis_x"), choices, x, (id) => ask({ x: id, y: id === y ? x : x === y ? id : y, orbits: [] })),
      chooser(say("axis_y"), others, y, (id) => ask({ x, y: id, orbits: [] })),
    ];
    keepingFocus(toolbar, () => fill(toolbar, ...(choices.length > 1 ? axes : []), clear));
  }

  const refresh = liveTab("phase", async () => {
    const { model } = state;
    const answer = await post("fase", { ...runRequest(), ...asked });
    if (model !== state.model) return;
    last = answer;
    drawToolbar(answer.axes);
    clear.hidden = asked.orbits.length === 0;
    advice.textContent = say(`phase_${answer.kind}`);
    showWarnings(warnings, answer.warnings);
    regionTile.hidden = !answer.trace_determinant;
    await drawChart(chart, answer.figure, `${model.id}/${answer.axes}`);
    if (answer.trace_determinant) await drawChart(regions, answer.trace_determinant, "regions");
  });

  onPlaneClick(chart, (x, y) => {
    const click = pixelsOf(chart, x, y);
    for (const trace of last.figure.data.filter((/** @type {any} */ { customdata }) => customdata)) {
      for (const [at, index] of trace.customdata.entries()) {
        const point = pixelsOf(chart, trace.x[at], trace.y[at]);
        if (click && point && Math.hypot(point.left - click.left, point.top - click.top) < NEAR) {
          return setValues({ initial: last.beside[index] });
        }
      }
    }
    if (last.kind === "plane") ask({ orbits: [...asked.orbits, [x, y]].slice(-MOST_ORBITS) });
  });
  on("model", () => (asked = { orbits: [], ...state.tabs.phase }));
  offerTab("phase", ({ kind, delays }) => kind === "equations" && !delays);
}
