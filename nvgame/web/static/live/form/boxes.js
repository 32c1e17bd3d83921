// The controls for a flag, a text, a list of values, and anything else as JSON.

import { element } from "../../shared/dom.js";
import { numberIn } from "./number.js";

export function flagBox(form, place, value) {
  const onchange = (event) => form.set(place, event.target.checked);
  return element("input", { type: "checkbox", id: place.id, checked: value, onchange });
}

/** A box whose text is turned into a value by `read`, which throws if it cannot. Empty is unset. */
function box(form, place, text, read) {
  function onchange(event) {
    let value;
    try {
      value = event.target.value.trim() === "" ? undefined : read(event.target.value);
    } catch (error) {
      form.refuse(place, error.message);
      return;
    }
    form.set(place, value);
  }
  return element("input", {
    id: place.id,
    class: "wide",
    value: text,
    spellcheck: "false",
    "aria-label": place.name,
    onchange,
  });
}

export function textBox(form, place, value) {
  return box(form, place, value ?? "", (text) => text);
}

export function valuesBox(form, place, value, shape) {
  return box(form, place, (value ?? []).join(", "), (text) => {
    const items = text.split(",").map((item) => item.trim());
    if (!shape.numbers) return items;
    const numbers = items.map(numberIn);
    if (numbers.some(Number.isNaN)) throw new Error("should be numbers, with commas between them.");
    return numbers;
  });
}

export function jsonBox(form, place, value) {
  return box(form, place, value == null ? "" : JSON.stringify(value), (text) => {
    try {
      return JSON.parse(text);
    } catch {
      throw new Error('should be JSON, such as {"key": [1, 2]}.');
    }
  });
}
