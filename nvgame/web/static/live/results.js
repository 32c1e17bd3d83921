// Keeps the results in step with the latest request. One request is out at a time.

import { byId } from "../shared/dom.js";
import { showSections } from "../shared/sections.js";
import { ask, Problem } from "./api.js";

/** Milliseconds for which a request may go on after a newer change, so that a drag is followed. */
const GRACE = 300;
/** Milliseconds after which the page says that it is working. */
const SLOW = 600;

export class Results {
  #container = byId("results");
  #wanted = null;
  #current = null;
  #clock;

  /**
   * Show the result of a job, and then call `shown` with the answer. Or call `failed` with a
   * Problem, and show the words that it returns.
   */
  request(job, body, shown, failed) {
    this.#wanted = { job, body: structuredClone(body), shown, failed };
    this.#container.setAttribute("aria-busy", "true");
    if (this.#current === null) this.#work();
    else this.#abortAfter(GRACE);
  }

  /** Mark what is shown as out of date, and drop any request. */
  outdate(reason) {
    this.#wanted = null;
    this.#current?.controller.abort();
    this.#markStale(reason);
  }

  #abortAfter(grace) {
    const { controller, started } = this.#current;
    setTimeout(() => controller.abort(), started + grace - performance.now());
  }

  async #work() {
    this.#startClock();
    while (this.#wanted !== null) {
      const request = this.#wanted;
      this.#wanted = null;
      this.#current = { controller: new AbortController(), started: performance.now() };
      await this.#carryOut(request, this.#current.controller.signal);
    }
    this.#current = null;
    this.#stopClock();
    this.#container.setAttribute("aria-busy", "false");
  }

  async #carryOut({ job, body, shown, failed }, signal) {
    try {
      const answer = await ask(job, body, signal);
      this.#markStale("");
      this.#container.dataset.job = job;
      await showSections(this.#container, answer.html);
      this.#startClock();
      if (this.#wanted === null && !signal.aborted) shown(answer);
    } catch (error) {
      if (error.name === "AbortError" || this.#wanted !== null) return;
      this.#markStale(error instanceof Problem ? failed(error) : error.message);
      if (!(error instanceof Problem)) reportError(error);
    }
  }

  #markStale(reason) {
    const isEmpty = this.#container.childElementCount === 0;
    byId("stale").textContent = reason && !isEmpty ? `Out of date. ${reason}` : reason;
    this.#container.classList.toggle("stale", reason !== "");
  }

  #startClock() {
    this.#stopClock();
    const started = performance.now();
    this.#clock = setInterval(() => {
      const seconds = Math.round((performance.now() - started) / 1000);
      byId("working").textContent = `Working… ${seconds} s`;
      this.#container.classList.add("slow");
    }, SLOW);
  }

  #stopClock() {
    clearInterval(this.#clock);
    byId("working").textContent = "";
    this.#container.classList.remove("slow");
  }
}
