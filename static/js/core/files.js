// The user's own files, and what the browser keeps for them.

import { element } from "./dom.js";

/**
 * Opens the browser's file dialog.
 * @param {string} accept
 * @param {(file: File) => unknown} onChosen
 */
export function chooseFile(accept, onChosen) {
  const input = element("input", { type: "file", accept });
  input.addEventListener("change", () => input.files?.[0] && onChosen(input.files[0]));
  input.click();
}

/**
 * A file's text, as Notepad and its like save it: by its mark, else UTF-8, else Windows-1252.
 * @param {Blob} file
 */
export async function readText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[String(bytes.slice(0, 2))];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** @typedef {"localStorage" | "sessionStorage"} Place by name, since even reaching it can throw */

/**
 * @param {string} key
 * @param {Place} [place]
 */
export function recall(key, place = "localStorage") {
  try {
    return window[place].getItem(`dinapob.${key}`);
  } catch {
    return null; // a browser may forbid storage
  }
}

/**
 * @param {string} key
 * @param {string} value
 * @param {Place} [place]
 */
export function remember(key, value, place = "localStorage") {
  try {
    window[place].setItem(`dinapob.${key}`, value);
  } catch {
    // then it lasts only as long as the page
  }
}
