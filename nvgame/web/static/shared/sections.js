// Shows a report's sections, which the server has rendered and escaped.

import { drawFigure, release, takeOver } from "../figures.js";

/** The figures in some part of a page, by their section's title and their place in it. */
function figuresIn(part) {
  const found = new Map();
  for (const section of part.querySelectorAll("section")) {
    const title = section.querySelector("h2").textContent;
    for (const [place, figure] of section.querySelectorAll("figure").entries()) {
      found.set(`${title} ${place}`, figure);
    }
  }
  return found;
}

/** Replace what a container shows. The promise is kept once every figure has been drawn. */
export async function showSections(container, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const content = document.importNode(template.content, true);
  const earlier = figuresIn(container);
  const figures = figuresIn(content);
  for (const [name, figure] of figures) {
    if (earlier.has(name)) takeOver(figure, earlier.get(name));
  }
  for (const figure of earlier.values()) release(figure);
  // Following the link would replace the address, which holds the page's state.
  content.querySelector('a[href="#warnings"]')?.addEventListener("click", (event) => {
    event.preventDefault();
    container.querySelector("#warnings").scrollIntoView();
  });
  container.replaceChildren(content);
  await Promise.all([...figures.values()].map(drawFigure));
}
