// The functions that translated kernels call, and the little linear algebra that R0 needs.

const SERIES_UP_TO = 2; // beyond it, the continued fraction is the quicker and keeps erfc's digits
const TERMS = 90;
const SQUARINGS = 60;

/** @param {number} x */
function erf(x) {
  if (Math.abs(x) > SERIES_UP_TO) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let [term, sum] = [x, x];
  for (let k = 1; k < TERMS / 2; k++) sum += term *= (2 * x * x) / (2 * k + 1);
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** @type {(x: number) => number} */
function erfc(x) {
  if (!(x > SERIES_UP_TO)) return 1 - erf(x);
  let fraction = x;
  for (let k = TERMS; k > 0; k--) fraction = x + k / 2 / fraction;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
}

/** @type {Record<string, (a: number, b: number) => number>} */
export const FUNCTIONS = {
  ...Object.fromEntries(Object.getOwnPropertyNames(Math).map((name) => [name, /** @type {any} */ (Math)[name]])),
  erf,
  erfc,
  // As Python's: the first, unless the second beats it.
  min: (a, b) => (b < a ? b : a),
  max: (a, b) => (b > a ? b : a),
  int: (a) => a | 0,
  over: (a, b) => a / b,
};

/** @typedef {number[][]} Matrix */

/** @param {ArrayLike<number>} values */
export function sum(values) {
  let total = 0;
  for (let at = 0; at < values.length; at++) total += values[at];
  return total;
}

/** @type {(matrix: Matrix, vector: number[]) => number[]} */
export const applied = (matrix, vector) => matrix.map((row) => row.reduce((total, entry, k) => total + entry * vector[k], 0));

/** @type {(a: Matrix, b: Matrix) => Matrix} */
export const times = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((total, entry, k) => total + entry * b[k][j], 0)));

/** 1 + factor·matrix. @type {(matrix: Matrix, factor: number) => Matrix} */
export const shifted = (matrix, factor) => matrix.map((row, i) => row.map((entry, j) => Number(i === j) + factor * entry));

/**
 * matrix⁻¹·right, by elimination with pivoting. A singular matrix gives values that are not finite.
 * @type {(matrix: Matrix, right: Matrix) => Matrix}
 */
export function solved(matrix, right) {
  const [n, rows] = [matrix.length, matrix.map((row, i) => [...row, ...right[i]])];
  for (let k = 0; k < n; k++) {
    const best = rows.reduce((found, row, i) => (i > k && Math.abs(row[k]) > Math.abs(rows[found][k]) ? i : found), k);
    [rows[k], rows[best]] = [rows[best], rows[k]];
    rows[k] = rows[k].map((entry) => entry / rows[k][k]);
    for (let i = 0; i < n; i++) if (i !== k && rows[i][k] !== 0) rows[i] = rows[i].map((entry, j) => entry - rows[i][k] * rows[k][j]);
  }
  return rows.map((row) => row.slice(n));
}

/** The largest size of an eigenvalue, from how the matrix's powers grow. @param {Matrix} matrix */
export function spectralRadius(matrix) {
  let [power, logarithm] = [matrix, 0];
  for (let k = 0; k < SQUARINGS; k++) {
    const norm = sum(power.flat().map(Math.abs));
    if (!(norm > 0)) return norm;
    logarithm += Math.log(norm) / 2 ** k;
    const scaled = power.map((row) => row.map((entry) => entry / norm));
    power = times(scaled, scaled);
  }
  return Math.exp(logarithm);
}
