// Builds the controls for a table's keys from their schema. It knows no key and no kind by name.

import { button, byId, element, option } from "../../shared/dom.js";
import { flagBox, jsonBox, textBox, valuesBox } from "./boxes.js";
import { numberControl } from "./number.js";
import { choicesOf, fieldsOf, firstValue, shapeOf } from "./shapes.js";

const BOXES = { text: textBox, values: valuesBox, json: jsonBox };

/** A place in the scenario: its `path` of keys, and the `name` that a screen reader gives it. */
function placeWithin(parent, key, label, scales = {}) {
  const path = [...parent.path, key];
  return {
    path,
    id: `key:${path.join(".")}`,
    name: parent.name ? `${parent.name}: ${label.toLowerCase()}` : label,
    scales: { ...parent.scales, ...scales },
  };
}

/** The controls for a table. Those that a newcomer needs, or that have been set, come unfolded. */
export function tableControls(form, parent, fields, table) {
  const shown = [];
  const folded = [];
  for (const field of fields) {
    const place = placeWithin(parent, field.key, field.label, field.scales);
    // A default is written out, so that the keys within it can be changed.
    if (!(field.key in table) && field.default !== null) {
      table[field.key] = structuredClone(field.default);
    }
    const value = table[field.key] ?? undefined;
    const isSet = JSON.stringify(value ?? null) !== JSON.stringify(field.default);
    const unfolded = form.startsUnfolded(
      place,
      field.main || field.needed || (isSet && !field.minor),
    );
    (unfolded ? shown : folded).push(fieldControl(form, place, field, value));
  }
  if (folded.length === 0) return shown;
  const label = parent.name ? `More of ${parent.name}` : "More settings";
  const summary = element("summary", { "aria-label": label }, "More");
  return [...shown, form.folding(`${parent.id}/more`, false, { class: "more" }, summary, folded)];
}

/** The selector among a field's shapes and kinds. */
function selector(form, place, field, value) {
  const { choices, present } = choicesOf(field, value, form.schema);
  function onchange(event) {
    const { shape, kind } = choices[event.target.value];
    const earlier = form.solvedValue(place) ?? value;
    const first = firstValue(shape, { kind, earlier }, form.schema, form.scalesAt(place));
    form.reshape(place, shape.type === "none" && field.default !== null ? null : first);
  }
  const attributes = { id: `${place.id}/shape`, "aria-label": `${place.name}, kind`, onchange };
  const options = choices.map((choice, number) => option(choice.label, number));
  const select = element("select", attributes, options);
  select.value = choices.indexOf(present);
  return select;
}

/** The control for one key, with a place for its error. */
function fieldControl(form, place, field, value, ...inRow) {
  form.addField(place);
  const given = field.shapes.filter((shape) => shape.type !== "none");
  const isBox = given.length === 1 && given[0].type in BOXES;
  const shape = isBox ? given[0] : shapeOf(value, field.shapes);
  const hasChoice = !isBox && (field.shapes.length > 1 || shape.type === "kind");
  const select = hasChoice && selector(form, place, field, value);
  const body = editor(form, place, shape, value);
  const attributes = { class: "field", "data-key": place.path.join(".") };
  const problem = element("p", { class: "problem", role: "alert", id: `${place.id}/problem` });
  if (!hasChoice && place.path.length === 1 && ["table", "list"].includes(shape.type)) {
    const summary = element("summary", {}, field.label);
    return element(
      "div",
      attributes,
      form.folding(place.id, field.main, {}, summary, problem, body),
    );
  }
  const target = select ? select.id : place.id;
  const isHeading = !select && ["table", "list"].includes(shape.type);
  const label = element("label", { for: !isHeading && target }, field.label);
  const flag = shape.type === "flag" && flagBox(form, place, value);
  const isChosen = field.unset === "free" && shape.type !== "number";
  const solved = isChosen && form.solvedOutput(place);
  const row = element("div", { class: "row" }, label, solved, select, flag, inRow);
  const isNested = ["kind", "table"].includes(shape.type);
  if (!isNested) return element("div", attributes, row, body, problem);
  return element("div", attributes, row, problem, element("div", { class: "within" }, body));
}

/** The elements that edit a value of one shape. A word, a flag and an unset key need none. */
function editor(form, place, shape, value) {
  switch (shape.type) {
    case "number":
      return numberControl(form, place, shape, value);
    case "range":
      return ["Lowest", "Highest"].flatMap((end, number) => {
        const own = placeWithin(place, number, end);
        const label = element("label", { for: own.id, class: "help" }, end);
        return [label, ...numberControl(form, own, shape, value[number])];
      });
    case "table":
      return tableControls(form, place, fieldsOf(shape, null, form.schema), value);
    case "kind":
      return kindControls(form, place, shape, value);
    case "list":
      return listControls(form, place, shape, value);
    default:
      return shape.type in BOXES ? [BOXES[shape.type](form, place, value, shape)] : [];
  }
}

function kindControls(form, place, shape, value) {
  const fields = fieldsOf(shape, value.kind, form.schema);
  const source = value.source && element("p", { class: "help" }, `From ${value.source}.`);
  const upload =
    shape.takesSales &&
    button("Use a sales file…", () => form.uploadSales(place), { class: "quiet" });
  return [source, ...tableControls(form, place, fields, value), upload];
}

function listControls(form, place, shape, entries) {
  function removeEntry(number) {
    form.reshape(place, entries.toSpliced(number, 1));
    byId(`${place.id}/add`)?.focus({ preventScroll: true });
  }
  const controls = entries.map((entry, number) => {
    const own = placeWithin(place, number, entry.name ?? String(number + 1));
    const remove = button("Remove", () => removeEntry(number), {
      class: "quiet",
      "aria-label": `Remove ${own.name}`,
    });
    const field = { label: entry.name ?? `${number + 1}`, shapes: shape.items, default: null };
    const control = fieldControl(form, own, field, entry, remove);
    control.classList.add("entry");
    return control;
  });
  function add() {
    const entry = firstValue(shape.items[0], {}, form.schema, form.scalesAt(place));
    if (entry.name) entry.name = `${entry.name} ${entries.length + 1}`;
    form.reshape(place, [...entries, entry]);
  }
  const attributes = { id: `${place.id}/add`, "aria-label": `Add to ${place.name}` };
  return [...controls, button("Add", add, attributes)];
}
