"""The terms that a contract leaves open in a market."""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from nvgame.contracts import Contract, Terms
from nvgame.core import InputError, Season
from nvgame.core.tolerances import CLEAR, MET, NOISE, TIE
from nvgame.game.split import Split
from nvgame.market import Market
from nvgame.numerics import Array, Values, clip

FEE = "side_payment"


class TermSpace:
    """Each term's range: the contract's limits, within the user's bounds.

    Building one raises an InputError if no terms are left.
    """

    def __init__(self, contract: Contract, market: Market) -> None:
        self.contract, self.prices = contract, (prices := market.prices)
        self.names = contract.term_names()
        self._bounds = {name: contract.bounds(name) for name in (*self.names, FEE)}
        for name in filter(self.is_free, self.names):
            if contract.term_unit(name) == "units":  # Beyond all demand it makes no difference.
                low, high = self._bounds[name]
                most = float(market.reach.quantile(1 - 1e-4))
                self._bounds[name] = low, min(high, max(most, low + market.spread))
        self._slack = TIE * (prices.price - prices.salvage)
        if contract.unit_price is not None and self.names[-1:] != [contract.unit_price]:
            raise InputError(f"{type(contract).__name__}.unit_price must name its last term.")
        if unlimited := set(self.names) - set(
            contract.limits(prices, dict.fromkeys(self.names, 0.0))
        ):
            raise InputError(
                f"{type(contract).__name__}.limits must give a range for it.", min(unlimited)
            )
        self.steps = self._steps()
        """For each free term that must be a multiple of a step, that step."""
        self._check_ranges()
        for name, later in reversed(list(itertools.combinations(self.names, 2))):
            if self.is_free(name):
                self._trim(name, later)
        self._check_shape()

    def is_free(self, name: str) -> bool:
        low, high = self._bounds[name]
        return low < high

    def fixed(self) -> dict[str, float | None]:
        """Each term's value where the user has fixed it."""
        given = {name: self.contract.bounds(name) for name in self._bounds}
        return {name: low if low == high else None for name, (low, high) in given.items()}

    def span(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        """A term's lowest and highest value, given the terms before it."""
        low, high = self._bounds[name]
        least, most = (low, high) if name == FEE else self._limits(name, earlier)
        none = np.zeros(np.broadcast(0, *earlier.values()).shape or 1)
        return clip(least + none, low, high), clip(most + none, low, high)

    def finite_span(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        """The same, with a search limit for a price that has no highest value."""
        low, high = self.span(name, earlier)
        return low, np.where(np.isfinite(high), high, low + self.prices.widest_margin)

    def excess(self, terms: Terms) -> Array:
        """How far the terms lie outside the contract's limits, as a share of the price."""
        limits = self.contract.limits(self.prices, terms)
        beyond = np.zeros(())
        for name in self.names:
            beyond = np.maximum(beyond, limits[name][0] - terms[name])
            beyond = np.maximum(beyond, terms[name] - limits[name][1])
        return beyond / (self.prices.price - self.prices.salvage)

    def violation(self, terms: Terms) -> Array:
        """The excess as a search counts it. What a search forgives is then only rounding error."""
        return self.excess(terms) * (MET / TIE)

    @property
    def least_fee(self) -> float:
        """The lowest side payment, or 0 where there is no lowest."""
        return low if (low := self._bounds[FEE][0]) > -np.inf else 0.0

    def split(self, terms: Terms) -> Split:
        return Split.of(self.contract, self.prices, terms)

    def paid_per_price(self, terms: Terms, price: Array) -> Array:
        """How much more each unit costs the retailer for each unit of money on the unit price."""
        name, step = str(self.contract.unit_price), self.prices.price
        paid = self.split({**terms, name: np.array([price, price + step]), FEE: 0.0}).per_unit
        return (paid[1] - paid[0]) / step

    @cached_property
    def within_option(self) -> bool:
        """Whether an option could give the retailer the same profit as any of these terms."""
        split, margin = self.split(self._spread), self.prices.price - self.prices.salvage
        sales = (split.per_sale >= -self._slack) & (split.per_sale <= margin + self._slack)
        return bool((sales & (split.per_unit >= -self._slack) & (split.fee == 0)).all())

    def reparametrised(self, wanted: Split) -> dict[str, Array] | None:
        """The two terms in range that make this split, if it is linear in them and any do."""
        first, second = self.names
        units = self.split({first: np.array([0.0, 1, 0]), second: np.array([0.0, 0, 1]), FEE: 0.0})
        found, aim = (
            np.array([units.per_sale, units.per_unit]),
            np.array([wanted.per_sale, wanted.per_unit]),
        )
        values = np.linalg.lstsq(found[:, 1:] - found[:, :1], aim - found[:, :1])[0]
        terms: dict[str, Array] = {}
        for name, value in zip(self.names, values, strict=True):
            low, high = self.span(name, terms)
            for end in (low, high):  # Rounding must not take a term off the end of its range.
                value = np.where(
                    np.abs(value - end) < NOISE / 10 * np.abs(values).max(), end, value
                )
            terms[name] = clip(value, low, high)
        split = self.split(terms := terms | {FEE: wanted.fee})
        return (
            terms
            if np.abs([split.per_sale, split.per_unit] - aim).max() < self._slack / 10
            else None
        )

    def widest(self, name: str) -> tuple[float, float]:
        """A term's lowest and highest value, whatever the terms before it."""
        low, high = self.span(name, self._spread)
        return float(low.min()), float(high.max())

    def _steps(self) -> dict[str, float]:
        """The steps in force. Each term's bounds are cut back to multiples of its own."""
        given = {"money": self.prices.price_step, "share": self.prices.share_step}
        steps = {}
        for name in filter(self.is_free, self._bounds):
            if step := given.get(unit := self.contract.term_unit(name)):
                first, last = multiples_within(*self._bounds[name], step)
                if first > last:
                    key = "price_step" if unit == "money" else "share_step"
                    raise InputError(f"has no multiple of market.{key} in its bounds.", name)
                steps[name] = step
                self._bounds[name] = float(multiple(first, step)), float(multiple(last, step))
        return steps

    def _limits(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        terms = {**dict.fromkeys(self.names, 0.0), **earlier}
        least, most = self.contract.limits(self.prices, terms)[name]
        return np.asarray(least, float), np.asarray(most, float)

    def _samples(self) -> Iterator[tuple[str, dict[str, Array]]]:
        """Each term, with a grid over the ranges of the terms before it."""
        earlier: dict[str, Array] = {}
        for place, name in enumerate(self.names):
            yield name, earlier
            low, high = self.span(name, earlier)
            if name != self.contract.unit_price and not np.isfinite(high - low).all():
                raise InputError("has no finite range. Bound it as [low, high].", name)
            points = 257 if place == 0 else 5
            values = np.linspace(
                low, np.where(high < np.inf, high, low + self.prices.price), points
            )
            earlier = {key: np.tile(value, points) for key, value in earlier.items()}
            earlier[name] = values.ravel()
        yield FEE, earlier

    @cached_property
    def _spread(self) -> dict[str, Array]:
        """Terms from all over their ranges."""
        *_, (_, terms) = self._samples()
        return terms | {FEE: np.zeros(1)}

    def _has_room(self, name: str, earlier: Terms, slack: float) -> Array:
        (low, high), (least, most) = self._bounds[name], self._limits(name, earlier)
        return np.maximum(least, low) <= np.minimum(most, high) + slack

    def _check_ranges(self) -> None:
        for name, earlier in self._samples():
            if name != FEE and not self._has_room(name, earlier, self._slack).any():
                least, most = self._limits(name, earlier)
                low, high = self._bounds[name]
                given = f"{low:g}" if low == high else f"[{low:g}, {high:g}]"
                allowed = f"at least {least.min():g}"
                allowed += f" and at most {most.max():g}" if np.isfinite(most.max()) else ""
                others = " and ".join(key for key in earlier if np.isfinite(self._bounds[key][0]))
                prices = self.prices
                context = f"With the market's price of {prices.price:g}, cost of {prices.cost:g} "
                context += f"and salvage of {prices.salvage:g}" + f", and {others}" * bool(others)
                raise InputError(f"{given} is out of range. {context}, it must be {allowed}.", name)

    def _trim(self, name: str, later: str) -> None:
        """Cut a term's bounds back to where a later term has room, unless that hangs on others too.

        A search then has the last legal value as an end, and need not find it as a constraint.
        """
        samples = next(earlier for each, earlier in self._samples() if each == later)
        others = {key: v[:: len(v) // 40 + 1, None] for key, v in samples.items() if key != name}

        def fit(values: Array, slack: float) -> Array:
            """A row for each sample of the other terms."""
            room = self._has_room(later, others | {name: values}, slack)
            return room & np.ones((1, len(values)), bool)

        values = np.linspace(samples[name].min(), samples[name].max(), 257)
        room = fit(values, self._slack)
        if (room != room[0]).any() or not room.any():
            return
        ends = np.flatnonzero(room[0])[[0, -1]]
        inner, outer = values[ends], values[clip(np.add(ends, [-1, 1]), 0, len(values) - 1)]
        cut = inner != outer
        for _ in range(60 if cut.any() else 0):
            middle = (inner + outer) / 2
            fitting = fit(middle, 0).any(axis=0)
            inner, outer = np.where(fitting, middle, inner), np.where(fitting, outer, middle)
        # The samples reach the very ends only of the first term's range.
        low, high = np.where(cut | (name == self.names[0]), inner, self._bounds[name]).tolist()
        self._bounds[name] = low, high

    def _check_shape(self) -> None:
        """Refuse a false claim that profit is linear, or linear between its kinks."""
        contract, delivered = self.contract, np.repeat([0.01, 7.0, 1e4, 1e9], 3)
        terms = {name: v[:: len(v) // 40 + 1, None] for name, v in self._spread.items()}
        shares, allowed = np.tile([0, 0.3, 1], 4), 1e3 * self._slack * delivered

        def paid(sold: Values) -> Values:
            return contract.retailer_profit(self.prices, terms, Season(delivered, sold, 5.0))

        if contract.linear:
            split, sold = self.split(terms), delivered * shares
            line = split.per_sale * sold - split.per_unit * delivered - split.fee
            allowed = allowed + CLEAR * np.abs(split.fee) * (1 + delivered)
            if not (np.abs(paid(sold) - line) <= allowed).all():
                raise InputError(
                    f"the retailer's profit under '{contract.kind}' is not linear in the "
                    "units sold and delivered. Drop `linear` from its class."
                )
        elif (kinks := contract.sales_kinks(self.prices, terms, delivered)) is not None:
            ends = np.sort(
                np.clip(np.broadcast_arrays(0.0, *kinks, delivered), 0, delivered), axis=0
            )
            for low, high in itertools.pairwise(ends):
                line = paid(low) + shares * (paid(high) - paid(low))
                if not np.allclose(paid(low + shares * (high - low)), line, MET, allowed):
                    name = type(contract).__name__
                    raise InputError(f"profit is not linear between {name}.sales_kinks. List all.")


def multiples_within(low: Values, high: Values, step: float) -> tuple[Array, Array]:
    """How many steps make the first and the last multiple in a range."""
    return np.ceil(np.divide(low, step) - CLEAR), np.floor(np.divide(high, step) + CLEAR)


def multiple(count: Values, step: float) -> Array:
    """So many steps, as the decimal that a person would type: 6.83, not 6.830000000000001."""
    numerator, denominator = Fraction(repr(float(step))).as_integer_ratio()
    return np.multiply(count, float(numerator)) / float(denominator) + 0.0
