// Long work: one job at a time, with a progress bar and a way to cancel it.

import { asRefusal } from "../core/api.js";
import { say } from "../core/boot.js";
import { button, element } from "../core/dom.js";
import { markField, markStale } from "./messages.js";

const PATIENCE = 200; // milliseconds for which a job waits, in case the slider is still moving

/**
 * @typedef {object} Work What a job is given.
 * @property {AbortSignal} signal
 * @property {(part: number) => void} progress from 0 to 1
 */

/**
 * @param {HTMLElement} results greyed out when the job fails
 * @param {ParentNode} controls where a refusal's field is sought
 */
export function makeJob(results, controls) {
  /** @type {AbortController | null} */
  let running = null;
  /** @type {(work: Work) => Promise<unknown>} */
  let task = async () => {};
  let [subject, hasResults] = ["", false];
  const meter = element("progress", { max: 1, "aria-label": say("working") });
  const cancel = button(say("cancel"), () => stop(true));
  const busy = element("span", { class: "toolbar", hidden: true }, meter, cancel);
  const again = button(say("resume"), () => start(task));
  const stopped = element("span", { class: "toolbar hint", hidden: true }, say("cancelled"), again);

  /** @param {boolean} [byUser] */
  function stop(byUser = false) {
    running?.abort();
    running = null;
    [busy.hidden, stopped.hidden] = [true, !byUser];
    results.removeAttribute("aria-busy");
    results.classList.toggle("cancelled", byUser);
  }

  /**
   * @param {typeof task} next takes the place of any job that is running
   * @param {string} [about] a refusal leaves the last results in view only if they are about the same
   */
  async function start(next, about = subject) {
    stop();
    if (about !== subject) hasResults = false;
    [task, subject] = [next, about];
    const { signal } = (running = new AbortController());
    meter.removeAttribute("value");
    results.setAttribute("aria-busy", "true");
    await new Promise((resolve) => setTimeout(resolve, PATIENCE));
    if (signal.aborted) return;
    busy.hidden = false;
    mark(null);
    try {
      await next({ signal, progress: (part) => (meter.value = part) });
      hasResults ||= !signal.aborted;
    } catch (error) {
      if (!signal.aborted) mark(asRefusal(error));
    } finally {
      if (!signal.aborted) stop();
    }
  }

  /** @param {import("../core/api.js").Refusal | null} refusal */
  function mark(refusal) {
    markStale(results, refusal, !hasResults);
    markField(controls, refusal);
  }

  return { bar: element("span", { class: "job" }, busy, stopped), start, stop };
}

/**
 * Covers `count` items in pieces that each take about a third of a second.
 * @param {number} count
 * @param {number} first the size of the first piece
 * @param {(from: number, size: number) => Promise<void>} piece
 */
export async function inPieces(count, first, piece) {
  let size = first;
  for (let from = 0; from < count; ) {
    const [taken, started] = [Math.min(size, count - from), performance.now()];
    try {
      await piece(from, taken);
    } catch (error) {
      const tooLong = ["out_of_time", "too_much_work"].includes(/** @type {any} */ (error).code);
      if (!tooLong || taken === 1) throw error;
      size = Math.ceil(taken / 8);
      continue;
    }
    from += taken;
    size = Math.max(1, Math.min(4 * taken, Math.round((taken * 350) / (performance.now() - started + 1))));
  }
}
