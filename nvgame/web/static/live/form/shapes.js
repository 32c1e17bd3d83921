// The shapes that a key's value can take, as `web/live/schema.py` describes them.

export function isTable(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function rounded(number, digits) {
  return Number(number.toPrecision(digits));
}

/** A factor times the market's scales, each to its power. */
export function sized(factor, powers, scales) {
  return Object.entries(powers).reduce(
    (size, [name, power]) => size * scales[name] ** power,
    factor,
  );
}

const FITS = {
  none: (value) => value == null,
  word: (value, shape) => value === shape.value,
  number: (value) => typeof value === "number",
  flag: (value) => typeof value === "boolean",
  text: (value) => typeof value === "string",
  range: Array.isArray,
  values: Array.isArray,
  list: Array.isArray,
  kind: (value) => isTable(value) && "kind" in value,
  table: (value) => isTable(value) && !("kind" in value),
  json: (value) => value != null,
};

/** The first of these shapes that a value has. Any other value is edited as JSON. */
export function shapeOf(value, shapes) {
  return shapes.find((shape) => FITS[shape.type](value, shape)) ?? { type: "json" };
}

/** The fields of a table, or of one kind of a family. */
export function fieldsOf(shape, kind, schema) {
  if (shape.type === "table") return schema.tables[shape.table];
  return schema.families[shape.family][kind]?.fields ?? [];
}

function firstNumber(shape, scales) {
  const number = rounded(sized(shape.start, shape.powers, scales), 2);
  const within = Math.min(Math.max(number, shape.low ?? -Infinity), shape.high ?? Infinity);
  const isBarred = shape.highOpen && within === shape.high;
  const first = isBarred ? ((shape.low ?? 0) + shape.high) / 2 : within;
  return shape.whole ? Math.round(first) : first;
}

/** A table with the keys that it needs. It keeps any of the `earlier` table's that it can. */
function firstTable(fields, earlier, schema, scales) {
  const table = {};
  for (const field of fields) {
    const kept = isTable(earlier) ? earlier[field.key] : undefined;
    if (kept !== undefined && field.needed) table[field.key] = kept;
    else if (field.needed) table[field.key] = firstValue(field.shapes[0], {}, schema, scales);
  }
  return table;
}

/** A value to start with, in a shape that has just been chosen. `choice` may name a `kind`. */
export function firstValue(shape, { kind, earlier }, schema, scales) {
  switch (shape.type) {
    case "none":
      return undefined;
    case "word":
      return shape.value;
    case "number":
      return typeof earlier === "number" ? earlier : firstNumber(shape, scales);
    case "range":
      return [shape.low ?? 0, rounded(sized(shape.top, shape.powers, scales), 2)];
    case "flag":
      return true;
    case "text":
      return "new";
    case "values":
      return shape.start.map((factor) => rounded(sized(factor, shape.powers, scales), 2));
    case "list":
      return [firstValue(shape.items[0], {}, schema, scales)];
    case "kind": {
      const chosen = kind ?? Object.keys(schema.families[shape.family])[0];
      const fields = fieldsOf(shape, chosen, schema);
      return { kind: chosen, ...firstTable(fields, earlier, schema, scales) };
    }
    case "table":
      return firstTable(fieldsOf(shape, null, schema), earlier, schema, scales);
    default:
      return {};
  }
}

function shapeLabel(shape, field) {
  const isTerm = field.unset === "free";
  const labels = {
    none: field.unset,
    word: shape.label,
    number: isTerm ? "fixed" : "a number",
    range: "in a range",
    flag: "yes or no",
    list: "listed",
    table: shape.label,
  };
  return labels[shape.type] ?? "given";
}

/** What a field's selector offers: each shape, and each kind of a family, with its label. */
export function choicesOf(field, value, schema) {
  const choices = field.shapes.flatMap((shape) => {
    if (shape.type !== "kind") return [{ shape, label: shapeLabel(shape, field) }];
    return Object.entries(schema.families[shape.family])
      .filter(([kind, entry]) => entry.offered || kind === value?.kind)
      .map(([kind, entry]) => ({ shape, kind, label: entry.label }));
  });
  const shape = shapeOf(value, field.shapes);
  const present = choices.find((each) => each.shape === shape && each.kind === value?.kind);
  // Two spellings may mean the same, as a term that is left out and one that is "free".
  const firstOf = (label) =>
    label === present?.label ? present : choices.find((each) => each.label === label);
  return { choices: choices.filter((each) => each === firstOf(each.label)), present };
}
