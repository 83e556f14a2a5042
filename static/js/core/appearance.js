// The projector mode and the dark theme. They belong to the computer, and not to the scenario.

import { recall, remember } from "./files.js";

export const appearance = { projector: recall("projector") === "true", dark: recall("dark") === "true" };

function apply() {
  document.documentElement.classList.toggle("projector", appearance.projector);
  document.documentElement.dataset.bsTheme = appearance.dark ? "dark" : "light";
  for (const [key, chosen] of Object.entries(appearance)) document.getElementById(key)?.setAttribute("aria-pressed", String(chosen));
  dispatchEvent(new Event("appearance"));
}

export function setUpAppearance() {
  for (const key of /** @type {const} */ (["projector", "dark"])) {
    document.getElementById(key)?.addEventListener("click", () => {
      appearance[key] = !appearance[key];
      remember(key, String(appearance[key]));
      apply();
    });
  }
  apply();
}
