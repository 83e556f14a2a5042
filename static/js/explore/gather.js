// Gathers a sweep from the server in pieces, and finds its optimum.

import { post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element } from "../core/dom.js";
import { shown, shownOutcome } from "../core/maths.js";
import { shortName } from "../core/names.js";
import { inPieces } from "../views/job.js";
import { knobNamed, moveTo, outcomeTitle } from "./knobs.js";

/** @import { Range, Stage } from "./settings.js" */

/**
 * @param {Stage} stage
 * @param {(Range & {count: number})[]} vary
 * @param {object} [more]
 */
export function askSweep({ run, chosen, work }, vary, more = {}) {
  const { measure, output } = chosen;
  return post("barrido", { ...run, vary, measure, output, refine: false, ...more }, work.signal);
}

/**
 * The whole sweep. `onPiece` sees what has come so far.
 * @param {Stage} stage
 * @param {(Range & {count: number})[]} vary
 * @param {(sofar: any) => Promise<unknown>} [onPiece]
 */
export async function gather(stage, vary, onPiece) {
  /** @type {any} */
  let whole = null;
  const first = Math.max(1, Math.round(400 / (vary[1]?.count ?? 1)));
  await inPieces(vary[0].count, first, async (from, size) => {
    const piece = await askSweep(stage, vary, { part: [from, size] });
    if (whole) {
      for (const key of ["values", "status"]) whole[key].push(...piece[key]);
      whole.axes[0].push(...piece.axes[0]);
      whole.categories?.push(...piece.categories);
      if (piece.best && !(whole.best?.value >= piece.best.value)) whole.best = piece.best;
    }
    whole ??= piece;
    stage.work.progress((from + size) / vary[0].count);
    await onPiece?.(whole);
  });
  if (whole.best) whole.best = await refined(stage, whole);
  return whole;
}

/**
 * @param {Stage} stage
 * @param {any} whole
 */
async function refined(stage, { names, axes, best }) {
  const vary = /** @type {string[]} */ (names).map((name, axis) => {
    const at = axes[axis].indexOf(best.at[name]);
    return { name, from: axes[axis][Math.max(at - 2, 0)], to: axes[axis][at + 2] ?? axes[axis].at(-1), count: 5 };
  });
  const closer = (await askSweep(stage, vary, { refine: true })).best;
  return closer?.value >= best.value ? closer : best;
}

/** @param {any} sweep */
export function bestLine({ best, status }) {
  if (!best) return null;
  const at = Object.entries(best.at).map(([name, value]) => `${shortName(name)} = ${shown(value, 6)}`).join("; ");
  const failed = /** @type {number[]} */ (status.flat()).some((code) => code === 2 || code === 3);
  const words = element("strong", { class: "best" }, say(failed ? "best_of_sound" : "best", { value: shownOutcome(best.value), at }));
  return element("span", { class: "toolbar" }, words, button(say("go_there"), () => moveTo(best.at)));
}

/** The points that are not plainly right, counted by kind. @param {any} sweep */
export function statusWarnings({ status }) {
  const every = /** @type {number[]} */ (status.flat());
  const list = [1, 2, 3, 4, 5]
    .map((code) => ({ code, count: every.filter((found) => found === code).length }))
    .filter(({ count }) => count > 0)
    .map(({ code, count }) => `${say(`status_${code}`)} (${count})`);
  return list.length > 0 ? [{ code: "marked", message: say("marked_points", { list: list.join("; ") }) }] : [];
}

/** A row for each point. @param {any} sweep */
export function sweepTable(sweep) {
  const { names, axes, values, status, categories } = sweep;
  /** @param {number | null} value */
  const cell = (value) => categories?.find((/** @type {any} */ item) => item.value === value)?.label ?? value;
  const rows = /** @type {number[]} */ (axes[0]).flatMap((x, i) =>
    axes[1]
      ? /** @type {number[]} */ (axes[1]).map((y, j) => [x, y, cell(values[i][j]), say(`status_${status[i][j]}`)])
      : [[x, cell(values[i]), say(`status_${status[i]}`)]],
  );
  return { name: names.join("-"), columns: [...names, outcomeTitle(sweep), say("status")], rows };
}

/**
 * A click's place along a range, rounded to what a pixel can tell.
 * @param {Range} range
 * @param {number} value
 */
export function clicked({ name, from, to, log }, value) {
  const step = 10 ** Math.floor(Math.log10(log ? value / 100 : (to - from) / 500));
  const rounded = Number((Math.round(value / step) * step).toPrecision(12));
  return knobNamed(name) ? { [name]: Math.min(to, Math.max(from, rounded)) } : {};
}
