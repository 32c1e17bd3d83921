"""The manufacturer who has no model, and learns from its own profits."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import InputError, NonNegative, WholeNumber
from nvgame.core.tolerances import TIE
from nvgame.game.firm import Firm
from nvgame.game.moves import NoOffer, Observation, Offer
from nvgame.game.terms import TermSpace, multiple
from nvgame.market.states import equally_likely
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.candidate_offers import WITHDRAWN, least_value, value
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller


class BanditManufacturer(ManufacturerStrategy):
    """Tries a grid of terms, and favours those whose profits so far score best, plus a bonus.

    The bonus is an upper confidence bound, which shrinks as the same terms are tried again.
    """

    kind = "bandit"
    must_lead = True
    steps: Annotated[WholeNumber, Field(ge=2, le=64)] | None = None
    """How many values of each free term it tries."""
    exploration: NonNegative = 1.0

    def check_for(self, contract: Contract) -> None:
        if not np.isfinite(contract.bounds("side_payment")).all():
            raise InputError(
                "is free, and a bandit needs a range. Give [low, high].", "side_payment"
            )

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        game = outlet.game
        arms = [arm for each in brief.contracts for arm in self._arms(each, game.space(each))]
        return _Bandit(
            [arms[place] for place in rng.permutation(len(arms))],
            game.manufacturer,
            self.exploration,
        )

    def _arms(self, contract: Contract, space: TermSpace) -> list[Offer]:
        terms: dict[str, np.ndarray] = {}
        names = [*space.names, "side_payment"]
        steps = self.steps or (15 if sum(map(space.is_free, names)) == 1 else 6)
        for name in names:
            low, high = space.finite_span(name, terms)
            shares = (np.arange(steps) + 0.5) / steps if space.is_free(name) else np.zeros(1)
            terms = {key: np.repeat(values, len(shares)) for key, values in terms.items()}
            terms[name] = (low[:, None] + np.outer(high - low, shares)).ravel()
            if step := space.steps.get(name):
                terms[name] = multiple(np.rint(terms[name] / step), step)
        rows = np.column_stack(list(terms.values()))[
            np.broadcast_to(space.excess(terms), len(terms[name])) <= TIE
        ]
        return list(
            dict.fromkeys(
                Offer(contract, dict(zip(terms, row, strict=True))) for row in rows.tolist()
            )
        )


class _Bandit(Seller):
    def __init__(self, arms: Sequence[Offer], firm: Firm, exploration: float) -> None:
        self._arms = arms
        self._firm = firm
        self._exploration = exploration
        self._profits: list[list[float]] = [[] for _ in arms]
        self._hopes = np.full(len(arms), np.inf)
        self._scored = np.zeros(len(arms))
        self._rounds = self._refreshed = 0
        self._largest = 0.0
        self._last = 0
        self._least = least_value(firm)

    def offer(self) -> Offer | NoOffer:
        self._last = int(np.argmax(self._hopes))
        return (
            self._arms[self._last] if self._hopes[self._last] >= self._least - 1e-5 else WITHDRAWN
        )

    def observe(self, news: Observation) -> None:
        self._rounds += 1
        if news.offer is not None or news.proposals:
            self._profits[self._last].append(news.profit)
            self._largest = max(self._largest, abs(news.profit))
        # Scoring again only as the record grows keeps the work in step with the rounds.
        if self._rounds >= max(1.2 * self._refreshed, len(self._arms)):
            self._refreshed = self._rounds
            for arm in range(len(self._arms)):
                self._score(arm)
        elif len(self._profits[self._last]) > 1.05 * self._scored[self._last]:
            self._score(self._last)

    def _score(self, arm: int) -> None:
        if count := len(self._profits[arm]):
            seen = equally_likely(np.array(self._profits[arm]))
            # Until terms have been tried often, their spread is guessed from the largest profit.
            variance = seen.variance + (self._largest / 4) ** 2 / count
            bonus = self._exploration * np.sqrt(variance * math.log(self._rounds) / count)
            self._hopes[arm] = value(self._firm, seen + bonus)
            self._scored[arm] = count
