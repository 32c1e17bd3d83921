"""The one cache: costly results stay with the object that they were worked out from."""

from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

SIZE = 4096
"""The most results that one object keeps. The oldest go first."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Results(OrderedDict[Any, Any]):
    """An object's results. A copy or a pickle of the object starts without them."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Results, ()


def cached(function: _Function) -> _Function:
    """Keep a function's results on its first argument, which must be immutable.

    They are freed with it, so a sweep's memory does not grow. Other arguments go by position.
    """

    @wraps(function)
    def lookup(owner: object, *arguments: Any) -> Any:
        key = function, arguments
        try:
            return owner.__dict__["_cache"][key]
        except KeyError:
            pass
        cache = owner.__dict__.setdefault("_cache", _Results())
        found = cache[key] = function(owner, *arguments)
        if len(cache) > SIZE:
            cache.popitem(last=False)
        return found

    return cast(_Function, lookup)
