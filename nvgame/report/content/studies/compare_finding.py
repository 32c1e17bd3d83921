"""The finding of the misspecification study, in sentences."""

import math
from collections.abc import Iterator
from typing import Any

from nvgame.core import ROLES
from nvgame.report.wording import amount, in_full, listed, number, percent, words

MISTAKEN = {
    "I": "neither firm",
    "II": "the retailer",
    "III": "the manufacturer",
    "IV": "both firms",
}


def revised_loss(harm: dict[str, Any]) -> float:
    """Results that were stored without one give the loss on the offer as it stood."""
    return float(harm.get("revised_loss", harm["loss"]))


def conceded(trial: dict[str, Any]) -> str:
    name = trial["conceded_term"]
    size = number(trial["concession"], 2)
    change = f"a concession of {size} in the {words(name)}"
    if trial["revised"] == trial["actual"]:
        return f"{change}, which is not worth making"
    old, new = (in_full(trial[when]["quoted_terms"][name]) for when in ("promised", "revised"))
    return f"{change} (from {old} to {new})"


def worst_loss(situations: list[Any], taken: str, scale: float) -> Iterator[str]:
    """The loss that remains after a concession, and then what standing firm would cost."""
    trials = [(s["name"], t) for s in situations if s["name"] != "I" for t in s["contracts"]]
    if not trials:
        return
    losses = [(revised_loss(t[role]), role, name, t) for name, t in trials for role in ROLES]
    loss, role, name, trial = max(losses, key=lambda entry: entry[0])
    where = f"With {MISTAKEN[name]} taken as {taken}"
    let_down = [t for _, t in trials if t["refused"] or t.get("concession")]
    after = ", after any concession," if let_down and "revised" in trial else ""
    if math.isinf(loss):
        bounds = listed(trial[role]["broken_bounds"]) or "bound"
        finding = (
            f"{where}, the {role}'s {bounds} is broken under {trial['contract']}, which no money "
            "makes up for."
        )
    elif loss > 0:
        finding = (
            f"{where}, the worst loss{after} is the {role}'s {number(loss, 3)} a season, under "
            f"{trial['contract']}. That is {percent(loss / scale)} of the chain's best expected "
            "profit."
        )
        promised, actual = (number(trial[when]["order"]) for when in ("promised", "actual"))
        if trial["actual"]["accepted"] and promised != actual and not trial.get("concession"):
            finding += f" The retailer accepts, but orders {actual} where {promised} was expected."
    else:
        finding = f"{where}, neither firm{after} loses anything."
    if let_down:
        worst = max(let_down, key=lambda t: float(t["manufacturer"]["loss"]))
        cost = float(worst["manufacturer"]["loss"])
        reply = "refuses" if worst["refused"] else "falls to a smaller order under"
        finding += (
            f" If the offer cannot be changed, the retailer {reply} {worst['contract']}, which "
            f"costs the manufacturer {number(cost, 3)} ({percent(cost / scale)})."
        )
        finding += f" Avoiding that takes {conceded(worst)}." if worst.get("concession") else ""
    refused, false = (sum(t[key] for _, t in trials) for key in ("refused", "false_coordination"))
    yield (
        f"{finding} Refusals: {refused} of {len(trials)} offers; false claims of coordination: "
        f"{false}."
    )


def value_of_information(curves: list[Any], scale: float) -> Iterator[str]:
    values = [
        f"{amount(float(curve['value_of_information']), scale, 3)} under {curve['contract']}"
        for curve in curves
    ]
    if values:
        yield (
            "To a manufacturer who holds the true and the assumed retailer equally likely, and "
            f"can make only one offer, knowing which it faces is worth {listed(values)}, a season."
        )
    if values and not curves[0]["errors"]:
        yield "The error has no size to vary, since a target or a bound is not a score in money."
