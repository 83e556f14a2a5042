// A student's predictions. They stay in this browser: no link, file or request carries them.

import { recall, remember } from "../core/files.js";
import { parsed } from "../core/scenario.js";

/** @import { Place } from "./lessons.js" */

/** Held here too, for a browser that forbids storage. @type {Map<string, any[]>} */
const given = new Map();

/** @param {Place} place */
const keyOf = ({ id, own }) => `answers.${id ?? JSON.stringify([own?.title, JSON.stringify(own).length])}`;

/** @param {Place} place */
function answersIn(place) {
  const key = keyOf(place);
  if (!given.has(key)) given.set(key, [parsed(recall(key) ?? "")].flat());
  return given.get(key) ?? [];
}

/** @param {Place} place */
export const answerTo = (place) => answersIn(place)[place.step] ?? null;

/**
 * @param {Place} place
 * @param {object | null} answer
 */
export function keepAnswer(place, answer) {
  answersIn(place)[place.step] = answer;
  remember(keyOf(place), JSON.stringify(answersIn(place)));
}

/** @param {Place} place */
export function forgetAnswers(place) {
  answersIn(place).length = 0;
  keepAnswer(place, null);
}
