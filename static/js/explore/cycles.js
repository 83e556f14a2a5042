// The cycles of a bifurcation diagram: their traces, their words and their rows.

import { say } from "../core/boot.js";
import { INK, line, palette, points } from "../views/figures.js";

const MOST_DRAWN = 4; // generations: longer unstable cycles of a map would bury its orbits
const STROKES = {
  stable: { color: palette.green, width: 3 },
  unstable: { color: palette.orange, dash: "dash", width: 2 },
};

/**
 * The stretches of a branch that are of one kind, with gaps between them. A bifurcation ends the
 * stretch before it, so a stretch between two points is of the kind of the second.
 * @param {number[]} at
 * @param {number[]} values
 * @param {(index: number) => boolean} holds
 * @returns {(number | null)[][]} pairs
 */
export function stretchesOf(at, values, holds) {
  /** @param {number} i */
  const belongs = (i) => i > 0 && i < at.length && holds(i);
  return at.flatMap((x, i) => (belongs(i + 1) ? [[x, values[i]]] : belongs(i) ? [[x, values[i]], [null, null]] : []));
}

/**
 * Each cycle as its least and its greatest value, or a map's as all of its values.
 * @param {any} diagram
 * @param {string} output
 */
export function cycleTraces({ periodic, chaos }, output) {
  const traces = Object.entries(STROKES).reverse().flatMap(([kind, stroke]) => {
    const pairs = /** @type {any[]} */ (periodic).flatMap(({ at, period, low, high, values, stability }) => {
      if (values && kind === "unstable" && period[0] > MOST_DRAWN) return [];
      const curves = values ? values[output][0].map((/** @type {number} */ _, /** @type {number} */ k) => values[output].map((/** @type {number[]} */ own) => own[k])) : [low[output], high[output]];
      return /** @type {number[][]} */ (curves).flatMap((curve) => stretchesOf(at, curve, (i) => (stability[i] === "stable") === (kind === "stable")));
    });
    const thin = periodic[0]?.values && { width: kind === "stable" ? 2.5 : 1 };
    return pairs.length > 0 ? [line(say(`${kind}_cycles`), pairs.map(([x]) => x), pairs.map(([, y]) => y), stroke.color, { ...stroke, ...thin })] : [];
  });
  const bars = /** @type {any[]} */ (chaos);
  const extents = line(say("chaos"), bars.flatMap(({ at }) => [at, at, null]), bars.flatMap(({ low, high }) => [low[output], high[output], null]), palette.pink, { width: 5 });
  return bars.length > 0 ? [extents, ...traces] : traces;
}

/** @param {any} point of the equilibria, or of the cycles if it has a period */
export function pointName({ kind, criticality, period, saddles }) {
  if (period === undefined) return criticality ? say(`point_${criticality}`, { kind: say(`point_${kind}`) }) : say(`point_${kind}`);
  return say(kind === "flip" ? "point_flip" : `cycle_${saddles > 1 ? "heteroclinic" : kind}`);
}

/** @param {any} diagram */
export const cyclePoints = (diagram) => /** @type {any[]} */ ([...diagram.cycle_points, ...diagram.cycle_crossings]).sort((a, b) => a.at - b.at);

const SYMBOLS = /** @type {Record<string, string>} */ ({ fold: "square", flip: "diamond", torus: "star", homoclinic: "triangle-up" });

/**
 * They can crowd, so the legend names them.
 * @param {any} diagram
 * @param {string} output
 */
export function cycleMarks(diagram, output) {
  const every = cyclePoints(diagram);
  return [...new Set(every.map(pointName))].map((name) => {
    const own = every.filter((point) => pointName(point) === name);
    const marker = { color: INK, size: 9, symbol: SYMBOLS[own[0].kind] ?? "x" };
    return { ...points(name, own.map(({ at }) => at), own.map(({ high }) => high[output]), marker), cliponaxis: false };
  });
}

/**
 * @param {any} diagram
 * @param {string} name
 * @param {string[]} states
 */
export function cycleTable(diagram, name, states) {
  /** @type {(one: any, pick: (value: any) => any) => any[]} */
  const cells = ({ at, period, low, high }, pick) => [at, period, ...states.flatMap((key) => [low[key], high[key]])].map(pick);
  const rows = [
    ...cyclePoints(diagram).map((point) => [pointName(point), ...cells(point, (value) => value)]),
    .../** @type {any[]} */ (diagram.periodic).flatMap((branch, index) =>
      /** @type {string[]} */ (branch.stability).map((stability, i) => [`${say("branch")} ${index + 1}`, ...cells(branch, (list) => list[i]), say(stability)]),
    ),
  ];
  const extremes = states.flatMap((key) => ["min", "max"].map((measure) => say("measure_of", { measure: say(`measure_${measure}`), column: key })));
  return { name: `cycles-${name}`, columns: [say("branch"), name, say("cycle_period"), ...extremes, say("stability")], rows };
}
