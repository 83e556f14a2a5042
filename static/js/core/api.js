// Requests to the server. Every failure becomes a `Refusal` with words for the user.

import { boot, say } from "./boot.js";
import { element } from "./dom.js";

export class Refusal extends Error {
  /** @param {{code: string, message: string, field?: string | null, line?: number}} error */
  constructor(error) {
    super(error.message);
    this.code = error.code;
    this.field = error.field ?? null;
    this.details = /** @type {Record<string, any>} */ (error);
  }
}

const MOST_RETRIES = 30;

/** @type {((route: string, body?: any) => Promise<any>) | null} */
let inThePage = null;

/** A live file has no server, and answers for itself. @param {NonNullable<typeof inThePage>} answer */
export function answerWith(answer) {
  inThePage = answer;
}

function unreachable() {
  dispatchEvent(new Event("unreachable"));
  return new Refusal({ code: "no_server", message: say("no_server") });
}

/**
 * @template T
 * @param {string} route relative to the page, so that it works under any prefix
 * @param {RequestInit} options
 * @param {(response: Response) => Promise<T>} read
 */
async function exchange(route, options, read) {
  let error;
  try {
    let response = await fetch(route, options);
    for (let tries = 0; response.status === 503 && tries < MOST_RETRIES; tries++) {
      const seconds = Number(response.headers.get("Retry-After") ?? 2) * (0.5 + Math.random()); // not all at once
      await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
      response = await fetch(route, options);
    }
    if (response.ok) return await read(response);
    ({ error } = await response.json());
  } catch {
    options.signal?.throwIfAborted();
    throw unreachable();
  }
  throw error ? new Refusal(error) : unreachable();
}

/** @param {object} body */
const posting = (body) => ({
  method: "POST",
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify({ ...body, lang: boot.lang }),
});

/**
 * @param {string} route
 * @returns {Promise<any>}
 */
export const get = (route) => inThePage?.(route) ?? exchange(`${route}?lang=${boot.lang}`, {}, (response) => response.json());

/**
 * @param {string} route
 * @param {object} body
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export const post = (route, body, signal) => inThePage?.(route, body) ?? exchange(route, { ...posting(body), signal }, (response) => response.json());

/**
 * @param {string} route
 * @param {Blob} file
 * @param {Record<string, string>} options
 * @param {string[]} [series] may be too many for an address
 * @returns {Promise<any>}
 */
export function upload(route, file, options, series = []) {
  const form = new FormData();
  for (const name of series) form.append("series", name);
  form.append("file", file, "file");
  const query = new URLSearchParams({ ...options, lang: boot.lang });
  return exchange(`${route}?${query}`, { method: "POST", body: series.length > 0 ? form : file.slice() }, (response) => response.json());
}

/**
 * Saves the file that a route answers with, under the name that it gives.
 * @param {string} route
 * @param {object} body
 */
export function download(route, body) {
  return exchange(route, posting(body), async (response) => {
    const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "");
    saveFile(await response.blob(), name?.[1] ?? "dinapob");
  });
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveFile(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Lets a refusal be shown, and throws anything else on, since that is a fault of ours.
 * @param {unknown} error
 */
export function asRefusal(error) {
  if (error instanceof Refusal) return error;
  throw error;
}
