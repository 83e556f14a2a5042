// The address bar holds the scenario, so a reload, the back button and a pasted link restore it.

import { asRefusal } from "./api.js";
import { boot, say } from "./boot.js";
import { recall, remember } from "./files.js";
import { decoded, encoded, parsed, scenarioOf, stateOf } from "./scenario.js";
import { on, show, startingState, state } from "./store.js";

const SETTLED = 250; // milliseconds of quiet, after which a change becomes a step in the history

/**
 * What the address needs of the rest of the page.
 * @typedef {object} Surroundings
 * @property {() => boolean} isEditing
 * @property {() => void} resumeEditing
 * @property {(message: string) => void} tell
 */

/** @type {Surroundings} */
let page;
let timer = 0;
let written = "";
let previous = ""; // the address before the present one

/** @param {boolean} [asNewStep] */
export function keepScenario(asNewStep = false) {
  clearTimeout(timer);
  const [address, code] = [new URL(location.href), encoded(scenarioOf())];
  if (state.model.id) address.searchParams.set("model", state.model.id);
  else address.searchParams.delete("model");
  address.hash = `s=${code}`;
  if (address.href !== location.href) previous = location.href;
  history[asNewStep && code !== written ? "pushState" : "replaceState"]({ editing: page.isEditing() }, "", address);
  written = code;
}

async function restore() {
  const { hash } = location;
  const editing = history.state?.editing;
  let next = startingState(boot.model);
  try {
    if (hash.length > 1) next = await stateOf(decoded(hash.replace(/^#s=/, "")));
  } catch (error) {
    const { code, message } = asRefusal(error);
    page.tell(`${say("bad_link")} ${message}`);
    if (code === "no_server") return; // the link is kept for when the server is back
  }
  if (hash !== location.hash) return;
  show(next);
  if (editing && written === "") page.resumeEditing();
  keepScenario();
}

/**
 * A reload goes to the address that it began at, which may lack the last moment's changes. It is
 * the previous one if the timer fired between the reload's beginning and now.
 */
function leave() {
  const before = [previous, location.href];
  keepScenario();
  remember("leaving", JSON.stringify({ before, after: location.href, entry: history.state }), "sessionStorage");
}

function catchUp() {
  const [{ type }] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  const { before = [], after, entry } = parsed(recall("leaving", "sessionStorage") ?? "") ?? {};
  if (type === "reload" && [...before, after].includes(location.href)) history.replaceState(entry, "", after);
}

/** @param {Surroundings} surroundings */
export async function setUpAddress(surroundings) {
  page = surroundings;
  catchUp();
  await restore();
  for (const topic of /** @type {const} */ (["run", "view", "kept"])) {
    on(topic, () => {
      clearTimeout(timer);
      timer = setTimeout(keepScenario, SETTLED, true);
    });
  }
  addEventListener("popstate", () => {
    clearTimeout(timer);
    void restore();
  });
  addEventListener("beforeunload", leave);
}
