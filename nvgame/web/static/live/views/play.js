// The Mesa model, stepped or run. The state holds only how many rounds have been played.

import { byId } from "../../shared/dom.js";

/** A run is drawn at most so many times, and so many milliseconds apart. */
const FRAMES = 50;
const PAUSE = 60;

export function playView(page) {
  let isRunning = false;
  let last = Infinity;

  function setRunning(running) {
    isRunning = running;
    byId("run").textContent = running ? "Pause" : "Run";
  }

  function advance(rounds) {
    page.change({ rounds: Math.min(page.state.rounds + rounds, last) }, "rounds");
  }

  byId("step").onclick = () => {
    setRunning(false);
    advance(1);
  };
  byId("run").onclick = () => {
    setRunning(!isRunning);
    if (isRunning && page.state.rounds >= last) page.change({ rounds: 1 }, "rounds");
    else if (isRunning) advance(1);
  };
  byId("reset").onclick = () => {
    setRunning(false);
    page.change({ rounds: 0 });
  };
  return {
    request: ({ scenario, rounds }) => ["play", { scenario, rounds }],
    shown(answer) {
      last = answer.last;
      byId("round").value = `Round ${answer.round} of ${last}`;
      byId("step").disabled = answer.round >= last;
      if (answer.round >= last) setRunning(false);
      if (isRunning) setTimeout(() => isRunning && advance(Math.ceil(last / FRAMES)), PAUSE);
    },
    stop: () => setRunning(false),
  };
}
