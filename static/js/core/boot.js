// What the server put into the page: its language, its words and its first model.

/** @type {{lang: "es" | "en", words: Record<string, string>, model: import("./types.js").Model, problem: string | null, classroom: string[], own_models: {title: string, source: string}[], look: {layout: any, palette: Record<string, string>, colour_bar: object}}} */
export const boot = JSON.parse(document.getElementById("boot")?.textContent ?? "{}");

/**
 * The words for `key`, with each `{name}` filled in. The result is text, never markup.
 * @param {string} key
 * @param {Record<string, string | number>} [values]
 */
export function say(key, values = {}) {
  const words = boot.words[key];
  if (words === undefined) throw new Error(`no words for ${key}`);
  return words.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}
