"""The manufacturer who has no model, and learns from its own profits."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import NonNegative, Profit, WholeNumber
from nvgame.core.paired import mixed, paired
from nvgame.game.game import Game
from nvgame.game.moves import Deal, NoOffer, Observation, Offer, deal_profits
from nvgame.market.states import equally_likely
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.candidate_offers import WITHDRAWN, least_value, value
from nvgame.strategies.manufacturers.offer_grid import free_terms, offer_grid, require_fee_range
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller


class BanditManufacturer(ManufacturerStrategy):
    """Tries a grid of terms, and favours those whose profits so far score best, plus a bonus.

    The bonus is an upper confidence bound, which shrinks as the same terms are tried again. With a
    social preference, it sets its profits beside the retailer's from the deals that it has seen.
    """

    kind = "bandit"
    must_lead = True
    steps: Annotated[WholeNumber, Field(ge=2, le=64)] | None = None
    """How many values of each free term it tries."""
    exploration: NonNegative = 1.0

    def check_for(self, contract: Contract) -> None:
        require_fee_range(contract, "a bandit")

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        game = outlet.game
        arms = []
        for space in map(game.space, brief.contracts):
            arms += offer_grid(space, self.steps or (15 if free_terms(space) == 1 else 6))
        shuffled = [arms[place] for place in rng.permutation(len(arms))]
        return _Bandit(shuffled, game, self.exploration)


class _Bandit(Seller):
    """The behaviour of a `BanditManufacturer`. An arm is one of the offers that it may make."""

    def __init__(self, arms: Sequence[Offer], game: Game, exploration: float) -> None:
        self._arms = arms
        self._market = game.market
        self._firm = game.manufacturer
        self._exploration = exploration
        self._profits: list[list[float]] = [[] for _ in arms]
        self._deals = [Counter[Deal]() for _ in arms]
        """How often each arm led to each deal. Only a social firm counts them."""
        self._upper_bounds = np.full(len(arms), np.inf)
        """Each arm's score with its bonus. It is infinite until the arm has been tried."""
        self._scored = np.zeros(len(arms))
        """How many profits each of those rests on."""
        self._rounds = 0
        self._refreshed = 0
        """The round in which all arms were last scored."""
        self._largest_profit = 0.0
        self._last_arm = 0
        self._reservation = least_value(self._firm)

    def offer(self) -> Offer | NoOffer:
        """The arm with the highest upper bound, or no offer if that is below its reservation."""
        self._last_arm = int(np.argmax(self._upper_bounds))
        if self._upper_bounds[self._last_arm] >= self._reservation - 1e-5:
            return self._arms[self._last_arm]
        return WITHDRAWN

    def observe(self, news: Observation) -> None:
        """Record the profit of the arm that it played, and score the arms that are due."""
        self._rounds += 1
        if news.offer is not None or news.proposals:
            self._profits[self._last_arm].append(news.profit)
            self._largest_profit = max(self._largest_profit, abs(news.profit))
            if self._firm.preference.is_social:
                taken = news.offer if news.accepted else None
                deal = taken and replace(taken, price=news.price, effort=news.effort)
                self._deals[self._last_arm][deal, news.order] += 1
        # Scoring again only as the record grows keeps the work in step with the rounds.
        if self._rounds >= max(1.2 * self._refreshed, len(self._arms)):
            self._refreshed = self._rounds
            for arm in range(len(self._arms)):
                self._score(arm)
        elif len(self._profits[self._last_arm]) > 1.05 * self._scored[self._last_arm]:
            self._score(self._last_arm)

    def _score(self, arm: int) -> None:
        """Set an arm's upper bound from its profits so far, if it has any."""
        if count := len(self._profits[arm]):
            seen = equally_likely(np.array(self._profits[arm]))
            # Until terms have been tried often, their spread is guessed from the largest profit.
            variance = seen.variance + (self._largest_profit / 4) ** 2 / count
            bonus = self._exploration * np.sqrt(variance * math.log(self._rounds) / count)
            hoped: Profit = seen + bonus
            if self._firm.preference.is_social:
                hoped = paired(hoped, self._retailers_profit(arm))
            self._upper_bounds[arm] = value(self._firm, hoped)
            self._scored[arm] = count

    def _retailers_profit(self, arm: int) -> Profit:
        """The retailer's random profit over the deals that an arm has led to."""
        deals = self._deals[arm]
        profits = [deal_profits(self._market, *deal)[0] for deal in deals]
        return mixed(profits, [count / deals.total() for count in deals.values()])
