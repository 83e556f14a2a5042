// What the server adds to a report: the analysis, the open tab's plots, a fit, and the link.

import { linkToScenario } from "../classroom/share.js";
import { asRefusal, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { byId, element, hint, section, smallTable } from "../core/dom.js";
import { numberLatex, shown, typeset } from "../core/maths.js";
import { listed } from "../core/names.js";
import { runRequest, state } from "../core/store.js";
import { held } from "../data/held.js";
import { attractorCard } from "../views/attractor.js";
import { picture, textsOf } from "./report.js";

const MOST_EQUILIBRIA = 10;

/** @param {any} analysis */
function analysisParts(analysis) {
  const { r0, next_generation: found, equilibria = [], reached, coordinates, after_events: after, stable_distribution: shares } = analysis;
  const rows = /** @type {any[]} */ (equilibria).slice(0, MOST_EQUILIBRIA).map((point, at) => [listed(point.state), `${say(point.stability)}, ${say(`kind_${point.kind}`)}`, [at === reached && say("reached"), point.continuum && say("on_continuum")].filter(Boolean).join(". ")]);
  return [
    typeof r0 === "number" && section(say("r0_title"), typeset(["R_0", found?.latex, numberLatex(r0)].filter(Boolean).join(" = "), true), hint([say("r0_meaning"), found?.uses_states && say("r0_subscript")].filter(Boolean).join(" "))),
    rows.length > 0 &&
      section(
        say(coordinates === "shares" ? "equilibria_shares" : "equilibria"),
        after && hint(say("report_after", { time: shown(after.time) })),
        smallTable([say("state"), say("stability"), ""], rows),
        equilibria.length > MOST_EQUILIBRIA && hint(say("report_more", { count: equilibria.length - MOST_EQUILIBRIA })),
      ),
    attractorCard(analysis),
    shares && section(say("stable_distribution"), element("p", {}, shares.map((/** @type {number} */ share) => `${shown(100 * share, 3)}\u00a0%`).join("; "))),
  ];
}

/** The plots of the open tab, if they are finished and of these values. */
async function tabPart() {
  const pane = byId(`pane-${state.view.tab}`);
  if (["analysis", "data"].includes(state.view.tab) || pane.matches("[aria-busy], .stale") || pane.querySelector("[aria-busy], .stale, .cancelled")) return null;
  const charts = /** @type {HTMLElement[]} */ ([...pane.querySelectorAll(".js-plotly-plot")]).filter((chart) => chart.offsetParent);
  const words = textsOf(`#${pane.id} :is(.found, .best, .warnings p)`).filter(Boolean);
  return charts.length > 0 && section(say(`tab_${state.view.tab}`), ...(await Promise.all(charts.map(picture))), ...words.map(hint));
}

async function fitPart() {
  const estimates = document.getElementById("estimates");
  if (!held.data || !held.fit || !estimates || estimates.hidden) return null;
  const copied = [...estimates.children].filter((part) => !part.matches(".toolbar")).map((part) => part.cloneNode(true));
  const warnings = textsOf("#pane-data .outcomes > :is(.question:not([hidden]), .warnings) :is(p), #pane-data .outcomes > .question:not([hidden])");
  return section(`${say("fit_title")}: ${held.data.name}`, await picture(byId("fit-chart")), ...copied, ...warnings.map((words) => element("p", {}, `⚠ ${words}`)));
}

/** @returns {Promise<import("./report.js").Findings>} */
export async function findings() {
  const analysis = await post("analisis", runRequest()).catch((error) => ({ sentence: "", warnings: [asRefusal(error)] }));
  const warnings = /** @type {{message: string}[]} */ (analysis.warnings).map(({ message }) => message);
  return { sentence: analysis.sentence, parts: [...analysisParts(analysis), await tabPart(), await fitPart()], warnings, link: linkToScenario() };
}
