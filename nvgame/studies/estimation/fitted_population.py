"""Fitted players as the `population` table of a scenario."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from nvgame.core import InputError, is_number, suggest
from nvgame.game.game import Game
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.scenario.population import PopulationTable

if TYPE_CHECKING:
    from nvgame.studies.estimate import ModelFit
    from nvgame.studies.estimation.choices import Choices


class Exposure(NamedTuple):
    """What one player was offered in one market."""

    player: str
    market_name: str
    market: Market
    reservation: float | str | None
    """As the fit assumed it, if the scenario stated one."""
    terms: dict[str, tuple[float, float]]
    """The lowest and the highest value of each."""


def stated_reservation(game: Game) -> float | str | None:
    """The retailer's reservation as a scenario's key, or None where it has the default."""
    if game.retailer.reservation_rule is None:
        return None
    reservation = float(game.retailer.reservation)
    return reservation if math.isfinite(reservation) else "none"


def exposures_of(choices: "Choices") -> tuple[Exposure, ...]:
    """One for each player and each market that it ordered in."""
    found = []
    for (player, name), own in choices.rows.groupby(["player", "market"], sort=False):
        occasions = [choices.occasions[number] for number in own["occasion"].unique()]
        ranges = [{k: (v, v) for k, v in each.offer.terms.items()} for each in occasions]
        game = occasions[0].game
        reservation = stated_reservation(game)
        found.append(Exposure(str(player), str(name), game.market, reservation, _spanned(ranges)))
    return tuple(found)


def population_of(
    fits: Mapping[str, "ModelFit"],
    exposures: Sequence[Exposure],
    players: Sequence[Any] | None,
    copies: int,
    market: str | None,
) -> dict[str, Any]:
    """The table for these players' fits. The rest is as for `Estimate.to_population`."""
    if not (is_number(copies) and copies >= 1 and not copies % 1):
        raise InputError("should be a whole number, 1 or more.", "copies")
    names = _picked(fits, players)
    exposures = _in_one_market([each for each in exposures if each.player in names], market)
    retailers = []
    for name in names:
        reservations = {each.reservation for each in exposures if each.player == name}
        if not reservations and players is not None:
            raise InputError(f"'{name}' placed no order in the market '{market}'.", "players")
        if reservations:
            entry = {"name": name or "unnamed", "count": int(copies), **_behaviour(fits[name])}
            retailers.append(entry | _reservation(name, reservations))
    observed = _spanned([each.terms for each in exposures])
    table = {
        "retailers": retailers,
        "observed_terms": {name: list(ends) for name, ends in observed.items()},
    }
    PopulationTable(**table)  # Too many firms or types are refused now.
    return table


def _picked(fits: Mapping[str, "ModelFit"], players: Sequence[Any] | None) -> list[str]:
    """The names of the players to include, each once."""
    if not fits:
        raise InputError("no player has enough orders to be fitted alone. Leave out by_player.")
    if players is None:
        return list(fits)
    listed = [players] if isinstance(players, str | int) else players
    names = list(dict.fromkeys(map(str, listed)))
    if not names:
        raise InputError("is empty. Name a player, or leave it out.", "players")
    for name in names:
        if name not in fits:
            raise InputError(f"'{name}' was not fitted. {suggest(name, fits)}", "players")
    return names


def _in_one_market(exposures: list[Exposure], name: str | None) -> list[Exposure]:
    """Those in the market of this name, which may be left out if there is only one."""
    markets = {each.market_name: each.market for each in exposures}
    if name is None and len(set(markets.values())) == 1:
        return exposures
    if name is None:
        problem = "is needed, since terms in one market say nothing of those in another."
        raise InputError(f"{problem} Choose from: {'; '.join(markets)}.", "market")
    if list(markets) == [""]:
        raise InputError("should be left out, since the orders name no markets.", "market")
    if (name := str(name)) not in markets:
        problem = f"these players placed no order in '{name}'."
        raise InputError(f"{problem} {suggest(name, markets)}", "market")
    return [each for each in exposures if each.market == markets[name]]


def _behaviour(fit: "ModelFit") -> dict[str, Any]:
    """The `preference` and `strategy` that play as the model was fitted."""
    preference: Any
    if fit.is_anchoring:
        preference = {"kind": "risk_neutral"}
        strategy = {
            "kind": "anchoring",
            "mean_pull": fit.parameters["mean_pull"],
            "last_demand_pull": fit.parameters.get("last_demand_pull", 0.0),
            "order_noise": fit.noise,
        }
    else:
        own = fit.preference
        preference = own.to_dict() if type(own) in Preference.kinds.values() else own
        strategy = {"kind": "noisy", "noise": float(fit.noise)}
    if fit.acceptance_noise is not None:
        strategy["acceptance_noise"] = fit.acceptance_noise
    return {"preference": preference, "strategy": strategy}


def _reservation(player: str, assumed: set[float | str | None]) -> dict[str, Any]:
    """The key for the reservation that a player's fit assumed, unless that was the default."""
    if len(assumed) > 1:
        problem = f"the orders of '{player}' were placed under several reservations"
        raise InputError(f"{problem}, and a type has one. Fit by player, or give one scenario.")
    (reservation,) = assumed
    return {} if reservation is None else {"reservation": reservation}


def _spanned(
    ranges: Sequence[Mapping[str, tuple[float, float]]],
) -> dict[str, tuple[float, float]]:
    """For each term, the least range that holds all of these."""
    found: dict[str, tuple[float, float]] = {}
    for each in ranges:
        for name, (low, high) in each.items():
            lowest, highest = found.get(name, (low, high))
            found[name] = min(low, lowest), max(high, highest)
    return found
