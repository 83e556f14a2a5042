// The folded settings of the numerical method.

import { boot, say } from "../core/boot.js";
import { byId, fill, inputById, selectById } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { announce, on, state } from "../core/store.js";
import { numberField } from "./number-field.js";

/** @param {"steps" | "substeps"} name */
function countField(name) {
  const value = state.solver[name];
  if (value === "auto") return null;
  return numberField({
    field: name,
    label: say(name),
    value,
    onChange(count) {
      state.solver[name] = count;
      announce("run");
    },
  }).row;
}

function draw() {
  const { method, substeps } = state.solver;
  const adaptive = method === "lsoda";
  byId("solver-section").hidden = state.model.discrete;
  selectById("method").value = method;
  inputById("automatic").checked = substeps === "auto";
  inputById("automatic").disabled = adaptive;
  fill(byId("steps"), countField("steps"));
  fill(byId("substeps"), !adaptive && countField("substeps"));
}

/** @param {Partial<typeof state.solver>} changes */
function change(changes) {
  Object.assign(state.solver, changes);
  draw();
  announce("run");
}

/** @param {{method: string, substeps: number | null, error_estimate: number | null}} answer */
export function reportSolver({ method, substeps, error_estimate: estimate }) {
  if (state.model.discrete) return;
  byId("solved").textContent = say(substeps === null ? "solved_adaptive" : "solved", {
    method: say(`method_${method}`),
    substeps: substeps ?? "",
    error: estimate === null ? say("unknown") : written(estimate, boot.lang, 2),
  });
}

export function setUpSolver() {
  on("values", draw);
  byId("method").addEventListener("change", () => change({ method: selectById("method").value }));
  byId("automatic").addEventListener("change", () => change({ substeps: inputById("automatic").checked ? "auto" : 1 }));
}
