// What a move would pay each firm.

import { element, table } from "../shared/dom.js";
import { capitalised, number } from "./words.js";

export function payoffTable({ order, rows, notes }, role) {
  const partner = role === "retailer" ? "manufacturer" : "retailer";
  const cells = rows.map((row) => [
    `${row.season}: ${number(Number(row.demand.toPrecision(4)))}`,
    number(row[role]),
    number(row[partner]),
  ]);
  return [
    element("h3", {}, `Profits with an order of ${number(order)}`),
    table(["If demand is", "You", capitalised(partner)], cells, [0]),
    element("p", { class: "note" }, notes.join(" ")),
  ];
}
