// A table as a projection matrix.

import { announce, state } from "../core/store.js";
import { valuesOf } from "./held.js";

/** @import { Held } from "./held.js" */

/**
 * The vital rates, if the matrix has nothing but births, ageing and survival in the last class.
 * @param {number[][]} matrix
 */
function asLeslie(matrix) {
  const last = matrix.length - 1;
  const fits = matrix.every((row, i) => i === 0 || row.every((value, j) => value === 0 || (value <= 1 && (j === i - 1 || (i === last && j === last)))));
  if (!fits || last === 0) return null;
  return { fecundity: matrix[0], survival: matrix.slice(1).map((row, j) => row[j]), stay: matrix[last][last] };
}

/**
 * A row for each class, with columns for fecundity, survival over one step and perhaps numbers.
 * @param {Held} data
 */
function fromVitalRates(data) {
  const [fecundity, survival, initial] = [/^(fecun|fertil|natal)/i, /^(survival|supervivencia|sobrevivencia)/i, /^(ini|pop|pob)/i].map((pattern) => {
    const name = data.columns.find((column) => pattern.test(column));
    return name === undefined ? undefined : valuesOf(data, name);
  });
  if (!fecundity || !survival || [...fecundity, ...survival.slice(0, -1), ...(initial ?? [])].includes(null)) return null;
  return { params: { fecundity, survival: survival.slice(0, -1), stay: survival.at(-1) ?? 0 }, initial };
}

/** @param {Held} data */
function fromSquare({ rows }) {
  const numbered = rows[0].length === rows.length + 1 && rows.every((row, at) => row[0] === at + 1);
  const matrix = /** @type {number[][]} */ (rows.map((row) => row.slice(Number(numbered))));
  if (matrix[0].length !== matrix.length || rows.flat().includes(null)) return null;
  return { params: (state.model.params.some(({ name }) => name === "fecundity") && asLeslie(matrix)) || { matrix }, initial: undefined };
}

/**
 * @param {Held} data
 * @returns {boolean} whether the table could be used
 */
export function useAsMatrix(data) {
  const found = structuredClone(data.life_table) || (!state.model.chain && fromVitalRates(data)) || fromSquare(data);
  if (!found) return false;
  const { initial } = state.values;
  const { chain } = state.model;
  state.values.params = chain ? { ...state.values.params, ...found.params } : found.params;
  state.values.initial = found.initial ?? (initial.length === data.rows.length ? initial : data.rows.map(() => (chain ? 1 / data.rows.length : 100)));
  announce("values", "run");
  return true;
}
