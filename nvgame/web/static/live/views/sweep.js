// One number of the scenario, over a range.

import { byId, option } from "../../shared/dom.js";
import { numberIn } from "../form/number.js";

export function sweepView(page, form) {
  /** The sweep of a key over its slider. */
  function overSlider(key) {
    const { range, whole } = form.numbers.get(key);
    const { min, max } = range();
    return { key, whole, low: min, high: max };
  }

  function changeEnds() {
    const low = numberIn(byId("swept-low").value);
    const high = numberIn(byId("swept-high").value);
    if (Number.isNaN(low + high)) page.results.outdate("The ends of the sweep should be numbers.");
    else page.change({ swept: { ...page.state.swept, low, high } });
  }

  const choose = (key) => page.change({ view: "sweep", swept: overSlider(key) });
  byId("swept-key").onchange = (event) => choose(event.target.value);
  byId("swept-low").onchange = changeEnds;
  byId("swept-high").onchange = changeEnds;
  return {
    choose,
    request(state) {
      const keys = [...form.numbers.keys()];
      if (!keys.includes(state.swept?.key)) {
        const within = (part) => keys.find((key) => key.includes(part));
        state.swept = overSlider(within("preference") ?? within("market"));
      }
      const options = [...form.numbers].map(([key, number]) => option(number.name, key));
      byId("swept-key").replaceChildren(...options);
      byId("swept-key").value = state.swept.key;
      byId("swept-low").value = state.swept.low;
      byId("swept-high").value = state.swept.high;
      return ["sweep", { scenario: state.scenario, swept: state.swept }];
    },
  };
}
