// The language switch. It reloads the page, so that every library speaks the new language too.

/** @param {() => void} [beforeLeaving] */
export function setUpLanguageSwitch(beforeLeaving) {
  for (const choice of document.querySelectorAll("[data-language]")) {
    choice.addEventListener("click", () => {
      const lang = choice.getAttribute("data-language") ?? "";
      document.cookie = `dinapob_lang=${lang}; max-age=31536000; SameSite=Lax`;
      beforeLeaving?.();
      const address = new URL(location.href);
      address.searchParams.delete("lang");
      history.replaceState(history.state, "", address);
      location.reload();
    });
  }
}
