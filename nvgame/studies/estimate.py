"""Which model of the retailer explains recorded orders, and with what parameters."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nvgame.core import InputError, is_number, located
from nvgame.market import Market
from nvgame.numerics import Array
from nvgame.preferences import Preference
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.studies.finding import Finding, Measure

if TYPE_CHECKING:
    from nvgame.studies.estimation.choices import Choices
    from nvgame.studies.estimation.models import Model

_MOST_DRAWN = 300
_CLEARLY = 1.96


@dataclass(frozen=True)
class ModelFit:
    kind: str
    parameters: dict[str, Any]
    """With the kind, these make a scenario's preference or belief, or its anchoring strategy."""
    intervals: dict[str, tuple[float, float]]
    """At 95%, for each parameter that was fitted and for the noise."""
    noise: float
    log_likelihood: float
    bic: float
    held_out_log_likelihood: float | None
    clearly_worse: bool
    """Than the best model: whether the data can tell the two apart."""
    fitted_orders: tuple[float, ...]
    """The mean under each of the `offers`."""

    @property
    def preference(self) -> Preference:
        if (family := vars(self).get("_family")) is None:
            raise InputError("anchoring is a strategy. Give its parameters to retailer.strategy.")
        return family(**self.parameters)


@dataclass(frozen=True)
class Estimate(Finding):
    kind = "estimate"
    models: tuple[ModelFit, ...]
    """Fitted to all the players together, and the best first."""
    players: dict[str, tuple[ModelFit, ...]]
    offers: tuple[dict[str, Any], ...]
    """Each one's `market`, `terms`, `count` of orders and their `mean_order`."""
    observations: int
    absurd_rows: tuple[int, ...]

    def measures(self) -> Iterator[Measure]:
        return (Measure("", f"BIC of {fit.kind}", fit.bic) for fit in self.models)


def estimate(
    scenario: ScenarioSource | Mapping[str, ScenarioSource],
    orders: Any,
    models: Sequence[Any] | None = None,
    *,
    by_player: bool = False,
    holdout: float = 0.0,
) -> Estimate:
    """Fit models of the retailer to recorded orders, by maximum likelihood under noisy choice.

    Args:
        scenario: The market and contract or, with a column `market`, a dict of them by name.
        orders: A DataFrame or a file with `order` and any terms that vary, and optionally
            `accepted`, `demand`, `player`, `market`, `contract` and `round`.
        models: Kinds or classes of preference, or "anchoring". A table such as
            `{"kind": "crra", "wealth": 500}` fixes some keys, and "free" frees one.
        by_player: Whether each player is also fitted alone.
        holdout: The last share of each player's rounds, to rank on in place of the BIC.

    Returns:
        The `models` from best to worst. Each fit's `preference` can go into a scenario.

    Example:
        >>> import pandas as pd
        >>> orders = pd.DataFrame({"wholesale_price": [5, 5, 7, 7], "order": [33, 36, 21, 20]})
        >>> market = {"price": 10, "cost": 4, "demand": nvgame.Uniform(0, 100)}
        >>> found = nvgame.estimate({"market": market}, orders, ["risk_neutral", "cvar"])
        >>> found.models[0].kind
        'cvar'
    """
    from nvgame.studies.estimation.choices import choices_of  # pandas is slow to import.
    from nvgame.studies.estimation.models import USUAL, model_of

    if not (is_number(holdout) and 0 <= holdout <= 0.9):
        raise InputError("should be a share from 0 to 0.9.", "holdout")
    by_name = isinstance(scenario, Mapping) and "market" not in scenario
    sources: Any = scenario if by_name else {"": scenario}
    scenarios = {str(name): load_scenario(source) for name, source in sources.items()}
    with located("models"):
        stated = [
            model_of(each) for each in ([models] if isinstance(models, str) else models or USUAL)
        ]
    for each in scenarios.values():
        _check_market(each.pair.market, stated)
    notes = list[str]()
    choices, absurd = choices_of(scenarios, orders, notes)
    rows = choices.rows
    players = {}
    if by_player and not rows["player"].any():
        raise InputError("needs a column 'player' in the orders.", "by_player")
    for name, own in rows.groupby("player", sort=False) if by_player else ():
        if own["accepted"].sum() * (1 - holdout) >= 5:
            players[str(name)] = _ranked(choices.among(rows["player"] == name), stated, holdout)
        else:
            notes.append(f"Player {name} has too few orders to be fitted alone.")
    ranked = _ranked(choices, stated, holdout)
    notes += _doubts(choices, ranked)
    return Estimate(ranked, players, _offers(choices), len(rows), tuple(absurd), notes=tuple(notes))


