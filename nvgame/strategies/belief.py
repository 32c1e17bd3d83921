"""A manufacturer's belief that the retailer is one of several."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, SerializeAsAny, WrapValidator

from nvgame.core import Checked, InputError, NonNegative
from nvgame.preferences import Preference

_MOST_CANDIDATES = 50


class Belief(Checked):
    """Preferences that the retailer may have. The `prior` weights them, by default equally."""

    candidates: Annotated[tuple[Preference, ...], Field(min_length=1, max_length=_MOST_CANDIDATES)]
    prior: tuple[NonNegative, ...] | None = None

    def check(self) -> None:
        if self.prior is not None and len(self.prior) != len(self.candidates):
            count = len(self.candidates)
            raise InputError(f"needs a weight for each of {count} candidates.", "prior")
        if self.prior is not None and not any(self.prior):
            raise InputError("needs a weight above 0.", "prior")

    @property
    def chances(self) -> list[tuple[Preference, float]]:
        """Each distinct, possible candidate with its probability, the likeliest first."""
        prior = self.prior or [1.0] * len(self.candidates)
        found: dict[Preference, float] = {}
        for candidate, weight in zip(self.candidates, prior, strict=True):
            if weight:
                found[candidate] = found.get(candidate, 0.0) + weight / sum(prior)
        return sorted(found.items(), key=lambda pair: -pair[1])


def _belief(given: Any, _: object) -> Preference | Belief | None:
    """The preference or `Belief` that a scenario gives. A table with a `kind` is a preference."""
    if given is None or isinstance(given, Belief):
        return given
    if isinstance(given, Mapping) and "kind" not in given and given.keys() & Belief.model_fields:
        return Belief(**{str(key): value for key, value in given.items()})
    return Preference.build(given)


GivenBelief = Annotated[SerializeAsAny[Preference | Belief | None], WrapValidator(_belief)]
