// Draws the figures of a report's sections. The report and the served pages both use it.

/** For each figure: its Vega view, and its specification without the data. */
const drawings = new WeakMap();

function legendEntry([name, colour, sign]) {
  const key = document.createElement("span");
  key.textContent = sign;
  Object.assign(key.style, { color: colour, fontWeight: "bold" });
  const entry = document.createElement("span");
  entry.append(key, "\u00a0", name);
  return entry;
}

/** The variant that fits the selectors best. The one that was `changed` counts most. */
function nearestVariant(variants, selectors, changed) {
  const fit = (variant) =>
    selectors
      .filter((selector, place) => selector.value === variant.choice[place])
      .reduce((sum, selector) => sum + (selector === changed ? 9 : 1), 0);
  return variants.reduce((best, variant) => (fit(variant) > fit(best) ? variant : best));
}

/** A specification whose layers only name their data, and those data by name. */
function withDataApart(spec) {
  const datasets = {};
  const named = (part, place) => {
    datasets[`rows${place}`] = part.data.values;
    return { ...part, data: { name: `rows${place}` } };
  };
  const frame = spec.layer ? { ...spec, layer: spec.layer.map(named) } : named(spec, 0);
  return { frame, datasets };
}

/** Draw a specification. Where only its data are new, the view is kept, which is far quicker. */
async function drawChart(figure, spec) {
  const { frame, datasets } = withDataApart(structuredClone(spec));
  const key = JSON.stringify(frame);
  const earlier = drawings.get(figure);
  if (earlier?.key === key) {
    for (const [name, rows] of Object.entries(datasets)) earlier.view.data(name, rows);
    await earlier.view.resize().runAsync();
    return;
  }
  earlier?.finalize();
  const options = { actions: false, renderer: "svg", ast: true };
  const drawn = await vegaEmbed(figure.querySelector(".chart"), { ...frame, datasets }, options);
  drawings.set(figure, { key, view: drawn.view, finalize: drawn.finalize });
}

/** Draw a figure, and again whenever one of its selectors changes. */
export function drawFigure(figure) {
  const variants = JSON.parse(figure.querySelector("script").textContent);
  const selectors = [...figure.querySelectorAll("select")];
  const draw = (changed) => {
    // Not every combination has a figure, so the other selectors follow the one that was changed.
    const variant = nearestVariant(variants, selectors, changed);
    for (const [place, selector] of selectors.entries()) selector.value = variant.choice[place];
    figure.querySelector(".legend").replaceChildren(...variant.legend.map(legendEntry));
    return drawChart(figure, variant.spec);
  };
  for (const selector of selectors) selector.addEventListener("change", () => draw(selector));
  return draw(null);
}

/** Give a figure the drawing and the choices of the one whose place it takes. */
export function takeOver(figure, earlier) {
  const choices = [...earlier.querySelectorAll("select")].map((selector) => selector.value);
  for (const [place, selector] of figure.querySelectorAll("select").entries()) {
    if ([...selector.options].some((option) => option.value === choices[place])) {
      selector.value = choices[place];
    }
  }
  if (drawings.has(earlier) && figure.className === earlier.className) {
    figure.querySelector(".chart").replaceWith(earlier.querySelector(".chart"));
    drawings.set(figure, drawings.get(earlier));
    drawings.delete(earlier);
  }
}

/** Free whatever a figure that has left the page still holds. */
export function release(figure) {
  drawings.get(figure)?.finalize();
}
