// Who made the model, where its values come from, and its notes.

import { say } from "../core/boot.js";
import { byId, element, fill } from "../core/dom.js";
import { on, state } from "../core/store.js";
import { offerTab } from "./tabs.js";

function draw() {
  const { credit, values, notes } = state.model;
  const source = element("p", {}, element("strong", {}, credit), " ", values && say(`values_${values}`));
  const items = notes.map((note) => element("li", { class: "mb-2" }, note));
  fill(byId("pane-about"), element("div", { class: "prose" }, source, element("ul", {}, ...items)));
}

export function setUpAbout() {
  on("model", draw);
  offerTab("about", ({ credit }) => credit !== "");
}
