// The form that composes a scenario. It changes the scenario in place, and reports each change.

import { byId, element } from "../../shared/dom.js";
import { tableControls } from "./fields.js";
import { rounded } from "./shapes.js";

const ROOT = { path: [], id: "key:", name: "", scales: {} };
/** The factor by which a scale of the market must move before the sliders follow it. */
const RESCALE = 2.5;

export class Form {
  /** Each number that the form shows, by its dotted key. */
  numbers = new Map();
  #container = byId("form");
  #open = new Map();
  #unfolded = new Map();
  #solved = new Map();
  #refusals = new Map();
  #names = new Map();
  #lastKey = "";
  #scenario;
  #scales;
  #on;

  /** `on` has the functions to call: `change`, `refuse`, `sweep` and `uploadSales`. */
  constructor(schema, on) {
    this.schema = schema;
    this.#on = on;
  }

  /** Show another scenario, with sliders to suit these scales. */
  open(scenario, scales) {
    this.#scenario = scenario;
    this.#scales = scales;
    this.#unfolded.clear();
    this.#lastKey = "";
    this.#draw();
  }

  /** Why a box cannot be read, if one cannot. */
  get refusal() {
    const [first] = this.#refusals.values();
    return first && `${first.name} ${first.problem}`;
  }

  /** Follow a solved scenario: the `terms` that were chosen, and the market's `scales`. */
  follow({ terms, scales }) {
    this.#lastKey = "";
    this.#showProblems();
    this.#solved.clear();
    for (const [number, chosen] of (terms ?? []).entries()) {
      for (const [term, value] of Object.entries(chosen)) {
        this.#solved.set(`key:contracts.${number}.${term}`, rounded(value, 4));
      }
    }
    for (const output of this.#container.querySelectorAll("output")) {
      output.value = this.#solved.get(output.dataset.of) ?? "";
    }
    const moves = Object.keys(scales).map((name) => Math.log(scales[name] / this.#scales[name]));
    if (moves.some((move) => Math.abs(move) > Math.log(RESCALE))) {
      this.#scales = scales;
      for (const number of this.numbers.values()) number.refit();
    }
  }

  /**
   * The server's problem with its field's name, once it has been put beside that field. One about a
   * whole table goes to the latest change since the last good result.
   */
  explain({ path, problem, message }) {
    const key = path.join(".");
    const isWithin = key === "" || `${this.#lastKey}.`.startsWith(`${key}.`);
    const target = isWithin && this.#lastKey ? this.#lastKey : key;
    const named = this.#names.has(key) ? `${this.#names.get(key)}: ${problem}` : message;
    this.#showProblems([[target, { problem: target === key ? problem : named }]]);
    return named;
  }

  // The rest is for the controls.

  scalesAt(place) {
    return { ...this.#scales, ...place.scales };
  }

  set(place, value) {
    this.#write(place.path, value);
    this.#lastKey = place.path.join(".");
    this.#refusals.delete(this.#lastKey);
    this.#on.change(place.id);
  }

  /** Set a value that needs other controls than the last. */
  reshape(place, value) {
    this.#write(place.path, value);
    this.#lastKey = place.path.join(".");
    this.#draw();
    this.#on.change(Symbol("a step of its own"));
  }

  refuse(place, problem) {
    this.#refusals.set(place.path.join("."), { name: place.name, problem });
    this.#showProblems();
    this.#on.refuse();
  }

  sweep(place) {
    this.#on.sweep(place.path.join("."));
  }

  uploadSales(place) {
    this.#on.uploadSales((demand) => this.reshape(place, demand));
  }

  addField(place) {
    this.#names.set(place.path.join("."), place.name);
  }

  addNumber(place, control) {
    this.numbers.set(place.path.join("."), { name: place.name, ...control });
  }

  solvedValue(place) {
    return this.#solved.get(place.id);
  }

  solvedOutput(place) {
    const attributes = { "data-of": place.id, "aria-label": `${place.name}, as chosen` };
    return element("output", { ...attributes, "aria-live": "off" }, this.solvedValue(place));
  }

  /** Whether a key stands outside "More". It stays where it first was, so that nothing jumps. */
  startsUnfolded(place, unfolded) {
    const key = `${place.id} ${this.#valueAt(place.path.slice(0, -1))?.kind}`;
    if (!this.#unfolded.has(key)) this.#unfolded.set(key, unfolded);
    return this.#unfolded.get(key);
  }

  /** A part that folds, and stays as the user left it when the form is drawn again. */
  folding(id, startsOpen, attributes, ...children) {
    const ontoggle = (event) => this.#open.set(id, event.target.open);
    const open = this.#open.get(id) ?? startsOpen;
    return element("details", { ...attributes, open, ontoggle }, ...children);
  }

  #draw() {
    const focused = document.activeElement?.id;
    this.numbers.clear();
    this.#names.clear();
    this.#refusals.clear();
    const controls = tableControls(this, ROOT, this.schema.tables.Scenario, this.#scenario);
    this.#container.replaceChildren(...controls);
    if (focused) byId(focused)?.focus({ preventScroll: true });
  }

  #valueAt(path) {
    return path.reduce((value, key) => value?.[key], this.#scenario);
  }

  #write(path, value) {
    const table = this.#valueAt(path.slice(0, -1));
    if (value === undefined) delete table[path.at(-1)];
    else table[path.at(-1)] = value;
  }

  /** Show the boxes' own problems and any further ones, each in the nearest field that there is. */
  #showProblems(further = []) {
    for (const old of this.#container.querySelectorAll(".problem")) old.textContent = "";
    for (const old of this.#container.querySelectorAll("[aria-invalid]")) {
      old.removeAttribute("aria-invalid");
    }
    for (const [key, { problem }] of [...this.#refusals, ...further]) {
      const path = key.split(".");
      const keys = path.map((_, cut) => path.slice(0, path.length - cut).join("."));
      const line = keys.map((each) => byId(`key:${each}/problem`)).find(Boolean);
      if (!line) continue;
      line.textContent = problem[0].toUpperCase() + problem.slice(1);
      byId(`key:${key}`)?.setAttribute("aria-invalid", "true");
      byId(`key:${key}`)?.setAttribute("aria-describedby", line.id);
      for (let part = line.closest("details"); part; part = part.parentElement.closest("details")) {
        part.open = true;
      }
    }
  }
}
