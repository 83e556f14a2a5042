// R0, by the rules of analysis/r0/. The server has read the model's structure and made the formulas.

import { notice } from "./contents.js";
import { shifted, solved, spectralRadius, sum, times } from "./maths.js";

/** @import { Matrix } from "./maths.js" */
/** @import { Setting } from "./setting.js" */

const FEW = 1e-9; // infected, as a part of the population, at which the risks are compared
const FAINT = 1e-100; // so few that all is linear in them, even where a kink lies on zero
const ROUNDED = 1e-11; // of the terms that an entry is the difference of
const [STRIDE, MOST_STEPS] = [0.1, 3000]; // of each state, in one step towards the limit
const [AT_REST, LONG] = [1e-11, 1e9]; // a change so small, in a step of so many of the quickest time scales
const [GONE, RUNAWAY] = [1e-13, 1e12]; // of the population
const NEUTRAL = 1e-6;

/** Every host back in the class that it came from. @param {Setting} setting */
function returned({ held, params, start }) {
  const { cleared: infected, returns } = held.r0;
  const even = start.map((_, i) => (sum(start.map(Math.abs)) / start.length) * (infected.includes(i) ? FEW : 1));
  const risks = held.risks(params)(0, even);
  const x = start.map((value, i) => (infected.includes(i) ? 0 : value));
  for (const { state, susceptible, pooled, choices } of returns) {
    const shares = start.map(() => 0);
    for (const sources of /** @type {number[][][]} */ (choices)) {
      const own = sources.map(([source, pair]) => (risks[pair] || 0) * (start[source] > 0 ? 1 : FEW));
      for (const [k, [source]] of sources.entries()) if (own[k] >= (1 - FEW) * Math.max(...own)) shares[source] += start[source] + FAINT;
    }
    const stays = returns.some((/** @type {any} */ other) => shares[other.state] > 0) || !(sum(shares) > 0 || pooled);
    if (susceptible && stays) continue;
    if (!infected.includes(state)) x[state] -= start[state];
    for (const [i, share] of shares.entries()) x[i] += (start[state] * share) / sum(shares) || 0;
  }
  return x;
}

/**
 * Where the uninfected population goes, by implicit steps that grow as it comes to rest. Null if it
 * has no limit, and undefined if that could not be told.
 * @param {(x: number[]) => {drift: number[], jacobian: Matrix}} local
 * @param {number[]} start
 * @param {number[]} moving
 * @param {boolean} discrete
 */
function limitOf(local, start, moving, discrete) {
  const size = sum(start.map(Math.abs));
  const peaks = start.map((value) => Math.abs(value) || NEUTRAL * size);
  let [x, h] = [start, 0];
  const cleaned = () => x.map((value, i) => (Math.abs(value) < GONE * peaks[i] ? 0 : value));
  for (let count = 0; count < MOST_STEPS; count++) {
    const { drift, jacobian } = local(x);
    const own = moving.map((i) => moving.map((j) => jacobian[i][j]));
    const pace = Math.max(0, ...own.flat().map(Math.abs), ...moving.map((i) => Math.abs(drift[i]) / peaks[i]));
    if (count === 0 && drift.every((value) => value === 0)) return x;
    if (!Number.isFinite(pace) || pace === 0) return pace === 0 ? cleaned() : undefined;
    h = Math.min(h || STRIDE / pace, LONG / pace);
    const change = solved(shifted(own, -h), moving.map((i) => [h * drift[i]])).map(([value]) => value);
    const length = Math.max(...moving.map((i, k) => Math.abs(change[k]) / (Math.abs(x[i]) + STRIDE * peaks[i])));
    // A step that outruns a growing mode would go against the drift, onto an equilibrium that repels.
    const against = moving.some((i, k) => h * own[k][k] > 1 / 2 && Math.abs(drift[i]) > ROUNDED * Math.abs(own[k][k] * x[i]));
    if (!(length <= STRIDE) || against) {
      h /= 3;
      continue;
    }
    x = x.map((value, i) => value + (change[moving.indexOf(i)] ?? 0));
    for (const i of moving) peaks[i] = Math.max(peaks[i], Math.abs(x[i]));
    if (Math.max(...peaks) > RUNAWAY * Math.max(size, 1)) return null;
    if (length < NEUTRAL && h * pace > LONG / 2 && (length < AT_REST || moving.every((i) => Math.abs(drift[i]) < ROUNDED * pace * peaks[i]))) {
      const there = moving.filter((i) => x[i] !== 0 || start[i] !== 0); // a species that was never there cannot invade
      const face = there.map((i) => there.map((j) => jacobian[i][j]));
      const growth = discrete ? shifted(face, 1) : solved(shifted(face, -1 / (3 * pace)), shifted(face, 1 / (3 * pace)));
      return spectralRadius(growth) <= 1 + FEW ? cleaned() : null;
    }
    h *= length < STRIDE / 2 ? 2 : 1;
  }
  return undefined;
}

/**
 * Null where it is not defined, or could not be established.
 * @param {Setting} setting
 * @returns {{value: number, warnings: import("../core/types.js").Warning[]} | null}
 */
export function reproductionOf(setting) {
  const { held, params } = setting;
  if (!held.r0) return null;
  const [{ infected, cleared, counters, species }, { model }] = [/** @type {Record<string, any[]>} */ (held.r0), held];
  const [field, shares, n] = [held.field(params), model.coordinates === "shares", setting.start.length];
  /** @param {number[]} x */
  function local(x) {
    const every = /** @type {number[]} */ (field(0, x));
    return { drift: every.slice(0, n), jacobian: x.map((_, i) => every.slice(n + i * n, n + (i + 1) * n)) };
  }
  const counts = returned(setting).map((value, i) => (counters.includes(i) ? 0 : value));
  const start = counts.map((value) => (shares ? value / sum(counts) : value));
  const limit = limitOf(local, start, [...start.keys()].filter((i) => !cleared.includes(i) && !counters.includes(i)), model.discrete);
  if (limit === undefined) return null;
  const died = limit && species.length > 0 && species.every((own) => own.some((/** @type {number} */ i) => start[i]) && !own.some((/** @type {number} */ i) => limit[i]));
  const free = !limit || died ? start : limit.map((value) => (shares ? value / sum(limit) : value));
  if (infected.some((i) => Math.abs(local(free).drift[i]) > ROUNDED * sum(free))) return null;
  const x = free.map((value, i) => (infected.includes(i) ? FAINT : value));
  const [births, { jacobian }, m] = [held.births(params)(0, x), local(x), infected.length];
  const fresh = infected.map((_, i) => infected.map((_, j) => births[i * m + j] / (model.discrete && shares ? births[m * m] : 1)));
  const leaving = fresh.map((row, i) => row.map((entry, j) => entry - jacobian[infected[i]][infected[j]]).map((entry, j) => (Math.abs(entry) <= ROUNDED * Math.abs(row[j]) ? 0 : entry)));
  const stays = solved(leaving, shifted(leaving, 0));
  /** @param {Matrix} matrix */
  const isPositive = (matrix) => matrix.flat().every((entry) => Number.isFinite(entry) && entry >= -ROUNDED * Math.max(...matrix.flat()));
  if (!isPositive(fresh) || !isPositive(stays) || leaving.some((row, i) => row.some((entry, j) => i !== j && entry > Math.sqrt(FAINT)))) return null;
  const warnings = [...(free === start ? [notice("r0_at_start")] : []), ...(model.autonomous ? [] : [notice("r0_frozen", {}, true)])];
  return { value: spectralRadius(times(fresh, stays)), warnings };
}
