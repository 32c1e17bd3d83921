"""The misspecification study."""

import math
from typing import Any

from nvgame.core import ROLES
from nvgame.report.content.sentences import short_status
from nvgame.report.content.studies.compare_finding import (
    MISTAKEN,
    conceded,
    revised_loss,
    value_of_information,
    worst_loss,
)
from nvgame.report.section import Bars, Plot, Section, Table
from nvgame.report.wording import amount, in_full, listed, number, percent, share_range, words

_TITLE = "Taking a firm for a mean-variance one"


def section(study: dict[str, Any]) -> Section:
    taken = study.get("assumption", "MV")
    scale = study["best_profit"]
    title = _TITLE if taken == "MV" else "Taking a firm for another"
    if not study["misspecified"]:
        return Section(title, [])
    dropped = _distinct(study["situations"], [])
    fitted = _distinct(study["fitted_situations"] or [], study["situations"])
    named = {s["name"]: s for s in dropped} | {f"{s['name']} fitted": s for s in fitted}
    curves = study.get("sensitivity", [])
    findings = [*worst_loss(dropped, taken, scale), *value_of_information(curves, scale)]
    if fit := study["fit"]:
        findings += worst_loss(fitted, "a fitted MV firm", scale)
        price = in_full(fit.get("quoted_price", fit["wholesale_price"]))
        findings.append(
            f"At a wholesale price of {price} the retailer orders "
            f"{number(fit['observed_order'])}. The fitted variance aversion is "
            f"{number(fit['variance_aversion'])}, which orders {number(fit['fitted_order'])} there."
        )
    mistaken = {name: situation for name, situation in named.items() if name != "I"}
    return Section(
        title,
        findings,
        [*map(_error_plot, curves), *(_bars(mistaken, role) for role in ROLES[::-1])],
        [_losses(mistaken, scale), _promises(named, scale), _shares(named)],
    )


def _distinct(situations: list[Any], seen: list[Any]) -> list[Any]:
    """The situations that assume something that no earlier one does."""
    return [
        situation
        for place, situation in enumerate(situations)
        if all(situation["assumed"] != other["assumed"] for other in [*seen, *situations[:place]])
    ]


def _error_plot(curve: dict[str, Any]) -> Plot:
    keys = {"after the concession": "revised_losses", "if the offer stands": "losses"}
    lines = {
        name: list(zip(curve["errors"], curve[key], strict=True)) for name, key in keys.items()
    }
    caption = (
        f"Under {curve['contract']}. The true retailer's score differs from the assumed one by "
        "this multiple of the scenario's difference. Only the marked points were computed."
    )
    x, y = "Size of the error (1 is the scenario's)", "Manufacturer's loss (money)"
    return Plot(x, y, caption, lines=lines, marks=lines, small=True)


def _bars(situations: dict[str, Any], role: str) -> Bars:
    values: dict[str, dict[str, float]] = {}
    for name, situation in situations.items():
        for trial in situation["contracts"]:
            values.setdefault(trial["contract"], {})[name] = revised_loss(trial[role])
    losses = [loss for series in values.values() for loss in series.values()]
    caption = "By situation, after any concession. A negative loss is a gain."
    if not all(map(math.isfinite, losses)):
        caption += " A broken bound has no price, and so no bar."
    drawable = role == "manufacturer" or any(0 < abs(loss) < math.inf for loss in losses)
    return Bars(
        f"{role.capitalize()}'s loss against the informed offer (money)", caption, values, drawable
    )


def _shares(situations: dict[str, Any]) -> Table:
    rows = [
        [
            name,
            MISTAKEN[situation["name"]],
            listed([share_range(ends) for ends in situation["coordinating_ranges"]]) or "none",
            " / ".join(dict.fromkeys(map(words, situation["binding_limits"] or []))),
            "" if situation["mismatch"] is None else percent(situation["mismatch"]),
        ]
        for name, situation in situations.items()
    ]
    return Table(
        "Retailer's shares at which a proportional contract seems to coordinate",
        ["Situation", "Mistaken", "Shares", "Lower / upper end set by", "Mismatch"],
        rows,
        text_columns=range(4),
        note="Mismatch is the length of shares misjudged, over the length of Situation I's range. "
        "A situation that repeats an earlier one is left out.",
    )


def _promises(situations: dict[str, Any], scale: float) -> Table:
    def said(trial: Any, when: str) -> list[str]:
        outcome = trial[when]
        scores = [amount(float(outcome[role]["utility"]), min(scale, 1e-3), 4) for role in ROLES]
        return [
            when,
            number(outcome["order"]),
            *scores,
            amount(outcome["pareto_gap"], scale, 3),
            short_status(outcome),
        ]

    rows = []
    for name, situation in situations.items():
        for trial in situation["contracts"]:
            label = f"{name}, {trial['contract']}"
            if name == "I":
                rows.append([label, *said(trial, "actual")])
            else:
                rows += [[label, *said(trial, "promised")], ["", *said(trial, "actual")]]
                if trial.get("revised", trial["actual"]) != trial["actual"]:
                    rows.append(["", *said(trial, "revised")])
    headings = ["Situation, contract", "", "Order", "Retailer score", "Manuf. score", "Pareto gap"]
    return Table("Promised against actual", [*headings, "Coord."], rows)


def _losses(situations: dict[str, Any], scale: float) -> Table:
    rows = []
    for name, situation in situations.items():
        for trial in situation["contracts"]:
            events = [words(key) for key in ("refused", "false_coordination") if trial[key]]
            for role in ROLES:
                events += [f"{role}'s {words(key)} broken" for key in trial[role]["broken_bounds"]]
                events += [f"{role} below its reservation"] * trial[role]["below_reservation"]
            events += [f"needs {conceded(trial)}"] if trial.get("concession") else []
            losses = [
                amount(loss, scale, 3)
                for role in ROLES[::-1]
                for loss in (revised_loss(trial[role]), float(trial[role]["loss"]))
            ]
            rows.append([f"{name}, {trial['contract']}", *losses, "; ".join(events)])
    headings = [
        "Manuf. revised",
        "Manuf. if it stands",
        "Retailer revised",
        "Retailer if it stands",
    ]
    return Table(
        "Losses in money, against the offer made for the true firms",
        ["Situation, contract", *headings, "What goes wrong"],
        rows,
        text_columns=(0, 5),
        note="A revised loss is what remains after the least concession that the true retailer "
        "accepts. The other is the loss if the offer cannot be changed.",
    )
