"""The interface of a contract."""

import math
import reprlib
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator

from nvgame.core import InputError, Plugin, Prices, Season, is_number
from nvgame.numerics import Values

Terms: TypeAlias = Mapping[str, Values]
"""A value, or an array of values, for each term."""

Limits: TypeAlias = Mapping[str, tuple[Values, Values]]
"""The lowest and highest value of each term."""


def _term(given: Any) -> Any:
    if given is None or is_number(given) or (isinstance(given, str) and given == "free"):
        return given
    if not (isinstance(given, list | tuple) and len(given) == 2 and all(map(is_number, given))):
        wanted = 'should be a finite number, [low, high] or "free"'
        raise InputError(f"{wanted}, not {reprlib.repr(given)}.")
    if given[0] > given[1]:
        raise InputError(f"{list(given)} runs backwards. Put the lower bound first.")
    return given


def _bounds(term: "Term") -> tuple[float, float]:
    if term is None or term == "free":
        return -math.inf, math.inf
    return term if isinstance(term, tuple) else (term, term)


def _share(term: "Term") -> "Term":
    if any(math.isfinite(bound) and not 0 <= bound <= 1 for bound in _bounds(term)):
        raise InputError("must lie between 0 and 1. Write 40% as 0.4.")
    return term


Term = Annotated[float | tuple[float, float] | Literal["free"] | None, BeforeValidator(_term)]
"""A number is fixed, (low, high) is bounded, and None or "free" is the manufacturer's choice."""

Share = Annotated[Term, AfterValidator(_share), "share"]
"""A term from 0 to 1. Any other term is taken to be money."""


class Contract(Plugin):
    """A family of deals. A subclass declares each term as a `Term` field, and two methods.

    The manufacturer earns the chain's profit less the retailer's. The `side_payment` goes from
    the retailer to the manufacturer. It and emergency orders are taken care of outside
    `retailer_profit`.
    """

    name: str | None = None
    side_payment: Term = 0.0

    linear: ClassVar[bool] = False
    """Whether profit is linear in the units sold and delivered. Saying so speeds every search."""

    unit_price: ClassVar[str | None] = None
    """The last term, if it is the price of each unit delivered. Naming it speeds the search."""

    @abstractmethod
    def limits(self, prices: Prices, terms: Terms) -> Limits:
        """The range of each term, which may depend on the terms declared before it."""

    @abstractmethod
    def retailer_profit(self, prices: Prices, terms: Terms, season: Season) -> Values:
        """What the retailer earns in a season."""

    def sales_kinks(
        self, prices: Prices, terms: Terms, delivered: Values
    ) -> Sequence[Values] | None:
        """The units sold at which profit bends, if it is continuous and linear between them.

        Saying so makes results exact and quick wherever supply is reliable.
        """
        return None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "retailer_profit" in vars(cls) and "sales_kinks" not in vars(cls):
            cls.sales_kinks = Contract.sales_kinks  # type: ignore[method-assign]

    @classmethod
    def terms_for_share(cls, prices: Prices, share: float) -> dict[str, float] | None:
        """Terms that give the retailer this share of the chain's profit in every season, if any."""
        return None

    def check(self) -> None:
        if self.name is not None and not self.name.strip():
            raise InputError("is empty. Give a name, or leave the key out.", "name")
        if self.side_payment is None:
            raise InputError('should be a number, [low, high] or "free".', "side_payment")

    @classmethod
    def term_names(cls) -> list[str]:
        """The terms in the order declared, without the side payment."""
        return [name for name in cls.model_fields if name not in Contract.model_fields]

    @classmethod
    def term_unit(cls, term: str) -> str:
        """What a term measures: "money" or "share"."""
        marks = cls.model_fields[term].metadata
        return next((mark for mark in marks if isinstance(mark, str)), "money")

    @property
    def label(self) -> str:
        """What the results call this contract."""
        return self.kind if self.name is None else self.name

    def bounds(self, term: str) -> tuple[float, float]:
        """The bounds that the user has set on a term. They are equal if it is fixed."""
        return _bounds(getattr(self, term))

    def profits(self, prices: Prices, terms: Terms, season: Season) -> tuple[Values, Values]:
        """The retailer's and the manufacturer's whole profit in a season, before any hedge."""
        retailer = self.retailer_profit(prices, terms, season) - terms["side_payment"]
        manufacturer = prices.chain_profit(season) - retailer
        return retailer + prices.shortage_margin * season.short, manufacturer
