// Guided lessons: each step sets the scene, takes a prediction or sets a task, and then answers.

import { asRefusal, get, post } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, element, fill } from "../core/dom.js";
import { recall, remember } from "../core/files.js";
import { parsed, scenarioOf, stateOf } from "../core/scenario.js";
import { announce, on, runRequest, show, state } from "../core/store.js";
import { drawChart } from "../views/chart.js";
import { tell } from "../views/messages.js";
import { overlays } from "../views/plot.js";
import { answerTo, forgetAnswers, keepAnswer } from "./answers.js";
import { compared, predictionControls } from "./predictions.js";
import { lessonOverlay, sketchPad } from "./sketch.js";
import { taskControls } from "./tasks.js";

/**
 * Where the student is: in a listed lesson, by its `id`, or in a teacher's `own`.
 * @typedef {{id?: string, own?: any, step: number, answered: boolean, pins?: string[]}} Place
 */

/** @type {Map<string, any>} */
const known = new Map();
/** The step on show, for the plot. @type {{step: any, place: Place} | null} */
let current = null;
let unfolded = false;

/** @param {Place} place */
async function lessonAt({ id, own }) {
  const key = id ?? JSON.stringify(own);
  if (!known.has(key)) known.set(key, await (id === undefined ? post("lecciones", { ...own }) : get(`lecciones/${encodeURIComponent(id)}`)));
  return known.get(key);
}

/**
 * The scenario of a place. With the answer, the run that the question was about stays as a pin; for
 * a task, the student's own.
 * @param {Place} place
 */
export async function sceneAt(place) {
  const { before, after, view: { plot, coordinates, log } = /** @type {any} */ ({}), also = [], predict, task } = (await lessonAt(place)).steps[place.step];
  const view = JSON.parse(JSON.stringify({ plot: plot ?? undefined, coordinates: coordinates ?? undefined, log }));
  if (predict?.kind === "sketch") {
    const { values } = await stateOf({ version: 1, run: after });
    Object.assign(view, { coordinates: "counts", log: false, lock: { x: [0, values.t_end], y: [0, predict.top] } });
  }
  /** A shorter run needs no pin, and nor does one without interventions, which is drawn anyway. @param {object} run */
  const essence = (run) => JSON.stringify({ params: {}, ...run, t_end: 0, ...(!("substeps" in run) && { steps: 0 }), ...(!before.interventions && { interventions: undefined }) }, (_, part) => (part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort()) : part));
  const mine = task && answerTo(place)?.run;
  const earlier = place.answered && plot !== "pyramid" && essence(before) !== essence(after) ? [[mine ? "yours" : "before", mine || before]] : [];
  const pins = [...earlier, ...also.map((/** @type {object} */ run) => ["reference", run])];
  return { version: 2, run: place.answered ? after : before, view, pins: pins.map(([, run]) => run), tabs: { lesson: { ...place, pins: pins.map(([name]) => name) } } };
}

/** @param {Place} place */
async function go(place) {
  try {
    const next = await stateOf(await sceneAt(place));
    unfolded = false;
    show(next);
    await draw();
    byId("lesson").focus({ preventScroll: true });
    scrollTo(0, 0);
  } catch (error) {
    tell(asRefusal(error).message);
  }
}

/** @param {{id?: string, own?: any}} lesson */
export function begin(lesson) {
  const place = { ...lesson, step: 0, answered: false };
  if (!state.tabs.lesson) remember("before_lesson", JSON.stringify(scenarioOf()), "sessionStorage");
  forgetAnswers(place);
  furthest = null;
  return go(place);
}

/** The furthest that the student has got, in the lesson last begun. @type {Place | null} */
let furthest = null;

/** @param {Place} place */
function reach(place) {
  /** @param {Place} one */
  const depth = (one) => one.step + Number(one.answered);
  const same = furthest && JSON.stringify([furthest.id, furthest.own]) === JSON.stringify([place.id, place.own]);
  if (!furthest || !same || depth(place) > depth(furthest)) remember("last_lesson", JSON.stringify((furthest = place)), "sessionStorage");
}

/** For a report, which may be made after the lesson is over. */
export async function lastLesson() {
  const place = /** @type {Place | null} */ (furthest ?? parsed(recall("last_lesson", "sessionStorage") ?? ""));
  const lesson = place && (await lessonAt(place).catch(() => null));
  return place && lesson && lesson.id === place.id ? { lesson, place } : null;
}

