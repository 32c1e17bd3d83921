"""The sections on a sweep: lines along each key, and maps over each pair."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from nvgame.core import ROLES
from nvgame.experiment import Results
from nvgame.report.content import as_played, sentences
from nvgame.report.content.decisions import sweep_distortions
from nvgame.report.content.players import league_lead
from nvgame.report.section import Figure, Heatmap, Plot, Section, Selection, Table
from nvgame.report.wording import listed, number, percent, words

_MEASURES = {
    "pareto_gap": "Pareto gap",
    "coordinated": "Share coordinated",
    "manufacturer_utility": "Manufacturer's score",
    "retailer_utility": "Retailer's score",
    "order": "Order",
    "efficiency": "Efficiency",
}
_PLAYED = {
    "coordination_rate": "Coordination rate in the rounds",
    "regret": "Manufacturer's regret in the rounds",
    "manufacturer_profit": "Manufacturer's profit in the rounds",
    "retailer_profit": "Retailer's profit in the rounds",
}
_WHOLE_CHAIN = "all contracts"
_CHAINS_BEST = "the chain's best"
_OF_RATIONAL_FIRMS = (
    "These are the equilibria of rational firms. Other strategies change only the rounds."
)
_MOST_KEYS = 5
_MOST_STEPS = 60
_MOST_CELLS = 100_000
_MOST_MAPS = 500
_MOST_ROWS = 24


def sweep_lead(results: Results) -> list[str]:
    """The opening paragraphs. Where the rounds depart from the equilibria, they come first."""
    lead = [sweep_opening(results)]
    theory = _of_the_equilibria(results)
    if as_played.departs_from_equilibrium(results):
        lead += league_lead(results) or [as_played.coordination(results)]
        lead += as_played.sweep_earnings(results)
        lead += [f"In theory, with rational firms, {text[0].lower()}{text[1:]}" for text in theory]
    else:
        lead = [" ".join(lead + theory[:1]), *theory[1:]]
    return lead + sweep_ending(results)


def sweep_opening(results: Results) -> str:
    finished = results.points - results.unfinished
    return f"The sweep varies {listed(results.swept)}, over {finished:,} points."


def sweep_ending(results: Results) -> list[str]:
    """Sentences on the range of each study's main figure, and on any points that are left out."""
    lead = []
    for _, rows in results.measures.groupby("study", sort=False) if len(results.measures) else ():
        title = rows["measure"].iloc[0]
        values = rows["value"][rows["measure"] == title]
        lead.append(f"The {title}: from {number(values.min(), 3)} to {number(values.max(), 3)}.")
    if results.unfinished:
        failed = len(results.failures)
        waiting = results.unfinished - failed
        lead.append(f"Points left out: {failed:,} that failed, and {waiting:,} not yet run.")
    return lead


def _of_the_equilibria(results: Results) -> list[str]:
    """Sentences on which contracts coordinate, and serve each firm best, over the points."""
    outcomes = results.outcomes
    finished = results.points - results.unfinished
    shares = outcomes.groupby("contract", sort=False)["coordinated"].mean()
    rates = listed([f"{percent(share)} under {label}" for label, share in shares.items()])
    verdict = (
        f"The share of coordinated points is {rates}." if shares.any() else "None is coordinated."
    )
    lead = [verdict] if results.league.empty else []
    # The equilibria set strategies aside, so they say nothing of a sweep over strategies alone.
    deals = outcomes[outcomes["accepted"] & any(".strategy" not in key for key in results.swept)]
    for role in ROLES if len(shares) > 1 and len(deals) else ():
        scores = deals.groupby(["point", "contract"], sort=False)[f"{role}_utility"].mean()
        best = scores.groupby(level="point").transform("max")
        wins = pd.Series(np.isclose(scores, best, rtol=1e-5, atol=1e-9), scores.index)
        counts = wins.groupby(level="contract", sort=False).sum()
        names = listed([str(label) for label in counts.index[counts == counts.max()]])
        if (counts == counts.max()).all() and len(counts) > 1:
            lead.append(f"No contract serves the {role} best more often than another.")
        elif counts.max() == finished:
            lead.append(f"The {role} does best under {names} at every point.")
        else:
            lead.append(
                f"The {role} does best most often under {names}: at {counts.max():,} points."
            )
    if len(results.swept) == 1 and deals["point"].nunique() > 1:
        best_rows = deals.loc[deals.groupby("point")["manufacturer_utility"].idxmax()]
        tops = best_rows.sort_values("manufacturer_utility", kind="stable").to_dict("records")
        ends = [
            f"{number(r['manufacturer_utility'])} at '{_cell(r[results.swept[0]])}'"
            for r in (tops[0], tops[-1])
        ]
        least, most = (number(r["manufacturer_utility"]) for r in (tops[0], tops[-1]))
        if least == most:
            lead.append(f"The manufacturer's best score is {most} wherever there is a deal.")
        else:
            lead.append(f"The manufacturer's best score ranges from {ends[0]} to {ends[1]}.")
    return lead + sweep_distortions(results)


