// The live page: one state, kept in the address, and a view that follows it.

import { byId } from "../shared/dom.js";
import { remember, stateInAddress } from "./address.js";
import { opening } from "./api.js";
import { offerDownloads } from "./downloads.js";
import { Form } from "./form/form.js";
import { Results } from "./results.js";
import { offerRoom } from "./room.js";
import { SalesDialog } from "./sales.js";
import { offerSources } from "./sources.js";
import { playView } from "./views/play.js";
import { seeView } from "./views/see.js";
import { sweepView } from "./views/sweep.js";

const start = await opening();
const sales = new SalesDialog(start.mostUploaded);
const form = new Form(start.schema, {
  change: (topic) => page.change({}, topic),
  refuse: () => page.results.outdate(form.refusal),
  sweep: (key) => views.sweep.choose(key),
  uploadSales: (use) => sales.open(use),
});

const page = {
  state: null,
  form,
  results: new Results(),
  /** Change the state, and follow it. Changes with one `topic` are one step in the history. */
  change(changes, topic = Symbol("a step of its own")) {
    Object.assign(page.state, changes);
    refresh();
    remember(page.state, topic);
  },
};

const views = {
  see: seeView(page),
  sweep: sweepView(page, form),
  compare: { request: ({ scenario }) => ["compare", { scenario }] },
  play: playView(page),
};
const cancelDownloads = offerDownloads(page);
offerRoom(page);

function firstState({ scenario, scales }) {
  return { scenario: structuredClone(scenario), scales, view: "see", pinned: null, rounds: 0 };
}

/** Show the present view's tools, and ask for its results. */
function refresh() {
  const { view, scenario } = page.state;
  byId("title").textContent = scenario.name ?? "";
  document.title = `${scenario.name} · nvgame`;
  for (const tab of document.querySelectorAll("[data-view]")) {
    tab.setAttribute("aria-current", tab.dataset.view === view);
  }
  for (const tools of document.querySelectorAll("[data-tools]")) {
    tools.hidden = tools.dataset.tools !== view;
  }
  if (view !== "play") views.play.stop();
  cancelDownloads();
  if (form.refusal) {
    page.results.outdate(form.refusal);
    return;
  }
  const shown = (answer) => {
    page.state.scales = answer.scales;
    form.follow(answer);
    views[view].shown?.(answer);
  };
  const failed = (problem) => {
    views.play.stop();
    return form.explain(problem);
  };
  page.results.request(...views[view].request(page.state), shown, failed);
}

function take(state) {
  page.state = state;
  views.play.stop();
  form.open(state.scenario, state.scales);
  refresh();
}

async function followAddress() {
  byId("source-problem").textContent = "";
  byId("examples").value = "";
  try {
    take((await stateInAddress()) ?? firstState(start));
  } catch {
    take(firstState(start));
    const problem = "The address is damaged, perhaps cut short, so this is the opening scenario.";
    byId("source-problem").textContent = problem;
    byId("fold").setAttribute("aria-expanded", "true");
  }
}

offerSources(start, {
  pause() {
    // The worker does one job at a time, so a slow game would hold up the reading.
    views.play.stop();
    page.results.outdate("Another scenario is being opened.");
  },
  open(opened) {
    const { view, pinned } = page.state;
    take({ ...firstState(opened), view, pinned });
    remember(page.state, Symbol("a step of its own"));
  },
  resume: refresh,
});
for (const tab of document.querySelectorAll("[data-view]")) {
  tab.onclick = () => page.change({ view: tab.dataset.view });
}
byId("fold").onclick = ({ target }) => {
  const opens = target.getAttribute("aria-expanded") === "false";
  target.setAttribute("aria-expanded", opens);
  target.textContent = opens ? "Hide the scenario" : "Change the scenario";
};
window.addEventListener("popstate", followAddress);
await followAddress();
if (!location.hash) remember(page.state, null);
