// A first guess, from the headings, at what each column stands for.

import { state } from "../core/store.js";
import { columns } from "../explore/knobs.js";
import { bare, DAYS, daysIn, wordsOf } from "./clock.js";
import { CUMULATIVE, NEW, valuesOf } from "./held.js";
import { startOf } from "./prepared.js";

/** @import { Held } from "./held.js" */

const WORDS = {
  cases: /^(cases?|casos?|confirm\w*|positiv\w*|contagi\w*|infections?|infecciones|notif\w*|inciden\w*)$/,
  fresh: /^(new|today|hoy|nuev[oa]s|daily|diari[oa]s?|weekly|semanal\w*|inciden\w*)$/,
  summed: /^(cum|cumul\w*|acum\w*|accum\w*)$/,
  total: /^total\w*$/,
  ill: /^(infected|infectious|infective\w*|infectad\w*|infeccios\w*|activ\w*|prevalen\w*|enferm\w*|sick|ill|bed|cama)$/,
  // A rate or a mean of cases is no count of them.
  scaled: /^(rate|tasa|million|millon\w*|100k|100000|pct|percent\w*|porcentaje|smoothed|mean|media|average|avg|last|ultim\w+|\d+(d|days?|dias)?)$/,
};
const STATES = {
  S: /^susceptib\w*$/,
  E: /^(exposed|expuest\w*|latent\w*)$/,
  R: /^(recovered|recuperad\w*|removed|curad\w*)$/,
  D: /^(deaths?|dead|muert\w*|fallecid\w*|defunciones)$/,
  H: /^hospitali\w*$/,
};
const A_TIME = /^(t|time|tiempo|dates?|fechas?)$/i;

/** The state that stands for those who are ill now. */
export function prevalent() {
  const infected = [...state.model.infected, ...state.model.likely_infected];
  return columns().find(({ name }) => name === "I")?.name ?? infected.at(-1);
}

/**
 * What of the model a heading names: null if it speaks of cases but not of which kind.
 * @param {string} heading
 * @returns {string | null | undefined}
 */
function meant(heading) {
  const alike = columns().find(({ name }) => name === heading) ?? columns().find(({ label }) => bare(label) === bare(heading));
  if (alike) return alike.name;
  const words = wordsOf(heading.replace("%", " percent ").replace(/covid.?19|\b(19|20)\d\d\b/gi, ""));
  /** @param {RegExp} form */
  const has = (form) => words.some((word) => form.test(word));
  const [cases, fresh, summed, total, ill, scaled] = Object.values(WORDS).map(has);
  const other = Object.entries(STATES).find(([, form]) => has(form))?.[0];
  if (other) return scaled || !columns().some(({ name }) => name === other) ? undefined : fresh ? `increase(${other})` : other;
  if (!cases && !ill) return undefined;
  if (scaled || (fresh && summed)) return null;
  if (fresh || summed) return state.model.counts_cases ? (fresh ? NEW : CUMULATIVE) : null;
  return ill && !total ? prevalent() : null;
}

/**
 * @param {string} name
 * @param {any} table the answer of /datos
 * @returns {Held}
 */
export function guessed(name, table) {
  const { rows, read, chosen, warnings } = table;
  const names = /** @type {string[]} */ (table.columns);
  const time = read.time ?? names.find((column) => A_TIME.test(column)) ?? names[0];
  /** @type {Held} */
  const data = { name, columns: names, rows, time, t0: 0, match: {}, free: [], loss: "squares", days: read.first_date ? 1 : daysIn(time) };
  if (chosen.length > 0) data.series = chosen;
  if (read.first_date) data.dates = { column: time, first: read.first_date, has_year: read.has_year };
  const [first, second] = valuesOf(data, time);
  if (data.dates && Math.abs(Number(second) - Number(first)) > DAYS.year - 1) data.model_days = DAYS.year;
  if (table.life_table || warnings.some((/** @type {any} */ { code }) => code.startsWith("life_table"))) return { ...data, life_table: table.life_table ?? false };
  if (state.model.kind === "matrix" && rows.length <= names.length) return data;

  const others = names.filter((column) => column !== time);
  for (const column of others) {
    const own = meant(column);
    if (own) data.match[own] ??= column;
  }
  if (data.match[NEW]) delete data.match[CUMULATIVE]; // the same cases twice
  const doubtful = others.find((column) => meant(column) === null);
  const ofCases = [NEW, CUMULATIVE, prevalent()].some((own) => own && data.match[own]);
  const nothing = Object.keys(data.match).length === 0 && others.length > 0;
  if (prevalent() && !ofCases && (doubtful || nothing)) data.unsure = doubtful ?? others[0];
  else if (nothing) data.match[columns()[0].name] = others[0];
  if (data.match[NEW] && valuesOf(data, data.match[NEW]).every((value) => value === null || (Number.isInteger(value) && value >= 0))) data.loss = "negative_binomial";
  return { ...data, t0: startOf(data) };
}
