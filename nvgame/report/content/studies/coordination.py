"""The coordination study."""

from typing import Any

from nvgame.core import ROLES
from nvgame.report.section import Plot, Section, Table
from nvgame.report.wording import listed, number, percent, quoted, share_range, terms


def section(study: dict[str, Any]) -> Section:
    reaches = study["contracts"]
    best = max(reaches, key=lambda reach: reach["retailer_gain"] + reach["manufacturer_gain"])
    if max(best["retailer_gain"], best["manufacturer_gain"]) > 0:
        finding = (
            f"The most gain over the wholesale status quo comes from {best['contract']}. On its "
            f"own best terms the manufacturer gains {number(best['manufacturer_gain'])} a season, "
            f"and the retailer {number(best['retailer_gain'])}."
        )
    else:
        finding = "No contract tried improves on the wholesale status quo without harming a firm."
    ranges = listed([share_range(ends) for ends in study["improving_shares"]])
    shares = f"a retailer's share of {ranges}" if ranges else "no share"
    dominance = [
        f"{r['contract']} dominates {listed(r['dominates'])}" for r in reaches if r["dominates"]
    ]
    findings = [
        finding,
        f"Without a side payment, proportional sharing leaves neither firm worse off at {shares}.",
        f"At the {len(study['levels'])} scores tried for the retailer, "
        f"{'; '.join(dominance) or 'no contract dominates another'}.",
    ]
    return Section(
        "How far each contract can reach",
        findings,
        [_plot(study)],
        [_gains(reaches), _terms(study)],
    )


def _plot(study: dict[str, Any]) -> Plot:
    reach = {
        contract["contract"]: [
            [deal[f"{role}_utility"] for role in ROLES] for deal in contract["deals"] if deal
        ]
        for contract in study["contracts"]
    }
    status_quo = {"status quo": [[study["status_quo"][role]["utility"] for role in ROLES]]}
    x, y = (f"{role.capitalize()}'s score ({study['score_units'][role]})" for role in ROLES)
    caption = (
        "The manufacturer's best deal under each contract as the retailer asks for more. The grey "
        "line is the Pareto frontier. Deals above and to the right of the status quo suit both. "
        "Only the marked deals were computed."
    )
    return Plot(x, y, caption, lines=reach, marks=reach | status_quo, guide=study["frontier"])


def _gains(reaches: list[Any]) -> Table:
    rows = [
        [
            reach["contract"],
            ", ".join(terms(quoted(deal)))
            if (deal := reach["improvement"])["accepted"]
            else "none",
            *(number(reach[f"{role}_gain"]) for role in ROLES),
            number(deal["pareto_gap"], 3),
        ]
        for reach in reaches
    ]
    return Table(
        "The manufacturer's best deal that leaves neither firm worse off than under wholesale",
        ["Contract", "Terms", "Retailer gain", "Manuf. gain", "Pareto gap"],
        rows,
        text_columns=(0, 1),
    )


def _terms(study: dict[str, Any]) -> Table:
    families = study.get("quoted_terms_for_share", study["terms_for_share"])
    return Table(
        f"Terms that give the retailer {percent(study['retailer_share'])} of every season's profit",
        ["Contract", "Terms"],
        [[kind, ", ".join(terms(given))] for kind, given in families.items()],
        text_columns=(0, 1),
        note="" if families else "None do, since they cannot share goodwill or a fixed cost.",
    )
