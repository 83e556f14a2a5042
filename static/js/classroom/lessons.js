// Guided lessons: each step sets the scene, asks for a prediction, and then shows the answer.

import { asRefusal, get } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, element, fill, hint } from "../core/dom.js";
import { stateOf } from "../core/scenario.js";
import { announce, on, show, state } from "../core/store.js";
import { chartPlace, drawChart } from "../views/chart.js";
import { tell } from "../views/messages.js";

/** @type {Map<string, any>} */
const known = new Map();
const chart = chartPlace("lesson-figure");

/** @param {string} id */
async function lessonNamed(id) {
  if (!known.has(id)) known.set(id, await get(`lecciones/${encodeURIComponent(id)}`));
  return known.get(id);
}

/**
 * With the answer, the run that the question was about stays as a pin.
 * @param {string} id
 * @param {number} step
 * @param {boolean} answered
 */
async function go(id, step, answered) {
  try {
    const { before, after, view } = (await lessonNamed(id)).steps[step];
    const pins = answered && before.model === after.model && view.plot !== "pyramid" ? [before] : [];
    show(await stateOf({ version: 1, run: answered ? after : before, view, pins, tabs: { lesson: { id, step, answered } } }));
    await draw();
    byId("lesson-next").focus({ preventScroll: true });
    scrollTo(0, 0);
  } catch (error) {
    tell(asRefusal(error).message);
  }
}

function leave() {
  delete state.tabs.lesson;
  byId("lesson").hidden = true;
  announce("kept");
}

async function draw() {
  const place = state.tabs.lesson;
  const lesson = place && (await lessonNamed(place.id).catch(() => null));
  if (place !== state.tabs.lesson) return;
  const now = lesson?.steps[place.step];
  byId("lesson").hidden = !now;
  if (!now) return;
  const { id, step, answered } = place;
  const last = step === lesson.steps.length - 1;
  const onward = () => (!answered ? go(id, step, true) : last ? leave() : go(id, step + 1, false));
  fill(
    byId("lesson"),
    element("div", { class: "toolbar flex-nowrap" }, element("h2", {}, lesson.title), button("", leave, { class: "btn-close ms-auto", "aria-label": say("close") })),
    element(
      "div",
      { class: "lesson-text", tabindex: 0, role: "status" },
      hint(say("step_of", { n: step + 1, count: lesson.steps.length })),
      !(answered && now.figure) && element("p", {}, now.question),
      answered ? element("p", { class: "answer" }, now.answer) : hint(say("predict")),
      answered && now.figure && chart,
    ),
    element(
      "div",
      { class: "toolbar" },
      button(say("back"), () => go(id, answered ? step : step - 1, false), { disabled: step === 0 && !answered }),
      button(say(!answered ? "show_answer" : last ? "finish" : "next_step"), onward, { id: "lesson-next", class: "btn btn-sm btn-plain active" }),
    ),
  );
  if (answered && now.figure) await drawChart(chart, now.figure, id);
}

export function setUpLessons() {
  for (const choice of document.querySelectorAll("[data-lesson]")) {
    choice.addEventListener("click", () => go(choice.getAttribute("data-lesson") ?? "", 0, false));
  }
  on("model", () => void draw());
}
