// The choice of model and of preset, and the words that introduce the model.

import { asRefusal, get, post } from "../core/api.js";
import { boot, say } from "../core/boot.js";
import { byId, element, offer, selectById } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { announce, isChanged, on, startingState, state, turnTo } from "../core/store.js";
import { tell } from "../views/messages.js";

const CHANGED = "*"; // no preset has this id

const openChosenModel = latest(async () => {
  const id = selectById("model").value;
  if (id === "") return announce("own");
  try {
    const own = id.startsWith("#") && boot.own_models[Number(id.slice(1))];
    const model = await (own ? post("modelos", { source: own.source }) : get(`modelos/${id}`));
    if (id === selectById("model").value) turnTo(startingState(model));
  } catch (error) {
    tell(asRefusal(error).message);
    introduce();
  }
});

function introduce() {
  const { id, source, summary, values, presets } = state.model;
  const listed = id ? -1 : /** @type {any[]} */ (boot.own_models).findIndex((own) => own.source === source);
  const { title } = boot.own_models[listed] ?? state.model;
  selectById("model").value = listed >= 0 ? `#${listed}` : (id ?? "");
  offer(selectById("preset"), presets, state.preset);
  document.title = `${title} · Dinapob`;
  byId("title").textContent = title;
  byId("summary").textContent = summary || say("own_summary");
  byId("provenance").textContent = values && say(`badge_${values}`);
}

/** Changed values no longer do what the preset's title says, so it is marked, and can be chosen again. */
function markChanges() {
  const select = selectById("preset");
  const changed = isChanged();
  if (select.value === (changed ? CHANGED : state.preset)) return;
  offer(select, state.model.presets, state.preset);
  if (!changed) return;
  const title = say("changed", { title: select.selectedOptions[0].text });
  select.append(element("option", { value: CHANGED, hidden: true }, title));
  select.value = CHANGED;
}

/**
 * @param {string} presetId
 * @param {boolean} everything
 */
function restore(presetId, everything) {
  const { preset, values, solver } = startingState(state.model, presetId);
  if (!everything) values.interventions = state.values.interventions;
  Object.assign(state, { preset, values }, everything && { solver });
  announce("values", "run");
}

export function setUpPicker() {
  on("model", introduce);
  on("run", markChanges);
  byId("model").addEventListener("change", openChosenModel);
  byId("preset").addEventListener("change", () => restore(selectById("preset").value, false));
  byId("reset").addEventListener("click", () => restore(state.preset, true));
}
