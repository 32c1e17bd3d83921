// A player's finished rounds.

import { element, table } from "../shared/dom.js";
import { number, terms, words } from "./words.js";

function decisions(row) {
  const chosen = ["order", "price", "effort"].filter((name) => name in row);
  return chosen.map((name) => `${name} ${number(row[name])}`).join(", ");
}

/** The latest round, in a few sentences. */
export function lastRound(row, role) {
  const heading = element("strong", {}, `${row.practice ? "Practice" : "Round"} ${row.round}. `);
  const demand = `Demand was ${number(row.demand)}`;
  if (row.stood_in) return element("p", {}, heading, `A stand-in moved for you. ${demand}.`);
  const earned = element("strong", {}, `You earned ${number(row.earnings)}`);
  if (!row.accepted) {
    const why = row.offer ? `No deal, at ${terms(row.offer.terms)}` : "There was no offer";
    return element("p", {}, heading, `${why}. ${demand}. `, earned, ".");
  }
  const partner = role === "retailer" ? "manufacturer" : "retailer";
  const delay =
    row.earnings === row.profit ? "" : `, which is what the delay left of ${number(row.profit)}`;
  return element(
    "p",
    {},
    heading,
    `At ${terms(row.offer.terms)}: ${decisions(row)}. ${demand}, so ${number(row.sold)} sold. `,
    earned,
    `${delay}. The ${partner}'s profit was ${number(row.partner_profit)}.`,
  );
}

function cells(row) {
  const round = row.practice ? `P${row.round}` : String(row.round);
  if (row.stood_in) return [round, "stand-in", "", number(row.demand), ""];
  const chosen = ["price", "effort"].filter((name) => name in row);
  const values = { ...row.offer?.terms, ...Object.fromEntries(chosen.map((n) => [n, row[n]])) };
  const order = row.accepted ? number(row.order) : "no deal";
  return [round, terms(values) || "no offer", order, number(row.demand), number(row.earnings)];
}

/** A table for each contract, with the latest round first. */
export function historyTables(view) {
  const rows = view.history.toReversed();
  const headings = ["Round", "Terms", "Order", "Demand", "Earned"];
  const tables = [...new Set(rows.map((row) => row.contract))].flatMap((contract) => [
    element("h3", {}, `Under ${words(contract)}`),
    table(headings, rows.filter((row) => row.contract === contract).map(cells), [1]),
  ]);
  const total = element("h2", {}, `You have earned ${number(view.earnings)}`);
  return rows.length > 0 ? [total, ...tables] : [];
}
