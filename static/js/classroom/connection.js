// When the server is gone the page says so, keeps asking, and carries on when it is back.

import { get } from "../core/api.js";
import { byId } from "../core/dom.js";
import { announce } from "../core/store.js";

const BETWEEN_TRIES = 1000; // milliseconds

async function awaitReturn() {
  if (!byId("offline").hidden) return;
  byId("offline").hidden = false;
  do await new Promise((resolve) => setTimeout(resolve, BETWEEN_TRIES));
  while (!(await get("lecciones").catch(() => null)));
  byId("offline").hidden = true;
  announce("back", "run");
}

export const setUpConnection = () => addEventListener("unreachable", awaitReturn);
