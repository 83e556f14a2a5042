// The fields for one step of a teacher's lesson.

import { numberField } from "../controls/number-field.js";
import { asRefusal } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, chooser, element, freshId, hint } from "../core/dom.js";
import { choicesOf } from "../core/names.js";
import { stateOf } from "../core/scenario.js";
import { runRequest, show, state } from "../core/store.js";
import { OF_A_COLUMN, columns, knobs, measures } from "../explore/knobs.js";
import { tell } from "../views/messages.js";

const KINDS = ["choice", "number", "sketch", "task", "none"];

export const captureView = () => ({ plot: state.view.plot, coordinates: state.view.coordinates, log: state.view.log });

/**
 * @param {string} label
 * @param {Record<string, string>} holder
 * @param {string} key
 * @param {number} rows
 */
export function textField(label, holder, key, rows) {
  const box = element("textarea", { id: freshId(), class: "form-control form-control-sm", rows, maxlength: rows > 1 ? 2000 : 200 });
  box.value = holder[key] ?? "";
  box.addEventListener("input", () => (holder[key] = box.value));
  return element("div", {}, element("label", { for: box.id, class: "hint" }, label), box);
}

/**
 * @param {any} step
 * @param {"before" | "after"} key
 * @param {() => void} redraw
 */
function scene(step, key, redraw) {
  function capture() {
    Object.assign(step, { [key]: runRequest(), view: key === "before" ? captureView() : step.view });
    if (step.predict) delete step.predict.top;
    redraw();
  }
  const see = () => stateOf({ version: 2, run: step[key], view: step.view }).then((next) => show({ ...next, pins: state.pins }), (error) => tell(asRefusal(error).message));
  const same = key === "after" && JSON.stringify(step.before) === JSON.stringify(step.after);
  return element("div", { class: "toolbar" }, button(say(`capture_${key}`), capture), button(say("see_scene"), see, { class: "btn btn-sm btn-link" }), same && hint(say("same_scene")));
}

/**
 * It is empty until it is given, so that no default can pass for an answer.
 * @param {string} label
 * @param {Record<string, number | null>} holder
 * @param {string} key
 */
function neededNumber(label, holder, key) {
  const { row, box } = numberField({ field: key, label, value: holder[key] ?? 0, onChange: (value) => (holder[key] = value) });
  if (typeof holder[key] !== "number") box.value = "";
  return row;
}

/** @param {any} predict */
function optionsField(predict) {
  const typed = { text: /** @type {string[]} */ (predict.options).map((text, at) => (at === (predict.right ?? 0) ? `* ${text}` : text)).join("\n") };
  const field = textField(say("options_hint"), typed, "text", 3);
  field.addEventListener("input", () => {
    const lines = typed.text.split("\n").map((line) => line.trim()).filter(Boolean);
    Object.assign(predict, { options: lines.map((line) => line.replace(/^\*\s*/, "")), right: lines.findIndex((line) => line.startsWith("*")) });
  });
  return field;
}

/**
 * @param {any} task
 * @param {() => void} redraw
 */
function taskFields(task, redraw) {
  const side = task.above === undefined ? "below" : "above";
  /** @param {object} changes */
  const change = (changes) => Object.assign(task, changes) && redraw();
  const kinds = measures(false).map((id) => ({ id, title: say(`measure_${id}`) }));
  return element(
    "div",
    { class: "toolbar compact" },
    chooser(say("task_slider"), choicesOf(knobs()), task.free[0], (name) => change({ free: [name] })),
    chooser(say("outcome"), kinds, task.measure, (measure) => change({ measure, output: OF_A_COLUMN.includes(measure) ? (task.output ?? usualColumn()) : undefined })),
    task.output && chooser(say("of_column"), choicesOf(columns()), task.output, (output) => change({ output })),
    chooser(say("task_goal"), ["below", "above"].map((id) => ({ id, title: say(`side_${id}`) })), side, (id) => change({ [side]: undefined, [id]: task[side] })),
    neededNumber(say("task_limit"), task, side),
  );
}

const usualColumn = () => state.model.infected.at(-1) ?? columns()[0].name;

/**
 * @param {any} step
 * @param {() => void} redraw
 */
export function stepForm(step, redraw) {
  const { predict, task } = step;
  /** @param {string} kind */
  function setKind(kind) {
    const parts = { choice: { options: [], right: 0 }, number: { truth: null }, sketch: { column: usualColumn() } }[kind];
    step.predict = parts && { kind, ...parts };
    step.task = kind === "task" ? { measure: "max", output: usualColumn(), below: null, free: [knobs()[0].name] } : undefined;
    redraw();
  }
  return [
    scene(step, "before", redraw),
    textField(say("lesson_question"), step, "question", 2),
    chooser(say("student_gives"), KINDS.map((id) => ({ id, title: say(`gives_${id}`) })), task ? "task" : (predict?.kind ?? "none"), setKind),
    predict?.kind === "choice" && optionsField(predict),
    predict?.kind === "number" && neededNumber(say("right_number"), predict, "truth"),
    predict?.kind === "sketch" && chooser(say("of_column"), choicesOf(columns()), predict.column, (column) => Object.assign(predict, { column, top: undefined })),
    task && taskFields(task, redraw),
    scene(step, "after", redraw),
    textField(say("lesson_answer"), step, "answer", 2),
  ];
}
