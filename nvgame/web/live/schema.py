"""The scenario's keys as plain data, from which the page builds its forms.

It is read off the parts' own pydantic fields, so a new kind or a plug-in needs no page code. Each
key has one or more shapes, such as a number, a word, a table or a kind of some family.
"""

import inspect
from collections.abc import Iterator, Sequence
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from nvgame.contracts import Contract
from nvgame.contracts.contract import OPTIONAL
from nvgame.core import Checked, Plugin
from nvgame.data.history import History
from nvgame.report.wording import acronyms, words
from nvgame.scenario import Scenario
from nvgame.strategies.text import TextPlayer
from nvgame.web.live import hints

Shape = dict[str, Any]


def form_schema() -> dict[str, Any]:
    """The keys of every table and of every kind that a scenario can hold."""
    reader = _Reader()
    reader.table(Scenario)
    return {"tables": reader.tables, "families": reader.families}


class _Reader:
    """Collects each table and each family once, however often it is met."""

    def __init__(self) -> None:
        self.tables: dict[str, list[dict[str, Any]]] = {}
        self.families: dict[str, dict[str, Any]] = {}

    def table(self, model: type[Checked]) -> Shape:
        if model.__name__ not in self.tables:
            self.tables[model.__name__] = []
            self.tables[model.__name__] = self._fields(model)
        label = hints.TABLES.get(model.__name__, "given")
        return {"type": "table", "table": model.__name__, "label": label}

    def _family(self, family: type[Plugin]) -> Shape:
        if family.__name__ not in self.families:
            kinds = self.families[family.__name__] = {}
            for kind, model in family.kinds.items():
                kinds[kind] = {
                    "label": acronyms(words(kind)),
                    "fields": self._fields(model),
                    "offered": _can_be_typed_in(model),
                }
        return {"type": "kind", "family": family.__name__}

    def _fields(self, model: type[Checked]) -> list[dict[str, Any]]:
        model.model_rebuild()
        unseen = hints.READ_FROM_A_FILE if issubclass(model, History) else ()
        first = _first_choice(model)
        return [
            {
                "key": key,
                "label": _hint(hints.LABELS, model, key) or words(key).capitalize(),
                "shapes": list(self._shapes(field.annotation, field.metadata, model, key)),
                "needed": field.is_required() or key == first,
                "main": _is_main(model, key, field),
                "minor": model is Scenario and key in hints.MINOR,
                "default": None if field.is_required() else _default(field),
                "unset": hints.UNSET.get(key, "free" if _is_term(model, key) else "none"),
                "scales": hints.SCALES_WITHIN.get(key, {}),
            }
            for key, field in model.model_fields.items()
            if key not in unseen
        ]

    def _shapes(
        self, annotation: Any, marks: Sequence[Any], model: type[Checked], key: str
    ) -> Iterator[Shape]:
        """The forms that a value of this type can take. `marks` hold any bounds."""
        origin = get_origin(annotation)
        arguments = get_args(annotation)
        if origin is Annotated:
            yield from self._shapes(arguments[0], [*marks, *arguments[1:]], model, key)
        elif origin in (Union, UnionType):
            for each in arguments:
                yield from self._shapes(each, marks, model, key)
        elif origin is Literal:
            yield from (_word(key, each) for each in arguments)
        elif annotation is NoneType:
            yield {"type": "none"}
        elif annotation in (int, float):
            yield _number(model, key, marks, whole=annotation is int)
        elif annotation is bool:
            yield {"type": "flag"}
        elif annotation is str or annotation is date:
            yield {"type": "text"}
        elif origin is tuple and arguments == (float, float):
            yield _number(model, key, marks, whole=False) | {"type": "range"}
        elif origin is tuple and arguments[1:] == (...,):
            yield _list(list(self._shapes(arguments[0], (), model, key)), model, key)
        elif annotation in Plugin.__subclasses__():
            yield self._family(annotation) | {"takesSales": key == "demand"}
        elif inspect.isclass(annotation) and issubclass(annotation, Checked):
            yield self.table(annotation)
        else:
            yield {"type": "json"}


def _word(key: str, value: object) -> Shape:
    """The shape of one word that a key can be."""
    label = hints.WORDS.get(f"{key}.{value}", words(str(value)))
    return {"type": "word", "value": value, "label": label}


def _list(items: list[Shape], model: type[Checked], key: str) -> Shape:
    """The shape of a list. Numbers or words share one box, and each part has its own form."""
    types = {each["type"] for each in items}
    if types <= {"kind", "table"}:
        return {"type": "list", "items": items}
    if types not in ({"number"}, {"text"}):
        return {"type": "json"}
    start, powers = _hint(hints.LISTS, model, key) or ((), {})
    return {"type": "values", "numbers": types == {"number"}, "start": start, "powers": powers}


def _number(model: type[Checked], key: str, marks: Sequence[Any], whole: bool) -> Shape:
    """The shape of a number, with its bounds and its usual size."""
    size = _hint(hints.SIZES, model, key)
    bounds = dict(_bounds(marks))
    is_term = _is_term(model, key) or OPTIONAL in model.model_fields[key].metadata
    if issubclass(model, Contract) and is_term and key != "side_payment":
        size = hints.TERMS[model.term_unit(key)]
    elif size is None and {"low", "high"} <= bounds.keys() and bounds["high"] <= 1:
        size = hints.Size((bounds["low"] + bounds["high"]) / 2, bounds["high"], {})
    toss = hints.COIN_TOSS.get(key)
    return {
        "type": "number",
        "whole": whole,
        "toss": toss,
        **bounds,
        **(size or hints.PLAIN)._asdict(),
    }


def _bounds(marks: Sequence[Any]) -> Iterator[tuple[str, float]]:
    """Each `low` and `high` among a field's marks, and whether that end itself is left out."""
    for mark in marks:
        yield from _bounds(getattr(mark, "metadata", ()))
        for end, closed, opened in (("low", "ge", "gt"), ("high", "le", "lt")):
            for name in (closed, opened):
                if (value := getattr(mark, name, None)) is not None:
                    yield end, value
                    yield f"{end}Open", name == opened


def _hint(table: dict[str, Any], model: type[Checked], key: str) -> Any:
    """The most specific entry for a key: under its kind, its class or one above, or alone."""
    owners = [getattr(model, "kind", ""), *(each.__name__ for each in model.__mro__)]
    names = [*(f"{owner}.{key}" for owner in owners), key]
    return next((table[name] for name in names if name in table), None)


def _is_term(model: type[Checked], key: str) -> bool:
    return issubclass(model, Contract) and key in (*model.term_names(), "side_payment")


def _is_main(model: type[Checked], key: str, field: FieldInfo) -> bool:
    """Whether a key shows even while it has its default."""
    if issubclass(model, Contract):
        return key in model.term_names()
    if issubclass(model, Plugin):
        return field.is_required() or field.default is not None
    return field.is_required() or key in hints.FIRST_SCREEN


def _default(field: FieldInfo) -> Any:
    default = field.get_default(call_default_factory=True)
    return to_jsonable_python(default, exclude_none=True, fallback=str)


def _first_choice(model: type[Checked]) -> str | None:
    """The key to start with, for a kind that needs one of several."""
    if not issubclass(model, Plugin) or any(f.is_required() for f in model.model_fields.values()):
        return None
    return next((key for key in hints.FIRST_CHOICES if key in model.model_fields), None)


def _can_be_typed_in(model: type[Plugin]) -> bool:
    """Whether a form can make one. A history needs a file, and a text strategy a function."""
    if issubclass(model, TextPlayer):
        return model.reply is not TextPlayer.reply
    return not issubclass(model, History)
