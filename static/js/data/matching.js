// What each column stands for, and which of the rows are used.

import { numberField } from "../controls/number-field.js";
import { say } from "../core/boot.js";
import { button, chooser, element, freshId, offer, smallTable, toggle } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { choicesOf, shortName } from "../core/names.js";
import { announce, state } from "../core/store.js";
import { columns } from "../explore/knobs.js";
import { dateAt, dateText, DAYS, daysIn, isDated, modelDays, timeAt } from "./clock.js";
import { prevalent } from "./guess.js";
import { CUMULATIVE, increased, isIncrease, matched, NEW } from "./held.js";
import { lastT, prepared, startOf } from "./prepared.js";

/** @import { Held } from "./held.js" */

const [PREVIEW_ROWS, PREVIEW_COLUMNS] = [3, 200];
const TIME = "t"; // no column of a model has this name

/** Makes the plot show the data: in counts, and up to their last time. @param {Held} data */
export function frame(data) {
  const end = lastT(data);
  if (end > 0 && (Object.keys(matched()).length > 0 || data.unsure)) state.values.t_end = state.model.discrete ? Math.ceil(end) : end;
  state.view.coordinates = "counts";
  announce("values", "run", "view");
}

/**
 * @param {Held} data
 * @param {string} name a column of the data
 * @param {string} own what it stands for, if anything
 */
function assign(data, name, own) {
  const wasAutomatic = data.t0 === startOf(data);
  data.match = Object.fromEntries(Object.entries(data.match).filter(([, theirs]) => theirs !== name));
  if (own === TIME) Object.assign(data, { time: name, range: undefined, days: data.dates?.column === name ? 1 : daysIn(name) });
  else if (own) data.match[own] = name;
  if (!isIncrease(own)) data.differenced = data.differenced?.filter((other) => other !== name);
  if (data.unsure === name || own) data.unsure = undefined;
  if (wasAutomatic) data.t0 = startOf(data);
  frame(data);
}

/**
 * Turns a column of totals into their increases, or back.
 * @param {Held} data
 * @param {string} name
 * @param {boolean} wanted
 */
function setDifferenced(data, name, wanted) {
  const own = roleOf(data, name);
  data.differenced = [...(data.differenced ?? []).filter((other) => other !== name), ...(wanted ? [name] : [])];
  if (wanted) assign(data, name, isIncrease(own) ? own : own === CUMULATIVE || !own ? NEW : `increase(${own})`);
  else assign(data, name, increased(own) ?? CUMULATIVE);
}

/**
 * @param {Held} data
 * @param {string} name
 */
const roleOf = (data, name) => (name === data.time ? TIME : (Object.keys(matched()).find((own) => data.match[own] === name) ?? ""));

/**
 * @param {Held} data
 * @param {string} name
 */
function role(data, name) {
  const [select, own] = [element("select", { class: "form-select form-select-sm", "aria-label": name }), roleOf(data, name)];
  const cases = state.model.counts_cases ? [NEW, CUMULATIVE].map((id) => ({ id, title: say(`match_${id}`) })) : [];
  const increases = columns().map(({ name: one }) => ({ id: `increase(${one})`, title: say("increase_of", { name: shortName(one) }) }));
  offer(select, [{ id: "", title: say("unused") }, { id: TIME, title: say("time_column") }, ...cases, ...choicesOf(columns()), ...increases], own);
  select.addEventListener("change", () => assign(data, name, select.value));
  const on = data.differenced?.includes(name) ?? false;
  return element("div", {}, select, (on || own === CUMULATIVE || isIncrease(own)) && toggle(say("to_increases"), on, (wanted) => setDifferenced(data, name, wanted)));
}

