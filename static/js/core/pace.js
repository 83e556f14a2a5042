// Whether a slider is on the move. Meanwhile, what is not being watched can wait.

import { announce, on } from "./store.js";

const AT_REST = 170; // milliseconds without a change; a slow drag makes one every 100

let moving = false;
let held = false;
let changed = -Infinity;
let timer = 0;

/** A change on its own, such as a typed number, is no movement. */
export const isMoving = () => moving;

function rest() {
  clearTimeout(timer);
  changed = -Infinity;
  if (!moving) return;
  moving = false;
  announce("rested");
}

export function setUpPace() {
  on("run", () => {
    moving ||= held || performance.now() - changed < AT_REST;
    changed = performance.now();
    clearTimeout(timer);
    timer = setTimeout(rest, AT_REST);
  });
  addEventListener("pointerdown", ({ target }) => (held = target instanceof Element && target.closest(".ui-slider, .grip") !== null), true);
  for (const type of ["pointerup", "pointercancel"]) {
    addEventListener(type, () => {
      held = false;
      rest();
    }, true);
  }
}
