// Keeps the open tab in step with the scenario. A closed tab costs nothing.

import { asRefusal } from "../core/api.js";
import { byId } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { on } from "../core/store.js";
import { markStale } from "./messages.js";

/**
 * Calls `draw` when the tab opens, and after each answer of the main plot, which so never waits.
 * @param {string} name
 * @param {(pane: HTMLElement) => Promise<void> | void} draw
 * @returns {() => void} asks for another drawing
 */
export function liveTab(name, draw) {
  const pane = byId(`pane-${name}`);
  const refresh = latest(async () => {
    if (!pane.classList.contains("active")) return;
    try {
      await draw(pane);
      markStale(pane, null);
    } catch (error) {
      markStale(pane, asRefusal(error));
    }
  });
  on("drawn", refresh);
  byId(`tab-${name}`).addEventListener("shown.bs.tab", refresh);
  return refresh;
}
