// R0, the thresholds and the equilibria of a model with equations.

import { say } from "../core/boot.js";
import { button, element, fill, hint, section } from "../core/dom.js";
import { aligned, numberLatex, shown, typeset } from "../core/maths.js";
import { listed } from "../core/names.js";
import { setValues, state } from "../core/store.js";
import { attractorCard, complexList } from "./attractor.js";
import { chartPlace, drawChart } from "./chart.js";
import { showPlot } from "./plot.js";

/** @import { Equilibrium } from "../core/types.js" */

const MOST_CARDS = 40;

/** @param {NonNullable<Equilibrium["centre_manifold"]>} centre */
const centreManifold = ({ order, sides, latex, curve_latex }) => [
  order === null ? hint(say("flat_centre")) : aligned([latex, ...curve_latex]),
  sides.length === 1 && hint(say("one_side")),
];

/**
 * @param {Equilibrium} point
 * @param {number} index
 * @param {boolean} reached
 */
function card(point, index, reached) {
  const fixed = state.model.states.filter(({ name }) => point.state[name] !== null);
  const amounts = fixed.map(({ name, latex }) => element("span", {}, typeset(latex), ` = ${shown(point.state[name], 6)}`));
  const head = element(
    "div",
    { class: "toolbar" },
    element("h3", {}, say("equilibrium_n", { n: index + 1 })),
    element("span", { class: `tag ${point.stability}` }, say(point.stability)),
    element("span", { class: "tag" }, say(`kind_${point.kind}`)),
    reached && element("span", { class: "tag" }, say("reached")),
  );
  return element(
    "article",
    { class: `equilibrium ${reached ? "reached" : ""}` },
    head,
    element("p", { class: "amounts" }, ...amounts),
    point.growth_rate !== null && hint(say("total_growth", { rate: shown(point.growth_rate, 6) })),
    point.eigenvalues.length > 0 && hint(`${say("eigenvalues")}: ${complexList(point.eigenvalues)}`),
    hint([point.reason, point.continuum ? say("on_continuum") : ""].join(" ")),
    ...(point.centre_manifold ? centreManifold(point.centre_manifold) : []),
    element("p", {}, button(say("start_beside"), () => setValues({ initial: point.beside }))),
  );
}

/** @param {any} analysis */
function method({ next_generation: found, coordinates }) {
  /** @type {(tag: "th" | "td", cells: (Node | string)[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = found.split.map((/** @type {any} */ part) => row("td", [part.latex, part.new, part.transitions].map((text) => typeset(`\\displaystyle ${text}`))));
  const head = element("thead", {}, row("th", [say("state"), say("new_infections"), say("transitions")]));
  return [
    element("div", { class: "table-responsive" }, element("table", { class: "table table-sm w-auto align-middle mb-0" }, head, element("tbody", {}, ...rows))),
    hint([say("r0_method"), coordinates === "shares" ? say("r0_shares") : "", say("r0_overrule")].join(" ")),
    found.at && hint(say(found.from_total ? "r0_at_total" : "r0_at", { state: listed(found.at) })),
  ];
}

/**
 * @param {any} analysis
 * @param {HTMLDetailsElement} how kept between drawings, so that it stays open
 */
function reproduction(analysis, how) {
  const { r0, r_effective: effective, next_generation: found } = analysis;
  if (!found) return null;
  fill(how, how.querySelector("summary"), ...method(analysis));
  if (r0 === null) return section(say("r0_title"), how);
  const formula = typeset(["R_0", found.latex, numberLatex(r0)].filter(Boolean).join(" = "), true);
  const meaning = hint([say("r0_meaning"), found.uses_states ? say("r0_subscript") : ""].join(" "));
  const curve = button(say("show_r_of_t"), () => showPlot("reproduction"), { class: "btn btn-sm btn-link p-0 align-baseline" });
  const atStart = element("p", { class: "hint" }, effective !== null && `${say("r_effective", { value: shown(effective, 4) })} `, curve);
  return section(say("r0_title"), formula, meaning, atStart, how);
}

/** @param {any} analysis */
function thresholds({ threshold_details: details, thresholds: values }) {
  const items = details.map((/** @type {any} */ { name, latex, label, applies }) =>
    element(
      "div",
      {},
      typeset(values[name] === null ? latex : `${latex} = ${numberLatex(values[name])}`, true),
      hint(`${label}. ${applies ? "" : say("not_applicable")}`),
    ),
  );
  return items.length > 0 && section(say("thresholds"), ...items);
}

/**
 * @param {HTMLElement} place
 * @returns {(analysis: any) => Promise<unknown>}
 */
export function equilibriaView(place) {
  const [above, cards, below] = [element("div", { class: "stack" }), element("div"), element("div")];
  const how = element("details", {}, element("summary", {}, say("r0_how")));
  const chart = chartPlace("spectrum");
  const spectrum = section(say("eigenvalues"), chart, hint(say("tinted")));
  fill(place, above, element("div", { class: "tiles" }, cards, element("div", { class: "stack" }, spectrum, below)));
  return async (analysis) => {
    const { equilibria, reached, conserved, coordinates, figures } = analysis;
    const totals = coordinates === "counts" && conserved.length > 0;
    const list = /** @type {Equilibrium[]} */ (equilibria).slice(0, MOST_CARDS).map((point, at) => card(point, at, at === reached));
    const note = totals && element("p", { class: "hint mb-2" }, `${say("conserved")} `, typeset(conserved.join(",\\quad ")));
    fill(above, reproduction(analysis, how), attractorCard(analysis));
    fill(cards, list.length > 0 && section(say(coordinates === "shares" ? "equilibria_shares" : "equilibria"), note, ...list));
    fill(below, thresholds(analysis));
    spectrum.hidden = list.length === 0;
    if (!spectrum.hidden) await drawChart(chart, figures.eigenvalues, "eigenvalues");
  };
}
