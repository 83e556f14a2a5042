// Chooses among a file's series, by search, and adds several up.

import { say } from "../core/boot.js";
import { button, element, fill, freshId, hint, toggle } from "../core/dom.js";
import { bare } from "./clock.js";

const MOST_SHOWN = 60;

/** @param {(chosen: string[]) => void} onChoice */
export function makeSeriesPicker(onChoice) {
  let [names, chosen, adding] = [/** @type {string[]} */ ([]), /** @type {string[]} */ ([]), false];
  const search = element("input", { type: "search", class: "form-control form-control-sm", placeholder: say("search_series"), "aria-label": say("search_series") });
  const [list, legend] = [element("div", { class: "free series-list" }), element("legend")];
  const addAll = button("", () => onChoice(found()));
  const several = toggle(say("add_up"), false, (checked) => {
    adding = checked;
    if (!adding && chosen.length > 1) onChoice(chosen.slice(0, 1));
    draw();
  });
  const place = element("fieldset", { id: "series", hidden: true }, legend, element("div", { class: "toolbar" }, search, several, addAll), list);

  function found() {
    const words = bare(search.value).split(/\s+/).filter(Boolean);
    return words.length > 0 ? names.filter((name) => words.every((word) => bare(name).includes(word))) : names;
  }

  /** @param {string} name */
  function box(name) {
    const input = element("input", { id: freshId(), type: adding ? "checkbox" : "radio", name: "series", value: name, class: "form-check-input", checked: chosen.includes(name) });
    input.addEventListener("click", () => {
      chosen = adding ? [...chosen.filter((other) => other !== name), ...(input.checked ? [name] : [])] : [name];
      onChoice(chosen);
    });
    return element("div", { class: "form-check" }, input, element("label", { for: input.id, class: "form-check-label" }, name));
  }

  function draw() {
    const [matching, focused] = [found(), list.querySelector("input:focus")?.getAttribute("value")];
    const picked = chosen.length > 3 ? say("sum_of_series", { count: chosen.length }) : chosen.join(" + ");
    [place.hidden, legend.textContent] = [names.length < 2, say("series_legend", { count: names.length, chosen: picked })];
    [addAll.hidden, addAll.textContent] = [!adding || matching.length < 2, say("add_found", { count: matching.length })];
    const more = matching.length > MOST_SHOWN && hint(say("more_series", { count: matching.length - MOST_SHOWN }));
    fill(list, ...matching.slice(0, MOST_SHOWN).map(box), more, matching.length === 0 && hint(say("no_series")));
    [...list.querySelectorAll("input")].find(({ value }) => value === focused)?.focus();
  }

  search.addEventListener("input", draw);
  return {
    place,
    /** @param {{series: string[], chosen: string[]}} table */
    show(table) {
      if (table.series[0] !== names[0] || table.series.length !== names.length) search.value = "";
      [names, chosen] = [table.series, table.chosen];
      draw();
    },
  };
}
