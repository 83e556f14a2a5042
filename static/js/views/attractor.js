// The cycle or the chaos that the run ends in, for the tab with the whole analysis.

import { say } from "../core/boot.js";
import { element, hint, section } from "../core/dom.js";
import { shown, typeset } from "../core/maths.js";
import { timeUnit } from "../core/names.js";
import { state } from "../core/store.js";

/** Each conjugate pair once. @param {[number, number][]} values */
export function complexList(values) {
  const once = values.filter(([, imaginary]) => imaginary >= 0);
  return once.map(([real, imaginary]) => shown(real, 4) + (imaginary ? ` ± ${shown(imaginary, 4)} i` : "")).join(";  ");
}

/** To the digits that its error leaves. @param {{lyapunov: number, error: number}} chaos */
export function exponent({ lyapunov, error }) {
  const digits = Math.max(1, Math.floor(Math.log10(lyapunov)) - Math.floor(Math.log10(error)) + 1);
  return `${shown(lyapunov, Math.min(digits, 6))} ± ${shown(error, 1)}`;
}

/** @param {any} analysis */
export function attractorCard({ attractor, neutral_cycle: neutral, coordinates }) {
  const found = attractor ?? neutral;
  if (!found) return null;
  const { kind, period, multipliers, low, high } = found;
  const { states } = state.model;
  const digits = kind === "chaos" || !multipliers ? 4 : 6;
  const amounts = states
    .filter(({ name }) => high[name] !== null)
    .map(({ name, latex }) => element("span", {}, typeset(latex), `: ${say("from_to", { low: shown(low[name], digits), high: shown(high[name], digits) })}`));
  const figure = kind === "chaos" ? `${say("lyapunov")}: ${exponent(found)}` : `${say("cycle_period")}: ${shown(period, digits + 1)}${timeUnit()}`;
  const card = element(
    "article",
    { class: "equilibrium reached", id: "attractor" },
    element("div", { class: "toolbar" }, element("h3", {}, say(`attractor_${kind}`)), element("span", { class: "tag" }, figure)),
    element("p", { class: "amounts" }, ...amounts),
    coordinates === "shares" && hint(say("in_shares", { title: say("extremes") })),
    multipliers?.length > 0 && hint(`${say("multipliers")}: ${complexList(multipliers)}. ${say("multipliers_hint")}`),
    (kind !== "cycle" || multipliers) && hint(say(`attractor_${kind}_hint`)),
  );
  return section(say("in_the_long_run"), card);
}
