// Builds elements. Whatever is given as a child goes in as text, and never as markup.

export function byId(id) {
  return document.getElementById(id);
}

/** An element with these attributes and children. An attribute such as `onclick` is a listener. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value === true) made.setAttribute(name, "");
    else if (value !== false && value != null) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child !== false && child != null));
  return made;
}

export function button(label, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, label);
}

export function option(label, value = label) {
  return element("option", { value }, label);
}

/** A table that scrolls sideways where it is too wide. The columns in `texts` are set left. */
export function table(headings, rows, texts = []) {
  const line = (tag, cells) =>
    element(
      "tr",
      {},
      cells.map((cell, place) => element(tag, { class: texts.includes(place) && "text" }, cell)),
    );
  const head = element("thead", {}, line("th", headings));
  const body = element(
    "tbody",
    {},
    rows.map((cells) => line("td", cells)),
  );
  return element("div", { class: "scrolls" }, element("table", {}, head, body));
}

/** Have the browser save some text as a file. */
export function download(name, text, type) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
