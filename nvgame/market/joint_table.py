"""A market's states, given as one table."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from nvgame.core import Checked, InputError, NonNegative, Number
from nvgame.market.laws import check_probabilities
from nvgame.market.states import Sample, State
from nvgame.numerics import Array

MOST_STATES = 1_000_000


class States(Checked):
    """Columns with an entry for each state. Without a `probability`, all are equally likely."""

    demand: Annotated[tuple[NonNegative, ...], Field(min_length=1)]
    supply_yield: tuple[Annotated[Number, Field(ge=0, le=1)], ...] | None = None
    capacity: tuple[NonNegative, ...] | None = None
    asset: tuple[Number, ...] | None = None
    probability: tuple[NonNegative, ...] | None = None
    source: str | None = None
    """Where the table was read from."""

    usual_points: ClassVar[int] = 0

    def __init__(self, /, **keys: Any) -> None:
        for key, column in keys.items():
            if isinstance(column, list | tuple | np.ndarray) and len(column) > MOST_STATES:
                raise InputError(f"has over {MOST_STATES:,} states. Keep a sample of them.", key)
        super().__init__(**keys)

    def check(self) -> None:
        for key, column in self._columns.items():
            if len(column) != len(self.demand):
                counts = f"has {len(column)} entries for {len(self.demand)} demands"
                raise InputError(f"{counts}. Give one for each state.", key)
        if self.probability is not None:
            check_probabilities(self.probability, "probability")

    def sample(self, points: int, seed: int) -> Sample:
        """The table itself, which is exact."""
        return self._sample

    def draw(self, shares: Array) -> State:
        return self._sample.state[self._sample.places(shares[0], shares[1])]

    def cautions(self) -> list[str]:
        return []

    @property
    def _columns(self) -> dict[str, tuple[float, ...]]:
        return {key: column for key, column in self if isinstance(column, tuple)}

    @cached_property
    def _sample(self) -> Sample:
        columns = {key: np.array(column, float) for key, column in self._columns.items()}
        weights = columns.pop("probability", np.ones(len(self.demand)))
        return Sample.of(State(**columns), weights)


def as_states(given: Any) -> Any:
    """A DataFrame as a table of columns. Anything else comes back as it is."""
    if isinstance(given, Mapping) and "file" in given:
        raise InputError("is read only in a scenario. Here, pass the columns.", "file")
    return given.to_dict("list") if hasattr(given, "columns") else given
