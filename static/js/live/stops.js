// The times that no step may pass: both sides of each jump in time, and the way in to each pulse.

import { live, refusal } from "./contents.js";

const CELLS = 8191; // a prime, so that no round time is the end of one
const WIDTH = 1e-14; // of a jump, as a part of the end time
const [WIDEST, NARROWEST] = [6, 36]; // halvings of the run: the knots on either side of a pulse
const MOST_PULSES = 400; // with more, the forcing is busy all the time and hides nothing

/**
 * Where each of a model's step functions changes. Those of inner formulas come first, and their
 * times are looked at by the rest, so a narrow window round one is not missed.
 * @param {import("./setting.js").Setting} setting
 */
export function stopsOf({ held, params, start, end }) {
  const [count, stops] = [held.switches + held.pulses, /** @type {number[]} */ ([])];
  if (count === 0) return stops;
  const formulas = held.jumps(params);
  /** @type {(t: number) => number[]} */
  const levels = (t) => formulas(t, start).map((/** @type {number} */ level) => level || 0);
  let looks = Array.from({ length: CELLS + 1 }, (_, k) => (k * end) / CELLS).map((t) => ({ t, at: levels(t) }));
  const centres = [];
  for (let k = 0; k < count; k++) {
    const found = [];
    for (let cell = 1; cell < looks.length; cell++) {
      for (let low = looks[cell - 1]; low.at[k] !== looks[cell].at[k] && found.length <= live.MAX_SWITCHES; ) {
        let high = looks[cell];
        while (high.t - low.t > WIDTH * end) {
          const middle = { t: (low.t + high.t) / 2, at: levels((low.t + high.t) / 2) };
          if (middle.at[k] === low.at[k]) low = middle;
          else high = middle;
        }
        found.push((low = high));
      }
    }
    if (k >= held.switches) centres.push(...found.map(({ t }) => t));
    else if (found.length > live.MAX_SWITCHES) throw refusal("too_many_switches", { limit: live.MAX_SWITCHES }, "t_end");
    else stops.push(...found.flatMap(({ t }) => [t - 2 * WIDTH * end, t + WIDTH * end]));
    looks = [...looks, ...found].sort((a, b) => a.t - b.t);
  }
  for (const centre of centres.length <= MOST_PULSES ? centres : []) {
    for (let level = WIDEST; level <= NARROWEST; level++) stops.push(centre - end / 2 ** level, centre + end / 2 ** level);
  }
  return stops.filter((t) => t > 0 && t < end);
}
