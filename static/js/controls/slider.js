// A jQuery UI slider with its label and its box.

import { boot, say } from "../core/boot.js";
import { button, element } from "../core/dom.js";
import { written } from "../core/numbers.js";
import { numberField } from "./number-field.js";
import { makeScale, widened } from "./scale.js";
import { bridgePointers } from "./touch.js";

/** @import { FieldOptions } from "./number-field.js" */
/** @import { Span } from "./scale.js" */
/** @import { Quantity } from "../core/types.js" */

const PLAYING_TIME = 6000; // milliseconds

/** @param {FieldOptions & {slider: Span, range: Quantity["range"]}} options */
export function slider(options) {
  let span = options.slider;
  let scale = makeScale(span);
  const field = numberField({
    ...options,
    onChange(value) {
      place(value);
      options.onChange(value);
    },
  });
  const handle = element("span", { class: "ui-slider-handle", role: "slider", "aria-labelledby": field.label.id });
  const track = element("div", {}, handle);
  const name = say("play", { name: options.label || (options.name ?? "") });
  const player = button("", () => play(player.ariaPressed !== "true"), { class: "play", title: name, "aria-label": name, "aria-pressed": "false" });
  field.row.append(element("div", { class: "track" }, track, player));
  $(track).slider({ range: "min", start: () => play(false), slide: (_, { value = 0 }) => moveTo(value) });
  field.box.addEventListener("focus", () => play(false));
  bridgePointers(track);
  let frame = 0;

  /** @param {number} position */
  function moveTo(position) {
    const value = scale.value(position);
    options.onChange(value);
    field.show(value);
    describe(value);
  }

  /** Takes the slider from one end to the other. @param {boolean} playing */
  function play(playing) {
    cancelAnimationFrame(frame);
    player.ariaPressed = String(playing);
    const began = performance.now();
    const advance = () => {
      if (!track.isConnected) return;
      const position = Math.min(scale.last, Math.floor((scale.last * (performance.now() - began)) / PLAYING_TIME));
      if (position !== $(track).slider("value")) moveTo(position);
      $(track).slider("value", position);
      if (position < scale.last) frame = requestAnimationFrame(advance);
      else play(false);
    };
    if (playing) advance();
  }

  /** @param {number} value */
  function describe(value) {
    handle.setAttribute("aria-valuenow", String(value));
    handle.setAttribute("aria-valuetext", `${written(value, boot.lang)} ${options.unit ?? ""}`.trim());
  }

  /** @param {number} value */
  function place(value) {
    span = widened(span, value, options.range);
    scale = makeScale(span);
    $(track).slider("option", { max: scale.last, value: scale.position(value) });
    handle.setAttribute("aria-valuemin", String(span.low));
    handle.setAttribute("aria-valuemax", String(span.high));
    describe(value);
  }

  place(options.value);
  return field.row;
}
