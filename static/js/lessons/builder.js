// A teacher makes a lesson by capturing scenes and typing questions. The draft outlives a reload.

import { showLink } from "../classroom/share.js";
import { Refusal, asRefusal, download, post, saveFile } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, byId, element, fill } from "../core/dom.js";
import { chooseFile, readText, recall, remember } from "../core/files.js";
import { encoded, parsed } from "../core/scenario.js";
import { runRequest } from "../core/store.js";
import { tell } from "../views/messages.js";
import { begin, sceneAt } from "./lessons.js";
import { captureView, stepForm, textField } from "./step-form.js";
import { shortfall } from "./tasks.js";

const HEADROOM = 1.5; // of a sketch's axis over the truth, so that the axis does not give it away

const blank = () => ({ format: "dinapob-lesson", version: 1, title: "", steps: /** @type {any[]} */ ([]) });

/** @param {string} key */
function stored(key) {
  const found = parsed(recall(key) ?? "");
  return Array.isArray(found?.steps) ? found : null;
}

let lesson = stored("lesson") ?? blank();
let opened = 0;
const fault = element("p", { class: "fault", role: "alert", hidden: true });

const keep = () => remember("lesson", JSON.stringify(lesson));

/** @param {any} step */
async function topOf({ before, after, predict }) {
  const peaks = await Promise.all([before, after].map((run) => post("medida", { ...run, measure: "max", output: predict.column }).then(({ value }) => value ?? 0, () => 0)));
  return Number((HEADROOM * Math.max(...peaks) || 1).toPrecision(2));
}

/** @param {(checked: any) => unknown} use is given the lesson, if the server finds it sound */
async function withLesson(use) {
  try {
    const unasked = lesson.steps.findIndex((/** @type {any} */ { question }) => question.trim() === "");
    const lack = lesson.title.trim() === "" ? say("needs_title") : lesson.steps.length === 0 ? say("needs_steps") : unasked >= 0 ? say("needs_question", { n: unasked + 1 }) : "";
    [fault.textContent, fault.hidden] = [lack, lack === ""];
    if (lack) return;
    for (const step of lesson.steps.filter((/** @type {any} */ { predict }) => predict?.kind === "sketch")) step.predict.top ??= await topOf(step);
    const checked = await post("lecciones", lesson);
    for (const [index, step] of checked.steps.entries()) {
      const why = step.task && (await shortfall(step));
      if (why) throw new Refusal({ code: "unsolved", message: say("needs_solution", { n: index + 1, why }) });
    }
    await use(checked);
  } catch (error) {
    [fault.textContent, fault.hidden] = [asRefusal(error).message, false];
  }
}

/** @param {any} next takes the draft's place; the draft can be brought back */
function replace(next) {
  if (lesson.steps.length > 0) remember("earlier_lesson", JSON.stringify(lesson));
  [lesson, opened] = [next, 0];
  draw();
}

/** @param {(checked: any) => unknown} use */
function chooseLesson(use) {
  chooseFile(".json,application/json", async (file) => {
    try {
      await use(await post("lecciones", { ...parsed(await readText(file)) }));
    } catch (error) {
      tell(`${file.name}: ${asRefusal(error).message}`);
    }
  });
}

function addStep() {
  opened = lesson.steps.push({ question: "", answer: "", before: runRequest(), after: runRequest(), view: captureView(), predict: { kind: "choice", options: [], right: 0 } }) - 1;
  draw();
  byId("builder").querySelector("details[open] textarea")?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {any} step
 * @param {number} index
 */
function stepBox(step, index) {
  function moveUp() {
    lesson.steps.splice((opened = index - 1), 0, ...lesson.steps.splice(index, 1));
    draw();
  }
  const remove = () => replace({ ...lesson, steps: lesson.steps.filter((/** @type {any} */ one) => one !== step) });
  const summary = element("summary", {}, `${index + 1}. ${step.question.slice(0, 40)}`);
  summary.addEventListener("click", () => (opened = index));
  const actions = element("div", { class: "toolbar" }, index > 0 && button(say("move_up"), moveUp), button(say("remove"), remove));
  return element("details", { open: index === opened, name: "step" }, summary, element("div", { class: "stack tight" }, ...stepForm(step, draw), actions));
}

function draw() {
  keep();
  const [panel, earlier] = [byId("builder"), stored("earlier_lesson")];
  const scrolled = panel.querySelector(".steps")?.scrollTop ?? 0;
  const save = (/** @type {any} */ own) => saveFile(new Blob([JSON.stringify(own, null, 1)], { type: "application/json" }), "dinapob-lesson.json");
  const link = async (/** @type {any} */ own) => showLink(`#s=${encoded(await sceneAt({ own, step: 0, answered: false }))}`);
  const undo = earlier && button(say("undo_lesson"), () => replace(earlier), { class: "btn btn-sm btn-link" });
  const steps = element("div", { class: "steps stack tight" }, textField(say("lesson_title"), lesson, "title", 1), ...lesson.steps.map(stepBox), element("div", { class: "toolbar" }, button(say("add_step"), addStep), undo));
  fill(
    panel,
    element("div", { class: "toolbar" }, button(say("new"), () => replace(blank())), button(say("open"), () => chooseLesson(replace)), button("", () => (panel.hidden = true), { class: "btn-close ms-auto", "aria-label": say("close") })),
    steps,
    fault,
    element("div", { class: "toolbar" }, button(say("try_lesson"), () => withLesson((own) => begin({ own }))), button(say("save"), () => withLesson(save), { id: "save-lesson" }), button(say("lesson_link"), () => withLesson(link)), button(say("live_short"), () => withLesson((own) => download("exportar", { lesson: own, format: "live" })), { id: "live-lesson", title: say("save_live") })),
  );
  steps.scrollTop = scrolled;
}

export function setUpBuilder() {
  for (const event of ["input", "change"]) byId("builder").addEventListener(event, keep);
  byId("make-lesson").addEventListener("click", () => {
    /** @type {HTMLElement | null} */ (document.querySelector(".in-lesson #lesson .btn-close"))?.click();
    byId("builder").hidden = false;
    draw();
  });
  byId("open-lesson").addEventListener("click", () => chooseLesson((own) => begin({ own })));
}
