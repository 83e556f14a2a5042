// The open tab can stand beside the plot, so that one slider moves both.

import { byId } from "../core/dom.js";
import { announce, on, state } from "../core/store.js";

function arrange() {
  document.body.classList.toggle("beside", state.view.beside === true);
  byId("beside").ariaPressed = String(state.view.beside === true);
}

export function setUpBeside() {
  on("model", arrange);
  byId("beside").addEventListener("click", () => {
    state.view.beside = !state.view.beside || undefined;
    if (state.view.beside) scrollTo(0, 0);
    arrange();
    announce("kept");
  });
}
