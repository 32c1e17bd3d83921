// Saves the scenario as TOML, and its full report.

import { byId, download } from "../shared/dom.js";
import { ask, Problem } from "./api.js";

const FILES = {
  toml: { extension: "toml", type: "application/toml" },
  report: { extension: "html", type: "text/html" },
};

/** Wire up the buttons. The function that is returned cancels any download that is being made. */
export function offerDownloads(page) {
  let controller = new AbortController();
  for (const [job, { extension, type }] of Object.entries(FILES)) {
    const control = byId(`download-${job}`);
    const label = control.textContent;
    control.onclick = async () => {
      const { scenario, view, swept } = page.state;
      if (page.form.refusal) return;
      control.textContent = "Working…";
      control.disabled = true;
      try {
        const body = { scenario, swept: view === "sweep" ? swept : null };
        const { text } = await ask(job, body, controller.signal);
        const name = scenario.name?.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["scenario"];
        download(`${name.slice(0, 6).join("_")}.${extension}`, text, type);
      } catch (error) {
        if (error instanceof Problem) byId("stale").textContent = `No download. ${error.message}`;
        else if (error.name !== "AbortError") throw error;
      } finally {
        control.textContent = label;
        control.disabled = false;
      }
    };
  }
  return () => {
    controller.abort();
    controller = new AbortController();
  };
}
