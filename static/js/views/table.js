// The table of the run on show. During a drag, only its rows in view come, with the plot's frames.

import { asRefusal, download, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { byId } from "../core/dom.js";
import { interventionWords, shortName } from "../core/names.js";
import { isMoving } from "../core/pace.js";
import { runRequest, state } from "../core/store.js";
import { exportedDates } from "../data/clock.js";
import { makeGrid } from "./grid.js";
import { fileName, riders } from "./plot.js";
import { isInSight, liveTab } from "./tabs.js";

/**
 * @param {ReturnType<typeof runRequest> & {coordinates?: string}} run
 * @param {import("../core/types.js").Warning[]} warnings
 */
function caption({ params, interventions = [], coordinates }, warnings) {
  const values = Object.entries(params).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  return [values.join("; "), coordinates === "shares" ? say("shares") : "", ...interventions.map(interventionWords), ...warnings.map(({ message }) => message)]
    .filter(Boolean)
    .map((words) => words.replace(/\.?$/, "."))
    .join(" ");
}

export function setUpTable() {
  const grid = makeGrid(byId("pane-table"), () => load().catch(asRefusal));
  let loaded = "";
  let loading = Promise.resolve();
  const load = () => (loading = loading.then(loadNow, loadNow)); // in turns, so that replies cannot cross

  async function loadNow() {
    const { title } = state.model;
    const name = fileName();
    const run = { ...runRequest(), coordinates: state.view.coordinates };
    const pins = state.pins.map((pin) => runRequest(pin));
    const asked = JSON.stringify([run, pins]);
    if (asked === loaded) return;
    const table = await post("metodos", run);
    loaded = asked;
    grid.show({
      table,
      heading: shortName,
      title,
      fileName: name,
      caption: caption(run, table.warnings),
      save: (format) => download("exportar", { ...run, ...exportedDates(), pins, format }),
    });
  }

  liveTab("table", load, () => grid.page() !== null);
  riders.push({
    wants: () => (isMoving() && isInSight("table") && grid.page() ? { page: grid.page() } : {}),
    take(answer, { page }) {
      if (!page) return;
      loaded = "";
      grid.glimpse(page, answer.page);
    },
  });
}
