// What a projection matrix says: its rates, its stable structure and what λ depends on.

import { say } from "../core/boot.js";
import { element, figureList, fill, hint, section } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart } from "./chart.js";

const RATES = ["growth_rate", "net_reproductive_rate", "generation_time", "damping_ratio"];
const FIGURES = ["stable_distribution", "reproductive_value", "sensitivity", "elasticity", "eigenvalues"];

/**
 * @param {HTMLElement} place
 * @returns {(analysis: any) => Promise<unknown>}
 */
export function demographyView(place) {
  const rates = element("div");
  const tiles = FIGURES.map((key) => {
    const chart = chartPlace(key);
    return { key, chart, tile: section(say(key), hint(say(key === "eigenvalues" ? "tinted" : `${key}_hint`)), chart) };
  });
  fill(place, rates, element("div", { class: "tiles" }, ...tiles.map(({ tile }) => tile)));
  return async (analysis) => {
    const numbers = RATES.map((key) => /** @type {[string, string]} */ ([say(key), shown(analysis[key], 7)]));
    fill(rates, !state.model.chain && figureList([...numbers, [say("primitive"), say(analysis.primitive ? "yes" : "no")]]));
    for (const { key, tile } of tiles) tile.hidden = !analysis.figures[key];
    for (const { key, chart, tile } of tiles) if (!tile.hidden) await drawChart(chart, analysis.figures[key], key);
  };
}
