// The parameters ranked by the elasticity of an outcome.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { element } from "../core/dom.js";
import { shown, shownOutcome } from "../core/maths.js";
import { longName, shortName } from "../core/names.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { figure, palette, plain } from "../views/figures.js";
import { saveMenu } from "../views/saving.js";
import { outcomeTitle } from "./knobs.js";
import { outcomeControls } from "./settings.js";

const MOST_BARS = 20;

/** @returns {import("./settings.js").Mode} */
export function sensitivityMode() {
  const chart = chartPlace("sensitivity", "medium");
  return {
    place: element("div", {}, chart),
    axes: 0,
    controls: (chosen, change) => [outcomeControls(chosen, change)],
    async calculate({ run, chosen: { measure, output }, work, report }) {
      const answer = await post("sensibilidad", { ...run, measure, output }, work.signal);
      const ranked = /** @type {{name: string, elasticity: number | null}[]} */ (answer.elasticities);
      const top = ranked.slice(0, MOST_BARS);
      const x = top.map(({ elasticity }) => (elasticity === null ? null : Number(elasticity.toFixed(3))));
      const bars = {
        type: "bar",
        orientation: "h",
        x,
        y: top.map(({ name }) => plain(chart.clientWidth < 500 ? shortName(name) : longName(name))),
        text: x.map((value) => shown(value)),
        textposition: "auto",
        hoverinfo: "skip",
        marker: { color: x.map((value) => ((value ?? 0) < 0 ? palette.red : palette.blue)) },
      };
      const [low, high] = [Math.min, Math.max].map((extreme) => extreme(0, ...x.map(Number)));
      const room = 0.15 * (high - low) || 1; // for the label of a short bar, which stands outside it
      const xaxis = { title: say("elasticity"), range: [low < 0 ? low - room : 0, high + room] };
      await drawChart(chart, figure([bars], xaxis, { autorange: "reversed" }), "bars");
      const title = `${outcomeTitle(answer)} = ${shownOutcome(answer.value)}`;
      const rows = ranked.map(({ name, elasticity }) => [name, elasticity]);
      const table = { name: "elasticity", columns: [say("parameter"), say("elasticity")], rows, notes: [title] };
      report(answer.warnings, saveMenu(run, { elasticity: () => table }), element("strong", {}, title));
    },
  };
}
