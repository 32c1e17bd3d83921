"""Any SciPy distribution as a law."""

import hashlib
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, PrivateAttr
from scipy import stats

from nvgame.core import InputError, is_number, suggest
from nvgame.market.laws import Discrete, Law, certain

_FAMILIES = (stats.rv_continuous, stats.rv_discrete)
_CHANCES = np.r_[1e-9, 1e-6, 1e-4, np.linspace(0.001, 0.999, 201), 1 - 1e-4, 1 - 1e-6]


def _parameter(given: Any) -> Any:
    """JSON has no infinity, so that is kept as text."""
    if not is_number(given) and str(given) not in ("inf", "-inf"):
        raise InputError(f"should be a number, not {reprlib.repr(given)}.")
    return float(given) if is_number(given) else str(given)


class ScipyLaw(Law):
    """A distribution of `scipy.stats`, by its name there and its keyword parameters."""

    kind = "scipy"
    name: str
    parameters: dict[
        str, Annotated[float | Literal["inf", "-inf"], BeforeValidator(_parameter)]
    ] = {}  # noqa: RUF012 (pydantic copies defaults)

    def check(self) -> None:
        known = [name for name, item in vars(stats).items() if isinstance(item, _FAMILIES)]
        if self.name not in known:
            raise InputError(f"SciPy has no law '{self.name}'. {suggest(self.name, known)}", "name")
        try:
            valid = not np.isnan(self.distribution().support()).any()
        except TypeError:
            valid = False
        if not valid:
            names = ", ".join(_parameter_names(getattr(stats, self.name)))
            raise InputError(f"are not valid for {self.name}, which takes {names}.", "parameters")

    def distribution(self) -> Any:
        return getattr(stats, self.name)(**{k: float(v) for k, v in self.parameters.items()})


class _OwnDistribution(Law):
    """A user's own SciPy distribution, which no scenario file can spell."""

    name: str
    digest: str | None = None
    """Of its quantiles, so that the results of one are not taken for those of another."""
    _frozen: Any = PrivateAttr()

    def _holds_code(self) -> bool:
        return True

    def distribution(self) -> Any:
        return self._frozen

    def cautions(self) -> list[str]:
        return [
            "A law is a distribution defined in your own code. Stored results cannot hold it, "
            "so keep that code to run the scenario again."
        ]


def as_law(given: Any) -> Any:
    """The law of a SciPy distribution. A law, or a table for one, comes back as it is."""
    if isinstance(given, _FAMILIES) and not given.shapes:
        given = given()
    family: Any = getattr(given, "dist", None)
    if isinstance(given, Mapping) and given.get("kind") == _OwnDistribution.kind:
        raise InputError(
            "was defined in code, and so was not stored. Pass that distribution again."
        )
    if given is None or isinstance(given, Law | Mapping | str):
        return given
    if not isinstance(family, _FAMILIES):
        raise InputError(
            'should be a law such as { kind = "normal", mean = 100, sd = 30 }, a history such as '
            '{ kind = "history", observations = [...] }, or a frozen SciPy distribution such as '
            "stats.norm(100, 30)."
        )
    name = str(given.dist.name)
    parameters = dict(zip(_parameter_names(family), given.args, strict=False)) | given.kwds
    if hasattr(family, "xk"):
        return Discrete(values=family.xk + parameters.get("loc", 0), probabilities=family.pk)
    same_support = all(
        getattr(getattr(stats, name, None), end, None) == getattr(family, end) for end in "ab"
    )
    if (
        type(getattr(stats, name, None)) is type(family)
        and same_support
        and all(is_number(value) or str(value) in ("inf", "-inf") for value in parameters.values())
    ):
        return ScipyLaw(name=name, parameters=parameters)
    if np.shape(given.support()) != (2,) or np.isnan(given.support()).any():
        raise InputError("is not one valid distribution. Check its parameters.")
    quantiles = np.asarray(given.ppf(_CHANCES), float)
    probes = np.r_[quantiles, given.cdf(np.linspace(quantiles[0], quantiles[-1], len(_CHANCES)))]
    law = _OwnDistribution(
        name=type(family).__name__, digest=hashlib.sha256(probes).hexdigest()[:16]
    )
    law._frozen = given
    return law


def as_law_or_number(given: Any) -> Any:
    """The same, where a number stands for a certain value."""
    return certain(given) if is_number(given) else as_law(given)


def _parameter_names(family: Any) -> list[str]:
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]
