// What is fitted, and how.

import { numberField } from "../controls/number-field.js";
import { boot, say } from "../core/boot.js";
import { chooser, element, fill, freshId, smallTable } from "../core/dom.js";
import { shortName } from "../core/names.js";
import { readings, written } from "../core/numbers.js";
import { state } from "../core/store.js";
import { knobs } from "../explore/knobs.js";
import { unitOf } from "./clock.js";
import { CUMULATIVE, matched, NEW, REPORTED } from "./held.js";
import { lastT, prepared } from "./prepared.js";

/** @import { Held } from "./held.js" */

const LOSSES = ["squares", "log", "poisson", "negative_binomial"];
const INTERVALS = ["profile", "wald"];
const FORECAST = 1.25; // times the data's span

const isReported = () => NEW in matched() || CUMULATIVE in matched();

const freeable = () => [...knobs(), ...(isReported() && !(REPORTED in state.values.params) ? [{ name: REPORTED, label: "" }] : [])];

/** @param {string} name */
export const freeTitle = (name) => (name === REPORTED ? say(REPORTED) : shortName(name));

/** @param {Held} data */
const untilOf = (data) => data.until ?? Math.max(0, state.model.discrete || lastT(data) > 10 ? Math.ceil(FORECAST * lastT(data)) : FORECAST * lastT(data));

/** The keys of /ajuste that are not the run's. @param {Held} data */
export function fitRequest(data) {
  const { columns, rows } = prepared(data);
  const free = data.free.filter((name) => freeable().some((one) => one.name === name));
  const bounds = Object.fromEntries(Object.entries(data.bounds ?? {}).filter(([name]) => free.includes(name)));
  const { time, t0, loss, reported = 1, interval = INTERVALS[0] } = data;
  return { data: { columns, rows }, time, t0, time_unit: unitOf(data), loss, match: matched(), free, bounds, reported_fraction: reported, interval, until: untilOf(data) };
}

/**
 * @param {Held} data
 * @param {string} name
 * @param {number} side
 */
function boundBox(data, name, side) {
  const now = data.bounds?.[name]?.[side] ?? null;
  const label = `${freeTitle(name)}: ${say(side ? "bound_high" : "bound_low")}`;
  const box = element("input", { class: "form-control form-control-sm number-box", "aria-label": label, placeholder: "—", value: now === null ? "" : written(now, boot.lang, 12) });
  box.addEventListener("change", () => {
    const [value = null] = readings(box.value.trim(), boot.lang);
    box.value = value === null ? "" : written(value, boot.lang, 12); // so that it shows how it was read
    data.bounds = { ...data.bounds, [name]: Object.assign([...(data.bounds?.[name] ?? [null, null])], { [side]: value }) };
  });
  return box;
}

export function makeFitOptions() {
  const [limits, further] = [element("div"), element("div", { class: "toolbar compact" })];
  const more = element("details", { id: "fit-options" }, element("summary", {}, say("fit_options")), further, limits);

  /** @param {Held} data */
  function drawBounds(data) {
    const rows = fitRequest(data).free.map((name) => [freeTitle(name), boundBox(data, name, 0), boundBox(data, name, 1)]);
    fill(limits, rows.length > 0 && smallTable([say("parameter"), say("bound_low"), say("bound_high")], rows));
  }

  /**
   * @param {Held} data
   * @param {HTMLElement[]} actions
   */
  return (data, ...actions) => {
    const boxes = freeable().map(({ name, label }) => {
      const input = element("input", { id: freshId(), type: "checkbox", class: "form-check-input", checked: data.free.includes(name) });
      input.addEventListener("change", () => {
        data.free = [...data.free.filter((other) => other !== name), ...(input.checked ? [name] : [])];
        drawBounds(data);
      });
      return element("div", { class: "form-check" }, input, element("label", { for: input.id, class: "form-check-label", title: label }, freeTitle(name)));
    });
    /** @type {(key: "loss" | "interval", ids: string[]) => HTMLElement} */
    const choice = (key, ids) => chooser(say(key), ids.map((id) => ({ id, title: say(`${key}_${id}`) })), data[key] ?? ids[0], (id) => (data[key] = id));
    const reported = numberField({ field: REPORTED, label: say(REPORTED), value: data.reported ?? 1, onChange: (value) => (data.reported = value) });
    const until = numberField({ field: "until", label: say("forecast_until"), value: untilOf(data), onChange: (value) => (data.until = value > 0 ? value : undefined) });
    fill(further, choice("interval", INTERVALS), isReported() && reported.row, until.row);
    drawBounds(data);
    const free = element("fieldset", { class: "free" }, element("legend", {}, say("free_values")), ...boxes);
    return [free, more, element("div", { class: "toolbar" }, choice("loss", LOSSES), ...actions)];
  };
}