def sweep_sections(results: Results) -> list[Section]:
    sections = []
    if results.unfinished < results.points:
        sections += measure_sections(results, dict(_measures(results)))
        sections.append(Section("The contracts side by side", [], tables=sweep_tables(results)))
    return sections + failure_sections(results)


def measure_sections(
    results: Results, measures: dict[str, pd.DataFrame], series: str = "Contract"
) -> list[Section]:
    """The lines and maps of tables from `values_of`. `series` is what their contracts stand for."""
    keys = results.swept[:_MOST_KEYS]
    # The page opens on the first measure, so those that never vary come last.
    measures = dict(
        sorted(
            measures.items(), key=lambda item: not np.ptp(item[1]["value"].tolist() or [0]) > 1e-9
        )
    )
    how = "Each value is a mean over the other swept keys. Infinite values are left out."
    sections = [Section("Along each key", [how] * (len(keys) > 1), [_lines(measures, keys)])]
    if len(keys) > 1:
        sections.append(Section("Maps", [], [_maps(measures, keys, series)]))
    return sections


def failure_sections(results: Results) -> list[Section]:
    failures = failure_tables(results)
    return [Section("Points that failed", [], tables=failures)] * bool(failures)


def point_name(results: Results, row: sentences.Row) -> str:
    """The swept values in a row."""
    return ", ".join(_cell(row[key]) for key in results.swept)


