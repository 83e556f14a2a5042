// The scenario as plain data, for links and files. docs/scenarios.md describes the format.

import { Refusal, get, post } from "./api.js";
import { boot, say } from "./boot.js";
import { areOneModel, runRequest, startingState, state } from "./store.js";

/** @import { Snapshot, State } from "./store.js" */
/** @import { Model } from "./types.js" */

const [VERSION, EXTENDED] = [1, 2]; // so that an older page refuses what it would drop
const METHODS = ["rk4", "heun", "euler", "lsoda"];

export function scenarioOf() {
  const { view, tabs, pins } = state;
  const version = tabs.lesson?.own || [state, ...pins].some(({ model, values }) => values.interventions.length > 0 || !areOneModel(model, state.model)) ? EXTENDED : VERSION;
  return { version, run: runRequest(), view, tabs, pins: pins.map((pin) => runRequest(pin)) };
}

/** @param {unknown} condition */
export function demand(condition) {
  if (!condition) throw new Refusal({ code: "damaged", message: say("damaged") });
}

/** @type {(list: any, length?: number) => boolean} */
const areNumbers = (list, length = list?.length) => Array.isArray(list) && list.length === length && list.every(Number.isFinite);

/**
 * @param {Model} model
 * @param {import("./types.js").Values} values
 * @param {import("./types.js").Values} preset
 */
function wellFormed(model, { params, initial, t_end }, preset) {
  if (!Number.isFinite(t_end)) return false;
  if (model.kind === "equations") {
    const sameNames = [params, initial].every((own, at) => Object.keys(own).length === Object.keys([preset.params, preset.initial][at]).length);
    return sameNames && areNumbers([...Object.values(params), ...Object.values(initial)]);
  }
  const size = initial.length;
  if (!areNumbers(initial) || size === 0 || (model.chain && !(params.matrix && Number.isFinite(params.N)))) return false;
  /** @param {any[]} rows */
  const isSquare = (rows) => rows.length === size && rows.every((row) => areNumbers(row, size));
  if (params.matrix) return isSquare(params.matrix) && isSquare(params.fertility ?? params.matrix);
  return areNumbers(params.fecundity, size) && areNumbers(params.survival, size - 1) && Number.isFinite(params.stay);
}

/**
 * Whether an intervention is whole, and speaks of names that the model has.
 * @param {Model} model
 * @param {import("./types.js").Intervention} one
 */
export function fits({ kind, params, states }, one) {
  /** @type {(list: {name: string}[], wanted: string) => boolean} */
  const has = (list, wanted) => kind === "equations" && list.some(({ name }) => name === wanted);
  if (one.move) return has(states, one.move) && has(states, one.into ?? one.move) && areNumbers([one.at, one.share]);
  return has(params, one.name) && areNumbers([one.from, one.to ?? 0, one.factor]);
}

/**
 * What a run's request stands for. Whether its values are in range is for the server to say.
 * @param {Model} model
 * @param {any} run
 * @returns {Snapshot}
 */
function snapshotOf(model, run) {
  const { preset, values: base, solver } = startingState(model, run.preset);
  const params = { ...(run.params?.matrix && !model.chain ? {} : base.params), ...run.params };
  const initial = model.kind === "matrix" ? (run.initial ?? base.initial) : { ...base.initial, ...run.initial };
  const [tied, interventions] = [base.tied.filter((name) => run.initial?.[name] === undefined), run.interventions ?? []];
  const values = { params, initial, t_end: (model.discrete ? run.steps : undefined) ?? run.t_end ?? base.t_end, tied, interventions };
  demand(interventions.every((/** @type {any} */ one) => fits(model, one)));
  const { method = solver.method, substeps = solver.substeps } = run;
  const steps = (model.discrete ? undefined : run.steps) ?? solver.steps;
  demand((run.preset ?? preset) === preset && wellFormed(model, values, base) && METHODS.includes(method));
  demand(areNumbers([steps, substeps === "auto" ? 1 : substeps]));
  return { model, preset, values: structuredClone(values), solver: { method, steps, substeps } };
}

/** @param {any} run */
async function modelOf({ model, source }) {
  const known = [state.model, boot.model, ...state.pins.map((pin) => pin.model)].find((one) => (model ? one.id === model : one.id === null && one.source === source));
  if (known) return known;
  demand(/^\w+$/.test(model ?? "") || typeof source === "string");
  return model ? get(`modelos/${model}`) : post("modelos", { source });
}

/** @param {any} tabs */
function tabsAreSound({ explore = {}, chance = {}, lesson = {} }) {
  const ranges = /** @type {any[]} */ (explore.vary ?? []).flatMap(({ from, to }) => [from, to]);
  const counts = [explore.resolution, explore.order, explore.scale === "auto" ? 1 : explore.scale, chance.runs, chance.seed, lesson.step];
  return areNumbers([...ranges, ...counts.filter((count) => count !== undefined)]);
}

/**
 * @param {any} scenario
 * @returns {Promise<State>} rejects with a `Refusal`
 */
export async function stateOf(scenario) {
  demand(scenario?.run && Number.isInteger(scenario.version));
  if (![VERSION, EXTENDED].includes(scenario.version)) throw new Refusal({ code: "version", message: say("newer_scenario", { version: scenario.version }) });
  const model = /** @type {Model} */ (await modelOf(scenario.run));
  const pinned = scenario.pins ?? [];
  demand(Array.isArray(pinned) && pinned.every(Boolean));
  const isOfAnother = (/** @type {any} */ run) => (run.model ?? run.source) !== undefined && (run.model !== scenario.run.model || run.source !== scenario.run.source);
  const models = await Promise.all(pinned.map((/** @type {any} */ run) => (isOfAnother(run) ? modelOf(run) : model)));
  try {
    const plot = model.plots.find(({ id }) => id === (scenario.view?.plot ?? model.plots[0].id));
    const view = { ...startingState(model).view, coordinates: plot?.coordinates, ...scenario.view };
    demand(plot && ["counts", "shares"].includes(view.coordinates) && typeof view.log === "boolean" && /^[a-z]+$/.test(view.tab));
    demand((view.lock === null || areNumbers([...view.lock.x, ...view.lock.y], 4)) && tabsAreSound(scenario.tabs ?? {}));
    const pins = /** @type {any[]} */ (pinned).map((run, at) => snapshotOf(models[at], run));
    return { ...snapshotOf(model, scenario.run), view, tabs: scenario.tabs ?? {}, pins };
  } catch {
    throw new Refusal({ code: "damaged", message: say("damaged") }); // some part has another shape
  }
}

/** @param {string} text */
export function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** UTF-8 JSON in base64url. @param {object} scenario */
export function encoded(scenario) {
  const bytes = new TextEncoder().encode(JSON.stringify(scenario));
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")).replaceAll("+", "-").replaceAll("/", "_").replace(/=+$/, "");
}

/** @param {string} code */
export function decoded(code) {
  try {
    const bytes = Uint8Array.from(atob(code.replaceAll("-", "+").replaceAll("_", "/")), (mark) => mark.charCodeAt(0));
    return parsed(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
  } catch {
    return null;
  }
}
