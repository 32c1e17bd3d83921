"""A manufacturer's belief that the retailer is one of several."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, SerializeAsAny, WrapValidator

from nvgame.core import Checked, InputError, NonNegative
from nvgame.game.firm import GivenReservation
from nvgame.game.retailer_errors import NO_ERRORS, RetailerErrors
from nvgame.preferences import Preference, RiskNeutral
from nvgame.strategies.retailers.strategy import RetailerStrategy, errors_to_foresee

POPULATION = "population"
"""The belief of a manufacturer who knows only the present mix of a population's retailers."""
_MOST_CANDIDATES = 50


class Candidate(Checked):
    """A retailer that a manufacturer holds possible, with its preference and its errors.

    Args:
        strategy: A noisy or an anchoring one. Without it, the candidate is rational.
        reservation, order: As in the retailer's table, and by default those that it has.
        name: What the results call it.

    Example:
        >>> nvgame.Candidate(strategy={"kind": "noisy", "noise": 5}).description
        'noisy (noise 5.0)'
    """

    preference: Preference = RiskNeutral()
    strategy: RetailerStrategy | None = None
    reservation: GivenReservation = None
    order: NonNegative | None = None
    name: Annotated[str, Field(min_length=1)] | None = None

    def check(self) -> None:
        if self.strategy is not None and errors_to_foresee(self.strategy) is None:
            problem = f"an offer cannot be designed for a {self.strategy.kind} retailer."
            raise InputError(f"{problem} Choose noisy, anchoring or rational.", "strategy")

    @property
    def errors(self) -> RetailerErrors:
        return (self.strategy and errors_to_foresee(self.strategy)) or NO_ERRORS

    @property
    def description(self) -> str:
        """Its name, or else a label of its preference and strategy."""
        if self.name or self.strategy is None:
            return self.name or self.preference.description
        if self.preference == RiskNeutral():
            return self.strategy.description
        return f"{self.preference.description}, {self.strategy.description}"


def _candidate(given: Any, _: object) -> Preference | Candidate:
    """The preference or `Candidate` that a belief lists. A table with a `kind` is a preference."""
    if isinstance(given, Candidate):
        return given
    if isinstance(given, Mapping) and "kind" not in given and given.keys() & Candidate.model_fields:
        return Candidate(**{str(key): value for key, value in given.items()})
    return Preference.build(given)


_GivenCandidate = Annotated[SerializeAsAny[Preference | Candidate], WrapValidator(_candidate)]


class Belief(Checked):
    """Retailers that the manufacturer holds possible, each a preference or a `Candidate`.

    The `prior` weights them, by default equally.
    """

    candidates: Annotated[
        tuple[_GivenCandidate, ...], Field(min_length=1, max_length=_MOST_CANDIDATES)
    ]
    prior: tuple[NonNegative, ...] | None = None

    def check(self) -> None:
        if self.prior is not None and len(self.prior) != len(self.candidates):
            count = len(self.candidates)
            raise InputError(f"needs a weight for each of {count} candidates.", "prior")
        if self.prior is not None and not any(self.prior):
            raise InputError("needs a weight above 0.", "prior")

    @property
    def chances(self) -> list[tuple[Preference | Candidate, float]]:
        """Each distinct, possible candidate with its probability, the likeliest first."""
        prior = self.prior or [1.0] * len(self.candidates)
        found: dict[Preference | Candidate, float] = {}
        for candidate, weight in zip(self.candidates, prior, strict=True):
            if weight:
                found[candidate] = found.get(candidate, 0.0) + weight / sum(prior)
        return sorted(found.items(), key=lambda pair: -pair[1])

    @property
    def preferences(self) -> list[Preference]:
        """Each candidate's preference."""
        return [c.preference if isinstance(c, Candidate) else c for c in self.candidates]

    @property
    def foresees_errors(self) -> bool:
        """Whether any candidate errs."""
        return any(isinstance(each, Candidate) and any(each.errors) for each in self.candidates)


def _belief(given: Any, _: object) -> Preference | Belief | str | None:
    """The belief that a scenario gives. A table with a `kind` is a preference."""
    if given is None or isinstance(given, Belief):
        return given
    if isinstance(given, str) and given == POPULATION and given not in Preference.kinds:
        return given
    if isinstance(given, Mapping) and "kind" not in given and given.keys() & Belief.model_fields:
        return Belief(**{str(key): value for key, value in given.items()})
    return Preference.build(given)


GivenBelief = Annotated[
    SerializeAsAny[Preference | Belief | Literal["population"] | None], WrapValidator(_belief)
]