def values_of(results: Results, table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A column's finite values, as `value`, beside the swept keys and the contract."""
    values = table[column].astype(float)
    return table[[*results.swept, "contract"]].assign(value=values)[np.isfinite(values)]


def study_measures(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """The title and values of each of the studies' figures."""
    if not results.measures.empty:
        named = results.measures.assign(
            contract=results.measures["contract"].replace("", _WHOLE_CHAIN)
        )
        for title, rows in named.groupby("measure", sort=False):
            yield str(title)[0].upper() + str(title)[1:], values_of(results, rows, "value")


def sweep_tables(results: Results) -> list[Table]:
    """A row for each point and contract if they are few, and else a row for each contract."""
    outcomes = results.outcomes
    note = _OF_RATIONAL_FIRMS * sentences.has_strategies(results)
    if len(outcomes) <= _MOST_ROWS:
        rows = [
            [
                point_name(results, row),
                row["contract"],
                sentences.terms_or_refusal(results, row),
                number(row["order"]),
                *(sentences.score(results, role, row[f"{role}_utility"]) for role in ROLES),
                sentences.gap(results, row),
            ]
            for row in outcomes.to_dict("records")
        ]
        headings = [
            "Point",
            "Contract",
            "Terms",
            "Order",
            "Retailer score",
            "Manuf. score",
            "Pareto gap",
        ]
        return [Table("Every point", headings, rows, (0, 1, 2), note), *_decision_tables(results)]
    means = outcomes.groupby("contract", sort=False)[
        ["accepted", "coordinated", "efficiency", "pareto_gap"]
    ].mean()
    rows = [
        [str(label), *map(percent, shares), number(gap, 3)]
        for label, *shares, gap in means.itertuples()
    ]
    return [
        Table(
            "Means over all points",
            ["Contract", "Deals", "Coordinated", "Efficiency", "Pareto gap"],
            rows,
            note=note,
        )
    ]


def _decision_tables(results: Results) -> list[Table]:
    """Each deal's price and effort beside the chain's best, where the retailer chooses them."""
    if results.decisions.empty:
        return []
    rows = [
        [
            point_name(results, row),
            row["contract"],
            row["decision"],
            *(number(round(row[column], 9)) for column in ("chosen", "chain_best")),
        ]
        for row in results.decisions.to_dict("records")
        if row["decision"] != "order" and isinstance(row["side"], str)
    ]
    headings = ["Point", "Contract", "Decision", "Chosen", "The chain's best"]
    return [Table("The retailer's decisions", headings, rows, (0, 1, 2))] if rows else []


def failure_tables(results: Results) -> list[Table]:
    rows = [
        [str(row["point"]), point_name(results, row), row["cause"]]
        for row in results.failures.head(10).to_dict("records")
    ]
    title = (
        f"The first {len(rows)} of {len(results.failures):,}"
        if len(results.failures) > len(rows)
        else ""
    )
    return [Table(title, ["Failed point", "Values", "Cause"], rows, (1, 2))] if rows else []


def _measures(results: Results) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each measure's title, and a table of its `value` by swept key and contract."""
    of = partial(values_of, results)
    departs = as_played.departs_from_equilibrium(results)
    played = ((title, of(results.summary, column)) for column, title in _PLAYED.items())
    if departs:
        yield from played
    yield from study_measures(results)
    for column, title in (
        _MEASURES | {name: words(name).capitalize() for name in results.term_names}
    ).items():
        if column != "side_payment" or results.outcomes[column].any():
            yield title, of(results.outcomes, column)
    for name in sentences.chosen_besides_order(results):
        rows = results.decisions[results.decisions["decision"] == name]
        best = rows.drop_duplicates("point").assign(contract=_CHAINS_BEST)
        chosen = of(rows[rows["side"].notna()], "chosen")
        yield name.capitalize(), pd.concat([chosen, of(best, "chain_best")], ignore_index=True)
    if not results.inequity.empty:
        for role, rows in results.inequity.groupby("role", sort=False):
            yield f"{str(role).capitalize()}'s score given up to inequity", of(rows, "given_up")
    if "network" in results.scenario and not departs:
        yield from played


def _lines(measures: dict[str, pd.DataFrame], keys: list[str]) -> Selection:
    variants: dict[tuple[str, ...], Figure] = {}
    for (title, table), key in itertools.product(measures.items(), keys):
        if not table.empty:
            steps, labels = _steps(table[key], _MOST_STEPS)
            means = table["value"].groupby([table["contract"], steps], sort=False).mean()
            lines = {
                str(label): sorted(rows.droplevel(0).items())
                for label, rows in means.groupby(level=0, sort=False)
            }
            spaced = not labels and _is_logarithmic(steps)
            variants[title, key] = Plot(
                _short(key), title, lines=lines, x_labels=labels, x_log=spaced
            )
    if len(keys) == 1:
        return Selection(("Measure",), {choice[:1]: each for choice, each in variants.items()})
    return Selection(("Measure", "Against"), variants)


def _maps(measures: dict[str, pd.DataFrame], keys: list[str], series: str) -> Selection:
    parts = [
        (title, str(label), rows, pair)
        for pair in itertools.combinations(keys, 2)
        for title, table in measures.items()
        for label, rows in table.groupby("contract", sort=False)
    ][:_MOST_MAPS]
    variants: dict[tuple[str, ...], Figure] = {}
    for title, label, rows, (x, y) in parts:
        most = min(int((_MOST_CELLS / len(parts)) ** 0.5), 40)
        filled = rows[x].nunique() * rows[y].nunique() <= len(
            rows
        )  # A sample leaves most cells empty.
        most = most if filled else min(most, int((len(rows) / 4) ** 0.5) + 1)
        (across, columns), (up, lines) = (_bands(rows[key], most) for key in (x, y))
        means = rows["value"].groupby([across.rename("i"), up.rename("j")]).mean().reset_index()
        cells = list(zip(means["i"].tolist(), means["j"].tolist(), means["value"], strict=True))
        scale = (0, 1) if title == _MEASURES["coordinated"] else None
        variants[title, label, f"{x} and {y}"] = Heatmap(
            _short(x), _short(y), title, columns, lines, cells, scale
        )
    return Selection(("Measure", series, "Over"), variants)


def _steps(values: "pd.Series[Any]", most: int) -> tuple["pd.Series[Any]", list[str]]:
    """Where each value is drawn, with neighbours merged, and the labels if they are not numbers."""
    if values.dtype.kind not in "if":
        places, labels = pd.factorize(values)
        return pd.Series(places, values.index), list(map(str, labels))
    ranks = values.rank(method="dense") - 1
    return values.groupby(ranks * most // max(ranks.max() + 1, most)).transform("mean"), []


def _bands(values: "pd.Series[Any]", most: int) -> tuple["pd.Series[Any]", list[str]]:
    steps, labels = _steps(values, most)
    return (
        (steps, labels)
        if labels
        else (
            steps.rank(method="dense").astype(int) - 1,
            [number(x, 3) for x in sorted(steps.unique())],
        )
    )


def _is_logarithmic(steps: "pd.Series[Any]") -> bool:
    """Whether the values are positive, and crowd toward the lowest."""
    return bool(steps.min() > 0 and steps.max() > 5 * steps.median())


def _short(key: str) -> str:
    """A key that fits under an axis on a phone."""
    return key.replace(".preference.", " ").replace(".strategy.", " ").replace("contracts.", "")


def _cell(value: object) -> str:
    return number(value, 6) if isinstance(value, float) else str(value)
