// The texts that the editor has displaced, so that none is lost.

import { recall, remember } from "../core/files.js";
import { parsed } from "../core/scenario.js";

const MOST_KEPT = 12;

/** The latest first. @returns {string[]} */
export function earlierTexts() {
  const kept = parsed(recall("drafts") ?? "");
  return (Array.isArray(kept) ? kept : [recall("earlier")]).filter((text) => typeof text === "string");
}

/** @param {string} text */
export function keepText(text) {
  if (text.trim() !== "") remember("drafts", JSON.stringify([...new Set([text, ...earlierTexts()])].slice(0, MOST_KEPT)));
}

/** Enough of a text to know it by: its first equations. @param {string} text */
export function glimpseOf(text) {
  const lines = text.split("\n").map((line) => line.trim()).filter(Boolean);
  const telling = lines.filter((line) => /^title|'|->|\/dt|\(t\+1\)/.test(line));
  return (telling.length > 0 ? telling : lines).join("; ").slice(0, 45);
}
