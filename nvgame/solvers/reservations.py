"""Setting up a game: each firm's target and reservation as numbers."""

from dataclasses import replace
from typing import Any

import numpy as np

from nvgame.contracts import Wholesale
from nvgame.core import Role, cached
from nvgame.game.firm import Firm, Reservation, default_firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer, deal_profits
from nvgame.game.retailer_errors import RetailerErrors
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_deal


def set_up(
    market: Market,
    manufacturer: tuple[Preference, Reservation],
    retailer: tuple[Preference, Reservation],
    home: Market | None = None,
    **rules: Any,
) -> Game:
    """The game between two firms, each given as a preference and a rule for its reservation.

    A `home` market, if given, sets the retailer's relative targets in place of this one. The
    `rules` are the game's fixed order, tolerance and leader.
    """
    manufacturer_preference, manufacturer_rule = manufacturer
    retailer_preference, retailer_rule = retailer
    if home is not None:
        retailer_preference = retailer_preference.anchored(home.best_profit, home.price - home.cost)
    default_game = Game(
        market,
        default_firm(market, manufacturer_preference, manufacturer=True),
        default_firm(market, retailer_preference),
    )
    game = Game(
        market,
        _with_reservation(default_game, manufacturer_rule, "manufacturer"),
        _with_reservation(default_game, retailer_rule, "retailer"),
        home=home,
        **rules,
    )
    # The wholesale deal that set the reservations is still the best one, and needs no new search.
    usual_rules = game.fixed_order is None and game.leader == default_game.leader
    if {manufacturer_rule, retailer_rule} - {None} == {"wholesale"} and usual_rules:
        offer, _ = wholesale_deal(default_game)
        object.__setattr__(game, "status_quo", offer)
    return game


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
def with_retailers_rules(game: Game, reservation: Reservation, order: float | None) -> Game:
    """The game if the retailer had this reservation and fixed order. None leaves one as it is."""
    if reservation is None and order is None:
        return game
    rule = game.retailer.reservation_rule if reservation is None else reservation
    return set_up(
        game.market,
        (game.manufacturer.preference, game.manufacturer.reservation_rule),
        (game.retailer.preference, rule),
        game.home,
        fixed_order=game.fixed_order if order is None else order,
        tolerance=game.tolerance,
        leader=game.leader,
    )


@cached
def with_errors(game: Game, errors: RetailerErrors) -> Game:
    """The game in which these errors are foreseen in the retailer."""
    return game if errors == game.retailer_errors else replace(game, retailer_errors=errors)


@cached
def _with_premium(game: Game, premium: float) -> Game:
    """The game with this premium for the retailer. It is cached, to share its solutions."""
    return game.with_retailer(premium=premium)


def wholesale_deal(game: Game) -> tuple[Offer | None, float]:
    """The equilibrium offer of a free wholesale contract and its order; (None, 0) for no deal."""
    offer = best_offer(game, Wholesale())
    return best_deal(game, offer) if isinstance(offer, Offer) else (None, 0.0)


def _with_reservation(game: Game, rule: Reservation, role: Role) -> Firm:
    """The firm in this role, with its reservation set by a rule. The game has the default ones.

    A number is the reservation itself, "none" accepts anything, and None keeps the default.
    "wholesale" is the firm's score in the wholesale equilibrium, or the default if that is no deal.
    """
    firm = replace(game.firm(role), reservation_rule=rule)
    if rule == "wholesale":
        deal, order = wholesale_deal(game)
        bought, earned = deal_profits(game.market, deal, order)
        profit = bought if role == "retailer" else earned
        rule = None if deal is None else float(firm.preference.score(profit))
    if rule is None:
        return firm
    return replace(firm, reservation=-np.inf if rule == "none" else float(rule))