def _check_market(market: Market, models: Sequence["Model"]) -> None:
    """Raise an InputError unless these models can be fitted to orders from this market."""
    if market.has_decisions:
        problem = f"estimate does not go together with market.{market.decision_key}"
        raise InputError(f"{problem}, since it explains only orders and refusals.")
    for model in models:
        if model.family is not None and model.family.is_social:
            market.refuse_other_risks(f"the preference {model.kind}", "models")


def _ranked(choices: "Choices", models: Sequence["Model"], holdout: float) -> tuple[ModelFit, ...]:
    from nvgame.studies.estimation.likelihoods import ACCEPTANCE, OrderGrid
    from nvgame.studies.estimation.maximum import intervals_of, maximum_of

    games = choices.rows.groupby(["player", "market"])
    held = (
        games.cumcount() >= np.ceil((1 - holdout) * games["order"].transform("size"))
    ).to_numpy()
    if holdout and not held.any():
        raise InputError("leaves no round to rank on. Raise it.", "holdout")
    whole = OrderGrid(choices)
    players = choices.rows["player"].factorize()[0]
    grid = OrderGrid(choices.among(~held)) if holdout else whole
    found = []
    for model in models:
        best = maximum_of(likelihood := model.on(grid))
        logs, _, means = model.on(whole)(best.values, best.noise)
        total = float(logs[~held].sum())
        count = np.count_nonzero(~held)
        fit = ModelFit(
            model.kind,
            model.given | {k: v for k, v in best.values.items() if k != ACCEPTANCE},
            intervals_of(likelihood, best, players[~held]),
            best.noise,
            total,
            (len(best.values) + 1) * math.log(count) - 2 * total,
            float(logs[held].sum()) if holdout else None,
            False,
            tuple(
                (np.bincount(whole.occasion, means) / np.bincount(whole.occasion))[
                    :_MOST_DRAWN
                ].tolist()
            ),
        )
        found.append((fit, logs[held] if holdout else logs, model.family))
    found.sort(key=lambda each: -each[1].sum() if holdout else each[0].bic)
    fits = []
    judged = players[held] if holdout else players
    varied = len(choices.occasions) > 1
    for fit, logs, family in found:
        fits.append(replace(fit, clearly_worse=varied and _is_clear(found[0][1] - logs, judged)))
        vars(fits[-1])["_family"] = family
    return tuple(fits)


def _is_clear(leads: Array, players: Array) -> bool:
    """Vuong's test of the best model's lead in each row, with each player's rows taken together."""
    spread = leads.std() * len(leads) ** 0.5
    if (count := len(np.unique(players))) >= 5:
        sums = np.bincount(players, leads - leads.mean())
        spread = max(spread, (sums @ sums * count / (count - 1)) ** 0.5)
    return bool(leads.sum() > max(_CLEARLY * spread, 1))


def _offers(choices: "Choices") -> tuple[dict[str, Any], ...]:
    taken = choices.rows[choices.rows["accepted"]].groupby("occasion")["order"]
    counts = taken.size()
    means = taken.mean()
    return tuple(
        {
            "market": each.market_name,
            "terms": dict(each.offer.terms),
            "count": int(counts.get(number, 0)),
            "mean_order": float(means[number]) if number in means else None,
        }
        for number, each in enumerate(choices.occasions[:_MOST_DRAWN])
    )


def _doubts(choices: "Choices", ranked: Sequence[ModelFit]) -> Iterator[str]:
    best, *others = ranked
    if others and len(choices.occasions) == 1:
        yield (
            "All the orders are under one offer, so the data cannot tell these models apart: any "
            "with a parameter can match the usual order, and the ranking rests only on the shape "
            "of the noise. Record orders at several prices."
        )
    elif close := [fit.kind.replace("_", " ") for fit in others if not fit.clearly_worse]:
        yield f"The data cannot tell {best.kind.replace('_', ' ')} apart from: {', '.join(close)}."
    for fit in ranked:
        if loose := [
            k for k, ends in fit.intervals.items() if k in fit.parameters and np.isinf(ends).any()
        ]:
            yield f"The data do not determine the {' or '.join(loose)} of {fit.kind}."
