for (const figure of document.querySelectorAll("figure")) {
  const variants = JSON.parse(figure.querySelector("script").textContent);
  const selectors = [...figure.querySelectorAll("select")];
  const chart = figure.querySelector(".chart");
  let drawn = null;

  const span = (text, style = {}) => {
    const element = document.createElement("span");
    element.textContent = text;
    Object.assign(element.style, style);
    return element;
  };

  // Not every combination has a figure, so the other selectors follow the one that was changed.
  const nearest = (changed) => {
    const fit = (variant) =>
      selectors.reduce((sum, each, place) => sum + (each.value === variant.choice[place]) * (each === changed ? 9 : 1), 0);
    return variants.reduce((best, variant) => (fit(variant) > fit(best) ? variant : best));
  };

  const draw = async (changed) => {
    const variant = nearest(changed);
    selectors.forEach((each, place) => (each.value = variant.choice[place]));
    figure.querySelector(".legend").replaceChildren(
      ...variant.legend.map(([name, color, sign]) => {
        const entry = span("");
        entry.append(span(sign, { color, fontWeight: "bold" }), "\u00a0", name);
        return entry;
      }),
    );
    drawn?.finalize();
    drawn = await vegaEmbed(chart, variant.spec, { actions: false, renderer: "svg", ast: true });
  };

  selectors.forEach((each) => each.addEventListener("change", () => draw(each)));
  draw(null);
}
