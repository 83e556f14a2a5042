import js from "@eslint/js";
import globals from "globals";

const libraries = { $: "readonly", Plotly: "readonly", DataTable: "readonly", katex: "readonly", bootstrap: "readonly", dagre: "readonly", fflate: "readonly", KERNELS: "readonly" };
const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
  property,
  message: "Build elements with core/dom.js, so that users' text stays text.",
}));

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error", "no-eval": "error" } },
  {
    files: ["static/js/**/*.js", "benchmarks/*.js", "scripts/tour/*.js"],
    languageOptions: { globals: { ...globals.browser, ...libraries } },
    rules: { "no-restricted-properties": ["error", ...markup] },
  },
  {
    files: ["static/js/core/*.js"],
    rules: { "no-restricted-imports": ["error", { patterns: [{ group: ["../*"], message: "core/ is the lowest layer." }] }] },
  },
];
