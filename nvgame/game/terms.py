"""The terms that a contract leaves open in a market."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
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
        prices = market.term_prices
        self.contract = contract
        self.prices = prices
        self.names = contract.term_names()
        self._bounds = {name: contract.bounds(name) for name in (*self.names, FEE)}
        for name in filter(self.is_free, self.names):
            if contract.term_unit(name) == "units":  # Beyond all demand it makes no difference.
                low, high = self._bounds[name]
                most = market.most_demand(1 - 1e-4)
                self._bounds[name] = low, min(high, max(most, low + market.spread))
        self._slack = TIE * (prices.price - prices.salvage)
        """The rounding error that is tolerated in a price."""
        if contract.unit_price is not None and self.names[-1:] != [contract.unit_price]:
            raise InputError(f"{type(contract).__name__}.unit_price must name its last term.")
        limits = contract.limits(prices, dict.fromkeys(self.names, 0.0))
        unlimited = set(self.names) - set(limits)
        if unlimited:
            problem = f"{type(contract).__name__}.limits must give a range for it."
            raise InputError(problem, min(unlimited))
        self.steps = self._steps()
        """For each free term that must be a multiple of a step, that step."""
        self._check_ranges()
        for name, later in reversed(list(itertools.combinations(self.names, 2))):
            if self.is_free(name):
                self._trim(name, later)
        self._check_shape()

    def is_free(self, name: str) -> bool:
        """Whether a term's bounds leave it more than one value."""
        low, high = self._bounds[name]
        return low < high

    def fixed(self) -> dict[str, float | None]:
        """Each term's value where the user has fixed it, and None where it is free."""
        given = {name: self.contract.bounds(name) for name in self._bounds}
        return {name: low if low == high else None for name, (low, high) in given.items()}

    def span(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        """A term's lowest and highest value, given the terms before it."""
        low, high = self._bounds[name]
        least, most = (low, high) if name == FEE else self._limits(name, earlier)
        # Adding these gives both ends the shape of the earlier terms.
        zeros = np.zeros(np.broadcast(0, *earlier.values()).shape or 1)
        return clip(least + zeros, low, high), clip(most + zeros, low, high)

    def finite_span(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        """A term's `span`, with an infinite top replaced by its bottom plus the widest margin."""
        low, high = self.span(name, earlier)
        return low, np.where(np.isfinite(high), high, low + self.prices.widest_margin)

    def excess(self, terms: Terms) -> Array:
        """How far the terms lie outside the contract's limits, as a share of price less salvage."""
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
        low, _ = self._bounds[FEE]
        return low if low > -np.inf else 0.0

    def split(self, terms: Terms) -> Split:
        """How these terms divide the profit."""
        return Split.of(self.contract, self.prices, terms)

    def paid_per_price(self, terms: Terms, price: Array) -> Array:
        """How much more each unit costs the retailer for each unit of money on the unit price."""
        name = str(self.contract.unit_price)
        step = self.prices.price
        paid = self.split({**terms, name: np.array([price, price + step]), FEE: 0.0}).per_unit
        return (paid[1] - paid[0]) / step

    @cached_property
    def within_option(self) -> bool:
        """Whether an option could give the retailer the same profit as any of these terms."""
        split = self.split(self._spread)
        margin = self.prices.price - self.prices.salvage
        per_sale_fits = (split.per_sale >= -self._slack) & (split.per_sale <= margin + self._slack)
        per_unit_fits = split.per_unit >= -self._slack
        return bool((per_sale_fits & per_unit_fits & (split.fee == 0)).all())

    def reparametrised(self, wanted: Split) -> dict[str, Array] | None:
        """The terms of this two-term contract that give the wanted split, or else None.

        It solves for them as if the split were linear in the terms, clips them to their ranges, and
        then checks that they do give it.
        """
        first, second = self.names
        # The split at the terms (0, 0), (1, 0) and (0, 1) gives the linear map.
        probes = self.split({first: np.array([0.0, 1, 0]), second: np.array([0.0, 0, 1]), FEE: 0.0})
        probed = np.array([probes.per_sale, probes.per_unit])
        intercept = probed[:, :1]
        slopes = probed[:, 1:] - intercept
        aim = np.array([wanted.per_sale, wanted.per_unit])
        values = np.linalg.lstsq(slopes, aim - intercept)[0]
        terms: dict[str, Array] = {}
        for name, value in zip(self.names, values, strict=True):
            low, high = self.span(name, terms)
            for end in (low, high):  # Rounding must not take a term off the end of its range.
                at_end = np.abs(value - end) < NOISE / 10 * np.abs(values).max()
                value = np.where(at_end, end, value)
            terms[name] = clip(value, low, high)
        terms[FEE] = wanted.fee
        split = self.split(terms)
        miss = np.abs([split.per_sale, split.per_unit] - aim).max()
        return terms if miss < self._slack / 10 else None

    def widest(self, name: str) -> tuple[float, float]:
        """A term's lowest and highest value, whatever the terms before it."""
        low, high = self.span(name, self._spread)
        return float(low.min()), float(high.max())

    def _steps(self) -> dict[str, float]:
        """The step of each free term that has one. Its bounds are also cut back to multiples."""
        given = {"money": self.prices.price_step, "share": self.prices.share_step}
        steps = {}
        for name in filter(self.is_free, self._bounds):
            unit = self.contract.term_unit(name)
            if step := given.get(unit):
                first, last = multiples_within(*self._bounds[name], step)
                if first > last:
                    key = "price_step" if unit == "money" else "share_step"
                    raise InputError(f"has no multiple of market.{key} in its bounds.", name)
                steps[name] = step
                self._bounds[name] = float(multiple(first, step)), float(multiple(last, step))
        return steps

    def _limits(self, name: str, earlier: Terms) -> tuple[Array, Array]:
        """The contract's own limits on a term given those before it, ignoring user bounds."""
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
            finite_high = np.where(high < np.inf, high, low + self.prices.price)
            values = np.linspace(low, finite_high, points)
            earlier = {key: np.tile(value, points) for key, value in earlier.items()}
            earlier[name] = values.ravel()
        yield FEE, earlier

    @cached_property
    def _spread(self) -> dict[str, Array]:
        """A grid of terms over all their ranges, with no side payment."""
        _, terms = list(self._samples())[-1]  # The side payment comes last, after every other term.
        return terms | {FEE: np.zeros(1)}

    def _has_room(self, name: str, earlier: Terms, slack: float) -> Array:
        """Whether a term's limits overlap the user's bounds, for each set of earlier terms."""
        low, high = self._bounds[name]
        least, most = self._limits(name, earlier)
        return np.maximum(least, low) <= np.minimum(most, high) + slack

    def _check_ranges(self) -> None:
        """Raise an InputError if no earlier terms leave a term any value within its bounds."""
        for name, earlier in self._samples():
            if name != FEE and not self._has_room(name, earlier, self._slack).any():
                least, most = self._limits(name, earlier)
                low, high = self._bounds[name]
                given = f"{low:g}" if low == high else f"[{low:g}, {high:g}]"
                allowed = f"at least {least.min():g}"
                if np.isfinite(most.max()):
                    allowed += f" and at most {most.max():g}"
                others = " and ".join(key for key in earlier if np.isfinite(self._bounds[key][0]))
                prices = self.prices
                context = f"With the market's price of {prices.price:g}, cost of {prices.cost:g} "
                context += f"and salvage of {prices.salvage:g}"
                if others:
                    context += f", and {others}"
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
        """Raise an InputError if a contract falsely claims to be linear, or linear between kinks.

        Its formula is tried on a sample of terms, at four sizes of delivery with three shares of
        each sold.
        """
        contract = self.contract
        delivered = np.repeat([0.01, 7.0, 1e4, 1e9], 3)
        shares = np.tile([0, 0.3, 1], 4)
        allowed = 1e3 * self._slack * delivered
        terms = {name: grid[:: len(grid) // 40 + 1, None] for name, grid in self._spread.items()}

        def paid(sold: Values) -> Values:
            """The retailer's profit by the contract's own formula, with these sales."""
            return contract.retailer_profit(self.prices, terms, Season(delivered, sold, 5.0))

        if contract.linear:
            split = Split.of(contract, replace(self.prices, has_decisions=False), terms)
            sold = delivered * shares
            line = split.per_sale * sold - split.per_unit * delivered - split.fee
            allowed = allowed + CLEAR * np.abs(split.fee) * (1 + delivered)
            if not (np.abs(paid(sold) - line) <= allowed).all():
                raise InputError(
                    f"the retailer's profit under '{contract.kind}' is not linear in the "
                    "units sold and delivered. Drop `linear` from its class."
                )
        elif (kinks := contract.sales_kinks(self.prices, terms, delivered)) is not None:
            corners = np.broadcast_arrays(0.0, *kinks, delivered)
            ends = np.sort(np.clip(corners, 0, delivered), axis=0)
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
