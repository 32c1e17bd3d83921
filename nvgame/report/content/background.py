"""The sections at the end of a report: its data, assumptions and warnings, and how to rerun it."""

import math
import shlex
from collections.abc import Mapping
from typing import Any

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.population_settings import population_settings
from nvgame.report.content.sentences import demand, leader, warnings
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import belief, listed, number, part, words
from nvgame.scenario import swept_label

_STEPS = ("price_step", "share_step")
_COSTS = ("retailer_cost", "retailer_goodwill", "manufacturer_goodwill", "fixed_cost")
_MOST_FIRMS = 20


def history_sections(results: Results) -> list[Section]:
    if not (history := results.benchmarks.get("history")):
        return []
    finding = demand(results)
    lines = {
        "the estimate" if "estimate" in results.benchmarks else "the history": history["observed"]
    }
    if fit := history.get("fit"):
        lines["the fitted distribution"] = history["fitted"]
        finding += (
            f" The results use a distribution fitted to it: {part(fit)}. The two curves "
            f"differ by at most {number(history['distance'], 2)}."
        )
    plot = Plot("Demand in a season", "Chance of no more", lines=lines)
    return [Section("The sales history", [finding], [plot])]


def warning_sections(results: Results) -> list[Section]:
    found = warnings(results)
    return [Section("Warnings", found)] if found else []


def closing_sections(results: Results, folder: str) -> list[Section]:
    sections = []
    if results.benchmarks:
        rows = [list(pair) for pair in _assumptions(results).items()]
        note = "Swept keys replace these, and figures are for the first point." * bool(
            results.swept
        )
        sections.append(
            Section("Assumptions", [], tables=[Table("", ["Setting", "Value"], rows, (0, 1), note)])
        )
    sections += warning_sections(results)
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    own = " Add --plugin FILE for your own classes." * (" " in results.code)
    rerun = [
        f"The results folder holds the scenario and its data. {_how_to_repeat(results, folder)}",
        "For the tables and figures as files, use: "
        f"nvgame export {shlex.quote(folder)} --format csv --format pdf",
        f"Made with {versions}.{own}",
    ]
    return [*sections, Section("How to rerun", rerun)]


def _how_to_repeat(results: Results, folder: str) -> str:
    if "played_by_hand" in results.benchmarks:
        return "Its moves were made by hand, so no command repeats them."
    if not results.transcript.empty:
        return "Its moves came from a text function, which may reply otherwise when asked again."
    if results.agent_classes:
        given = ", ".join(f"{key}={name}" for key, name in results.agent_classes.items())
        return f"To repeat the run, use: nvgame.run({folder!r}, 'again', {given})"
    return f"To repeat the run, use: nvgame run {shlex.quote(folder)} --out again"


def _assumptions(results: Results) -> dict[str, str]:
    scenario = results.scenario
    benchmarks = results.benchmarks
    market = scenario["market"]
    found = {
        "Prices": ", ".join(
            f"{key} {number(market[key], 8)}" for key in ("price", "cost", "salvage")
        ),
        **({"Money": f"all in {scenario['currency']}"} if "currency" in scenario else {}),
        **_risks(market),
        **_selling(results),
        "Best for the chain": f"{_best_decisions(benchmarks)}, for an expected "
        f"profit of {number(benchmarks['best_profit'])}",
    }
    for role in ROLES:
        least = float(benchmarks[role]["reservation"])
        accepts = (
            "any deal within its bounds"
            if least == -math.inf
            else f"a score of {number(least)} or more"
        )
        source = ", as under wholesale" if scenario[role].get("reservation") == "wholesale" else ""
        found[role.capitalize()] = (
            f"{part(benchmarks[role]['preference'])}; accepts {accepts}{source}"
        )
    if network := scenario.get("network"):
        counts = [results.outcomes[role].nunique() for role in ROLES]
        found["Network"] = (
            f"retailers: {counts[0]:,}; manufacturers: {counts[1]:,}; demand correlation "
            f"{number(network['correlation'])}; {words(network['offers'])} offers. "
            "A firm's own keys replace those above"
        )
        for entry in [*network["manufacturers"], *network["retailers"]][:_MOST_FIRMS]:
            own = {
                key: value for key, value in entry.items() if key != "name" and value not in (1, {})
            }
            found |= (
                {f"Firm: {entry['name']}": str(swept_label(own)).replace("_", " ")} if own else {}
            )
    if believed := scenario["manufacturer"].get("belief"):
        found["Belief"] = f"the manufacturer {belief(believed)}"
    if cushion := scenario["manufacturer"].get("cushion"):
        found["Cushion"] = f"the manufacturer leaves {number(cushion, 8)} on the table"
    for role in ROLES:
        if scenario[role]["strategy"]["kind"] != "rational":
            found[f"{role.capitalize()}'s strategy"] = part(scenario[role]["strategy"])
    found["Protocol"] = part(
        {k: v for k, v in scenario["play"]["protocol"].items() if v is not False}
    )
    if scenario["retailer"]["hedge"]:
        found["Hedge"] = listed([part(table) for table in scenario["retailer"]["hedge"]])
    if "order" in scenario["retailer"]:
        found["Order"] = f"fixed at {number(scenario['retailer']['order'], 8)}"
    found |= population_settings(scenario)
    bounds = [
        f"{label}: {listed(given)}"
        for label, table in zip(
            results.outcomes["contract"].unique(), scenario["contracts"], strict=False
        )
        if (given := _given_terms(table))
    ]
    found["Terms"] = "; ".join([*bounds, f"the {leader(results)} chooses whatever is not fixed"])
    if "played_in_a_room" not in benchmarks:  # A room draws a seed of its own.
        found["Seed"] = str(results.seed)
    for key, values in scenario["sweep"].items():
        found[f"Sweep: {key}"] = str(swept_label(values))
    return found


