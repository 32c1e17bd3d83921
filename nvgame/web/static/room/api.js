// Requests to the room, and asking again about once a second.

import { byId } from "../shared/dom.js";

const POLL = 1000;
/** Milliseconds after which a request is given up, since a phone may have changed its network. */
const PATIENCE = 25_000;

/** A request that failed. Its `status` is 0 if the server was not reached. */
export class Refusal extends Error {
  constructor(status, { error, field }) {
    super(error);
    this.status = status;
    this.field = field;
  }
}

/** The JSON that a route gives. A request with a body is a POST. */
export async function call(route, token, body, patience = PATIENCE) {
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const options = { headers, signal: AbortSignal.timeout(patience) };
  if (body) Object.assign(options, { method: "POST", body: JSON.stringify(body) });
  let response;
  let answer;
  try {
    response = await fetch(`api/${route}`, options);
    answer = await response.json();
  } catch {
    throw new Refusal(0, { error: "There is no connection to the room. Try again." });
  }
  if (!response.ok) throw new Refusal(response.status, answer);
  return answer;
}

/**
 * Call `get` about once a second, and `show` with what it gives or `refused` with its Refusal.
 * The function that is returned asks at once. An earlier answer never follows a later one.
 */
export function poll(get, show, refused) {
  let timer;
  let asked = 0;
  async function ask() {
    clearTimeout(timer);
    asked += 1;
    const own = asked;
    try {
      const answer = await get(5 * POLL);
      if (own !== asked) return;
      byId("offline").textContent = "";
      await show(answer);
    } catch (error) {
      if (!(error instanceof Refusal)) reportError(error);
      else if (own !== asked) return;
      else if (error.status > 0) refused(error);
      else byId("offline").textContent = "There is no connection. Trying again. Nothing is lost.";
    }
    if (own === asked) timer = setTimeout(ask, POLL);
  }
  document.addEventListener("visibilitychange", () => document.hidden || ask());
  ask();
  return ask;
}

/** A secret that outlasts a reload, and that other tabs share, where the browser allows that. */
export function kept(name) {
  let value = null;
  return {
    get() {
      try {
        return localStorage.getItem(name) ?? value;
      } catch {
        return value;
      }
    },
    set(secret) {
      value = secret;
      try {
        if (secret === null) localStorage.removeItem(name);
        else localStorage.setItem(name, secret);
      } catch {
        // It then lasts only as long as the page.
      }
    },
  };
}
