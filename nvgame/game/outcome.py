"""What a game gives back."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.preferences import Preference


@dataclass(frozen=True)
class Offer:
    """A contract with a value for every term, the side payment included."""

    contract: Contract
    terms: Mapping[str, float]

    def __hash__(self) -> int:
        return hash((self.contract.label, *self.terms.values()))

    def split(self, market: Market) -> Split:
        return Split.of(self.contract, market.prices, self.terms)

    def profits(self, market: Market, order: float) -> tuple[Profit, Profit]:
        """The retailer's and the manufacturer's random profit from an order."""
        return self.split(market)[0].profits(market, order)


@dataclass(frozen=True)
class Answer:
    """The retailer's order, or the reason why it declines."""

    order: float = 0.0
    refusal: str | None = None


@dataclass(frozen=True)
class NoOffer:
    """The manufacturer's decision that there is no deal worth offering."""

    reason: str


@dataclass(frozen=True)
class FirmOutcome:
    """A firm's score, and the mean and central moments of its profit."""

    utility: float
    mean: float
    sd: float
    variance: float
    third_moment: float
    fourth_moment: float

    @classmethod
    def of(cls, preference: Preference, profit: Profit) -> Self:
        moments = profit.mean, profit.sd, profit.variance, profit.third_moment, profit.fourth_moment
        return cls(*(float(value) + 0.0 for value in (preference.score(profit), *moments)))


@dataclass(frozen=True)
class Outcome:
    """One contract's deal, or lack of one, and the verdict on it."""

    contract: str
    kind: str
    terms: Mapping[str, float | None]
    """A term is None if it was open and no offer was made."""
    accepted: bool
    reason: str | None
    """Why there is no deal."""
    order: float
    efficiency: float
    pareto_gap: float
    coordinated: bool
    retailer: FirmOutcome
    manufacturer: FirmOutcome
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return strict_json(asdict(self))


def strict_json(value: Any) -> Any:
    """Plain data with each infinite number as the text "inf" or "-inf"."""
    if isinstance(value, Mapping):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
