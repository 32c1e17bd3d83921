"""Frozen objects that check their keys, and the kinds of them that a scenario can name."""

import math
import reprlib
from collections.abc import Generator, Mapping, Sequence
from numbers import Real
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
    model_validator,
)

from nvgame.core.errors import InputError, suggest

_LARGEST = 1e60
"""Fourth powers of larger amounts would overflow."""


def is_number(value: object) -> bool:
    """Whether this is a finite number that can be computed with. True and False are not."""
    return isinstance(value, Real) and not isinstance(value, bool) and abs(value) < _LARGEST  # type: ignore[operator]


def _number(value: Any) -> Any:
    if is_number(value):
        return value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str):
        raise InputError(
            f"should be a number, not the text {reprlib.repr(value)}. Write it like 2.5."
        )
    if isinstance(value, Real) and not isinstance(value, bool) and value < math.inf > -value:  # type: ignore[operator]
        raise InputError(f"should be below {_LARGEST:g} in size. Use a larger unit.")
    raise InputError(f"should be a finite number, not {reprlib.repr(value)}.")


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
WholeNumber = Annotated[int, BeforeValidator(_number)]


class Checked(BaseModel):
    """A frozen object built from keywords or a table. Its first fault raises an InputError."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        polymorphic_serialization=True,
        defer_build=True,
    )

    def __init__(self, /, *values: Any, **keys: Any) -> None:
        known = type(self).model_fields
        keys = self._named(values, keys) if values else keys
        for key in keys:
            if key not in known:
                hint = suggest(key, known) if known else "This kind takes no other keys."
                raise InputError(f"unknown key. {self._hint_for(key) or hint}", key)
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise _explained(error) from None
        self.check()

    @classmethod
    def _by_position(cls) -> list[str]:
        """The keys that may go without their names. By default none do, as their order may grow."""
        return []

    @classmethod
    def _named(cls, values: Sequence[Any], keys: dict[str, Any]) -> dict[str, Any]:
        if len(values) > len(names := cls._by_position()):
            wanted = f"only {', '.join(names)}" if names else "nothing"
            raise InputError(f"{cls.__name__} takes {wanted} by position. Name the other keys.")
        given = dict(zip(names, values, strict=False))
        for name in given.keys() & keys.keys():
            raise InputError("is given twice, by position and by name.", name)
        return given | keys

    @classmethod
    def _hint_for(cls, key: str) -> str | None:
        """Advice for an unknown key that the field's books use, if spelling would not find it."""
        return None

    def check(self) -> None:
        """Raise an InputError if keys that are valid alone do not fit together."""

    def with_changes(self, **changes: Any) -> Self:
        """A checked copy with some keys changed."""
        return type(self)(**(dict(self) | changes))

    def __iter__(self) -> Generator[tuple[str, Any], None, None]:
        """The keys and their values, without anything that has been worked out from them."""
        return ((name, getattr(self, name)) for name in type(self).model_fields)

    def __getstate__(self) -> dict[Any, Any]:
        return super().__getstate__() | {"__dict__": dict(self)}

    def _holds_code(self) -> bool:
        """Whether it has a part, such as a user's function, that `to_dict` can only name."""
        values = (each for _, v in self for each in (v[:100] if isinstance(v, tuple) else [v]))
        return any(isinstance(each, Checked) and each._holds_code() for each in values)

    def to_dict(self) -> dict[str, Any]:
        """The table that builds this object again."""
        return self.model_dump(mode="json", exclude_none=True)


class Plugin(Checked):
    """A part that a scenario names by its `kind`. Defining a subclass with a kind registers it.

    A direct subclass starts a family, such as the preferences, with its own register.
    """

    kind: ClassVar[str]
    kinds: ClassVar[dict[str, type[Any]]]
    yields_to_plug_ins: ClassVar[bool] = False
    """Set by each built-in that came after the first release, as a user may have taken its kind."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if Plugin in cls.__bases__:
            cls.kinds = {}
        if "kind" in vars(cls):
            taken = cls.kinds.get(cls.kind)
            if taken and _is_built_in(taken) and not vars(taken).get("yields_to_plug_ins"):
                raise InputError(f"the kind '{cls.kind}' is built in. Give {cls.__name__} another.")
            if not (taken and _is_built_in(cls)):
                cls.kinds[cls.kind] = cls
        elif Plugin not in cls.__bases__:
            cls.kind = cls.__name__

    @classmethod
    def build(cls, table: Any) -> Self:
        """The member of this family that a table describes. A kind alone needs no table."""
        if isinstance(table, cls):
            return table
        if isinstance(table, str):
            table = {"kind": table}
        if not isinstance(table, Mapping):
            example = f'{{ kind = "{next(iter(cls.kinds))}", ... }}'
            raise InputError(f"should be a table such as {example}, not {reprlib.repr(table)}.")
        keys = {str(key): value for key, value in table.items()}
        kind = keys.pop("kind", None)
        if kind is None:
            raise InputError(f"is missing. Choose from: {', '.join(cls.kinds)}.", "kind")
        if not isinstance(kind, str) or kind not in cls.kinds:
            raise InputError(
                f"unknown kind {reprlib.repr(kind)}. {suggest(kind, cls.kinds)}", "kind"
            )
        return cls.kinds[kind](**keys)

    def __hash__(self) -> int:
        try:
            return hash((self.kind, *(value for _, value in self)))
        except TypeError:  # A plug-in may have a list or a dict among its keys.
            return hash(self.kind)

    @property
    def description(self) -> str:
        """The kind and its keys, as a label."""
        keys = self.to_dict()
        details = ", ".join(f"{key} {value}" for key, value in keys.items() if key != "kind")
        return (f"{self.kind} ({details})" if details else self.kind).replace("_", " ")

    @model_validator(mode="wrap")
    @classmethod
    def _by_kind(cls, value: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        return cls.build(value) if Plugin in cls.__bases__ else handler(value)

    @model_serializer(mode="wrap")
    def _with_kind(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {"kind": self.kind, **handler(self)}


def _is_built_in(kind: type) -> bool:
    return kind.__module__.startswith("nvgame.")


def _explained(error: ValidationError) -> InputError:
    """Pydantic's first complaint, in the words of a scenario file."""
    fault = error.errors()[0]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    key = key.removeprefix(".")
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause.within(key)
    if fault["type"] == "missing":
        return InputError("is missing. Add it.", key)
    if fault["type"] == "tuple_type" and isinstance(fault["input"], Mapping):
        return InputError(f"should be a list. In TOML, head each entry with [[{key}]].", key)
    wanted = {
        "model_type": "should be a table",
        "tuple_type": "should be a list",
        "too_short": "should have at least one entry",
        "int_from_float": "should be a whole number",
        "string_type": "should be text in quotes",
        "bool_type": "should be true or false",
    }.get(fault["type"], fault["msg"].removeprefix("Input "))
    return InputError(f"{wanted}, not {reprlib.repr(fault['input'])}.", key)
