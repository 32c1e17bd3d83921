"""The study of sharing rules that are not proportional."""

from itertools import pairwise
from typing import Any

from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import number, quoted, terms

_DEALS = {"tied_price": "Wholesale price tied to the share", "free_price": "Wholesale price free"}


def section(study: dict[str, Any]) -> Section:
    rules = {name: study[name] for name in ("proportional", "best") if study[name]}
    steps = {
        f"{name} rule": [
            (units, slope)
            for piece, slope in zip(pairwise(rule["knots"]), rule["slopes"], strict=True)
            for units in piece
        ]
        for name, rule in rules.items()
        if name == "proportional" or study["gain"] != 0
    }
    caption = "The retailer's share of the revenue from each further unit sold."
    rows = [
        [
            label,
            ", ".join(terms(quoted(study[key]))) if study[key]["accepted"] else "no deal",
            number(study[key]["pareto_gap"], 3),
            "yes" if study[key]["coordinated"] else "no",
        ]
        for key, label in _DEALS.items()
    ]
    headings = ["Revenue sharing", "Terms", "Pareto gap", "Coordinated"]
    return Section(
        "Beyond proportional sharing",
        [_gain(study), _coordination(study)],
        [
            Plot(
                "Units sold",
                "Retailer's share",
                caption,
                lines=steps,
                y_range=None if study["gain"] else (0, 1),
            )
        ],
        [Table("Equilibria with a free side payment", headings, rows, text_columns=(0, 1))],
    )


def _gain(study: dict[str, Any]) -> str:
    best = study["best"]
    proportional = study["proportional"]
    what = (
        "the sum of scores"
        if study["value_is_sum_of_scores"]
        else "the cash above the reservations"
    )
    if best is None:
        return "No sharing rule was found that keeps both firms' bounds."
    reached = f"in {len(best['slopes'])} pieces brings {what} to {number(best['value'], 7)}"
    if proportional is None:
        return f"No proportional rule keeps both firms' bounds. One {reached}."
    share = number(proportional["slopes"][0])
    value = number(proportional["value"], 7)
    plain = f"Under the best proportional rule, a retailer's share of {share}, {what} is {value}."
    if study["gain"] == 0:
        return f"{plain} No other rule was found that does better."
    return f"{plain} A rule {reached}, a gain of {number(study['gain'], 3)} a season."


def _coordination(study: dict[str, Any]) -> str:
    if study["tied_price"]["coordinated"]:
        return "A proportional contract with a side payment coordinates these firms."
    free = "and it does" if study["free_price"]["coordinated"] else "and it still does not"
    return (
        "A proportional contract, whose wholesale price is the share times the cost, does not "
        f"coordinate these firms even with a side payment. Free the wholesale price too, {free}."
    )
