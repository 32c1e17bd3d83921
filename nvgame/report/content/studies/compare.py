"""The misspecification study."""

import math
from collections.abc import Iterator
from typing import Any

from nvgame.report.content.sentences import ROLES, short_status
from nvgame.report.section import Bars, Section, Table
from nvgame.report.wording import amount, listed, number, percent, share_range, words

_TITLE = "Taking a firm for a mean-variance one"
_TAKEN = {"I": "neither firm", "II": "the retailer", "III": "the manufacturer", "IV": "both firms"}


def section(study: dict[str, Any]) -> Section:
    if not study["misspecified"]:
        return Section(_TITLE, [])
    dropped = _distinct(study["situations"], [])
    fitted = _distinct(study["fitted_situations"] or [], study["situations"])
    named = {s["name"]: s for s in dropped} | {f"{s['name']} fitted": s for s in fitted}
    findings = [*_worst(dropped, "With the higher terms dropped", study["best_profit"])]
    if fit := study["fit"]:
        findings += _worst(fitted, "With the retailer's weight fitted", study["best_profit"])
        findings.append(
            f"At a wholesale price of {number(fit['wholesale_price'])} the retailer orders "
            f"{number(fit['observed_order'])}. The fitted variance aversion is "
            f"{number(fit['variance_aversion'])}, which orders {number(fit['fitted_order'])} there."
        )
    mistaken = {name: situation for name, situation in named.items() if name != "I"}
    return Section(
        _TITLE,
        findings,
        [_bars(mistaken, role) for role in ROLES[::-1]],
        [
            _shares(named),
            _promises(named, study["best_profit"]),
            _losses(mistaken, study["best_profit"]),
        ],
    )


def _distinct(situations: list[Any], seen: list[Any]) -> list[Any]:
    """The situations that assume something that no earlier one does."""
    return [
        situation
        for place, situation in enumerate(situations)
        if all(situation["assumed"] != other["assumed"] for other in [*seen, *situations[:place]])
    ]


def _worst(situations: list[Any], lead: str, scale: float) -> Iterator[str]:
    trials = [
        (s["name"], trial) for s in situations if s["name"] != "I" for trial in s["contracts"]
    ]
    if not trials:
        return
    losses = [(float(t[role]["loss"]), role, name, t) for name, t in trials for role in ROLES]
    loss, role, name, trial = max(losses, key=lambda entry: entry[0])
    where = f"under {trial['contract']} with {_TAKEN[name]} taken as MV"
    if math.isinf(loss):
        bounds = listed(trial[role]["broken_bounds"])
        harm = f"the {role}'s {bounds} is broken {where}, which no money mends"
    elif loss > 0 and scale > 0:
        harm = (
            f"the worst loss is the {role}'s {number(loss, 3)} a season, {where}. That is "
            f"{percent(loss / scale)} of the chain's best expected profit"
        )
    else:
        harm = "neither firm loses anything"
    refused, false = (sum(t[key] for _, t in trials) for key in ("refused", "false_coordination"))
    counts = f"refusals: {refused} of {len(trials)} offers; false claims of coordination: {false}"
    yield f"{lead}, {harm}. {counts.capitalize()}."


def _bars(situations: dict[str, Any], role: str) -> Bars:
    values: dict[str, dict[str, float]] = {}
    for name, situation in situations.items():
        for trial in situation["contracts"]:
            values.setdefault(trial["contract"], {})[name] = float(trial[role]["loss"])
    losses = [loss for series in values.values() for loss in series.values()]
    caption = "By situation. A negative loss is a gain."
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
            _TAKEN[situation["name"]],
            listed([share_range(ends) for ends in situation["coordinating_ranges"]]) or "none",
            " / ".join(dict.fromkeys(map(words, situation["binding_limits"] or []))),
            "" if situation["mismatch"] is None else percent(situation["mismatch"]),
        ]
        for name, situation in situations.items()
    ]
    return Table(
        "Retailer's shares at which a proportional contract seems to coordinate",
        ["Situation", "Taken as MV", "Shares", "Lower / upper end set by", "Mismatch"],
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
            losses = [amount(float(trial[role]["loss"]), scale, 3) for role in ROLES]
            rows.append([f"{name}, {trial['contract']}", *losses, "; ".join(events)])
    return Table(
        "Losses in money, against the offer made for the true firms",
        ["Situation, contract", "Retailer", "Manufacturer", "What goes wrong"],
        rows,
        text_columns=(0, 3),
    )
