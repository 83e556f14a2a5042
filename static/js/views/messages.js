// Where the page says that something went wrong.

import { say } from "../core/boot.js";
import { button, byId, element, fill } from "../core/dom.js";

/** @import { Refusal } from "../core/api.js" */

/**
 * A message at the top that stays until it is closed or replaced.
 * @param {string} message
 */
export function tell(message) {
  const close = button("", () => fill(byId("messages")), { class: "btn-close", "aria-label": say("close") });
  fill(byId("messages"), element("div", { class: "alert alert-warning alert-dismissible", role: "alert" }, message, close));
  byId("messages").scrollIntoView({ block: "nearest" });
}

/**
 * Says that a tab is waiting for its answer.
 * @param {HTMLElement} pane
 * @param {boolean} busy
 */
export function markBusy(pane, busy) {
  pane.dataset.working ??= `${say("working")}…`;
  pane.ariaBusy = busy ? "true" : null;
}

/**
 * Greys out what `frame` shows and says why, or with null restores it.
 * @param {HTMLElement} frame
 * @param {Refusal | null} refusal
 * @param {boolean} [blank] nothing in `frame` is worth keeping, so the reason takes its place
 */
export function markStale(frame, refusal, blank = false) {
  if (!refusal && !frame.classList.contains("stale")) return;
  frame.querySelector(":scope > .stale-mark")?.remove();
  frame.classList.toggle("stale", refusal !== null);
  frame.classList.toggle("blank", refusal !== null && blank);
  if (!refusal) return;
  const heading = !blank && element("strong", {}, `${say("out_of_date")}. `);
  frame.append(element("div", { class: "stale-mark", role: "alert" }, heading, refusal.message));
}

/**
 * Puts a refusal beside the field at fault within `area`, or with null takes it away.
 * @param {ParentNode} area
 * @param {Refusal | null} refusal
 */
export function markField(area, refusal) {
  for (const old of area.querySelectorAll(".fault.refused")) {
    old.parentElement?.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    old.remove();
  }
  const rows = refusal?.field ? area.querySelectorAll(`[data-field="${CSS.escape(refusal.field)}"]`) : [];
  const row = [...rows].find((candidate) => !candidate.closest("[hidden]"));
  if (!refusal || !row) return;
  const fault = element("div", { class: "fault refused" }, refusal.message);
  row.append(fault);
  row.querySelector(":scope > input")?.setAttribute("aria-invalid", "true");
  row.closest("details")?.setAttribute("open", "");
}
