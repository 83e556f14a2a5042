// Maps a slider's whole positions to round values. jQuery UI's own decimal steps miss the maximum.

const FEWEST_POSITIONS = 200;

/**
 * @typedef {object} Span
 * @property {number} low
 * @property {number} high
 * @property {boolean} log
 * @property {boolean} [whole]
 */

/**
 * @typedef {object} Scale
 * @property {number} last the highest position; the lowest is 0
 * @property {(position: number) => number} value
 * @property {(value: number) => number} position
 */

/**
 * The largest of 1, 2 or 5 times a power of ten that is not above `size`.
 * @param {number} size
 */
function roundBelow(size) {
  const power = Math.floor(Math.log10(size) + 1e-12);
  const candidates = [5, 2, 1].map((digit) => Number(`${digit}e${power}`));
  return candidates.find((candidate) => candidate <= size * (1 + 1e-12)) ?? candidates[2];
}

/**
 * @param {Span} span
 * @returns {Scale}
 */
export function makeScale({ low, high, log, whole }) {
  const step = Math.max(roundBelow(high / FEWEST_POSITIONS - low / FEWEST_POSITIONS), whole ? 1 : 0);
  const first = Math.floor(low / step + 1e-9);
  const last = log ? FEWEST_POSITIONS : Math.ceil(high / step - 1e-9) - first;
  const decades = Math.log10(high) - Math.log10(low);
  return {
    last,
    value(position) {
      if (position <= 0) return low;
      if (position >= last) return high;
      if (!log) return Number(((first + position) * step).toPrecision(12));
      const value = Number((10 ** (Math.log10(low) + (decades * position) / last)).toPrecision(3));
      return whole ? Math.round(value) : value;
    },
    position(value) {
      const place = log ? (last * (Math.log10(value) - Math.log10(low))) / decades : value / step - first;
      return value >= high ? last : Math.max(0, Math.min(last, Math.round(place) || 0));
    },
  };
}

/**
 * `span`, stretched to hold `value` with some room, but never beyond `range`.
 * @param {Span} span
 * @param {number} value
 * @param {import("../core/types.js").Quantity["range"]} range
 * @returns {Span}
 */
export function widened(span, value, range) {
  const [least, most] = [range.low ?? -Infinity, range.high ?? Infinity];
  const valid = value <= most && (range.open_low ? value > least : value >= least);
  if (!valid || (value >= span.low && value <= span.high)) return span;
  const beyond = value === 0 ? 0 : Math.sign(value) * roundBelow(Math.min(Math.abs(value) * 2.5, 1e308));
  if (value > span.high) return { ...span, high: Math.max(value, Math.min(beyond, most)) };
  return { ...span, low: Math.min(value, Math.max(beyond, least)), log: span.log && value > 0 };
}
