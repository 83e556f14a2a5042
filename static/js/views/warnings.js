// The warnings of an answer, each with a button for what would mend it, if anything would.

import { say } from "../core/boot.js";
import { button, element, fill } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { setValues } from "../core/store.js";

/** @param {import("../core/types.js").Warning} warning */
function mendButtons({ mends }) {
  if (!mends) return [];
  const [[name, total]] = Object.entries(mends.params);
  const look = { class: "btn btn-sm btn-link mend" };
  return [
    button(say("mend_total", { name, total: shown(total) }), () => setValues({ params: mends.params }), look),
    button(say("mend_groups", { name }), () => setValues({ initial: mends.initial }), look),
  ];
}

/**
 * @param {HTMLElement} place
 * @param {import("../core/types.js").Warning[]} warnings
 */
export function showWarnings(place, warnings) {
  const told = JSON.stringify(warnings);
  if (place.dataset.told === told) return;
  place.dataset.told = told;
  fill(place, ...warnings.map((warning) => element("p", { class: warning.mild && "mild" }, warning.message, ...mendButtons(warning))));
}
