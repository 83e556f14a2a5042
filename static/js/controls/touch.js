// jQuery UI's slider hears only the mouse, so a finger's or a pen's events are retold as a mouse's.

const SIDEWAYS = 4; // pixels that tell a drag along the track from the start of a scroll

/** @param {HTMLElement} track */
export function bridgePointers(track) {
  /** @type {PointerEvent | null} */
  let down = null;
  let dragging = false;

  /**
   * @param {string} type
   * @param {PointerEvent} event
   */
  function retell(type, { clientX, clientY, target }) {
    const buttons = type === "mouseup" ? 0 : 1;
    target?.dispatchEvent(new MouseEvent(type, { bubbles: true, cancelable: true, clientX, clientY, buttons }));
  }

  /** @param {PointerEvent} first */
  function grab(first) {
    if (!dragging) retell("mousedown", first);
    dragging = true;
  }

  /** @param {PointerEvent} event */
  function release(event) {
    if (event.pointerId !== down?.pointerId) return;
    if (event.type === "pointerup") grab(down); // a tap moves the handle, and a scroll does not
    if (dragging) retell("mouseup", event);
    [down, dragging] = [null, false];
  }

  track.addEventListener("pointerdown", (event) => {
    if (event.pointerType === "mouse" || down) return;
    event.preventDefault(); // or the browser would add mouse events of its own
    down = event;
  });
  track.addEventListener("pointermove", (event) => {
    if (event.pointerId !== down?.pointerId) return;
    if (Math.abs(event.clientX - down.clientX) >= SIDEWAYS) grab(down);
    if (dragging) retell("mousemove", event);
  });
  track.addEventListener("pointerup", release);
  track.addEventListener("pointercancel", release);
}
