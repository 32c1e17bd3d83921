"""What a report says of a retailer who chooses its price or its effort."""

from collections import Counter
from collections.abc import Mapping

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.sentences import Row, chosen_besides_order
from nvgame.report.section import Section, Table
from nvgame.report.wording import listed, number

_TOO = {"above": "too high", "below": "too low"}


def decision_sections(results: Results) -> list[Section]:
    tables = decision_tables(results)
    return [Section("The retailer's decisions", distortions(results), [], tables)] if tables else []


def decision_tables(results: Results) -> list[Table]:
    """Each deal's price, effort and order, over a row with the chain's best."""
    if not (deals := _deals(results)):
        return []
    first = next(iter(deals.values()))
    rows = [
        [
            label,
            *(_figure(row["chosen"]) for row in decisions.values()),
            _figure(decisions["order"]["best_as_sold"]),
        ]
        for label, decisions in deals.items()
    ]
    best = [_figure(row["chain_best"]) for row in first.values()]
    rows.append(["The chain's best", *best, best[-1]])
    headings = ["Contract", *map(str.capitalize, first), "Matching order"]
    note = (
        "The chain's best has the highest expected profit. The matching order is the chain's best "
        f"at the {_selling(results)} in its row."
    )
    if any(results.benchmarks[role]["preference"]["kind"] != "risk_neutral" for role in ROLES):
        note += " The firms' own preferences move the decisions too, and not only the contract."
    return [Table("", headings, rows, note=note)]


def distortions(results: Results) -> list[str]:
    """For each deal, a paragraph on which decisions it distorts, and which way."""
    outcomes = results.outcomes
    coordinated = set(outcomes["contract"][outcomes["coordinated"]])
    return [
        _distortion(results, label, decisions, label in coordinated)
        for label, decisions in _deals(results).items()
    ]


def sweep_distortions(results: Results) -> list[str]:
    """For each contract, at how many points the price and the effort are off the chain's best."""
    table = results.decisions
    if table.empty:
        return []
    table = table[table["side"].notna() & (table["decision"] != "order")]
    sentences = []
    for label, rows in table.groupby("contract", sort=False):
        clauses = []
        for name, sides in rows.groupby("decision", sort=False)["side"]:
            counts = Counter(sides)
            off = [f"{s} the chain's best in {counts[s]:,}" for s in _TOO if counts[s]]
            found = listed(off) or f"the chain's best in {len(sides):,}"
            clauses.append(f"the {name} is {found} of {len(sides):,} deals")
        sentences.append(f"Under {label}, {listed(clauses)}.")
    return sentences


def _distortion(
    results: Results, label: str, decisions: Mapping[str, Row], coordinated: bool
) -> str:
    order = decisions["order"]
    selling = [decisions[name] for name in chosen_besides_order(results)]
    off = [row for row in selling if row["side"] != "level"]
    if not off and order["side"] == "level":
        return f"Under {label}, no decision is distorted: each is the chain's best."
    if coordinated:
        differing = [row for row in decisions.values() if row["side"] != "level"]
        sides = listed([f"the {row['decision']} is {row['side']}" for row in differing])
        return f"Under {label}, {sides} the chain's best, but the deal is coordinated all the same."
    if off:
        clauses = [f"the {row['decision']} is distorted: {_against(row)}" for row in off]
        clauses += [f"the {r['decision']} is the chain's best" for r in selling if r not in off]
        return f"Under {label}, {'; '.join(clauses)}. {_order_as_sold(results, order)}"
    cause = "fixed" if "order" in results.scenario["retailer"] else "distorted"
    opening = f"Under {label}, only the order is off the chain's best."
    return f"{opening} It is {cause}: {_against(order)}."


def _order_as_sold(results: Results, order: Row) -> str:
    """A sentence on an order that goes with a distorted price or effort."""
    there = f"at that {_selling(results)}"
    placed = f"The order, {_figure(order['chosen'])},"
    if order["side_as_sold"] == "level":
        return f"{placed} is what the chain itself would order {there}."
    best = _figure(order["best_as_sold"])
    return f"{placed} is {_TOO[order['side_as_sold']]} {there}, where the chain would order {best}."


def _against(row: Row) -> str:
    figures = f"{_figure(row['chosen'])} against the chain's {_figure(row['chain_best'])}"
    return f"{_TOO[row['side']]}, at {figures}"


def _deals(results: Results) -> dict[str, dict[str, Row]]:
    """For each contract that has a deal, the row of each decision by its name."""
    deals: dict[str, dict[str, Row]] = {}
    for row in results.decisions.to_dict("records"):
        if isinstance(row["side"], str):
            deals.setdefault(row["contract"], {})[row["decision"]] = row
    return deals


def _selling(results: Results) -> str:
    return listed(chosen_besides_order(results))


def _figure(value: float) -> str:
    return number(round(value, 9))
