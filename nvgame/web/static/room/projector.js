// The view for the projector: how to join, and later the results. It needs only the room's code.

import { byId } from "../shared/dom.js";
import { showSections } from "../shared/sections.js";
import { call, poll } from "./api.js";
import { standing } from "./words.js";

let isRefused = false;

async function show(view) {
  if (view === null) return;
  for (const id of ["title", "url", "code"]) byId(id).textContent = view[id];
  byId("qr").src = view.qr;
  byId("status").textContent = standing(view);
  byId("invitation").hidden = view.status === "finished";
  if (view.html && byId("results").childElementCount === 0) {
    await showSections(byId("results"), view.html);
  }
}

function refused() {
  isRefused = true; // Asking again would count as guessing codes.
  byId("invitation").hidden = true;
  byId("status").textContent = "Open this view from the host's page.";
}

const code = location.hash.slice(1);
addEventListener("hashchange", () => location.reload());
poll((patience) => (isRefused ? null : call("projector", null, { code }, patience)), show, refused);
