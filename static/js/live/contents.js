// What the file holds, and the server's own words for what the engine has to say.

import { Refusal } from "../core/api.js";
import { boot, say } from "../core/boot.js";
import { written } from "../core/numbers.js";
import { FUNCTIONS } from "./maths.js";

export const { live } = /** @type {any} */ (boot);

/** Each model's description, facts and functions. @type {any[]} */
const held = KERNELS(FUNCTIONS).map((code, index) => ({ ...live.models[index], ...code, order: live.models[index].starts }));

/** @param {Record<string, any>} values */
const worded = (values) => Object.fromEntries(Object.entries(values).map(([key, value]) => [key, typeof value === "number" ? written(value, boot.lang, key === "error" ? 2 : 6) : value]));

/**
 * @param {string} code
 * @param {Record<string, any>} [values]
 * @param {string} [field]
 */
export function refusal(code, values = {}, field) {
  const key = [`errors.${code}`, `model_text.${code}`].find((one) => one in boot.words) ?? code;
  return new Refusal({ code, field, message: say(key, worded(values)) });
}

/**
 * @param {string} code
 * @param {Record<string, any>} [values]
 * @param {boolean} [mild]
 * @returns {import("../core/types.js").Warning}
 */
export const notice = (code, values = {}, mild = false) => ({ code, mild, message: say(`warnings.${code}`, worded(values)) });

/** @param {{model?: string, source?: string | null}} asked */
export function heldFor({ model, source }) {
  const found = held.find((one) => one.key === (model ?? source) || (!model && one.model.id === null && one.model.source === source));
  if (!found) throw refusal("live_other_model");
  return found;
}
