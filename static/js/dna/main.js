// The DNA code designer's page.

import { asRefusal, download, post } from "../core/api.js";
import { setUpAppearance } from "../core/appearance.js";
import { say } from "../core/boot.js";
import { button, byId, element, figureList, fill, hint, inputById, smallTable } from "../core/dom.js";
import { setUpLanguageSwitch } from "../core/language.js";
import { latest } from "../core/latest.js";
import { shown } from "../core/maths.js";
import { markField, markStale, tell } from "../views/messages.js";

const WORDS_SHOWN = 256;
const FIELDS = ["n", "p", "q", "r"];

function request() {
  const [n, p, q, r] = FIELDS.map((name) => inputById(name).value.trim() || "0");
  return { n: /^\d+$/.test(n) ? Number(n) : n, p, q, r };
}

const refresh = latest(async () => {
  const asked = request();
  history.replaceState(null, "", `#${new URLSearchParams({ ...asked, n: String(asked.n) })}`);
  let refusal = null;
  try {
    const { size, distance, reversible, complement, words, gc } = await post("codigos", { ...asked, most: WORDS_SHOWN });
    const files = [["csv", say("csv_point")], ["csv_es", say("csv_comma")], ["fasta", "FASTA"]].map(([format, label]) =>
      button(label, () => download("codigos", { ...asked, format }).catch((error) => tell(asRefusal(error).message))),
    );
    const list = /** @type {string[]} */ (words).map((word, at) => element("li", {}, element("code", {}, word), ` ${shown(100 * gc[at], 3)} %`));
    fill(
      byId("code"),
      figureList([
        [say("dna_words"), String(size)],
        [say("dna_distance"), shown(distance)],
        [say("dna_reversible"), say(reversible ? "yes" : "no")],
        [say("dna_complement"), say(complement ? "yes" : "no")],
      ]),
      element("div", {}, element("div", { class: "btn-group" }, ...files)),
      hint(say("dna_listed", { shown: words.length, size })),
      element("ul", { class: "words", tabindex: 0, "aria-label": say("dna_words") }, ...list),
    );
  } catch (error) {
    refusal = asRefusal(error);
  }
  markStale(byId("code"), refusal);
  markField(byId("generators"), refusal);
});

/** @param {Record<string, string>} values */
function adopt(values) {
  for (const name of FIELDS) inputById(name).value = values[name] ?? inputById(name).value;
  refresh();
}

const search = latest(async () => {
  const { n } = request();
  fill(byId("found"), element("progress", { "aria-label": say("working") }));
  try {
    const { best } = await post("codigos/buscar", { n });
    const rows = /** @type {any[]} */ (best).map(({ size, distance, count, codes }) => {
      const examples = /** @type {any[]} */ (codes).map((code, at) =>
        button(String(at + 1), () => adopt({ ...code, n: String(n) }), { title: `p = ${code.p}; q = ${code.q}; r = ${code.r}` }),
      );
      return [String(size), String(distance), String(count), element("div", { class: "btn-group flex-wrap" }, ...examples)];
    });
    fill(byId("found"), smallTable([say("dna_words"), say("dna_distance"), say("dna_count"), say("dna_see")], rows));
  } catch (error) {
    fill(byId("found"), element("p", { class: "fault" }, asRefusal(error).message));
  }
});

setUpAppearance();
setUpLanguageSwitch();
byId("generators").addEventListener("input", refresh);
byId("search").addEventListener("click", search);
adopt(Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
