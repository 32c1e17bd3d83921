// A player's page. The server holds the game, and the page holds only its token.

import { byId, element } from "../shared/dom.js";
import { showSections } from "../shared/sections.js";
import { call, kept, poll, Refusal } from "./api.js";
import { historyTables, lastRound } from "./history.js";
import { MoveForm } from "./move.js";
import { players, progress, words } from "./words.js";

const token = kept("nvgame player");
const attempt = crypto.getRandomValues(new Uint32Array(4)).join("-");
const send = (route, body) => call(route, token.get(), body);
/** For each part of the page, what it was last drawn for. */
const drawnFor = new Map();
let form = null;

/** Draw a part of the page, unless nothing that it rests on has changed. */
async function whenChanged(part, basis, draw) {
  const key = JSON.stringify([token.get(), basis]);
  if (drawnFor.get(part) === key) return;
  await draw();
  drawnFor.set(part, key);
}

function statusOf(view) {
  if (view.removed) return "The host has removed you from the game.";
  if (view.scoring) return "Working out the results…";
  if (view.status === "finished") return "The game is over. Thank you for playing.";
  if (view.status === "paused") return "The host has paused the game.";
  if (!view.begun) return "You are in. Read the instructions while the others join.";
  if (view.status === "move") return "";
  if (!view.seated) return "You are in, and will play from the next round.";
  const waiting = `Waiting for ${players(view.waiting_for)}…`;
  return view.stood_in ? `A stand-in is finishing this round for you. ${waiting}` : waiting;
}

function showMove(view) {
  const isMove = view.status === "move";
  // In a pause the form is only hidden, so that what was typed stays.
  byId("move").hidden = !isMove;
  if (!isMove) return;
  whenChanged("move", [view.turn, view.aid], () => {
    form?.close();
    form = new MoveForm(view, send, () => refresh());
    const isNew = view.round === 1 && view.part > 1;
    const news = `A new contract: ${words(view.contract)}. ${view.rules.join(" ")}`;
    const clock = element("p", { id: "clock", role: "timer" });
    byId("move").replaceChildren(clock, form.element);
    if (isNew) byId("move").prepend(element("p", { class: "alert" }, news));
    if (matchMedia("(pointer: fine)").matches) form.element.querySelector("input")?.focus();
  });
  const left = view.seconds_left;
  byId("clock").textContent = left === null ? "Your move" : `Your move · ${Math.ceil(left)} s left`;
  byId("clock").classList.toggle("soon", left !== null && left < 10);
}

async function show(view) {
  byId("join").hidden = view !== null;
  byId("game").hidden = view === null;
  if (view === null) return;
  const isOver = view.status === "finished";
  byId("who").textContent = `${view.name}, ${view.role}`;
  byId("progress").textContent = isOver ? "" : progress(view);
  if (byId("status").textContent !== statusOf(view)) byId("status").textContent = statusOf(view);
  byId("join-again").hidden = !view.removed || view.is_over;
  showMove(view);
  await whenChanged("history", view.history.length, () => {
    const latest = view.history.at(-1);
    byId("last").replaceChildren(...(latest ? [lastRound(latest, view.role)] : []));
    byId("history").replaceChildren(...historyTables(view));
    if (latest) scrollTo(0, 0);
  });
  await whenChanged("folding", [view.history.length > 0, isOver], () => {
    byId("instructions").open = view.history.length === 0 && !isOver;
  });
  await whenChanged("instructions", view.instructions, async () => {
    await showSections(byId("instructions-text"), (await send("instructions")).html);
  });
  const hasDebrief = isOver && view.is_over;
  await whenChanged("debrief", hasDebrief, async () => {
    await showSections(byId("debrief"), hasDebrief ? (await send("debrief")).html : "");
  });
}

function refused(error) {
  if (error.status !== 401) {
    byId("offline").textContent = error.message;
    return;
  }
  token.set(null); // It is from another room, or the seat has gone to another device.
  show(null);
}

byId("code").value = location.hash.slice(1);
byId("join").onsubmit = async (event) => {
  event.preventDefault();
  byId("join-button").disabled = true;
  byId("code-problem").textContent = "";
  byId("name-problem").textContent = "";
  try {
    const body = { code: byId("code").value, name: byId("name").value, attempt };
    token.set((await call("join", null, body)).token);
    refresh();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    byId(error.field === "code" ? "code-problem" : "name-problem").textContent = error.message;
  }
  byId("join-button").disabled = false;
};
byId("join-again").onclick = () => {
  token.set(null);
  location.reload(); // The same attempt would get the same seat.
};
// A figure that was drawn while it was folded away has no width.
byId("instructions").ontoggle = () => dispatchEvent(new Event("resize"));

const getView = (patience) => (token.get() ? call("view", token.get(), null, patience) : null);
const refresh = poll(getView, show, refused);
