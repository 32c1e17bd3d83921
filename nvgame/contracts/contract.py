"""The interface of a contract."""

import math
import reprlib
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator

from nvgame.core import InputError, Plugin, Prices, Role, Season, is_number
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
"""A number is fixed, (low, high) is bounded, and None or "free" is the leader's choice."""

Share = Annotated[Term, AfterValidator(_share), "share"]
"""A term from 0 to 1. A plain `Term` is money."""

Units = Annotated[Term, "units"]
"""A term that is a number of units."""

OPTIONAL = object()
"""Marks a term that a contract has only where it is given."""
SETTING = object()
"""Marks a key that chooses a variant of the contract, and is no term."""


class _TermNames:
    """`term_names()`, on a class or a contract: the terms in order, without the side payment."""

    def __get__(
        self, contract: "Contract | None", owner: "type[Contract]"
    ) -> Callable[[], list[str]]:
        return lambda: [
            name
            for name, field in owner.model_fields.items()
            if name not in Contract.model_fields and SETTING not in field.metadata
            if OPTIONAL not in field.metadata or getattr(contract, name, None) is not None
        ]


def _words_of(kind: type) -> str:
    first_paragraph = (kind.__doc__ or kind.__name__).split("\n\n")[0]
    return " ".join(first_paragraph.replace("`", "").replace("_", " ").split())


class Contract(Plugin):
    """A family of deals. A subclass declares each term as a `Term` field, and two methods.

    The manufacturer earns the chain's profit less the retailer's. The `side_payment` goes from
    the retailer to the manufacturer. It, emergency orders and each firm's further costs are taken
    care of outside `retailer_profit`.
    """

    name: str | None = None
    side_payment: Term = 0.0

    linear: ClassVar[bool] = False
    """Whether profit is linear in the units sold and delivered. Saying so speeds every search."""

    unit_price: ClassVar[str | None] = None
    """The last term, if it is the price of each unit delivered. Naming it speeds the search."""

    quantity_chosen_by: ClassVar[Role] = "retailer"

    jumps_at_term: ClassVar[str | None] = None
    """The term, if any, that is an order from which on the `unit_price` applies."""

    costs_shared_by_term: ClassVar[str | None] = None
    """The term, if any, that is the retailer's share of both firms' further costs."""

    term_names: ClassVar[_TermNames] = _TermNames()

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
    def _by_position(cls) -> list[str]:
        return names if len(names := cls.term_names()) == 1 else []

    @classmethod
    def term_unit(cls, term: str) -> str:
        """What a term measures: "money", "share" or "units"."""
        marks = cls.model_fields[term].metadata
        return next((mark for mark in marks if isinstance(mark, str)), "money")

    @property
    def label(self) -> str:
        """What the results call this contract."""
        return self.kind if self.name is None else self.name

    def in_words(self) -> str:
        """Who pays what, for a person or a language model in a seat. By default, the docstring."""
        return _words_of(type(self))

    def bounds(self, term: str) -> tuple[float, float]:
        """The bounds that the user has set on a term. They are equal if it is fixed."""
        return _bounds(getattr(self, term))

    def profits(self, prices: Prices, terms: Terms, season: Season) -> tuple[Values, Values]:
        """The retailer's and the manufacturer's whole profit in a season, before any hedge."""
        retailer = self.retailer_profit(prices, terms, season) - terms["side_payment"]
        manufacturer = prices.chain_profit(season) - retailer
        if not prices.has_outside_claims:
            return retailer, manufacturer
        share = terms.get(self.costs_shared_by_term or "")
        own, other = prices.outside_claims(True, share)
        return retailer + own.earned(season), manufacturer + other.earned(season)
