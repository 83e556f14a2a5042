// A request's values, checked as the server checks them.

import { projectionMatrix } from "../views/equations.js";
import { heldFor, live, notice, refusal } from "./contents.js";
import { sum } from "./maths.js";

/** @import { Intervention, Quantity, Warning } from "../core/types.js" */

/**
 * @typedef {object} Setting
 * @property {any} held
 * @property {number[]} params in the model's order
 * @property {number[]} start
 * @property {number[][] | null} matrix
 * @property {boolean} floor
 * @property {number} end
 * @property {number} steps
 * @property {string} method
 * @property {number | "auto"} substeps
 * @property {Intervention[]} interventions
 * @property {Record<string, number>} tied
 * @property {Warning[]} warnings
 */

/** @type {(low: number, high?: number | null, open_low?: boolean) => Quantity["range"]} */
const from = (low, high = null, open_low = false) => ({ low, high, open_low });
const SUM_SLACK = 1e-9;

/**
 * @param {number} value
 * @param {Quantity["range"]} range
 * @param {string} field
 * @param {string} name
 */
function checked(value, { low, high, open_low }, field, name) {
  if ((open_low ? value > (low ?? -Infinity) : value >= (low ?? -Infinity)) && value <= (high ?? Infinity)) return value;
  throw refusal(high !== null ? "outside_range" : open_low ? "not_above" : "below_range", { name, value, low, high }, field);
}

/** @type {(value: number, most: number, field: string) => number} */
function whole(value, most, field) {
  if (!Number.isInteger(value)) throw refusal("not_whole", { name: field, given: value }, field);
  return checked(value, from(1, most), field, field);
}

/**
 * @param {Intervention} one
 * @param {number} index
 */
function checkIntervention(one, index) {
  const field = `interventions.${index}`;
  for (const key of ["from", "to", "at", "factor", "share"].filter((own) => own in one)) checked(one[key], from(0, key === "share" ? 1 : null), `${field}.${key}`, key);
  if (one.to < one.from) throw refusal("ends_before_it_starts", { start: one.from, end: one.to }, `${field}.to`);
  if (one.move && one.move === one.into) throw refusal("move_to_itself", { name: one.move }, `${field}.into`);
}

/**
 * @param {any} held
 * @param {any} asked
 */
function ofEquations(held, asked) {
  const { params: own, states } = /** @type {import("../core/types.js").Model} */ (held.model);
  const params = own.map(({ name, range }) => checked(asked.params[name], range, `params.${name}`, name));
  const given = new Map(Object.entries(asked.initial));
  const start = states.map(({ name, range }) => (given.has(name) ? checked(given.get(name), range, `initial.${name}`, name) : 0));
  /** @param {string} name */
  const place = (name) => states.findIndex((one) => one.name === name);
  const tied = /** @type {string[]} */ (held.order).flatMap((name, k) => {
    if (given.has(name)) return [];
    const value = held.starts(params)(0, start)[k];
    if (!Number.isFinite(value)) throw refusal("start_has_no_value", { name }, `initial.${name}`);
    return [[name, (start[place(name)] = checked(value, states[place(name)].range, `initial.${name}`, `${name}(0)`))]];
  });
  const warnings = Object.entries(/** @type {Record<string, string[]>} */ (held.totals)).flatMap(([name, names]) => {
    const [total, value] = [sum(names.map((one) => start[place(one)])), asked.params[name]];
    const differs = total > 0 && value > 0 && Math.abs(total - value) > live.ADDS_UP * Math.max(total, value);
    return differs ? [notice("groups_do_not_add_up", { name, value, total, names: names.join(", ") })] : [];
  });
  return { params, start, matrix: null, tied: Object.fromEntries(tied), warnings: [...warnings, ...held.model.warnings] };
}

/**
 * @param {any} held
 * @param {any} asked
 */
function ofMatrix({ model }, { params, initial }) {
  const lists = { initial, "params.fecundity": params.fecundity, "params.survival": params.survival, ...Object.fromEntries((params.matrix ?? []).map((/** @type {number[]} */ row, /** @type {number} */ i) => [`params.matrix.${i}`, row])) };
  for (const [field, list] of Object.entries(lists)) {
    for (const [k, value] of (list ?? []).entries()) checked(value, from(0, field === "params.survival" ? 1 : null), `${field}.${k}`, `${field.split(".")[1] ?? field}[${k + 1}]`);
  }
  checked(params.stay ?? 0, from(0, 1), "params.stay", "stay");
  let matrix = projectionMatrix(params);
  if (model.chain) {
    const row = matrix.findIndex((own) => Math.abs(sum(own) - 1) > SUM_SLACK);
    if (row >= 0) throw refusal("row_sum", { row: row + 1, value: sum(matrix[row]) }, `params.matrix.${row}`);
    if (Math.abs(sum(initial) - 1) > SUM_SLACK) throw refusal("shares_sum", { value: sum(initial) }, "initial");
    matrix = matrix.map((_, i) => params.matrix.map((/** @type {number[]} */ own) => own[i]));
  }
  if (!(sum(initial) > 0)) throw refusal("empty_population", {}, "initial");
  return { params: [], start: initial, matrix, tied: {}, warnings: [] };
}

/**
 * @param {any} asked as `runRequest` gives it
 * @returns {Setting}
 */
export function settingOf(asked) {
  const held = heldFor(asked);
  const { interventions = [], method = "rk4", substeps = "auto" } = asked;
  const steps = whole(asked.steps, live.MAX_STEPS, "steps");
  const end = held.model.discrete ? steps : checked(asked.t_end, from(0, null, true), "t_end", "t_end");
  if (substeps !== "auto") whole(substeps, Math.floor(live.MAX_TOTAL_STEPS / steps), "substeps");
  interventions.forEach(checkIntervention);
  return { held, end, steps, method, substeps, interventions, floor: asked.params.floor === true, ...(held.model.kind === "matrix" ? ofMatrix : ofEquations)(held, asked) };
}
