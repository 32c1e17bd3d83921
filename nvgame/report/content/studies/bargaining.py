"""The study of the Nash and Kalai-Smorodinsky bargains."""

from typing import Any

from nvgame.core import ROLES
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import amount, listed, number, quoted, terms

_BARGAINS = {"nash": "Nash", "kalai_smorodinsky": "Kalai-Smorodinsky"}


def section(study: dict[str, Any]) -> Section:
    deals = [
        (each["contract"], name, each[key])
        for each in study["contracts"]
        for key, name in _BARGAINS.items()
        if each[key]
    ]
    scale = min(study["typical_profit"], 1e-3)
    fair = study["unrestricted"]
    finding = "No deal suits both firms."
    if deals:
        finding = "These are the bargains within each contract's own terms."
    if fair:
        finding = (
            "Given any share and side payment, both bargains split the gain evenly: the retailer "
            f"scores {number(float(fair[0]))} and the manufacturer {number(float(fair[1]))}."
        )
    rows = [
        [
            contract,
            name,
            listed(terms(quoted(deal))),
            number(deal["order"]),
            *(amount(float(deal[role]["utility"]), scale) for role in ROLES),
        ]
        for contract, name, deal in deals
    ]
    marks = {
        name: [[deal[role]["utility"] for role in ROLES] for _, own, deal in deals if own == name]
        for name in _BARGAINS.values()
    }
    x, y = (f"{role.capitalize()}'s score ({study['score_units'][role]})" for role in ROLES)
    plot = Plot(
        x, y, "A mark for each contract.", marks=marks | ({"unrestricted": [fair]} if fair else {})
    )
    headings = ["Contract", "Bargain", "Terms", "Order", "Retailer score", "Manuf. score"]
    table = Table("Bargains over each contract's terms", headings, rows, text_columns=(0, 1, 2))
    return Section("Nash and Kalai-Smorodinsky bargains", [finding], [plot], [table])
