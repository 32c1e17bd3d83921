"""What a game gives back."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Prices, Profit, Season
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.numerics import Values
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


def deal_split(market: Market, deal: Offer | None) -> Split:
    """Without a deal the firms trade nothing, and the retailer is left its emergency orders."""
    return Split.proportional(market.prices, np.zeros(1)) if deal is None else deal.split(market)


def deal_profits(market: Market, deal: Offer | None, order: float) -> tuple[Profit, Profit]:
    """The retailer's and the manufacturer's random profit."""
    return deal_split(market, deal)[0].profits(market, order)


def realised(prices: Prices, deal: Offer | None, season: Season) -> tuple[Values, Values]:
    """The retailer's and the manufacturer's profit in a season, before any hedge."""
    if deal is None:
        return prices.shortage_margin * season.short, 0.0
    return deal.contract.profits(prices, deal.terms, season)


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
class Position:
    """How many of an instrument the retailer buys or, if negative, sells."""

    instrument: str
    strike: float
    price: float
    position: float


@dataclass(frozen=True)
class Hedge:
    """The positions with the least variance for the retailer, at its order."""

    positions: tuple[Position, ...]
    variance_removed: float
    """As a share of the unhedged variance."""
    unhedged: FirmOutcome
    """The retailer's profit from the same terms and order, without the positions."""
    best_for_preference: bool
    """Whether no other positions would serve the retailer better, as for a mean-variance firm."""
    lowers_score: bool


@dataclass(frozen=True)
class NumericalError:
    """How far quadrature may have moved the figures, at the terms given."""

    order: float
    money: float
    """In either firm's mean profit, or in the cash value of its score."""
    pareto_gap: float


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
    hedge: Hedge | None
    numerical_error: NumericalError | None
    """None where the market is tabulated exactly."""
    warnings: tuple[str, ...]
    edge: tuple[str, str] = ("manufacturer", "retailer")
    """The names of the two firms."""

    def deal(self, contract: Contract) -> Offer | None:
        """The offer that was accepted, if one was, given the contract that this outcome is of."""
        terms = {name: value for name, value in self.terms.items() if value is not None}
        return Offer(contract, terms) if self.accepted else None

    def to_dict(self) -> dict[str, Any]:
        return strict_json(asdict(self))


def strict_json(value: Any) -> Any:
    """Plain data with each infinite number as the text "inf" or "-inf"."""
    if isinstance(value, Mapping):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
