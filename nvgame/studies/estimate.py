"""Which model of the retailer explains recorded orders, and with what parameters."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from nvgame.core import InputError, is_number, located
from nvgame.game.outcome import strict_json
from nvgame.market import Market
from nvgame.numerics import Array
from nvgame.preferences import Preference
from nvgame.scenario import Scenario
from nvgame.studies.estimation.fitted_population import Exposure, exposures_of, population_of
from nvgame.studies.finding import Finding, Measure

if TYPE_CHECKING:
    import pandas as pd

    from nvgame.studies.estimation.choices import Choices
    from nvgame.studies.estimation.models import Model

_MOST_DRAWN = 300
_MOST_NAMED = 3
_CLEARLY = 1.96
_POOLED = "pooled"


@dataclass(frozen=True)
class ModelFit:
    kind: str
    parameters: dict[str, Any]
    """With the kind, these make a scenario's preference or belief, or its anchoring strategy."""
    intervals: dict[str, tuple[float, float]]
    """At 95%, for each fitted parameter and noise, unless it is `unidentified`."""
    noise: float
    log_likelihood: float
    bic: float
    held_out_log_likelihood: float | None
    clearly_worse: bool
    """Than the best model: whether the data can tell the two apart."""
    fitted_orders: tuple[float, ...]
    """The mean under each of the `offers`."""
    acceptance_noise: float | None = None
    """In money, as the noisy and anchoring strategies take it. None if no offer was refused."""
    unidentified: tuple[str, ...] = ()
    """The fitted parameters and noises that the data do not identify. Their values can be played,
    but are not findings."""

    @property
    def is_anchoring(self) -> bool:
        """Whether it is of the anchoring strategy, and so has no `preference`."""
        return vars(self).get("_family") is None

    @property
    def preference(self) -> Preference:
        if self.is_anchoring:
            raise InputError("anchoring is a strategy. Give its parameters to retailer.strategy.")
        return vars(self)["_family"](**self.parameters)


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
    _exposures: tuple[Exposure, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    _by_player: bool = field(default=False, kw_only=True, repr=False, compare=False)

    def to_population(
        self, players: Sequence[Any] | None = None, *, copies: int = 1, market: str | None = None
    ) -> dict[str, Any]:
        """A scenario's `population` table, with a type of retailer for each fitted player.

        Each type plays its player's best model, noise included. Without `by_player` there is one
        type, "pooled", which plays the best model of all the orders together.

        Args:
            players: The names of those to include. By default, all who were fitted.
            copies: How many firms each type has.
            market: The one whose range of terms becomes `observed_terms`. It is needed only if
                these players ordered in several. By default only its players are included.
        """
        if self._by_player:
            fits = {name: ranked[0] for name, ranked in self.players.items()}
            return population_of(fits, self._exposures, players, copies, market)
        if players is not None:
            raise InputError("can be picked only from an estimate with by_player=True.", "players")
        pooled = [each._replace(player=_POOLED) for each in self._exposures]
        return population_of({_POOLED: self.models[0]}, pooled, None, copies, market)

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON: an infinite number is the text "inf" or "-inf"."""
        keys = asdict(replace(self, _exposures=()))
        return strict_json({key: value for key, value in keys.items() if key[0] != "_"})

    def measures(self) -> Iterator[Measure]:
        return (Measure("", f"BIC of {fit.kind}", fit.bic) for fit in self.models)


def estimate_of(
    scenarios: Mapping[str, Scenario],
    orders: "pd.DataFrame",
    models: Sequence[Any] | None,
    by_player: bool,
    holdout: float,
    notes: list[str],
) -> Estimate:
    """The models fitted to orders that have been read, with the `notes` on that reading.

    A lone scenario goes by the name "". The other arguments are those of `nvgame.estimate`.
    """
    from nvgame.studies.estimation.choices import choices_of  # pandas is slow to import.
    from nvgame.studies.estimation.models import USUAL, model_of

    if not (is_number(holdout) and 0 <= holdout <= 0.9):
        raise InputError("should be a share from 0 to 0.9.", "holdout")
    with located("models"):
        stated = [
            model_of(each) for each in ([models] if isinstance(models, str) else models or USUAL)
        ]
    for each in scenarios.values():
        _check_market(each.pair.market, stated)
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
    notes += _unidentified(ranked, players)
    return Estimate(
        ranked,
        players,
        _offers(choices),
        len(rows),
        tuple(absurd),
        notes=tuple(notes),
        _exposures=exposures_of(choices),
        _by_player=by_player,
    )


def _check_market(market: Market, models: Sequence["Model"]) -> None:
    """Raise an InputError unless these models can be fitted to orders from this market."""
    if market.has_decisions:
        problem = f"estimate does not go together with market.{market.decision_key}"
        raise InputError(f"{problem}, since it explains only orders and refusals.")
    for model in models:
        if model.family is not None and model.family.is_social:
            market.refuse_other_risks(f"the preference {model.kind}", "models")


def _ranked(choices: "Choices", models: Sequence["Model"], holdout: float) -> tuple[ModelFit, ...]:
    from nvgame.studies.estimation.intervals import intervals_of
    from nvgame.studies.estimation.likelihoods import ACCEPTANCE, NOISE, OrderGrid
    from nvgame.studies.estimation.maximum import maximum_of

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
        intervals = intervals_of(likelihood, best, players[~held])
        fit = ModelFit(
            model.kind,
            model.parameters(best.values),
            intervals,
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
            best.values.get(ACCEPTANCE),
            tuple(name for name in [*best.values, NOISE] if name not in intervals),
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


def _unidentified(
    ranked: Sequence[ModelFit], players: Mapping[str, Sequence[ModelFit]]
) -> Iterator[str]:
    """A note on the pooled models, and one on the players' best models."""
    from nvgame.data.sheet import listed

    def names(fit: ModelFit) -> str:
        return f"the {' or '.join(fit.unidentified)} of {fit.kind}".replace("_", " ")

    if pooled := [names(fit) for fit in ranked if fit.unidentified]:
        yield (
            f"The data do not identify {'; '.join(pooled)}. Such a value has no interval and is "
            "not a finding. More orders, at prices further apart, may identify it."
        )
    own = [f"{name} ({names(fits[0])})" for name, fits in players.items() if fits[0].unidentified]
    if own:
        yield (
            f"For {len(own):,} of {len(players):,} players, the data do not identify all of the "
            f"best model: {listed(own, _MOST_NAMED)}."
        )
