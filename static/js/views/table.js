// The table of the run on show.

import { download, post } from "../core/api.js";
import { byId } from "../core/dom.js";
import { runRequest, state } from "../core/store.js";
import { makeGrid } from "./grid.js";
import { fileName } from "./plot.js";
import { liveTab } from "./tabs.js";

/**
 * @param {ReturnType<typeof runRequest>} run
 * @param {import("../core/types.js").Warning[]} warnings
 */
function caption({ params }, warnings) {
  const values = Object.entries(params).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  return [values.join("; "), ...warnings.map(({ message }) => message)].join(". ");
}

export function setUpTable() {
  const showRows = makeGrid(byId("pane-table"));
  liveTab("table", async () => {
    const { title } = state.model;
    const name = fileName();
    const run = { ...runRequest(), coordinates: state.view.coordinates };
    const pins = state.pins.map((pin) => runRequest(pin));
    const table = await post("metodos", run);
    showRows({
      table,
      title,
      fileName: name,
      caption: caption(run, table.warnings),
      save: (format) => download("exportar", { ...run, pins, format }),
    });
  });
}
