"""The section on how the rounds went."""

import math
from typing import Any

import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content.as_played import departs_from_equilibrium, played_rounds
from nvgame.report.content.sentences import chosen_besides_order, has_population, outcome_terms
from nvgame.report.section import Plot, Points, Section, Selection, Table
from nvgame.report.wording import acronyms, amount, cleaned, listed, number, percent, words

_MOST_POINTS = 300
_MOST_BELIEFS = 6
_MOST_OFFERS = 24
_MEASURES = {"order": "Order", "pareto_gap": "Pareto gap", "regret": "Manufacturer's regret"}


def rounds_section(results: Results) -> Section:
    rounds = played_rounds(results)
    block = -(-int(rounds["round"].max()) // _MOST_POINTS)
    chosen = [name for name in chosen_besides_order(results) if name in rounds]
    columns = {name: words(name).capitalize() for name in (*results.term_names, *chosen)}
    columns |= _MEASURES
    by_edge = rounds.groupby(["contract", "retailer"], sort=False, observed=True)[list(columns)]
    moving = ((by_edge.max() - by_edge.min()) > 1e-9 * by_edge.max().abs()).any()
    # A profit by round is only the noise of demand, so just what the firms decide is drawn.
    columns = {name: title for name, title in columns.items() if moving[name]}
    means = _by_round(rounds, "contract", list(columns), block)
    for name in (name for name in columns if name.endswith(("gap", "regret"))):
        means[name] = cleaned(means[name], results.benchmarks["typical_profit"])
    figures = [
        Plot("Round", title, lines=_lines(means, name), small=True)
        for name, title in columns.items()
    ]
    tables = [summary_table(results), *_offers(results)]
    return Section(
        "The rounds",
        _findings(results, block, bool(moving.any())),
        [*_beliefs(results, block), *figures],
        tables,
    )


def running_totals_section(results: Results) -> Section:
    """What a firm of each role has earned up to each round, under each contract."""
    rounds = played_rounds(results)
    columns = [f"{role}_profit" for role in ROLES]
    by_round = rounds.groupby(["contract", "round"], sort=False, observed=True)[columns].mean()
    totals = by_round.groupby(level=0, sort=False, observed=True).cumsum().reset_index("round")
    last = totals["round"].max()
    totals = totals[(last - totals["round"]) % -(-last // _MOST_POINTS) == 0]
    figures = []
    for role in ROLES:
        lines = {name: [(0, 0), *line] for name, line in _lines(totals, f"{role}_profit").items()}
        figures.append(Plot("Round", f"{role.capitalize()}'s total", lines=lines, small=True))
    several = len(rounds) > len(by_round)
    return Section("Profit so far", ["Each is the mean over the pairs."] * several, figures)


def summary_table(results: Results) -> Table:
    scale = results.benchmarks["typical_profit"]
    summary = results.summary
    regrets = bool((summary["regret"].abs() > 1e-8 * scale).any())
    departs = departs_from_equilibrium(results)
    orders = played_rounds(results).groupby("contract")["order"].mean().to_dict() if departs else {}
    rows = [
        [
            str(label),
            number(row["rounds"]),
            percent(row["deal_rate"]),
            percent(row["coordination_rate"]) + _interval(row),
            *([number(orders[label])] if departs else []),
            *(amount(row[f"{role}_profit"], scale) for role in ROLES),
            *([amount(row["regret"], scale, 3)] if regrets else []),
        ]
        for label, row in summary.iterrows()
    ]
    count = "Rounds, over all retailers" if "network" in results.scenario else "Rounds"
    count = "Meetings" if has_population(results) else count
    headings = ["Contract", count, "Deal rate", "Coordination rate", *["Mean order"] * departs]
    headings += [f"{role.capitalize()} mean profit" for role in ROLES] + ["Mean regret"] * regrets
    over = "replications" if results.scenario["play"]["replications"] > 1 else "batches of rounds"
    varies = any("(" in row[3] for row in rows)
    note = f"In brackets is the 95% confidence interval, over {over}." * varies
    return Table("Means over the rounds", headings, rows, note=note)


def _interval(row: "pd.Series[Any]") -> str:
    low, high = row["coordination_rate_low"], row["coordination_rate_high"]
    return "" if math.isnan(low) or high - low < 1e-12 else f" ({percent(low)} to {percent(high)})"


def _findings(results: Results, block: int, moving: bool) -> list[str]:
    over = ["replications"] * (results.scenario["play"]["replications"] > 1)
    over += ["pairs"] * has_population(results)
    over += ["retailers"] * ("network" in results.scenario) + [f"{block} rounds"] * (block > 1)
    lead = "Every contract meets the same seasons."
    if moving:
        who = "a" if has_population(results) else "the"
        deal = "the deal of informed, rational firms"
        lead += f" Regret is what {who} manufacturer would pay for {deal}."
    else:
        lead += " Terms and orders stay as they are, so only the profits vary."
    findings = [lead + (f" Each point is a mean over {listed(over)}." if over and moving else "")]
    if "belief_fits" in results.rounds:
        whose = "some retailers'" if has_population(results) else "the retailer's"
        lost = results.rounds[results.rounds["belief_fits"].eq(False)]
        for label, first in (
            lost.groupby("contract", sort=False, observed=True)["round"].min().items()
        ):
            findings.append(
                f"Under {label}, no candidate fits {whose} answers from round {first}. "
                "The manufacturer carries on with the nearest."
            )
    return findings


def _by_round(table: pd.DataFrame, series: str, columns: list[str], block: int) -> pd.DataFrame:
    blocks = ((table["round"] - 1) // block).rename("block")
    return table.groupby([table[series], blocks], sort=False, observed=True)[
        ["round", *columns]
    ].mean()


def _lines(means: pd.DataFrame, column: str) -> dict[str, Points]:
    lines = {
        str(name): rows[["round", column]].dropna().sort_values("round").to_numpy().tolist()
        for name, rows in means.groupby(level=0, sort=False, observed=True)
    }
    return {name: points for name, points in lines.items() if points}


def _beliefs(results: Results, block: int) -> list[Selection]:
    """For each contract, the mean probability of the likeliest candidates, until it settles."""
    figures: dict[tuple[str, ...], Plot] = {}
    for label, rows in results.beliefs.groupby("contract", sort=False, observed=True):
        table = (
            rows.groupby(["round", "candidate"], observed=True)["probability"]
            .sum()
            .unstack(fill_value=0)
        )
        table = table.div(table.sum(axis=1), axis=0)
        changes = table.index[table.diff().abs().max(axis=1) > 1e-6]
        table = table.loc[: max(changes.max() if len(changes) else 0, 7) + 3].iloc[::block]
        likeliest = table.sum().nlargest(_MOST_BELIEFS).index
        lines: dict[str, Points] = {
            acronyms(str(name)): list(table[name].items()) for name in likeliest
        }
        whose = "The manufacturers' mean" if has_population(results) else "The manufacturer's"
        caption = f"{whose} probability for each kind of retailer, until it settles."
        figures[str(label),] = Plot("Round", "Probability", caption, lines=lines, y_range=(0, 1))
    return [Selection(["Contract"], figures)]


def _offers(results: Results) -> list[Table]:
    if results.offers.empty or has_population(results):
        return []
    first = results.offers.query("replication == 1 and round == 1").head(_MOST_OFFERS)
    rows = [
        [
            row["contract"],
            str(row["turn"]),
            row["proposer"],
            listed(outcome_terms(results, row)),
            "agreed" if row["agreed"] else "refused",
        ]
        for row in first.to_dict("records")
    ]
    headings = ["Contract", "Turn", "From", "Terms", "Answer"]
    return [Table("The offers of the first round", headings, rows, text_columns=(0, 2, 3, 4))]
