"""What a game gives back."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from nvgame.contracts import Contract
from nvgame.core import ROLES, Profit
from nvgame.core.tolerances import MET
from nvgame.game.firm import Firm
from nvgame.game.moves import Offer


@dataclass(frozen=True)
class FirmOutcome:
    """A firm's score, and the mean and central moments of its profit, and its chance of a loss."""

    utility: float
    mean: float
    sd: float
    variance: float
    third_moment: float
    fourth_moment: float
    loss_probability: float = 0.0

    @classmethod
    def of(cls, firm: Firm, profit: Profit) -> Self:
        """The figures of one profit, as plain floats, with the firm's score for it."""
        moments = profit.mean, profit.sd, profit.variance, profit.third_moment, profit.fourth_moment
        loss = 1 - profit.chance_of(-MET / 10 * firm.money)  # Less than that is rounding error.
        values = firm.preference.score(profit), *moments, round(float(loss), 14)
        return cls(*(float(value) + 0.0 for value in values))  # Adding 0.0 turns -0.0 into 0.0.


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
class CandidateOutcome:
    """What an offer is expected to bring with one candidate of a belief, over all its errors."""

    candidate: str
    probability: float
    acceptance_probability: float
    expected_order: float
    """A refusal counts as 0, here and in the two profits."""
    retailer_mean: float
    manufacturer_mean: float
    shortfall: float
    """The cash that it lacks, on average, to reach its reservation. It is 0 if it refuses."""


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
    quoted_terms: Mapping[str, float | None] = field(default_factory=dict)
    """The terms as short numbers which, given as fixed terms, lead to the same deal."""
    profit_ratio: float | None = None
    """The chain's expected profit over its best. None unless that best is above 0."""
    expected_sales: float = 0.0
    expected_leftover: float = 0.0
    expected_shortage: float = 0.0
    fill_rate: float = 0.0
    """Expected sales over expected demand."""
    in_stock_probability: float = 0.0
    """The chance that the delivery meets all demand."""
    price: float | None = None
    effort: float | None = None
    """The retailer's, where the market leaves them open."""
    candidates: tuple[CandidateOutcome, ...] = ()
    """What the manufacturer expects of each retailer that its belief holds possible."""

    def deal(self, contract: Contract) -> Offer | None:
        """The offer that was accepted, if one was, given the contract that this outcome is of."""
        terms = {name: value for name, value in self.terms.items() if value is not None}
        return Offer(contract, terms, None, self.price, self.effort) if self.accepted else None

    def to_dict(self) -> dict[str, Any]:
        """Its fields as nested plain data that is strict JSON."""
        return strict_json(asdict(self))

    def to_row(self) -> dict[str, Any]:
        """Its figures under flat names, such as `retailer_mean`, with the terms last."""
        row = asdict(self)
        del row["warnings"]
        del row["candidates"]
        for decision in ("price", "effort"):
            if row[decision] is None:
                del row[decision]
        terms = row.pop("terms")
        error = row.pop("numerical_error")
        hedge = row.pop("hedge")
        names = dict(zip(("manufacturer", "retailer"), row.pop("edge"), strict=True))
        for role in ROLES:
            row |= _prefixed(role, row.pop(role))
        row |= _prefixed("quoted", row.pop("quoted_terms"))
        if error is None:
            error = asdict(NumericalError(0.0, 0.0, 0.0))
        row |= {f"{name}_error": value for name, value in error.items()}
        if hedge:
            del hedge["positions"]
            row |= _prefixed("unhedged", hedge.pop("unhedged"))
            row |= _prefixed("hedge", hedge)
        return {"contract": self.contract} | names | row | terms


def _prefixed(prefix: str, figures: Mapping[str, Any]) -> dict[str, Any]:
    """The figures, each under the name `prefix_name`."""
    return {f"{prefix}_{name}": value for name, value in figures.items()}


def strict_json(value: Any) -> Any:
    """Plain data with each infinite number as the text "inf" or "-inf"."""
    if isinstance(value, Mapping):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    return str(value) if isinstance(value, float) and math.isinf(value) else value
