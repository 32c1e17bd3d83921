// The host's page: who has joined, who is waited for, and the controls of the game.

import { button, byId, download, element } from "../shared/dom.js";
import { showSections } from "../shared/sections.js";
import { call, kept, poll, Refusal } from "./api.js";
import { players, standing, words } from "./words.js";

/** For each button, the statuses in which it is offered. */
const COMMANDS = {
  start: ["waiting"],
  resume: ["paused"],
  pause: ["playing"],
  advance: ["playing"],
  end: ["playing", "paused"],
  earnings: ["finished"],
  report: ["finished"],
};
const NUMBERS = ["rounds", "practice_rounds", "seconds"];

const token = kept("nvgame host");
const rows = new Map();
let latest = null;
let hasResults = false;

/** The answer to a request, or null once its problem has been shown. */
async function send(route, body, problem = byId("problem")) {
  problem.textContent = "";
  try {
    return await call(route, token.get(), body);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    problem.textContent = error.message;
    problem.scrollIntoView({ block: "nearest" });
    return null;
  } finally {
    refresh();
  }
}

function doing(player, view) {
  if (player.removed) return "removed";
  if (!view.begun || view.status === "finished") return "";
  if (player.stood_in) return "stand-in";
  if (!player.seated) return "plays from the next round";
  if (!player.awaited) return "not waited for";
  return player.seconds_left === null ? "to move" : `to move, ${Math.ceil(player.seconds_left)} s`;
}

async function giveSeatBack({ player, name }) {
  const answer = await send("seat_code", { player });
  if (answer === null) return;
  byId("seat-code").hidden = false;
  byId("seat-code").textContent =
    `To get the seat back, ${name} joins with the code ${answer.code} in place of the room's. ` +
    "It works once, and the old device is then shut out.";
  byId("seat-code").scrollIntoView({ block: "nearest" });
}

/** A player's row. It is made once, so that no button is replaced under a finger. */
function rowOf(player) {
  if (!rows.has(player.player)) {
    const remove = () =>
      confirm(`Remove ${player.name} from the game?`) && send("remove", { player: player.player });
    const actions = [
      button("Give seat back", () => giveSeatBack(player), {
        "aria-label": `Give seat back to ${player.name}`,
      }),
      button("Remove", remove, { "aria-label": `Remove ${player.name}` }),
    ];
    const texts = [player.name, "", ""].map((text) => element("td", { class: "text" }, text));
    rows.set(player.player, element("tr", {}, texts, element("td", {}, actions)));
    byId("players").append(rows.get(player.player));
  }
  return rows.get(player.player);
}

function showPlayers(view) {
  byId("count").textContent = players(view.joined);
  for (const player of view.players) {
    const row = rowOf(player);
    const isBetween = view.settings.treatments === "between";
    row.cells[1].textContent = player.role + (isBetween ? `, ${words(player.contract)}` : "");
    row.cells[2].textContent = doing(player, view);
    row.cells[3].firstChild.hidden = player.removed;
    row.cells[3].lastChild.hidden = player.removed || view.status === "finished";
    row.classList.toggle("awaited", player.awaited);
  }
}

function showSettings({ settings, begun, status }) {
  byId("settings").hidden = status === "finished";
  for (const key of [...NUMBERS, "seasons"]) {
    if (document.activeElement !== byId(key)) byId(key).value = settings[key] ?? "";
  }
  byId("aid").checked = settings.aid;
  byId("practice_rounds").disabled = begun;
  byId("seasons").disabled = begun;
}

async function show(view) {
  // Another room has been opened at this address, and the page's rows are those of the old one.
  if (latest && latest.code !== view.code) return location.reload();
  latest = view;
  byId("room").hidden = false;
  for (const id of ["title", "url", "code"]) byId(id).textContent = view[id];
  byId("qr").src = view.qr;
  byId("projector").href = `projector#${view.code}`;
  byId("local").hidden = !view.is_local;
  const isOver = view.status === "finished";
  const status =
    standing(view) + (isOver ? `. Its results are in the folder '${view.folder}'` : "");
  if (byId("status").textContent !== status) byId("status").textContent = status;
  for (const [id, statuses] of Object.entries(COMMANDS)) {
    byId(id).hidden = view.scoring || !statuses.includes(view.status);
  }
  showSettings(view);
  showPlayers(view);
  if (view.problem) byId("problem").textContent = view.problem;
  else if (isOver && !hasResults) {
    await showSections(byId("results"), (await call("results", token.get())).html);
    hasResults = true;
  }
}

function refused() {
  byId("room").hidden = true;
  byId("problem").textContent = "Open the host's address that 'nvgame host' has printed.";
}

/** Keep any token in the address, and take it out, since this screen may be seen by the class. */
function takeToken() {
  if (location.hash.length < 2) return;
  token.set(location.hash.slice(1));
  history.replaceState(null, "", location.pathname);
}

for (const id of ["start", "pause", "resume"]) byId(id).onclick = () => send(id, {});
byId("advance").onclick = () => send("advance", { place: latest.place });
byId("end").onclick = () => confirm("End the game now? It cannot be resumed.") && send("end", {});
for (const id of ["earnings", "report"]) {
  byId(id).onclick = async () => {
    const file = await send(id);
    if (file) download(file.name, file.text, id === "report" ? "text/html" : "text/csv");
  };
}
byId("settings").onchange = ({ target }) => {
  let value = target.type === "checkbox" ? target.checked : target.value.trim();
  if (NUMBERS.includes(target.id)) value = value === "" ? null : Number(value);
  if (Number.isNaN(value)) value = target.value;
  send("settings", { [target.id]: value }, byId("settings-problem"));
};
addEventListener("hashchange", () => {
  takeToken();
  location.reload();
});
takeToken();
const refresh = poll((patience) => call("host", token.get(), null, patience), show, refused);
