"""The manufacturer who has no model, and learns from its own profits."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import InputError, NonNegative, Prices, WholeNumber
from nvgame.game import Firm, Offer, TermSpace
from nvgame.market.states import equally_likely
from nvgame.negotiation.manufacturers.strategy import (
    Brief,
    ManufacturerStrategy,
    News,
    Outlet,
    Seller,
)


class BanditManufacturer(ManufacturerStrategy):
    """Tries a grid of terms, and favours those whose profits so far score best, plus a bonus.

    The bonus is an upper confidence bound, which shrinks as the same terms are tried again.
    """

    kind = "bandit"
    steps: Annotated[WholeNumber, Field(ge=2, le=64)] | None = None
    """How many values of each free term it tries."""
    exploration: NonNegative = 1.0

    def check_for(self, contract: Contract) -> None:
        if not np.isfinite(contract.bounds("side_payment")).all():
            raise InputError(
                "is free, and a bandit needs a range. Give [low, high].", "side_payment"
            )

    def start(self, brief: Brief, outlet: Outlet, rng: np.random.Generator) -> Seller:
        game = outlet.believed.game
        arms = [arm for each in brief.contracts for arm in self._arms(each, game.market.prices)]
        return _Bandit(
            [arms[place] for place in rng.permutation(len(arms))],
            game.manufacturer,
            self.exploration,
        )

    def _arms(self, contract: Contract, prices: Prices) -> list[Offer]:
        space, terms = TermSpace(contract, prices), dict[str, np.ndarray]()
        names = [*space.names, "side_payment"]
        steps = self.steps or (15 if sum(map(space.is_free, names)) == 1 else 6)
        for name in names:
            low, high = space.span(name, terms)
            high = np.where(np.isfinite(high), high, low + prices.widest_margin)
            shares = (np.arange(steps) + 0.5) / steps if space.is_free(name) else np.zeros(1)
            terms = {key: np.repeat(values, len(shares)) for key, values in terms.items()}
            terms[name] = (low[:, None] + np.outer(high - low, shares)).ravel()
        rows = np.column_stack(list(terms.values()))[
            np.broadcast_to(space.excess(terms), len(terms[name])) <= 1e-12
        ]
        return list(
            dict.fromkeys(
                Offer(contract, dict(zip(terms, row, strict=True))) for row in rows.tolist()
            )
        )


class _Bandit(Seller):
    def __init__(self, arms: Sequence[Offer], firm: Firm, exploration: float) -> None:
        self._arms, self._firm, self._exploration = arms, firm, exploration
        self._profits: list[list[float]] = [[] for _ in arms]
        self._counts, self._scored, self._worth, self._spread = np.zeros((4, len(arms)))
        self._largest, self._last = 0.0, 0

    def offer(self) -> Offer:
        if self._counts.min() == 0:
            self._last = int(np.argmin(self._counts))
        else:
            # Until terms have been tried often, their spread is guessed from the largest profit.
            variance = self._spread + (self._largest / 4) ** 2 / self._counts
            doubt = np.sqrt(variance * math.log(self._counts.sum()) / self._counts)
            self._last = int(np.argmax(self._worth + self._exploration * doubt))
        return self._arms[self._last]

    def observe(self, news: News) -> None:
        arm, profits = self._last, self._profits[self._last]
        profits.append(news.profit)
        self._counts[arm] += 1
        self._largest = max(self._largest, abs(news.profit))
        if len(profits) > 1.05 * self._scored[arm]:  # So the work grows in step with the rounds.
            seen, preference = equally_likely(np.array(profits)), self._firm.preference
            level = (
                self._firm.default_reservation if self._firm.default_reservation > -np.inf else 0.0
            )
            breach = float(preference.breach(seen, level))
            self._worth[arm] = (
                min(float(preference.surplus(seen, level)), 1e30) - 10 * breach * self._largest
            )
            self._scored[arm], self._spread[arm] = len(profits), seen.variance