/** @param {Held} data */
function question(data) {
  const [name, ill] = [data.unsure, prevalent()];
  if (!name || !ill || !data.columns.includes(name)) return null;
  const cases = [button(say("answer_new"), () => assign(data, name, NEW)), button(say("answer_total"), () => setDifferenced(data, name, true))];
  const answers = [...(state.model.counts_cases ? cases : []), button(say("answer_ill", { name: ill }), () => assign(data, name, ill))];
  return element("p", { class: "question", role: "alert" }, say("ask_cases", { name }), ...answers);
}

/**
 * A box for one of the data's times, which is a date where they have them.
 * @param {Held} data
 * @param {string} field
 * @param {number} value
 * @param {(value: number | null) => void} onChange
 */
function timeField(data, field, value, onChange) {
  const label = say(field === "t0" && isDated(data) ? "t0_date" : field);
  if (!isDated(data)) return numberField({ field, label, value, onChange }).row;
  if (!data.dates?.has_year) return numberField({ field, label: `${label} (${dateText(data, value)})`, value, onChange }).row;
  const input = element("input", { id: freshId(), type: "date", class: "form-control form-control-sm", value: dateAt(data, value).toJSON()?.slice(0, 10) });
  const commit = () => input.value !== input.defaultValue && onChange(input.value ? timeAt(data, input.value) : null);
  let typing = false; // a date is whole after each key, and would be taken half typed
  input.addEventListener("keydown", ({ key }) => (key === "Enter" ? commit() : (typing = true)));
  input.addEventListener("change", () => typing || commit());
  input.addEventListener("blur", () => typing && setTimeout(commit));
  return element("div", { class: "chooser", "data-field": field }, element("label", { for: input.id }, label), input);
}

/** @param {Held} data */
function timeControls(data) {
  const { rows } = prepared(data);
  const ends = [rows[0], rows.at(-1)].map((row, side) =>
    timeField(data, side ? "range_to" : "range_from", data.range?.[side] ?? row?.[0] ?? 0, (value) => {
      data.range = Object.assign([...(data.range ?? [null, null])], { [side]: value });
      if (side === 0) data.t0 = startOf(data);
      frame(data);
    }),
  );
  const t0 = timeField(data, "t0", data.t0, (value) => frame(Object.assign(data, { t0: value ?? startOf(data) })));
  const units = Object.entries(DAYS).map(([name, days]) => ({ id: String(days), title: say(`unit_${name}`) }));
  const own = modelDays();
  if (own && !isDated(data)) return [...ends, t0, chooser(say("times_are_in"), units, String(data.days ?? own), (id) => frame(Object.assign(data, { days: Number(id) })))];
  const unit = data.days && !own && chooser(say("t_counts"), units, String(data.model_days ?? data.days), (id) => frame(Object.assign(data, { model_days: Number(id) })));
  return [...ends, t0, unit || null];
}

/**
 * @param {Held} data
 * @param {(HTMLElement | false)[]} actions
 */
export function matching(data, actions) {
  const names = data.columns.filter((name, at) => at < PREVIEW_COLUMNS || roleOf(data, name));
  /** @type {(name: string, value: number | null) => string} */
  const cell = (name, value) => (value !== null && name === data.dates?.column ? dateText(data, value) : shown(value, 10));
  const first = data.rows.slice(0, PREVIEW_ROWS).map((row) => names.map((name) => cell(name, row[data.columns.indexOf(name)])));
  const { rows, remarks } = prepared(data);
  const words = [...remarks, ...(rows.length > 0 ? [] : [say("empty_range")])];
  const guessesUnit = modelDays() && !data.days && Object.keys(matched()).length > 0 && data.time !== TIME;
  if (guessesUnit) words.push(say("unit_assumed", { name: data.time, unit: state.model.time.unit ?? "" }));
  const isSeries = data.life_table === undefined;
  return [
    question(data),
    smallTable(names, isSeries ? [names.map((name) => role(data, name)), ...first] : first),
    element("div", { class: "warnings" }, ...words.map((text) => element("p", {}, text))),
    element("div", { class: "toolbar compact mt-2" }, ...(isSeries ? timeControls(data) : []), ...actions),
  ];
}
