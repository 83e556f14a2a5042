// Takes a prediction, and later sets it beside the truth.

import { boot, say } from "../core/boot.js";
import { button, element, freshId, hint } from "../core/dom.js";
import { shown } from "../core/maths.js";
import { readings, written } from "../core/numbers.js";

/** @typedef {(given: object | null) => void} Commit */

/**
 * @param {string[]} options
 * @param {any} given
 * @param {Commit} commit
 */
function choices(options, given, commit) {
  const made = options.map((text, choice) =>
    button(text, () => {
      for (const [at, one] of made.entries()) one.ariaPressed = String(at === choice);
      commit({ choice });
    }, { class: "btn btn-plain", "aria-pressed": String(given?.choice === choice) }),
  );
  return element("div", { class: "toolbar options", role: "group", "aria-label": say("your_prediction") }, ...made);
}

/**
 * @param {string} unit
 * @param {any} given
 * @param {Commit} commit
 */
function numberBox(unit, given, commit) {
  const box = element("input", { id: freshId(), class: "form-control number-box", inputmode: "decimal", autocomplete: "off", value: given ? written(given.number, boot.lang, 12) : "" });
  const echo = hint("");
  box.addEventListener("input", () => {
    const text = box.value.replace("%", "").trim();
    const numbers = readings(text, boot.lang);
    const doubt = numbers.length > 1 ? `${say("ambiguous", { text })} ${numbers.map((one) => shown(one, 12)).join(" / ")}` : say("not_a_number", { text });
    echo.textContent = text === "" || numbers.length === 1 ? "" : doubt;
    commit(numbers.length === 1 ? { number: numbers[0] } : null);
  });
  box.addEventListener("keydown", ({ key }) => key === "Enter" && document.getElementById("lesson-next")?.click());
  return element("div", { class: "toolbar" }, element("label", { for: box.id }, say("your_prediction")), box, unit, echo);
}

/**
 * @param {any} predict
 * @param {any} given
 * @param {Commit} commit
 */
export function predictionControls({ kind, options, unit = "" }, given, commit) {
  return kind === "choice" ? choices(options, given, commit) : kind === "number" ? numberBox(unit, given, commit) : hint(say("sketch_hint"));
}

/**
 * @param {any} step
 * @param {any} given
 */
export function compared({ predict, task }, given) {
  let words = "";
  if (task && given?.met) words = say("task_done");
  else if (predict?.kind === "choice" && predict.options[given?.choice] !== undefined) {
    const right = predict.right ?? 0;
    words = say(given.choice === right ? "chose_right" : "chose_other", { yours: predict.options[given.choice], truth: predict.options[right] });
  } else if (predict?.kind === "number" && typeof given?.number === "number") {
    const [yours, truth] = [given.number, predict.truth].map((value) => `${shown(value)} ${predict.unit ?? ""}`.trim());
    words = say("said_number", { yours, truth });
  }
  return words !== "" && element("strong", {}, `${words} `);
}