def _selling(results: Results) -> dict[str, str]:
    """The rows on a price and an effort that the retailer chooses."""
    market = results.scenario["market"]
    found = {}
    if "price_range" in results.benchmarks:
        low, high = (number(end, 8) for end in results.benchmarks["price_range"])
        response = {k: v for k, v in market["pricing"].items() if k not in ("low", "high")}
        found["Retail price"] = (
            f"the retailer's choice, from {low} to {high}. The demand above is that at a price of "
            f"{number(market['price'], 8)}, and its response is {part(response)}"
        )
    if "best_effort" in results.benchmarks:
        effort = market["effort"]
        response = {key: value for key, value in effort.items() if key != "cost"}
        found["Effort"] = (
            f"the retailer's choice, at a cost of {number(effort['cost'], 8)} times its square. "
            f"The demand above is that without effort, and its response is {part(response)}"
        )
    return found


def _best_decisions(benchmarks: Mapping[str, Any]) -> str:
    names = {"best_price": "a price", "best_effort": "an effort", "best_order": "an order"}
    known = [key for key in names if key in benchmarks]
    return listed([f"{names[key]} of {number(benchmarks[key])}" for key in known])


def _risks(market: Mapping[str, Any]) -> dict[str, str]:
    laws = ("demand", "supply_yield", "capacity")
    found = {words(key).capitalize(): part(market[key]) for key in laws if key in market}
    if states := market.get("states"):
        columns = listed([words(key) for key in states if key != "source"])
        source = f", from {states['source']}" if "source" in states else ""
        found["States"] = f"a table of {len(states['demand']):,}, with {columns}{source}"
    if "asset" in market:
        found["Asset"] = part({"kind": "lognormal", **market["asset"]})
    if market["interest_rate"] or "asset" in market:
        rate, horizon = (number(market[key], 8) for key in ("interest_rate", "horizon"))
        found["Interest"] = f"a rate of {rate} over a horizon of {horizon}"
    if steps := [f"{words(k)} {number(market[k], 8)}" for k in _STEPS if k in market]:
        found["Steps"] = listed(steps)
    if costs := [f"{words(k)} {number(market[k], 8)}" for k in _COSTS if market.get(k)]:
        found["Further costs"] = listed(costs)
    if "emergency_cost" in market:
        found["Shortages"] = f"bought elsewhere at {number(market['emergency_cost'], 8)}"
    return found | ({"Orders": "whole units"} if market["whole_units"] else {})


def _given_terms(contract: Mapping[str, Any]) -> list[str]:
    given = []
    for key, value in contract.items():
        if isinstance(value, bool):
            given += [] if value else [f"{words(key)} off"]
        elif key not in ("kind", "name") and (key, value) != ("side_payment", 0):
            bounds = value if isinstance(value, list) else [value]
            text = " to ".join(b if isinstance(b, str) else number(b, 8) for b in bounds)
            given.append(f"{key.replace('_', ' ')} {text}")
    return given
