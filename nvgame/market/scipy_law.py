"""Any SciPy distribution, sample or constant as a law."""

import hashlib
import reprlib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, PrivateAttr
from scipy import stats

from nvgame.core import InputError, is_number, suggest
from nvgame.market.laws import Discrete, Law, Normal, certain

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
            raise InputError(
                f"SciPy has no distribution '{self.name}'. {suggest(self.name, known)}", "name"
            )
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
            "A distribution is defined in your own code. Stored results cannot hold it, "
            "so keep that code to run the scenario again."
        ]


def as_law(given: Any) -> Any:
    """The law of whatever may stand for one. A law, or a table for one, comes back as it is."""
    if is_number(given):
        return certain(given)
    if is_sample(given):
        values, counts = np.unique(sample_of(given), return_counts=True)
        return Discrete(values=values, probabilities=counts / counts.sum())
    if hasattr(given, "icdf") and not isinstance(given, type):
        return _from_random_variable(given)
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
            'should be a distribution such as { kind = "normal", mean = 100, sd = 30 }, a number, '
            "a list of past values, or a SciPy distribution such as stats.norm(100, 30)."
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
    return _own(given, type(family).__name__)


def is_sample(given: Any) -> bool:
    return isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0


def sample_of(given: Any) -> list[float]:
    values = given.tolist() if hasattr(given, "tolist") else list(given)
    for value in [value for value in values if not (is_number(value) and value >= 0)][:1]:
        raise InputError(f"should list numbers from 0, and has {reprlib.repr(value)}. Remove it.")
    if not values:
        raise InputError("is an empty list. Give at least one value.")
    return values


class _AsFrozen:
    """One of SciPy's new continuous distributions, under the method names of a frozen one."""

    dist = None

    def __init__(self, variable: Any) -> None:
        self.cdf = variable.cdf
        self.sf = variable.ccdf
        self.pdf = variable.pdf
        self.ppf = partial(_quantile, variable.icdf)
        self.isf = partial(_quantile, variable.iccdf)
        self.support = variable.support
        self.mean = variable.mean


def _quantile(inverse: Callable[..., Any], chances: Any) -> Any:
    """A new distribution's `icdf` or `iccdf` at these chances.

    Where SciPy has a formula for only one of them, it means to find the other's far tail by
    inversion, but passes the parameters wrongly. Asking for that method outright works.
    """
    try:
        return inverse(chances)
    except TypeError:
        return inverse(chances, method="inversion")


def _from_random_variable(variable: Any) -> Law:
    """Such as stats.Normal, stats.Binomial, a stats.Mixture or a shifted one."""
    if np.shape(variable.support()) != (2,) or np.isnan(variable.support()).any():
        raise InputError("is not one valid distribution. Check its parameters.")
    if type(variable).__name__ in ("Normal", "StandardNormal"):
        return Normal(mean=float(variable.mean()), sd=float(variable.standard_deviation()))
    if not any(base.__name__ == "DiscreteDistribution" for base in type(variable).__mro__):
        return _own(_AsFrozen(variable), type(variable).__name__)
    low, high = (float(_quantile(inverse, 1e-14)) for inverse in (variable.icdf, variable.iccdf))
    if not high - low < 1e6:
        raise InputError("takes more than 1,000,000 likely values. Use a continuous one instead.")
    values = np.arange(low, high + 1)
    return Discrete(values=values, probabilities=variable.pmf(values))


def _own(given: Any, name: str) -> Law:
    if np.shape(given.support()) != (2,) or np.isnan(given.support()).any():
        raise InputError("is not one valid distribution. Check its parameters.")
    quantiles = np.asarray(given.ppf(_CHANCES), float)
    probes = np.r_[quantiles, given.cdf(np.linspace(quantiles[0], quantiles[-1], len(_CHANCES)))]
    law = _OwnDistribution(name=name, digest=hashlib.sha256(probes).hexdigest()[:16])
    law._frozen = given
    return law


def _parameter_names(family: Any) -> list[str]:
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []
    return [*shapes, "loc", *(["scale"] if isinstance(family, stats.rv_continuous) else [])]
