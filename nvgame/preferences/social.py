"""Preferences that weigh the other firm's profit too."""

from abc import abstractmethod
from collections.abc import Collection
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, SerializeAsAny

from nvgame.core import InputError, NonNegative, Number, Positive, Profit
from nvgame.core.paired import PairedProfit, paired
from nvgame.numerics import Array, Values
from nvgame.preferences.moments import RiskNeutral
from nvgame.preferences.preference import Preference, aim_in_words


class Inequity(NamedTuple):
    """How far a firm's expected profit is below what it finds fair, and the score that it loses."""

    behind: Array
    given_up: Array


class SocialPreference(Preference):
    """A way to score both firms' profits, in money. A subclass needs only `utility`.

    More cash for the firm itself, with the other's profit as it is, must raise the utility.
    """

    is_social = True

    @abstractmethod
    def utility(self, own: Profit, other: Profit) -> Array:
        """The score of the firm's own profit beside the other firm's. Higher is better."""

    def inequity(self, own: Profit, other: Profit) -> Inequity | None:
        """What an unfair split costs the firm, for reports. None if the score has no such part."""
        return None

    def score(self, profit: Profit) -> Array:
        pair = self._pair(profit)
        return self.utility(pair.own, pair.other)

    @property
    def score_unit(self) -> str:
        return "money"

    def comparable(self, score: Array, money: Values) -> Array:
        return score / money

    def verify(self, profits: Profit) -> None:
        super().verify(paired(profits, profits))

    def _pair(self, profit: Profit) -> PairedProfit:
        if not isinstance(profit, PairedProfit):
            problem = f"{self.kind} weighs both firms' profits, and here there is only one firm's."
            raise InputError(f"{problem} Use a preference that weighs risk alone.")
        return profit


class InequityAverse(SocialPreference):
    """The `risk` score, less `envy` times any amount by which the firm's expected profit is below
    `fair_ratio` times the other's, and less `guilt` times any by which it is above.

    Fehr and Schmidt's preference, on expected profits as Cui, Raju and Zhang use it.
    """

    kind = "inequity_averse"
    yields_to_plug_ins = True
    envy: NonNegative = 0.0
    guilt: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    fair_ratio: Positive = 1.0
    risk: SerializeAsAny[Preference] = RiskNeutral()

    def check(self) -> None:
        if self.risk.is_social:
            raise InputError(f"should weigh risk alone, which {self.risk.kind} does not.", "risk")
        if self.risk.score_unit != "money":
            problem = (
                f"should score in money, but {self.risk.kind} scores in {self.risk.score_unit}"
            )
            raise InputError(f"{problem}. Choose another.", "risk")

    @classmethod
    def keys_to_fit(cls, given: Collection[str]) -> list[str]:
        return ["envy", "guilt"]

    def in_words(self) -> str:
        fair = "" if self.fair_ratio == 1 else f"{self.fair_ratio:g} times "
        return (
            f"{aim_in_words(self.risk)}. Fairness counts too: you lose {self.envy:g} for each 1 by "
            f"which your expected profit is below {fair}the other firm's, and {self.guilt:g} for "
            "each 1 by which it is above"
        )

    def utility(self, own: Profit, other: Profit) -> Array:
        return self.risk.score(own) - self.inequity(own, other).given_up

    def inequity(self, own: Profit, other: Profit) -> Inequity:
        behind = self.fair_ratio * other.mean - own.mean
        return Inequity(behind, np.maximum(self.envy * behind, -self.guilt * behind))

    def surplus(self, profit: Profit, score: Values) -> Array:
        """In closed form where cash adds to the risk score, and else as a root."""
        if not self.risk.cash_additive or np.equal(score, -np.inf).all():
            return super().surplus(profit, score)
        pair = self._pair(profit)
        behind = self.fair_ratio * pair.other.mean - pair.own.mean
        widening = 1 + self.fair_ratio * pair.transfers  # Of that distance, for each unit given up.
        over = self.risk.surplus(pair.own, score)
        as_envious = (over - self.envy * behind) / (1 + self.envy * widening)
        cost_while_ahead = 1 - self.guilt * widening
        if cost_while_ahead <= 0:  # Paying then helps until the firms are level.
            return as_envious
        return np.minimum(as_envious, (over + self.guilt * behind) / cost_while_ahead)

    def excesses(self, profit: Profit, score: Values) -> list[Array]:
        return self.risk.excesses(profit, score)

    def broken_bounds(self, profit: Profit) -> list[str]:
        return self.risk.broken_bounds(profit)

    def as_mean_variance(self) -> Preference | None:
        risk = self.risk.as_mean_variance()
        return None if risk is None else self.with_changes(risk=risk)

    def anchored(self, best_profit: float, unit_margin: float) -> Any:
        """Without envy or guilt, it is its risk preference."""
        risk = self.risk.anchored(best_profit, unit_margin)
        return self.with_changes(risk=risk) if self.envy or self.guilt else risk

    @property
    def description(self) -> str:
        keys = f"envy {self.envy}, guilt {self.guilt}"
        if self.fair_ratio != 1:
            keys += f", fair ratio {self.fair_ratio}"
        if self.risk != RiskNeutral():
            keys += f", risk {self.risk.description}"
        return f"inequity averse ({keys})"
