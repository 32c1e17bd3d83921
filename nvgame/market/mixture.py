"""A law that is one of several, such as a normal season or a rare flop."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field
from scipy import stats

from nvgame.core import InputError, NonNegative
from nvgame.market.asset import TiedLaw
from nvgame.market.laws import Discrete, Law, check_probabilities
from nvgame.market.sales import MixedDistribution, values_and_chances
from nvgame.market.scipy_law import as_law

_MOST_VALUES = 200
"""With a chance of their own, beside a continuous component."""
_NEGLIGIBLE = 1e-14


class Mixture(Law):
    """Each season follows one of the `components`, with its one of the `probabilities`.

    Example:
        >>> demand = nvgame.Mixture([10, nvgame.Normal(110, 15)], [0.1, 0.9])
        >>> round(float(demand.frozen.mean()))
        100
    """

    kind = "mixture"
    yields_to_plug_ins = True
    components: Annotated[
        tuple[Annotated[Law, BeforeValidator(as_law)], ...], Field(min_length=1, max_length=50)
    ]
    probabilities: tuple[NonNegative, ...]

    def check(self) -> None:
        if len(self.probabilities) != len(self.components):
            counts = f"has {len(self.probabilities)} entries for {len(self.components)} components"
            raise InputError(f"{counts}. Give one for each component.", "probabilities")
        check_probabilities(self.probabilities, "probabilities")
        for place, law in enumerate(self.components):
            if isinstance(law, TiedLaw):
                problem = f"is {law.kind}, which follows an asset, and so cannot be mixed."
                raise InputError(problem, f"components[{place}]")

    def distribution(self) -> Any:
        parts = []
        singles: dict[float, float] = {}
        for chance, frozen in self._weighted():
            if isinstance(frozen.dist, stats.rv_discrete):
                values, chances, _ = values_and_chances(frozen)
                for value, own in zip(values.tolist(), chances.tolist(), strict=True):
                    singles[value] = singles.get(value, 0.0) + chance * own
            else:
                parts.append((chance, frozen))
        if not parts:
            return Discrete(values=list(singles), probabilities=list(singles.values())).frozen
        values = np.array(sorted(value for value in singles if singles[value] > _NEGLIGIBLE))
        if len(values) > _MOST_VALUES:
            problem = f"have {len(values):,} separate values beside a continuous distribution"
            hint = f"Keep to {_MOST_VALUES}, or make all of them discrete or all continuous."
            raise InputError(f"{problem}. {hint}", "components")
        return MixedDistribution(parts, values, np.array([singles[value] for value in values]))

    @property
    def known_up_to(self) -> float:
        return min(law.known_up_to for law in self.components)

    def cautions(self) -> list[str]:
        return list(dict.fromkeys(text for law in self.components for text in law.cautions()))

    def _weighted(self) -> Iterator[tuple[float, Any]]:
        """Each distribution that may come about, with its chance. Inner mixtures are opened."""
        total = math.fsum(self.probabilities)
        for law, probability in zip(self.components, self.probabilities, strict=True):
            inner = law._weighted() if isinstance(law, Mixture) else [(1.0, law.frozen)]
            yield from ((probability / total * c, frozen) for c, frozen in inner if probability)
