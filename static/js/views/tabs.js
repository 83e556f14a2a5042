// Keeps the open tab in step with the scenario. A closed tab costs nothing, and one that is out of
// sight waits until the slider stops.

import { asRefusal } from "../core/api.js";
import { byId } from "../core/dom.js";
import { latest } from "../core/latest.js";
import { isMoving } from "../core/pace.js";
import { announce, on, state } from "../core/store.js";
import { markBusy, markStale } from "./messages.js";

/**
 * Shows a tab only for the models that `applies` to.
 * @param {string} name
 * @param {(model: import("../core/types.js").Model) => boolean} applies
 */
export function offerTab(name, applies) {
  on("model", () => {
    const tab = byId(`tab-${name}`);
    tab.hidden = !applies(state.model);
    tab.toggleAttribute("disabled", Boolean(tab.hidden)); // so that the arrow keys pass over it
  });
}

/** @param {string} name */
const openTab = (name) => bootstrap.Tab.getOrCreateInstance(byId(`tab-${name}`)).show();

/** @param {string} name */
export const isOpen = (name) => byId(`pane-${name}`).classList.contains("active");

const FOOT = 80; // pixels at the foot of the window, where a tab shows no more than its buttons

/** @type {Set<Element>} */
const inSight = new Set();
const lookout = new IntersectionObserver(
  (entries) => entries.forEach(({ target, isIntersecting }) => inSight[isIntersecting ? "add" : "delete"](target)),
  { rootMargin: `0px 0px -${FOOT}px 0px` },
);

/** @param {string} name */
export const isInSight = (name) => inSight.has(byId(`pane-${name}`));

/**
 * Calls `draw` when the tab opens, and after each answer of the main plot, which so never waits.
 * @param {string} name
 * @param {(pane: HTMLElement) => Promise<void> | void} draw
 * @param {() => boolean} [keptUp] whether something else keeps the tab up to date during a drag
 * @returns {() => void} asks for another drawing
 */
export function liveTab(name, draw, keptUp) {
  const pane = byId(`pane-${name}`);
  const refresh = latest(async () => {
    markBusy(pane, isOpen(name));
    if (!isOpen(name)) return;
    try {
      await draw(pane);
      markStale(pane, null);
    } catch (error) {
      markStale(pane, asRefusal(error));
    } finally {
      markBusy(pane, false);
    }
  });
  let owed = false;
  function follow() {
    owed = isMoving() && (!isInSight(name) || Boolean(keptUp?.()));
    if (!owed) refresh();
    else if (isOpen(name)) markBusy(pane, !isInSight(name));
  }
  lookout.observe(pane);
  on("drawn", follow);
  on("rested", () => owed && follow());
  byId(`tab-${name}`).addEventListener("shown.bs.tab", refresh);
  return refresh;
}

/** The open tab is part of the scenario. The bar is at the foot of the window, so a click scrolls. */
export function setUpTabs() {
  const bar = document.querySelector(".more [role=tablist]");
  on("values", () => {
    const wanted = document.getElementById(`tab-${state.view.tab}`);
    openTab(wanted && !wanted.hidden ? state.view.tab : "table");
  });
  bar?.addEventListener("shown.bs.tab", ({ target }) => {
    state.view.tab = /** @type {Element} */ (target).id.replace("tab-", "");
    announce("kept");
  });
  bar?.addEventListener("click", () => {
    if (bar.getBoundingClientRect().top > 0.6 * innerHeight) bar.parentElement?.scrollIntoView();
  });
}
