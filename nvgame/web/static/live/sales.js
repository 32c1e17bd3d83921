// The dialog that turns a sales file into demand: choose the file, pick its columns, read it.

import { byId, element, option, table } from "../shared/dom.js";
import { ask, encoded, Problem } from "./api.js";

const ONE_UNIT_A_ROW = "rows";
/** Milliseconds without typing after which the further keys are read. */
const PAUSE = 500;

export class SalesDialog {
  #dialog = byId("sales");
  #controller = new AbortController();
  #files = null;
  #preview = null;
  #demand = null;
  #use;

  constructor(mostUploaded) {
    byId("most-uploaded").textContent = mostUploaded / 1e6;
    this.#onChange("sales-file", async (signal) => {
      this.#files = null;
      this.#preview = null;
      byId("sales-preview").replaceChildren();
      byId("sales-keys").hidden = true;
      this.#files = await encoded([...byId("sales-file").files], mostUploaded);
      await this.#showPreview(signal);
    });
    this.#onChange("sales-further", async (signal) => {
      await new Promise((resolve) => setTimeout(resolve, PAUSE));
      if (this.#files && !signal.aborted) await this.#showPreview(signal);
    });
    this.#onChange("sales-filter", (signal) => {
      const values = this.#preview.values[this.#heading("sales-filter")] ?? [];
      byId("sales-values").replaceChildren(...values.map((value) => option(value)));
      byId("sales-value").value = values[0] ?? "";
      return this.#read(signal);
    });
    for (const id of ["sales-column", "sales-period", "sales-value"]) {
      this.#onChange(id, (signal) => this.#read(signal));
    }
    byId("sales-cancel").onclick = () => this.#dialog.close();
    byId("sales-use").onclick = () => {
      this.#dialog.close();
      this.#use(structuredClone(this.#demand));
    };
  }

  /** Open the dialog. `use` is called with the demand, if the user takes it. */
  open(use) {
    this.#use = use;
    this.#dialog.showModal();
  }

  /** Run `work` when a control changes, in place of any earlier work, and show its problem. */
  #onChange(id, work) {
    const event = byId(id).matches("textarea") ? "input" : "change";
    byId(id).addEventListener(event, async () => {
      this.#controller.abort();
      this.#controller = new AbortController();
      byId("sales-use").disabled = true;
      byId("sales-problem").textContent = "";
      byId("sales-reading").replaceChildren();
      try {
        await work(this.#controller.signal);
      } catch (error) {
        if (error.name === "AbortError") return;
        if (!(error instanceof Problem)) throw error;
        byId("sales-reading").replaceChildren();
        byId("sales-problem").textContent = error.message;
      }
    });
  }

  #heading(id) {
    return this.#preview.headings[byId(id).value];
  }

  async #showPreview(signal) {
    byId("sales-reading").textContent = "Reading…";
    const further = byId("sales-further").value;
    const preview = await ask("preview", { files: this.#files, further }, signal);
    const layout = (each) => `${each?.headings} ${each?.labels}`;
    const hasSameHeadings = layout(preview) === layout(this.#preview);
    this.#preview = preview;
    const count = element("p", { class: "note" }, `${preview.count.toLocaleString("en")} rows.`);
    byId("sales-preview").replaceChildren(table(preview.headings, preview.rows), count);
    byId("sales-keys").hidden = false;
    if (!hasSameHeadings) {
      const columns = () => preview.headings.map((heading, place) => option(heading, place));
      const counted = option("one for each row", ONE_UNIT_A_ROW);
      const rows = preview.labels.map((label, place) => option(`the row ${label}`, place));
      const sources = rows.length > 0 ? rows : [...columns(), counted];
      byId("sales-column").replaceChildren(option("choose…", ""), ...sources);
      byId("sales-filter").replaceChildren(option("(all rows)", ""), ...columns());
      byId("sales-value").value = "";
    }
    await this.#read(signal);
  }

  /** The history's keys as they have been picked. */
  #keys() {
    const keys = {};
    const chosen = byId("sales-column").value;
    if (chosen === ONE_UNIT_A_ROW) keys.count_rows = true;
    else if (this.#preview.labels.length > 0) keys.row = this.#preview.labels[chosen];
    else keys.column = this.#heading("sales-column");
    if (byId("sales-period").value) keys.period = byId("sales-period").value;
    const filter = this.#heading("sales-filter");
    if (filter !== undefined) keys.where = { [filter]: byId("sales-value").value };
    return keys;
  }

  async #read(signal) {
    const further = byId("sales-further").value;
    if (byId("sales-column").value === "" && further.trim() === "") {
      byId("sales-reading").textContent = "Choose where the units sold are.";
      return;
    }
    byId("sales-reading").textContent = "Reading…";
    const read = await ask("history", { files: this.#files, keys: this.#keys(), further }, signal);
    const warnings = read.warnings.map((warning) => element("p", { class: "alert" }, warning));
    byId("sales-reading").replaceChildren(element("p", {}, read.summary), ...warnings);
    this.#demand = read.demand;
    byId("sales-use").disabled = false;
  }
}
