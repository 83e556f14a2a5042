// Timed inside the page, in milliseconds.

const chart = /** @type {any} */ (document.getElementById("plot"));
const rest = () => new Promise((resolve) => setTimeout(resolve, 30)); // three of them make a drag's pace

/**
 * From a key on a slider until Plotly has drawn the answer, and then a bare redraw between the
 * same two figures, in turns.
 * @param {number} rounds
 */
export async function sliderAndBare(rounds) {
  const handle = /** @type {Element} */ (document.querySelector("[role=slider]"));
  const [slider, bare] = /** @type {number[][]} */ ([[], []]);
  for (let round = 0; round < rounds; round++) {
    const before = structuredClone({ data: chart.data, layout: chart.layout });
    const drawn = new Promise((resolve) => chart.once("plotly_react", resolve));
    let start = performance.now();
    for (const type of ["keydown", "keyup"]) {
      handle.dispatchEvent(new KeyboardEvent(type, { keyCode: round % 2 ? 37 : 39, bubbles: true }));
    }
    await drawn;
    slider.push(performance.now() - start);
    await rest();
    const after = structuredClone({ data: chart.data, layout: chart.layout });
    await Plotly.react(chart, before.data, before.layout);
    await rest();
    start = performance.now();
    await Plotly.react(chart, after.data, after.layout);
    bare.push(performance.now() - start);
    await rest();
  }
  return [slider, bare];
}
