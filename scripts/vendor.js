// Rebuilds static/vendor from the versions pinned in package.json: `npm ci && npm run vendor`.

import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const VENDOR = "static/vendor";

/** What each package gives, beside its licence. */
const FILES = {
  "@dagrejs/dagre": ["dist/dagre.min.js", "dist/dagre.min.js.LEGAL.txt"],
  bootstrap: ["dist/css/bootstrap.min.css", "dist/js/bootstrap.bundle.min.js"],
  "datatables.net": ["js/dataTables.min.js"],
  "datatables.net-bs5": ["js/dataTables.bootstrap5.min.js", "css/dataTables.bootstrap5.min.css"],
  "datatables.net-buttons": ["js/dataTables.buttons.min.js"],
  "datatables.net-buttons-bs5": ["js/buttons.bootstrap5.min.js", "css/buttons.bootstrap5.min.css"],
  fflate: ["umd/index.js"],
  jquery: ["dist/jquery.min.js"],
  "jquery-ui": ["themes/base/slider.css"],
  katex: ["dist/katex.min.js", "dist/katex.min.css"],
  pdfmake: ["build/pdfmake.min.js", "build/vfs_fonts.js"],
  "plotly.js-cartesian-dist-min": ["plotly-cartesian.min.js"],
};
const SLIDER_PARTS = ["version", "keycode", "widget", "widgets/mouse", "widgets/slider"];

/**
 * @param {string} from a path under node_modules
 * @param {string} to a path under static/vendor
 */
function copy(from, to) {
  mkdirSync(dirname(join(VENDOR, to)), { recursive: true });
  copyFileSync(join("node_modules", from), join(VENDOR, to));
}

rmSync(VENDOR, { recursive: true, force: true });
for (const [name, files] of Object.entries(FILES)) {
  const licences = readdirSync(join("node_modules", name)).filter((file) => /^licen/i.test(file));
  if (licences.length === 0) throw new Error(`${name} has no licence file`);
  for (const file of [...files, ...licences]) copy(join(name, file), join(basename(name), basename(file)));
}
for (const font of readdirSync("node_modules/katex/dist/fonts")) {
  if (font.endsWith(".woff2")) copy(`katex/dist/fonts/${font}`, `katex/fonts/${font}`);
}
const slider = SLIDER_PARTS.map((part) => readFileSync(`node_modules/jquery-ui/ui/${part}.js`));
writeFileSync(join(VENDOR, "jquery-ui/slider.js"), slider.join("\n"));

// Neither pdfmake nor KaTeX ships its fonts' licence. Roboto's own package has the text.
const OFL = "@fontsource/roboto/LICENSE";
const KATEX_FONTS = `Copyright (c) 2009-2010, Design Science, Inc. (www.mathjax.org)
Copyright (c) 2014-2018 Khan Academy (www.khanacademy.org),
with each font's name, such as KaTeX_Main, as a Reserved Font Name.`;
copy(OFL, "pdfmake/OFL.txt");
writeFileSync(join(VENDOR, "katex/fonts/OFL.txt"), readFileSync(join("node_modules", OFL), "utf8").replace(/^.*/, KATEX_FONTS));
