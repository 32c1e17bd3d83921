"""The risk-transfer study."""

from collections.abc import Iterator
from typing import Any

from nvgame.core import ROLES
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import amount, listed, number, quoted, terms

_TITLE = "Who carries the risk under options"
_CONTRACTS = {"original": "O", "A": "A", "B": "B", "C": "C"}


def section(study: dict[str, Any]) -> Section:
    if not study["A"]["accepted"]:
        return Section(
            _TITLE, ["No order earns the chain anything, so there is no risk to transfer."]
        )
    shown = {name: study[key] for key, name in _CONTRACTS.items() if study[key]}
    scale = sum(study["A"][role]["mean"] for role in ROLES)
    rows = [
        [
            name,
            ", ".join(terms(quoted(outcome))),
            number(outcome["order"]),
            *(amount(outcome[role][moment], scale) for role in ROLES for moment in ("mean", "sd")),
        ]
        for name, outcome in shown.items()
    ]
    headings = ["", "Terms", "Order", "Retailer mean", "Retailer SD", "Manuf. mean", "Manuf. SD"]
    note = (
        "O is the wholesale deal. A, B and C all earn the manufacturer the most that options can. "
        "A has its least risk and B its greatest, and C leaves the retailer the risk of O."
    )
    options = {
        name: [(outcome["terms"]["option_price"], outcome["terms"]["exercise_price"])]
        for name, outcome in shown.items()
        if name != "O"
    }
    feasible = Plot(
        "Option price",
        "Exercise price",
        "In the grey set, neither firm expects less than under O. Each cell is one order.",
        marks=options,
        regions=[sector["corners"] for sector in study["feasible_set"]],
    )
    return Section(
        _TITLE,
        list(_findings(study, scale)),
        [feasible, _shortfall(study)],
        [Table("The contracts", headings, rows, text_columns=(0, 1), note=note)],
    )


def _findings(study: dict[str, Any], scale: float) -> Iterator[str]:
    sds = {key: amount(study[key]["retailer"]["sd"], scale) for key in ("original", "A", "B")}
    gain = amount(
        study["A"]["manufacturer"]["mean"] - study["original"]["manufacturer"]["mean"], scale
    )
    verdict = {
        "A": "Contract A is acceptable: it takes the retailer's SD from "
        f"{sds['original']} to {sds['A']}.",
        "C": f"Contract A would raise the retailer's SD from {sds['original']} to {sds['A']}. "
        "Contract C is acceptable: it leaves that SD as it was.",
        "none": f"None is acceptable: even Contract B raises the retailer's SD from "
        f"{sds['original']} to {sds['B']}.",
    }[study["acceptable"]]
    yield (
        f"Options can add {gain} to the manufacturer's expected profit, with the retailer's "
        f"unchanged. {verdict}"
    )
    if study["A"]["terms"] == study["B"]["terms"]:
        yield "A and B meet: just one such option brings about the chain's best order."
    if concession := study["concession"]:
        deal = concession["outcome"]
        if not deal["accepted"]:
            yield "No option contract suits the scenario's retailer as well as wholesale does."
        else:
            paid = amount(max(concession["amount"], 0), scale)
            yield (
                f"To win over this retailer, the manufacturer must give up {paid} of that "
                f"gain, by offering {listed(terms(quoted(deal)))}."
            )
    elif study["acceptable"] == "none":
        yield "Give the retailer a risk-averse preference to see what it would take to win it over."


def _shortfall(study: dict[str, Any]) -> Plot:
    curves = study["expected_shortfall"]
    proposed = "B" if study["acceptable"] == "none" else study["acceptable"]
    percents = [100 * share for share in curves["worst_share"]]
    lines = {
        f"Contract {_CONTRACTS[key]}": list(zip(percents, curves[key], strict=True))
        for key in ("original", proposed)
    }
    caption = (
        "Expected shortfall: the retailer's mean profit in its worst seasons. Higher is safer."
    )
    return Plot("Worst seasons (%)", "Retailer's mean profit", caption, lines=lines)
