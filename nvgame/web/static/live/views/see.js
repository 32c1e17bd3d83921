// The equilibria, set against any pinned state.

import { byId } from "../../shared/dom.js";

export function seeView(page) {
  byId("pin").onclick = () => page.change({ pinned: structuredClone(page.state.scenario) });
  byId("unpin").onclick = () => page.change({ pinned: null });
  return {
    request({ scenario, pinned }) {
      byId("unpin").hidden = !pinned;
      return ["see", { scenario, pinned }];
    },
  };
}
