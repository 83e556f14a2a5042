// Between the data's times, the model's t and the calendar.

import { boot } from "../core/boot.js";
import { state } from "../core/store.js";
import { held } from "./held.js";

/** @import { Held } from "./held.js" */

export const DAYS = { day: 1, week: 7, month: 365.25 / 12, year: 365.25 };
const UNITS = { day: /^(days?|dias?)$/, week: /^((epi|iso)?weeks?|wk|semanas?|sem|se|semepi)$/, month: /^(months?|mes|meses)$/, year: /^(years?|yr|anos?|anio)$/ };
const MILLISECONDS = 86_400_000;

/** In lower case, with no accents. @param {string} text */
export const bare = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** @param {string} heading */
export const wordsOf = (heading) => bare(heading.replace(/(\p{Ll}{2})(\p{Lu})/gu, "$1 $2")).match(/[a-z0-9]+/g) ?? [];

/** The days in the unit that a heading names. @param {string} heading */
export function daysIn(heading) {
  const found = Object.entries(UNITS).filter(([, form]) => wordsOf(heading).some((word) => form.test(word)));
  return found.length > 0 ? DAYS[/** @type {keyof typeof DAYS} */ (found[0][0])] : undefined;
}

export const modelDays = () => daysIn(state.model.time.unit ?? "");

/** The data's time in one unit of t. @param {Held} data */
export const unitOf = ({ days, model_days }) => (days ? (modelDays() ?? model_days ?? days) / days : 1);

/** @param {Held} data */
export const isDated = (data) => data.dates?.column === data.time;

/** @param {string} date */
const instant = (date) => Date.parse(date.includes("T") ? `${date}Z` : date);

/**
 * @param {Held} data
 * @param {number} time the data's
 */
export const dateAt = ({ dates }, time) => new Date(instant(dates?.first ?? "") + Math.round(time * MILLISECONDS));

/**
 * @param {Held} data
 * @param {string} date as ISO writes it
 */
export const timeAt = ({ dates }, date) => (instant(date) - instant(dates?.first ?? "")) / MILLISECONDS;

/** @type {Intl.DateTimeFormat[]} */
const formats = [];

/**
 * @param {Held} data
 * @param {number} time
 */
export function dateText(data, time) {
  const [date, year] = [dateAt(data, time), Number(data.dates?.has_year)];
  formats[year] ??= new Intl.DateTimeFormat(boot.lang === "es" ? "es" : "en-GB", { day: "numeric", month: "short", year: year ? "numeric" : undefined, timeZone: "UTC" });
  return Number.isNaN(date.getTime()) ? "" : formats[year].format(date);
}

/** What gives an export its column of dates. */
export function exportedDates() {
  const { data } = held;
  const start = data && isDated(data) && dateAt(data, data.t0).toJSON();
  return data && start && /^\d{4}-/.test(start) ? { dates: { start: start.slice(0, 19), unit: unitOf(data), has_year: data.dates?.has_year } } : {};
}
