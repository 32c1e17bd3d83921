// The dialog that opens a room for the scenario on the screen.

import { byId, element } from "../shared/dom.js";
import { ask, Problem } from "./api.js";

function opened({ host_page, folder, is_local }) {
  const link = element("a", { href: host_page, target: "_blank" }, "Go to the host's page");
  const local = "Only this machine can join. For phones, start with: nvgame serve --bind 0.0.0.0";
  return [
    element("p", {}, link),
    element("p", {}, `The room and its results are kept in ${folder}.`),
    ...(is_local ? [element("p", { class: "alert" }, local)] : []),
  ];
}

export function offerRoom(page) {
  byId("open-room").onclick = () => {
    byId("room-people").value = page.state.scenario.room?.people ?? "retailer";
    byId("room").showModal();
  };
  byId("room-close").onclick = () => byId("room").close();
  byId("room-open").onclick = async ({ target }) => {
    const { scenario } = page.state;
    const room = { ...scenario.room, people: byId("room-people").value };
    target.disabled = true;
    byId("room-problem").textContent = "";
    byId("room-opened").textContent = "Opening…";
    try {
      if (page.form.refusal) throw new Problem({ problem: page.form.refusal });
      const answer = await ask("room", { scenario: { ...scenario, room } });
      byId("room-opened").replaceChildren(...opened(answer));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      byId("room-opened").textContent = "";
      byId("room-problem").textContent = error.message;
    } finally {
      target.disabled = false;
    }
  };
}
