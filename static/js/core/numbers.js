// Numbers as people write and read them.

const UNSIGNED = String.raw`(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?`;
const PLAIN = new RegExp(`^[-+]?${UNSIGNED}$`);
const GROUPED = /^([-+]?[1-9]\d{0,2}([., ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;

/**
 * Every value that `text` may mean: none, one, or two when a mark could stand for either decimals
 * or thousands. `1,000` is always in doubt; `1.000` only for a Spanish reader.
 * @param {string} text such as `0,5`, `0.5`, `1e-5`, `1/14` or `1 000 000`
 * @param {string} lang
 * @returns {number[]}
 */
export function readings(text, lang) {
  const [top, bottom, ...rest] = text.replace(/[−–]/g, "-").toLowerCase().split("/");
  if (rest.length > 0) return [];
  const divisors = bottom === undefined ? [1] : plainReadings(bottom, lang);
  const values = plainReadings(top, lang).flatMap((value) => divisors.map((by) => value / by));
  return [...new Set(values.filter(Number.isFinite))];
}

/**
 * @param {string} raw
 * @param {string} lang
 */
function plainReadings(raw, lang) {
  const text = raw.trim().replace(/\s+/g, " ");
  const decimal = PLAIN.test(text) ? [Number(text.replace(",", "."))] : [];
  const grouped = GROUPED.exec(text);
  if (!grouped || (decimal.length > 0 && grouped[2] === "." && lang !== "es")) return decimal;
  return [Number(`${grouped[1].replace(/[., ]/g, "")}.${grouped[3] ?? 0}`), ...decimal];
}

/**
 * `value` to at most `digits` significant digits, with no mark for thousands, so that it reads back.
 * @param {number} value
 * @param {string} lang
 * @param {number} [digits]
 */
export function written(value, lang, digits = 6) {
  const size = Math.abs(value);
  const rounded = size >= 10 ** digits && size < 1e10 ? Math.round(value) : Number(value.toPrecision(digits));
  const plain = size === 0 || (size >= 1e-4 && size < 1e10);
  const text = plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
  return lang === "es" ? text.replace(".", ",") : text;
}
