"""The keys that say how a sales file is read."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, StrictBool

from nvgame.core import InputError, WholeNumber
from nvgame.data import dates
from nvgame.data.formats import SheetKeys
from nvgame.data.sheet import text_of
from nvgame.data.text import plain


def _conditions(given: Any) -> Any:
    if not isinstance(given, Mapping):
        raise InputError('should be a table of columns and values, such as { product = "rose" }.')
    return {
        str(heading): [
            text_of(value) for value in (values if isinstance(values, list | tuple) else [values])
        ]
        for heading, values in given.items()
    }


def _closing(given: Any) -> Any:
    if isinstance(given, date) or plain(str(given)) in dates.WEEKDAYS:
        return given if isinstance(given, date) else plain(given)
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(
            f'should be a weekday such as "Sunday", or a date such as 2024-12-25, not {given!r}.'
        ) from None


_Conditions = Annotated[dict[str, list[str]], BeforeValidator(_conditions)]


class SalesKeys(SheetKeys):
    column: str
    where: _Conditions | None = None
    closed_where: _Conditions | None = None
    fill_down: StrictBool | None = None
    total_rows: tuple[WholeNumber, ...] | None = None
    period: Literal["day", "week", "month"] | None = None
    date_column: str | None = None
    date_format: str | None = None
    closed: tuple[Annotated[date | str, BeforeValidator(_closing)], ...] = ()

    def check(self) -> None:
        for key in ("date_column", "date_format", "closed"):
            if getattr(self, key) and self.period is None:
                raise InputError('needs a period. Add period = "day", "week" or "month".', key)
