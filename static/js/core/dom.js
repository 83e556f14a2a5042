// Builds elements from text and nodes, so that nothing is ever parsed as markup.

/** @typedef {Node | string | null | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} [attributes] false leaves one out
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === undefined) continue;
    made.setAttribute(name, value === true ? "" : String(value));
  }
  fill(made, ...children);
  return made;
}

/**
 * @param {Element} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} id */
export const selectById = (id) => /** @type {HTMLSelectElement} */ (byId(id));

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Record<string, string | number | boolean | undefined>} [attributes]
 */
export function button(label, action, attributes = {}) {
  const made = element("button", { type: "button", class: "btn btn-sm btn-plain", ...attributes }, label);
  made.addEventListener("click", action);
  return made;
}

/**
 * @param {HTMLSelectElement} select
 * @param {{id: string, title: string}[]} choices
 * @param {string} chosen
 */
export function offer(select, choices, chosen) {
  fill(select, ...choices.map(({ id, title }) => element("option", { value: id }, title)));
  select.value = chosen;
}

let lastId = 0;

/** An id for tying a label to its field. */
export const freshId = () => `field-${++lastId}`;

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} onChange
 */
export function toggle(label, checked, onChange) {
  const id = freshId();
  const input = element("input", { id, class: "form-check-input", type: "checkbox", role: "switch", checked });
  input.addEventListener("change", () => onChange(input.checked));
  const words = element("label", { for: id, class: "form-check-label" }, label);
  return element("div", { class: "form-check form-switch" }, input, words);
}

/**
 * A heading with what it heads.
 * @param {string} title
 * @param {Child[]} children
 */
export const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);

/** @param {string} text */
export const hint = (text) => element("p", { class: "hint" }, text);

/**
 * A select with its label.
 * @param {string} label
 * @param {{id: string, title: string}[]} choices
 * @param {string} chosen
 * @param {(id: string) => void} onChange
 */
export function chooser(label, choices, chosen, onChange) {
  const select = element("select", { id: freshId(), class: "form-select form-select-sm" });
  offer(select, choices, chosen);
  select.addEventListener("change", () => onChange(select.value));
  return element("div", { class: "chooser" }, element("label", { for: select.id }, label), select);
}

/**
 * Draws the controls within `area` again, and gives the focus to the one in the same place.
 * @param {HTMLElement} area
 * @param {() => void} redraw
 */
export function keepingFocus(area, redraw) {
  const controls = () => /** @type {HTMLElement[]} */ ([...area.querySelectorAll("button, input, select")]);
  const place = controls().findIndex((control) => control === document.activeElement);
  redraw();
  controls()[place]?.focus({ preventScroll: true });
}

/**
 * @param {string[]} columns
 * @param {Child[][]} rows
 */
export function smallTable(columns, rows) {
  const head = element("thead", {}, element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name))));
  const body = element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell)))));
  return element("div", { class: "table-responsive", tabindex: 0 }, element("table", { class: "table table-sm preview" }, head, body));
}

/** @param {[string, string][]} entries each a label and its value */
export const figureList = (entries) =>
  element("dl", { class: "figures" }, ...entries.map(([label, value]) => element("div", {}, element("dt", {}, label), element("dd", {}, value))));
