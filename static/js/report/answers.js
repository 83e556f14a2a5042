// A student's answers to the lesson in hand, or to the last one, for a report.

import { say } from "../core/boot.js";
import { element, section } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { listed } from "../core/names.js";
import { answerTo } from "../lessons/answers.js";
import { lastLesson } from "../lessons/lessons.js";
import { compared } from "../lessons/predictions.js";

/** Its heights are shares of the plot's. @param {(number | null)[]} heights */
function sketch(heights) {
  const points = heights.flatMap((height, at) => (height === null ? [] : `${(240 * at) / (heights.length - 1)},${80 - 78 * height}`));
  const drawing = `<svg xmlns="http://www.w3.org/2000/svg" width="240" height="82"><path d="M1 0V81H240" fill="none" stroke="gray"/><polyline points="${points.join(" ")}" fill="none" stroke="navy" stroke-width="2"/></svg>`;
  return element("img", { class: "report-sketch", src: `data:image/svg+xml,${encodeURIComponent(drawing)}`, alt: say("your_sketch") });
}

/**
 * @param {any} step
 * @param {any} given
 * @param {boolean} revealed whether the student has seen the truth
 */
function answer(step, given, revealed) {
  if (!given) return say("no_answer");
  if (given.heights) return sketch(given.heights);
  if (step.task) {
    const set = Object.entries({ ...given.run.params, ...Object.fromEntries(Object.entries(given.run.initial).map(([name, value]) => [`${name}(0)`, value])) });
    return `${say(given.met ? "task_done" : "task_given_up")} ${listed(Object.fromEntries(set.filter(([name]) => step.task.free.includes(name))))}`;
  }
  return (revealed && compared(step, given)) || `${say("your_prediction")}: ${step.predict.options?.[given.choice] ?? shown(given.number)}`;
}

export async function answersPart() {
  const last = await lastLesson();
  if (!last) return null;
  const { lesson, place } = last;
  const items = /** @type {any[]} */ (lesson.steps).map((step, index) => {
    const revealed = index < place.step + Number(place.answered);
    return element("li", {}, element("p", {}, step.question), (step.predict || step.task) && element("p", { class: "report-answer" }, answer(step, answerTo({ ...place, step: index }), revealed)));
  });
  return section(say("report_answers", { title: lesson.title }), element("ol", {}, ...items));
}
