"""The models that `estimate` is asked to fit: which keys of each are given, and which are free."""

import math
from collections.abc import Mapping
from inspect import isabstract
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from nvgame.core import InputError, is_number, suggest
from nvgame.preferences import Preference
from nvgame.studies.estimation.likelihoods import (
    ACCEPTANCE,
    Anchoring,
    Bounds,
    Likelihood,
    Logit,
    OrderGrid,
)

ANCHORING = "anchoring"
USUAL = ("risk_neutral", "mean_variance", "mvsk", "cvar", "loss_averse", ANCHORING)

_INSIDE = 1e-3
"""How far a search stays from a bound that is not itself allowed."""


class Model(NamedTuple):
    kind: str
    family: type[Preference] | None
    """None for the anchoring retailer."""
    given: dict[str, Any]
    free: Bounds

    def parameters(self, fitted: Mapping[str, float]) -> dict[str, Any]:
        """The given and the fitted keys, with anchoring's pulls capped as in its likelihood."""
        found = self.given | {key: value for key, value in fitted.items() if key != ACCEPTANCE}
        if self.family is None and "last_demand_pull" in found:
            found["last_demand_pull"] = min(found["last_demand_pull"], 1 - found["mean_pull"])
        return found

    def on(self, grid: OrderGrid) -> Likelihood:
        if self.family is None:
            return Anchoring(grid, self.given)
        return Logit(grid, self.family, self.given, self.free)


def model_of(stated: Any) -> Model:
    """From a kind, a class, a preference as it is, or a table that fixes keys or frees them."""
    if isinstance(stated, Preference):
        return Model(
            stated.kind, type(stated), _tables({k: v for k, v in stated if v is not None}), {}
        )
    given = dict(stated) if isinstance(stated, Mapping) else {"kind": stated}
    kind = given.pop("kind", None)
    if kind == ANCHORING and ANCHORING not in Preference.kinds:
        for key, value in given.items():
            if key not in ("mean_pull", "last_demand_pull") or not is_number(value):
                raise InputError("anchoring takes only numbers for mean_pull and last_demand_pull.")
        return Model(ANCHORING, None, given, {})
    family = Preference.kinds.get(kind) if isinstance(kind, str) else kind
    if not (isinstance(family, type) and issubclass(family, Preference)) or isabstract(family):
        hint = suggest(kind, [*Preference.kinds, ANCHORING])
        raise InputError(f"there is no model {kind!r}. {hint}")
    fields = family.model_fields
    freed = [key for key, value in given.items() if value == "free"]
    for key in given.keys() - fields.keys():
        raise InputError(f"{family.kind} has no key '{key}'. {suggest(key, fields)}")
    for key in (key for key in freed if isinstance(fields[key].default, Preference)):
        raise InputError(f"only a number can be free, and {key} is a preference. Give it in full.")
    given = {key: value for key, value in given.items() if key not in freed}
    names = dict.fromkeys(
        [
            *freed,
            *(key for key in family.keys_to_fit(given | dict.fromkeys(freed)) if key not in given),
        ]
    )
    free = {name: _bounds(fields[name]) for name in names}
    return Model(family.kind, family, _tables(given), free)


def _tables(given: dict[str, Any]) -> dict[str, Any]:
    """The keys with any preference among them, such as a `risk`, as a table fit for JSON."""
    return {
        key: value.to_dict() if type(value) in Preference.kinds.values() else value
        for key, value in given.items()
    }


def _bounds(field: FieldInfo) -> tuple[float, float]:
    def limit(key: str, otherwise: float) -> float:
        return next((getattr(m, key) for m in field.metadata if hasattr(m, key)), otherwise)

    low, high = limit("gt", -math.inf), limit("lt", math.inf)
    gap = _INSIDE if math.isfinite(high - low) else 1e-12
    return max(limit("ge", -math.inf), low + gap), min(limit("le", math.inf), high - gap)
