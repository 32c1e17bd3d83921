// Where a scenario comes from: a bundled one, or a file.

import { byId, option } from "../shared/dom.js";
import { ask, encoded, Problem } from "./api.js";

/**
 * Wire up the controls. `pause` is called before a scenario is read. Then `open` is called with the
 * scenario and its scales or, if it cannot be read, `resume`.
 */
export function offerSources({ examples, mostUploaded }, { pause, open, resume }) {
  let controller = new AbortController();

  async function load(job, body) {
    controller.abort();
    controller = new AbortController();
    byId("source-problem").textContent = "";
    pause();
    try {
      open(await ask(job, await body, controller.signal));
    } catch (error) {
      if (error.name === "AbortError") return;
      resume();
      if (!(error instanceof Problem)) throw error;
      byId("source-problem").textContent = error.message;
    }
  }

  const options = Object.entries(examples).map(([name, title]) =>
    option(`${name}: ${title}`, name),
  );
  byId("examples").append(...options);
  byId("examples").onchange = ({ target }) =>
    target.value && load("example", { name: target.value });
  byId("open").onclick = () => byId("files").click();
  byId("files").onchange = async ({ target }) => {
    if (target.files.length === 0) return;
    byId("examples").value = "";
    const body = encoded([...target.files], mostUploaded).then((files) => ({ files }));
    await load("open_files", body);
    target.value = "";
  };
}
