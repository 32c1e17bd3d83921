"""Setting up a game: each firm's target and reservation as numbers."""

from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from nvgame.contracts import Wholesale
from nvgame.game.game import Firm, Game
from nvgame.game.outcome import NoOffer, deal_profits
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.solvers.analyst import Analyst

Reservation: TypeAlias = float | Literal["wholesale", "none"] | None


def set_up(
    market: Market,
    manufacturer: tuple[Preference, Reservation],
    retailer: tuple[Preference, Reservation],
) -> Game:
    """The game between two firms, with their targets and reservations turned into numbers."""
    (first, first_wish), (second, second_wish) = manufacturer, retailer
    game = Game(
        market, default_firm(market, first, manufacturer=True), default_firm(market, second)
    )
    status_quo = _wholesale_game(game) if "wholesale" in (first_wish, second_wish) else game
    return Game(
        market,
        _reserved(game.manufacturer, first_wish, status_quo.manufacturer),
        _reserved(game.retailer, second_wish, status_quo.retailer),
    )


def default_firm(market: Market, preference: Preference, manufacturer: bool = False) -> Firm:
    """A retailer or manufacturer with this preference and its default reservation."""
    preference = preference.anchored(market.best_profit, market.price - market.cost)
    preference.verify(market.chain_profit(market.typical_sales * np.array([0, 0.5, 1, 2, 10])))
    reservation = preference.default_reservation(deal_profits(market, None, 0.0)[manufacturer])
    return Firm(preference, reservation, market.typical_profit, reservation)


def _wholesale_game(game: Game) -> Game:
    """The game in which each firm insists on its score under wholesale, if that has a deal."""
    analyst = Analyst(game)
    offer = analyst.propose(Wholesale())
    if isinstance(offer, NoOffer):
        return game
    profits = offer.profits(game.market, analyst.answer(offer).order)
    retailer, manufacturer = (
        replace(firm, reservation=float(firm.preference.score(profit)))
        for firm, profit in zip((game.retailer, game.manufacturer), profits, strict=True)
    )
    return Game(game.market, manufacturer, retailer)


def _reserved(firm: Firm, wish: Reservation, under_wholesale: Firm) -> Firm:
    if isinstance(wish, int | float):
        return replace(firm, reservation=float(wish))
    return {None: firm, "none": replace(firm, reservation=-np.inf), "wholesale": under_wholesale}[
        wish
    ]