/** Goes back to the user's own scene, if the lesson began from one. */
async function leave() {
  const left = await stateOf(parsed(recall("before_lesson", "sessionStorage") ?? "")).catch(() => null);
  remember("before_lesson", "", "sessionStorage");
  delete state.tabs.lesson;
  show(left ?? { ...state, view: { ...state.view, lock: null } });
}

function arrange() {
  const { classList } = document.body;
  classList.toggle("in-lesson", current !== null);
  classList.toggle("folded", current !== null && !unfolded);
  classList.toggle("with-sentence", Boolean(current?.place.answered && current.step.view?.sentence));
  byId("lesson").hidden = !current;
  byId("lesson-figure").hidden = !(current?.place.answered && current.step.figure && !unfolded);
}

/**
 * @param {any} lesson
 * @param {Place} place
 */
function drawStep(lesson, place) {
  const [{ step, answered }, now] = [place, lesson.steps[place.step]];
  const last = step === lesson.steps.length - 1;
  const onward = () => (!answered ? go({ ...place, answered: true }) : last ? leave() : go({ ...place, step: step + 1, answered: false }));
  const next = button(say(!answered ? "show_answer" : last ? "finish" : "next_step"), onward, { id: "lesson-next", class: "btn btn-sm btn-plain active" });
  /** @param {object | null} given */
  function commit(given) {
    keepAnswer(place, given);
    next.disabled = given === null;
    next.classList.toggle("active", given !== null);
  }
  const giveUp = () => {
    keepAnswer(place, { run: runRequest(), met: false });
    void onward();
  };
  if (!answered && (now.predict || now.task)) commit(now.task ? null : answerTo(place));
  const asking = answered ? null : now.task ? taskControls(now, commit, giveUp) : now.predict && predictionControls(now.predict, answerTo(place), commit);
  sketchPad(!answered && now.predict?.kind === "sketch" ? { given: answerTo(place), commit } : null);
  const tools = button(say("lesson_tools"), () => {
    tools.ariaPressed = String((unfolded = !unfolded));
    arrange();
  }, { "aria-pressed": String(unfolded), hidden: !answered && !unfolded });
  const back = button(say("back"), () => go({ ...place, step: answered ? step : step - 1, answered: false }), { disabled: step === 0 && !answered });
  const heading = element("h2", {}, lesson.title, element("span", { class: "hint", title: say("step_of", { n: step + 1, count: lesson.steps.length }) }, ` ${step + 1}/${lesson.steps.length}`));
  fill(
    byId("lesson"),
    element("div", { class: "lesson-bar" }, heading, element("div", { class: "toolbar" }, tools, back, next), button("", leave, { class: "btn-close", "aria-label": say("close") })),
    element("p", { class: answered ? "asked" : "asking" }, now.question),
    asking,
    answered && element("p", { class: "answer", role: "status" }, compared(now, answerTo(place)), now.answer),
  );
}

async function draw() {
  const place = state.tabs.lesson;
  const lesson = place && (await lessonAt(place).catch((error) => tell(asRefusal(error).message)));
  if (place !== state.tabs.lesson || (place && place === current?.place)) return;
  const [step, wasShown] = [lesson?.steps[place.step], current !== null];
  current = step ? { step, place } : null;
  if (step) reach(place);
  // A link from before lessons folded the tools may have been about any of them, and locked no axes.
  if (step && !place.pins) unfolded = true;
  if (step?.predict?.kind === "sketch" && !place.answered && !state.view.lock) Object.assign(state.view, (await sceneAt(place)).view);
  $("#lesson").empty(); // through jQuery, which holds its sliders' listeners
  arrange();
  if (step) drawStep(lesson, place);
  else sketchPad(null);
  if (step || wasShown) announce("view");
  if (step?.figure && place.answered) await drawChart(byId("lesson-figure"), step.figure, "lesson");
}

export function setUpLessons() {
  for (const choice of document.querySelectorAll("[data-lesson]")) {
    choice.addEventListener("click", () => begin({ id: choice.getAttribute("data-lesson") ?? "" }));
  }
  overlays.push(lessonOverlay(() => current && { step: current.step, given: answerTo(current.place) }));
  on("model", () => {
    // At once, or the page would show for a moment what the step is about to ask.
    if (state.tabs.lesson && !unfolded) document.body.classList.add("in-lesson", "folded");
    void draw();
  });
}
