// What is wrong with the page as it stands. The tour runs this inside it.

/** @param {{allowed: string[], leastShare: number}} asked */
export default function faults({ allowed, leastShare }) {
  const BROKEN = /\bundefined\b|\bNaN\b|\bnull\b|\[object|<built-in|\{\w+\}/;
  const RAW = /\p{L}_\p{L}|\p{L}\[\d+\]|\b(alpha|beta|gamma|delta|epsilon|sigma|omega|rho|phi|mu|nu)\d?\b/u;
  const [LEAST_WIDTH, LEAST_HEIGHT, SLACK] = [170, 110, 2]; // pixels
  const OVERLAP = 0.35; // of the smaller text's box, whose line is taller than its letters
  const found = new Set();
  const root = document.querySelector("dialog[open], .dropdown-menu.show") ?? document.body;
  /** @param {Element} one */
  const isSeen = (one) => one.checkVisibility({ visibilityProperty: true, opacityProperty: true }) && one.getBoundingClientRect().width > 1;

  /** @param {string} text */
  function read(text) {
    const own = allowed.reduce((left, words) => left.replaceAll(words, ""), text);
    if (BROKEN.test(own)) found.add(`broken text: ${text}`);
    if (RAW.test(own)) found.add(`raw identifier: ${text}`);
  }

  /**
   * What is left of a box within the scrolling parts round it; null if nothing is.
   * @param {DOMRect} box
   * @param {Element} owner
   */
  function shownPart({ left, right, top, bottom }, owner) {
    for (let around = /** @type {Element | null} */ (owner); around && around !== document.body; around = around.parentElement) {
      const [{ overflowX, overflowY, textOverflow }, edge] = [getComputedStyle(around), around.getBoundingClientRect()];
      if (overflowX === "visible" && overflowY === "visible") continue;
      const isCut = left < edge.left - SLACK || right > edge.right + SLACK || (around.matches("svg") && (top < edge.top - 2 * SLACK || bottom > edge.bottom + 2 * SLACK));
      if (isCut && overflowX === "hidden" && textOverflow !== "ellipsis" && edge.width > 1) found.add(`clipped: ${owner.textContent}`);
      [left, right, top, bottom] = [Math.max(left, edge.left), Math.min(right, edge.right), Math.max(top, edge.top), Math.min(bottom, edge.bottom)];
    }
    return right - left > SLACK && bottom - top > SLACK ? { left, right, top, bottom, owner } : null;
  }

  const boxes = [];
  for (const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT); walker.nextNode(); ) {
    const [text, owner] = [walker.currentNode.textContent?.trim(), walker.currentNode.parentElement];
    if (!text || !owner || !isSeen(owner) || owner.closest(".katex, code, textarea, select, #line-numbers, #js-plotly-tester")) continue;
    read(text);
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    // The bar at the top floats over what scrolls, and a slanted label's box is mostly empty.
    if (!(root === document.body && owner.closest(".top")) && !/rotate\((?!0|-90)/.test(owner.closest("text")?.getAttribute("transform") ?? "")) boxes.push(...[...range.getClientRects()].flatMap((box) => shownPart(box, owner) ?? []));
  }
  for (const select of [...root.querySelectorAll("select")].filter(isSeen)) for (const { text } of select.options) read(text);
  for (const [at, one] of boxes.entries()) {
    for (const other of boxes.slice(at + 1).filter(({ owner }) => (owner.closest("text") ?? owner) !== (one.owner.closest("text") ?? one.owner))) {
      const [across, down] = [Math.min(one.right, other.right) - Math.max(one.left, other.left), Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top)];
      if (across > SLACK && down > OVERLAP * Math.min(one.bottom - one.top, other.bottom - other.top)) found.add(`overlap: ${one.owner.textContent} | ${other.owner.textContent}`);
    }
  }
  if (document.documentElement.scrollWidth > innerWidth) found.add("the page is wider than the screen");
  for (const chart of [...document.querySelectorAll(".js-plotly-plot")].filter(isSeen)) {
    const { width = 0, height = 0, bottom = 0 } = chart.querySelector(".nsewdrag")?.getBoundingClientRect() ?? {};
    if (width < LEAST_WIDTH || height < LEAST_HEIGHT || width * height < leastShare * innerWidth * innerHeight) found.add(`too small: #${chart.id} is ${Math.round(width)}×${Math.round(height)}`);
    if (document.body.matches(".folded") && bottom + scrollY > innerHeight) found.add("the lesson pushes its plot off the screen");
  }
  return [...found].map((fault) => fault.slice(0, 160));
}
