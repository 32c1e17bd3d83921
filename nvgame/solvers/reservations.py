"""Setting up a game: each firm's target and reservation as numbers."""

from dataclasses import replace
from typing import Any

import numpy as np

from nvgame.contracts import Wholesale
from nvgame.core import cached
from nvgame.game.firm import Firm, Reservation, default_firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer, deal_profits
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response


def set_up(
    market: Market,
    manufacturer: tuple[Preference, Reservation],
    retailer: tuple[Preference, Reservation],
    home: Market | None = None,
    **rules: Any,
) -> Game:
    """The game between two firms. The `rules` are its fixed order, tolerance and leader."""
    first, first_rule = manufacturer
    second, second_rule = retailer
    if home is not None:
        second = second.anchored(home.best_profit, home.price - home.cost)
    game = Game(
        market, default_firm(market, first, manufacturer=True), default_firm(market, second)
    )
    firms = _reserved(game, first_rule, 1), _reserved(game, second_rule, 0)
    reserved = Game(market, *firms, home=home, **rules)
    usual = reserved.fixed_order is None and reserved.leader == game.leader
    if {first_rule, second_rule} - {None} == {"wholesale"} and usual:
        object.__setattr__(reserved, "status_quo", wholesale_deal(game)[0])
    return reserved


@cached
def with_preferences(game: Game, manufacturer: Preference, retailer: Preference) -> Game:
    """The game if the firms had these preferences, with reservations set by the same rules."""
    if (manufacturer, retailer) == (game.manufacturer.preference, game.retailer.preference):
        return game
    return set_up(
        game.market,
        (manufacturer, game.manufacturer.reservation_rule),
        (retailer, game.retailer.reservation_rule),
        game.home,
        fixed_order=game.fixed_order,
        tolerance=game.tolerance,
        leader=game.leader,
    )


def believed_game(game: Game, retailer: Preference | None, cushion: float = 0.0) -> Game:
    """The game if the retailer had this preference, and had to be left a cushion."""
    if retailer is not None:
        game = with_preferences(game, game.manufacturer.preference, retailer)
    return game if cushion == game.retailer.premium else _with_premium(game, cushion)


@cached
def _with_premium(game: Game, premium: float) -> Game:
    return game.with_retailer(premium=premium)


def wholesale_deal(game: Game) -> tuple[Offer | None, float]:
    """The equilibrium of a free wholesale contract, and its order."""
    offer = best_offer(game, Wholesale())
    return (offer, best_response(game, offer).order) if isinstance(offer, Offer) else (None, 0.0)


def _reserved(game: Game, rule: Reservation, place: int) -> Firm:
    """The retailer (0) or manufacturer (1) of a game with default reservations, under a rule."""
    firm = replace((game.retailer, game.manufacturer)[place], reservation_rule=rule)
    if rule == "wholesale":
        deal, order = wholesale_deal(game)
        profit = deal_profits(game.market, deal, order)[place]
        rule = None if deal is None else float(firm.preference.score(profit))
    if rule is None:
        return firm
    return replace(firm, reservation=-np.inf if rule == "none" else float(rule))
