// The bifurcation diagram: the branches first, and then the cycles or a map's orbits.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { chooser, element, toggle } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { choicesOf, longName, shortName } from "../core/names.js";
import { state } from "../core/store.js";
import { chartPlace, drawChart, onPlaneClick } from "../views/chart.js";
import { INK, column, figure, line, palette, points, upright } from "../views/figures.js";
import { saveMenu } from "../views/saving.js";
import { cycleMarks, cyclePoints, cycleTable, cycleTraces, pointName, stretchesOf } from "./cycles.js";
import { clicked } from "./gather.js";
import { moveTo, valueOf } from "./knobs.js";
import { rangeControls } from "./settings.js";

/** @import { Mode, Range, Settings } from "./settings.js" */

const MOST_LISTED = 3; // points of one kind, beside the figure; the export has them all
const STROKES = {
  stable: { color: palette.blue, width: 3.5 },
  unstable: { color: palette.red, dash: "dash", width: 2.5 },
  neutral: { color: palette.green, dash: "dashdot" },
  undecided: { color: palette.pink, dash: "dashdot" },
  unfeasible: { color: palette.grey, dash: "dot", width: 1.5 },
};

/**
 * One trace for each kind of stretch.
 * @param {any[]} branches
 * @param {Settings} chosen
 */
function stretches(branches, { output, unfeasible }) {
  return Object.entries(STROKES).reverse().flatMap(([kind, stroke]) => {
    const pairs = branches.flatMap(({ at, states, stability, feasible }) => stretchesOf(at, states[output], (i) => kind === (feasible[i] && feasible[i - 1] ? stability[i] : "unfeasible")));
    return pairs.length > 0 && (unfeasible || kind !== "unfeasible") ? [line(say(kind), pairs.map(([x]) => x), pairs.map(([, y]) => y), stroke.color, stroke)] : [];
  });
}

/**
 * @param {any} diagram
 * @param {Settings} chosen
 */
function diagramFigure(diagram, chosen) {
  const { output, unfeasible, vary: [{ name, from, to }] } = chosen;
  const traces = /** @type {any[]} */ ([]);
  const late = diagram.orbits?.states[output];
  if (late) {
    const pairs = /** @type {number[]} */ (diagram.orbits.at).flatMap((at, i) => [...new Set(late[i].map((/** @type {number?} */ y) => y?.toPrecision(3)))].filter(Boolean).map((y) => [at, Number(y)]));
    traces.push({ ...points(say("late_values"), pairs.map(([x]) => x), pairs.map(([, y]) => y), { color: INK, size: 1.5 }), hoverinfo: "skip" });
  }
  traces.push(...cycleTraces(diagram, output), ...stretches(diagram.branches, chosen), ...cycleMarks(diagram, output));
  const special = /** @type {any[]} */ ([...diagram.points, ...(unfeasible ? diagram.unfeasible_points : [])]);
  const marks = points("", special.map(({ at }) => at), special.map((point) => point.state[output]), { color: INK, size: 11 });
  const textposition = special.map(({ at }) => (at - from < 0.1 * (to - from) ? "top right" : "top left"));
  traces.push({ ...marks, mode: "markers+text", text: special.map(({ kind }) => say(`point_${kind}`)), textposition, showlegend: false, cliponaxis: false });
  const { title } = column(state.model, output);
  const yaxis = diagram.coordinates === "shares" ? say("in_shares", { title }) : title;
  return figure(traces, { title: longName(name), range: [from, to] }, { title: yaxis, zeroline: false }, { showlegend: true, shapes: [upright(valueOf(name))] });
}

/**
 * @param {any} diagram
 * @param {string} name
 */
function diagramTable({ branches, points: special, orbits }, name) {
  const states = state.model.states.map((quantity) => quantity.name);
  /** @type {(kind: string, at: number, values: Record<string, number>) => any[]} */
  const row = (kind, at, values) => [kind, at, ...states.map((key) => values[key] ?? null)];
  /** @type {(lists: Record<string, any>, pick: (list: any) => number) => Record<string, number>} */
  const each = (lists, pick) => Object.fromEntries(Object.entries(lists).map(([key, list]) => [key, pick(list)]));
  const rows = [
    ...special.map((/** @type {any} */ point) => row(pointName(point), point.at, point.state)),
    ...branches.flatMap((/** @type {any} */ branch, /** @type {number} */ index) =>
      /** @type {number[]} */ (branch.at).map((at, i) => [...row(`${say("branch")} ${index + 1}`, at, each(branch.states, (list) => list[i])), say(branch.stability[i]), say(branch.feasible[i] ? "yes" : "no")]),
    ),
    .../** @type {number[]} */ (orbits?.at ?? []).flatMap((at, i) => Array.from({ length: 16 }, (_, k) => row(say("late_values"), at, each(orbits.states, (list) => list[i].at(k - 16))))),
  ];
  return { name: `bifurcation-${name}`, columns: [say("branch"), name, ...states, say("stability"), say("feasible")], rows };
}

/**
 * @param {any} diagram
 * @param {string} name
 */
function pointList(diagram, name) {
  const every = [...diagram.points, ...cyclePoints(diagram)].sort((a, b) => a.at - b.at);
  const kinds = [...new Set(every.map(pointName))].map((kind) => {
    const values = [...new Set(every.filter((point) => pointName(point) === kind).map(({ at }) => shown(at, 7)))];
    return `${kind}: ${shortName(name)} = ${values.slice(0, MOST_LISTED).join("; ")}${values.length > MOST_LISTED ? "; …" : ""}`;
  });
  return kinds.join(" · ");
}

/** @returns {Mode} */
export function bifurcationMode() {
  const chart = chartPlace("bifurcation", "medium");
  /** @type {Range} */
  let range;
  onPlaneClick(chart, (x) => moveTo(clicked(range, x)));
  return {
    place: element("div", {}, chart),
    axes: 1,
    controls: (chosen, change) => [
      rangeControls(chosen, 0, say("vary"), change),
      chooser(say("state"), choicesOf(state.model.states), chosen.output, (output) => change({ output })),
      toggle(say("show_unfeasible"), chosen.unfeasible, (unfeasible) => change({ unfeasible })),
    ],
    async calculate({ run, chosen, work, paint, report }) {
      [range] = chosen.vary;
      const revision = JSON.stringify([state.model.id, range, chosen.output, chosen.unfeasible]);
      /** @param {boolean} cycles */
      const ask = async (cycles) => {
        const answer = await post("bifurcacion", { ...run, vary: [range], cycles }, work.signal);
        await paint(() => drawChart(chart, diagramFigure(answer, chosen), revision));
        return answer;
      };
      let diagram = await ask(false);
      work.progress(0.5);
      if (diagram.may_cycle || state.model.states.length > 1) diagram = await ask(true);
      const list = element("strong", { class: "found" }, pointList(diagram, range.name) || say("no_bifurcation"));
      const states = state.model.states.map(({ name }) => name);
      const cycles = diagram.periodic.length > 0 && { table_cycles: () => cycleTable(diagram, range.name, states) };
      report(diagram.warnings, saveMenu(run, { mode_bifurcation: () => diagramTable(diagram, range.name), ...cycles }), list);
    },
  };
}
