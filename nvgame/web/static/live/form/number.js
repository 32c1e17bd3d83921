// The control for a number: a slider, a box, and for a risk weight its meaning in plain terms.

import { button, element } from "../../shared/dom.js";
import { rounded, sized } from "./shapes.js";

const NOT_A_NUMBER = "should be a number, such as 2.5 or 1e-4.";
const NOT_A_TOSS = "needs a number for the payment, and one above 0 for the toss.";
const STEPS = 100;

/** The number in a box, or NaN. A comma is refused, since 1,200 can be read in two ways. */
export function numberIn(text) {
  const number = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : NaN;
}

/** A number to one digit if that moves it little and keeps it from below `least`, else to three. */
function roundNumberNear(number, least) {
  const round = rounded(number, 1);
  return round >= least && Math.abs(round - number) < number / 10 ? round : rounded(number, 3);
}

/** The ends and the step of a slider that holds a value, and stays within the key's bounds. */
export function sliderRange(shape, value, scales) {
  const usual = sized(shape.top, shape.powers, scales);
  const top = value > usual ? rounded(2 * value, 1) : roundNumberNear(usual, value);
  const low = shape.low ?? Math.min(0, rounded(2 * value, 2));
  const high = Math.max(Math.min(top, shape.high ?? Infinity), low + Number.MIN_VALUE);
  const fine = Number(`1e${Math.floor(Math.log10((high - low) / STEPS + 1e-300))}`);
  const step = shape.whole ? 1 : fine;
  const inside = (end, isOpen, direction) => rounded(end + (isOpen ? direction * step : 0), 10);
  return {
    min: inside(low, shape.lowOpen, 1),
    max: inside(high, shape.highOpen && high === shape.high, -1),
    step,
  };
}

/** The two boxes that state a risk weight as the price of avoiding a coin toss. */
function coinToss(place, shape, scales, setWeight) {
  const box = (label) => element("input", { inputmode: "decimal", "aria-label": label, oninput });
  const payment = box(`${place.name}: the sum that it would pay`);
  const swing = box(`${place.name}: the size of the coin toss`);
  let isTyped = false;
  function oninput() {
    isTyped = true;
    const weight = (shape.toss * numberIn(payment.value)) / numberIn(swing.value) ** 2;
    setWeight(Number.isFinite(weight) ? rounded(weight, 4) : NaN);
  }
  const words = ["Pays ", payment, " to avoid a toss for ± "];
  return {
    line: element("p", { class: "toss" }, words, swing),
    /** Show a weight. The toss is of the market's size, until the user has typed in either box. */
    follow(weight) {
      if (!isTyped || !numberIn(swing.value)) swing.value = rounded(scales().swing, 1);
      payment.value = rounded((weight * numberIn(swing.value) ** 2) / shape.toss, 3) || 0;
    },
  };
}

/** The elements that edit the number at a place in the form. */
export function numberControl(form, place, shape, first) {
  let value = first;
  const slider = element("input", {
    type: "range",
    id: `${place.id}/slider`,
    "aria-label": `${place.name}, slider`,
    oninput: () => set(Number(slider.value), slider),
  });
  const box = element("input", {
    id: place.id,
    inputmode: "decimal",
    autocomplete: "off",
    "aria-label": place.name,
    oninput: () => set(numberIn(box.value), box),
  });
  const scales = () => form.scalesAt(place);
  const toss = shape.toss && coinToss(place, shape, scales, (to) => set(to, toss));
  const range = () => sliderRange(shape, value, scales());

  function show(source) {
    if (source !== slider) Object.assign(slider, range(), { value });
    if (source !== box) box.value = value;
    if (toss && source !== toss) toss.follow(value);
  }
  function set(number, source) {
    if (Number.isNaN(number)) {
      form.refuse(place, source === toss ? NOT_A_TOSS : NOT_A_NUMBER);
      return;
    }
    value = number;
    show(source);
    form.set(place, number);
  }

  show(null);
  const sweep = button("Sweep", () => form.sweep(place), {
    class: "quiet",
    "aria-label": `Sweep ${place.name}`,
  });
  form.addNumber(place, {
    whole: shape.whole,
    range,
    refit: () => document.activeElement === slider || show(box),
  });
  return [element("div", { class: "number" }, slider, box, sweep), toss?.line];
}
