// The tab for the user's data: taking them in, tying them to the model, and fitting.

import { asRefusal, get } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, element, fill, keepingFocus, section } from "../core/dom.js";
import { announce, on, startingState, state, turnTo } from "../core/store.js";
import { tell } from "../views/messages.js";
import { overlays } from "../views/plot.js";
import { dataOverlay } from "./drawing.js";
import { makeFit } from "./fit.js";
import { guessed } from "./guess.js";
import { held, keepAcrossReloads } from "./held.js";
import { makeIntake } from "./intake.js";
import { frame, matching } from "./matching.js";
import { useAsMatrix } from "./matrix.js";

/** @import { Held } from "./held.js" */

const SAMPLES = { sample: "simulated_outbreak.csv", sample_regions: "simulated_regions.csv" };

/**
 * Shows a catalogue model, and stays in this tab.
 * @param {string} id
 * @param {string} [preset]
 */
async function open(id, preset) {
  turnTo(startingState(await get(`modelos/${id}`), preset));
}

/** @param {unknown} error */
const complain = (error) => tell(asRefusal(error).message);

export function setUpData() {
  const pane = byId("pane-data");
  const [fit, tied] = [makeFit(), element("div")];
  const intake = makeIntake(pane, (name, table, anotherSeries) => {
    const [fresh, old] = [guessed(name, table), held.data];
    const alike = old && anotherSeries && String(old.columns) === String(fresh.columns) && old.dates?.first === fresh.dates?.first;
    held.data = alike ? { ...old, rows: fresh.rows, series: fresh.series } : fresh;
    fit.forget();
    frame(held.data);
  });

  function remove() {
    held.data = null;
    intake.clear();
    fit.forget();
    announce("values", "view");
  }

  /** @param {Held} data */
  async function asMatrix(data) {
    if (data.life_table && state.model.id !== "leslie") await open("leslie");
    if (!useAsMatrix(data)) return tell(say("not_a_matrix", { rows: data.rows.length, columns: data.columns.length }));
    held.data = null; // how it was read, with the census, stays in view
    announce("values", "view");
  }

  /** @param {string} file */
  async function trySample(file) {
    const closed = file === SAMPLES.sample;
    await (closed ? open("sir", "closed") : open("sir_basic"));
    await intake.take(await (await fetch(new URL(`../../samples/${file}`, import.meta.url))).blob(), file);
    if (held.data) held.data.free = closed ? ["beta", "delta"] : ["beta", "I(0)"];
    announce("values");
  }

  const parts = [section(say("matching"), tied), fit.place];
  intake.zone.append(...Object.entries(SAMPLES).map(([key, file]) => button(say(key), () => trySample(file).catch(complain), { class: "btn btn-sm btn-link" })));
  fill(pane, element("div", { class: "stack" }, element("div", {}, intake.zone, intake.notes), ...parts));
  overlays.push(dataOverlay);
  keepAcrossReloads();
  on("values", () => {
    const { data } = held;
    for (const part of parts) part.hidden = !data;
    if (!data) return;
    fit.place.hidden = state.model.chain || data.life_table !== undefined;
    const usable = data.life_table || (state.model.kind === "matrix" && data.life_table !== false);
    const actions = [usable && button(say(data.life_table ? "use_life_table" : "use_as_matrix"), () => asMatrix(data).catch(complain)), button(say("remove_data"), remove)];
    keepingFocus(pane, () => {
      fill(tied, ...matching(data, actions));
      fit.draw(data);
    });
  });
}
