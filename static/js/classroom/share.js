// Keeping and passing on: the link, the scenario file, and the plot as a page of its own.

import { keepScenario } from "../core/address.js";
import { asRefusal, download, saveFile } from "../core/api.js";
import { boot, say } from "../core/boot.js";
import { byId, element, inputById } from "../core/dom.js";
import { chooseFile, readText } from "../core/files.js";
import { demand, parsed, scenarioOf, stateOf } from "../core/scenario.js";
import { show, state } from "../core/store.js";
import { held, isSound } from "../data/held.js";
import { plain } from "../views/figures.js";
import { tell } from "../views/messages.js";
import { fileName } from "../views/plot.js";

/** @param {string} [address] of something other than the scenario on show */
export function linkToScenario(address) {
  keepScenario();
  // A teacher's own address is of no use on a student's computer.
  return new URL(address ?? location.search + location.hash, boot.classroom[0] ?? location.href).href;
}

/** @param {string} [address] */
export function showLink(address) {
  inputById("link").value = linkToScenario(address);
  /** @type {HTMLDialogElement} */ (byId("share-dialog")).showModal();
  inputById("link").select();
}

/** @param {File} file */
async function openScenario(file) {
  try {
    const scenario = parsed(await readText(file));
    const next = await stateOf(scenario);
    demand(!scenario.data || isSound(scenario.data));
    Object.assign(held, { data: scenario.data ?? null, fit: null });
    show(next);
  } catch (error) {
    tell(`${file.name}: ${asRefusal(error).message}`);
  }
}

function saveScenario() {
  const text = JSON.stringify({ ...scenarioOf(), ...(held.data && { data: held.data }) }, null, 1);
  saveFile(new Blob([text], { type: "application/json" }), `${fileName()}.json`);
}

async function savePage() {
  const library = await fetch(byId("plotly").getAttribute("src") ?? "").then((response) => response.text(), () => null);
  if (library === null) return tell(say("no_server"));
  const { data, layout } = /** @type {any} */ (byId("plot"));
  const figure = JSON.stringify({ data, layout, config: { responsive: true, displaylogo: false, showSendToCloud: false } }).replaceAll("<", "\\u003c");
  const words = [byId("verdict"), byId("highlights"), byId("effect"), byId("pins"), byId("doubts"), byId("warnings")].filter((part) => !part.matches("#verdict[aria-busy], #verdict[aria-busy] ~ #doubts, [data-stale]")).map(({ innerText }) => element("p", {}, innerText.replaceAll("×", "")));
  const page = `<!doctype html><html lang="${boot.lang}"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${plain(state.model.title)}</title><body style="font-family:system-ui,sans-serif"><h1>${plain(state.model.title)}</h1>
<div id="plot" style="height:75vh"></div>${words.map((line) => new XMLSerializer().serializeToString(line)).join("")}
<script>${library.replace(/<\/script/gi, "<\\/script")}</script><script>Plotly.newPlot("plot", ${figure});</script></html>`;
  saveFile(new Blob([page], { type: "text/html" }), `${fileName()}.html`);
}

function saveLive() {
  const { run, view, pins, tabs } = scenarioOf();
  const asked = tabs.lesson ? { lesson: tabs.lesson.id ?? tabs.lesson.own } : { ...run, view, pins };
  download("exportar", { ...asked, format: "live" }).catch((error) => tell(asRefusal(error).message));
}

export function setUpSharing() {
  for (const id of ["save-live", "live-file"]) byId(id).addEventListener("click", saveLive);
  for (const opener of document.querySelectorAll("[data-share]")) opener.addEventListener("click", () => showLink());
  byId("copy-link").addEventListener("click", () => {
    inputById("link").select();
    document.execCommand("copy"); // the newer clipboard needs https, which a classroom does not have
  });
  byId("save-scenario").addEventListener("click", saveScenario);
  byId("open-scenario").addEventListener("click", () => chooseFile(".json,application/json", openScenario));
  byId("save-html").addEventListener("click", savePage);
}
