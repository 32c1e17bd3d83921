"""One type of a population, and the firms that it gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from nvgame.core import InputError, Role
from nvgame.market import Law
from nvgame.numerics import Array
from nvgame.scenario.changes import changed, path_of
from nvgame.scenario.population import TypeEntry
from nvgame.strategies.belief import Candidate
from nvgame.strategies.retailers.strategy import errors_to_foresee

_RAREST = 1e-6
"""No draw lies further in a tail than this quantile, at which the type is checked."""
_LEVELS = 5
"""To a manufacturer who knows the mix, a type with draws is so many equally likely candidates."""


@dataclass(frozen=True, eq=False)
class Traits:
    """All that a firm is, and that an imitator takes over. Like firms share one of these."""

    type: "FirmType"
    profile: Any
    """Its `ManufacturerProfile` or `RetailerProfile`."""
    drawn: Mapping[str, float] = field(default_factory=dict)
    assigned: bool = False
    """Whether a user has changed its keys, so that its type no longer describes it."""

    @cached_property
    def bare(self) -> Any:
        """Its profile with only what enters the true game: no strategy, belief or cushion."""
        keys = {key: value for key, value in self.profile if key not in ("belief", "cushion")}
        return type(self.profile)(**keys | {"strategy": "rational"})

    @property
    def in_the_mix(self) -> "Traits":
        """The traits that it is counted under in the mix: those of its type, unless assigned."""
        return self if self.assigned else self.type.median

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """The equally likely retailers that it is, to a manufacturer who knows only the mix."""
        if self.assigned:
            return (_as_candidate(self.profile, self.type.name),)
        return self.type.candidates

    def with_changes(self, changes: Mapping[str, Any]) -> "Traits":
        """These traits with some keys of the firm's table assigned."""
        return Traits(self.type, self.profile.with_changes(**changes), self.drawn, assigned=True)


@dataclass(frozen=True, eq=False)
class FirmType:
    """A named kind of firm, with the distributions of any keys that each firm draws."""

    role: Role
    name: str
    count: int
    """How many firms have it at first."""
    profile: Any
    laws: Mapping[str, Law]

    @classmethod
    def of(cls, role: Role, entry: TypeEntry, usual: Any) -> Self:
        """The type that an entry describes, with the rest from the scenario's `usual` firm."""
        found = cls(
            role, entry.name, entry.count, usual.with_changes(**entry.own_keys), entry.draw or {}
        )
        found.drawn(np.outer([0.5, 0, 1], np.ones(len(found.laws))))  # A bad draw is refused now.
        return found

    def check_whole_orders(self) -> None:
        """Raise an InputError if a firm can draw an `order` that is no whole number."""
        law = self.laws.get("order")
        if law is not None and np.any(law.frozen.ppf(np.sqrt([0.1, 0.3, 0.5, 0.7])) % 1):
            hint = "Draw it from a list of whole numbers."
            raise InputError(
                f"can be a fraction, and market.whole_units is set. {hint}", "draw.order"
            )

    @cached_property
    def median(self) -> Traits:
        """A firm of this type, with each drawn key at its median."""
        if not self.laws:
            return Traits(self, self.profile)
        return self.drawn(np.full((1, len(self.laws)), 0.5))[0]

    def drawn(self, shares: Array) -> Sequence[Traits]:
        """A firm for each row of uniform numbers, which has a column for each drawn key."""
        if not self.laws:
            return [self.median] * len(shares)
        shares = np.clip(shares, _RAREST, 1 - _RAREST)
        columns = [
            law.frozen.ppf(own) for law, own in zip(self.laws.values(), shares.T, strict=False)
        ]
        rows = [tuple(row) for row in np.column_stack(columns).tolist()]
        distinct = {row: self._with_values(row) for row in dict.fromkeys(rows)}
        return [distinct[row] for row in rows]

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        """The equally likely retailers that stand for it in a belief."""
        if not self.laws:
            return (_as_candidate(self.profile, self.name),)
        # Each key takes the middle of each fifth of its distribution, in an order of its own.
        strides = 1 + np.arange(len(self.laws)) % (_LEVELS - 1)
        fifths = (np.outer(np.arange(_LEVELS) - _LEVELS // 2, strides) + _LEVELS // 2) % _LEVELS
        firms = self.drawn((fifths + 0.5) / _LEVELS)
        return tuple(
            _as_candidate(firm.profile, f"{self.name} ({_described(firm.drawn)})") for firm in firms
        )

    def _with_values(self, values: Sequence[float]) -> Traits:
        """The firm that has drawn these values."""
        drawn = dict(zip(self.laws, values, strict=True))
        try:
            profile = changed(self.profile, {path_of(key): value for key, value in drawn.items()})
        except InputError as error:
            raise InputError(f"can give {_described(drawn)}, and then {error}", "draw") from None
        return Traits(self, profile, drawn)


def _as_candidate(profile: Any, name: str) -> Candidate:
    """A retailer as a belief holds it. A strategy whose errors cannot be foreseen is left out."""
    foreseeable = errors_to_foresee(profile.strategy) is not None
    return Candidate(
        preference=profile.preference,
        strategy=profile.strategy if foreseeable else None,
        reservation=profile.reservation,
        order=profile.order,
        name=name,
    )


def _described(drawn: Mapping[str, float]) -> str:
    """Drawn values as short text."""
    return ", ".join(f"{key.split('.')[-1]} {value:.3g}" for key, value in drawn.items())
