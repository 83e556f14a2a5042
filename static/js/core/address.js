// The address bar names the model, and the browser's history keeps the values across a reload.

import { isEditing, resumeEditing } from "../editor/editor.js";
import { on, state } from "./store.js";

export function keepScenario() {
  const { model, ...scenario } = state;
  const address = new URL(location.href);
  if (model.id) address.searchParams.set("model", model.id);
  history.replaceState({ id: model.id, scenario, editing: isEditing() }, "", address);
}

/** Restores what `keepScenario` kept, if it was for the model on show. */
export function setUpAddress() {
  if (history.state?.id === state.model.id) Object.assign(state, history.state.scenario);
  if (history.state?.editing) queueMicrotask(resumeEditing);
  on("model", keepScenario);
  addEventListener("beforeunload", keepScenario);
}
