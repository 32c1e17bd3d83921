// The form for one move: an offer, an order, or a yes or no.

import { button, element, option } from "../shared/dom.js";
import { payoffTable } from "./aid.js";
import { Refusal } from "./api.js";
import { capitalised, number, terms, words } from "./words.js";

/** Milliseconds after a keystroke at which the entry is checked. */
const PAUSE = 350;

function limits({ low, high, step }) {
  const parts = [
    low != null && `from ${number(low)}`,
    high != null && `to ${number(high)}`,
    step && `in steps of ${step}`,
  ];
  return parts.filter(Boolean).join(" ");
}

export class MoveForm {
  #view;
  #send;
  #boxes = new Map();
  #fields = element("div");
  #aid = element("div", { class: "aid" });
  #problem = element("p", { class: "problem", role: "alert" });
  #contract;
  #timer;
  #checks = 0;

  /** `send(route, body)` makes a request, and `done` is called once the move has been taken. */
  constructor(view, send, done) {
    this.#view = view;
    this.#send = (route, entry) => send(route, { turn: view.turn, ...entry });
    this.#contract = view.contracts[0];
    const confirm = (entry) => this.#confirm(entry).then((isTaken) => isTaken && done());
    const onsubmit = (event) => {
      event.preventDefault();
      confirm(this.#entry());
    };
    const [yes, no] = this.#labels();
    this.element = element(
      "form",
      { onsubmit, "data-turn": view.turn },
      this.#situation(),
      this.#contractChoice(),
      this.#fields,
      this.#problem,
      element(
        "div",
        { class: "buttons" },
        element("button", { class: "primary", id: "confirm" }, yes),
        button(no, () => confirm({ accept: false }), { id: "refuse" }),
      ),
      this.#aid,
    );
    this.#drawFields();
  }

  #labels() {
    const { offer, decisions, is_last_offer } = this.#view;
    if (!offer) return ["Make this offer", "Make no offer"];
    const no = is_last_offer ? "Refuse: no deal" : "Refuse, and go on bargaining";
    return [decisions.includes("order") ? "Place this order" : "Accept", no];
  }

  #situation() {
    const { offer, refused, role, partner, is_agreed, has_choice } = this.#view;
    const { is_last_offer, bargaining_turn, bargaining_turns } = this.#view;
    const other = role === "retailer" ? "manufacturer" : "retailer";
    const whom = `${other} (${partner === "computer" ? "the computer" : "another player"})`;
    const earlier = refused.map((each) => {
      const whose = each.proposer === role ? "Your" : `The ${other}'s`;
      return element(
        "p",
        { class: "note" },
        `${whose} offer of ${terms(each.offer.terms)} was refused.`,
      );
    });
    const which = is_last_offer
      ? "the last turn"
      : `turn ${bargaining_turn} of ${bargaining_turns}`;
    const when = bargaining_turn ? ` This is ${which}.` : "";
    if (!offer) return [...earlier, element("p", {}, `Make an offer to the ${whom}.${when}`)];
    const contract = has_choice ? `${words(offer.contract)}: ` : "";
    const stated = element("strong", {}, contract + terms(offer.terms));
    const opening = is_agreed ? `You and the ${whom} have agreed on ` : `The ${whom} offers `;
    return [...earlier, element("p", {}, opening, stated, `.${when}`)];
  }

  #contractChoice() {
    const { contracts } = this.#view;
    if (contracts.length < 2) return null;
    const onchange = (event) => {
      this.#contract = contracts[event.target.value];
      this.#drawFields();
    };
    const options = contracts.map((each, place) => option(words(each.label), place));
    return element("label", {}, "Contract ", element("select", { onchange }, options));
  }

  #drawFields() {
    const { decisions, pricing, whole_units, aid } = this.#view;
    this.#boxes.clear();
    const hints = {
      order: whole_units ? "whole units" : "units",
      price: pricing && limits(pricing),
      effort: "from 0",
    };
    const free = Object.entries(this.#contract?.free ?? {});
    const fixed = terms(this.#contract?.fixed ?? {});
    const supposes = aid && decisions.length === 0;
    this.#fields.replaceChildren(
      ...free.flatMap(([name, range]) => this.#box(name, words(name), limits(range), range.low)),
      ...decisions.flatMap((name) => this.#box(name, name, hints[name], 0)),
      ...(fixed ? [element("p", {}, `Fixed: ${fixed}.`)] : []),
    );
    const supposed = supposes ? this.#box("order", "try another order", "for this table", 0) : [];
    this.#aid.replaceChildren(element("div"), element("div", { hidden: true }, supposed));
    this.#check();
  }

  /** A labelled box, and the place for its problem. A phone's number pad has no minus sign. */
  #box(name, label, hint, least) {
    const oninput = () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#check(), PAUSE);
    };
    const input = element("input", {
      name,
      inputmode: least != null && least >= 0 ? "decimal" : "text",
      autocomplete: "off",
      "aria-describedby": `problem-${name}`,
      oninput,
    });
    const problem = element("p", { class: "problem", role: "alert", id: `problem-${name}` });
    this.#boxes.set(name, { input, problem });
    const caption = element("span", {}, capitalised(label), element("small", {}, ` ${hint}`));
    return [element("label", {}, caption, input), problem];
  }

  #typed(names) {
    return Object.fromEntries(names.map((name) => [name, this.#boxes.get(name).input.value]));
  }

  #entry() {
    const { offer, decisions } = this.#view;
    if (offer) return { accept: true, ...this.#typed(decisions) };
    return { contract: this.#contract.label, terms: this.#typed(Object.keys(this.#contract.free)) };
  }

  #explain(error) {
    this.#problem.textContent = "";
    for (const [name, { input, problem }] of this.#boxes) {
      problem.textContent = name === error?.field ? error.message : "";
      input.setAttribute("aria-invalid", name === error?.field);
    }
    if (error && !this.#boxes.has(error.field)) this.#problem.textContent = error.message;
  }

  /** Have the server read the entry, once every box is filled, and show what it would pay. */
  async #check() {
    this.#checks += 1;
    const own = this.#checks;
    const [payoffs, supposed] = this.#aid.children;
    const needed = [...this.#fields.querySelectorAll("input")];
    const tried = supposed.querySelector("input");
    try {
      const isFilled = needed.every((input) => input.value.trim() !== "");
      const entry = { ...this.#entry(), ...(tried && { order: tried.value }) };
      const answer = isFilled ? await this.#send("preview", entry) : {};
      if (own !== this.#checks) return;
      this.#explain(null);
      payoffs.replaceChildren(
        ...(answer.payoffs ? payoffTable(answer.payoffs, this.#view.role) : []),
      );
      supposed.hidden = !answer.payoffs?.supposed;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (own !== this.#checks) return;
      payoffs.replaceChildren();
      if (error.status === 400) this.#explain(error);
    }
  }

  /** Whether the server has taken a move. */
  async #confirm(entry) {
    clearTimeout(this.#timer);
    this.#checks += 1;
    const buttons = this.element.querySelectorAll("button");
    for (const each of buttons) each.disabled = true;
    try {
      await this.#send("move", entry);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#explain(error);
      for (const each of buttons) each.disabled = false;
      return false;
    }
  }

  /** Stop checking, since the form has left the page. */
  close() {
    clearTimeout(this.#timer);
    this.#checks += 1;
  }
}
